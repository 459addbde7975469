"""A local search for rule curves, by sequential quadratic programming on simulated runs.

Each iteration takes slopes on a fresh block of runs, blends them with the earlier ones, and tries the best
step within a move limit. The limit holds while steps gain about what the slopes promised, and shrinks when
they do not. The search has converged once the limit is small and the slopes promise little.

No design is judged by its slopes. It is first moved to where it just keeps every promise in simulation.
"""

import logging
from typing import NamedTuple

import numpy as np

from reservoir._solvers.curves.candidate import Candidate, Stop, best_of
from reservoir._solvers.curves.linear_model import best_step, slopes_at
from reservoir._util.arrays import Floats
from reservoir._util.bisection import bracket_root

_log = logging.getLogger(__name__)

_DIFFERENCE = 0.02
# The share of the earlier slopes that is kept, which falls by e over a step of this length.
_MEMORY, _NEIGHBOURHOOD = 0.65, 0.1
_SHRINK, _GROW, _LARGEST_LIMIT = 0.6, 1.5, 0.3
_SETBACK = 0.02  # a large loss, as a share of the objective
_STILL_PROMISING = 5  # times the least gain
_FAIR_PART = 0.04
_SQUARED_PENALTY = 0.15  # on an excess that the multipliers did not foresee
_REPAIRS, _REPAIR_LIMIT, _REPAIR_REACH = 6, 0.03, 2.0
_ROUGH_GROUND = 0.05
_INSIDE = 0.003  # how far within its limits a repair aims, in excess


class Stage(NamedTuple):
    """How hard to search."""

    name: str
    limits: tuple[float, float]  # the first move limit, and the one at which it may have converged
    least_gain: float  # of an iteration, as a share of the objective, for the limit to hold
    most_iterations: int
    harmonics: int  # the highest that may move
    block_years: int  # of the runs that give the slopes
    precision: float  # to which the edge of the promises is found
    moves_shares: bool = True


class _TriedStep(NamedTuple):
    reached: Candidate
    prices: Floats  # of each constraint's excess, in shares of the objective
    promised: float  # the gain in merit, by the slopes; infinite if no step was solved
    gain: float  # and in simulation


def _merit(here: Candidate, objective: float, excess: Floats, prices: Floats) -> float:
    """About what the objective would be, once the promises were kept."""
    violations = here.estimator.violations(excess)
    return objective - float(prices @ violations) - _SQUARED_PENALTY * float(violations @ violations)


def _try_step(here: Candidate, slopes: Floats, prices: Floats, bounds: Floats, limit: float) -> _TriedStep:
    if not (step := best_step(here, slopes, here.excess, bounds, limit)):
        return _TriedStep(here, prices, np.inf, 0.0)
    # Prices fall slowly, so that the search cannot circle between two ideas of what is better.
    prices = np.maximum(np.bincount(here.estimator.constraint_of, step.multipliers), prices / 4)
    there, foreseen = here.moved(step.move), here.excess + slopes[1:] @ step.move
    before = _merit(here, 0.0, here.excess, prices)
    promised = _merit(here, float(slopes[0] @ step.move), foreseen, prices) - before

    def gain(reached: Candidate) -> float:
        return _merit(here, reached.gain_over(here), reached.excess, prices) - before

    # A second-order correction: the same step again, knowing how the constraints bend.
    disappoints = gain(there) < promised / 2 and not there.feasible
    bent = here.excess + there.excess - foreseen
    if disappoints and (step := best_step(here, slopes, bent, bounds, limit)):
        there = max(there, here.moved(step.move), key=gain)
    return _TriedStep(there, prices, promised, gain(there))


def _iterate(start: Candidate, stage: Stage) -> tuple[Candidate, Candidate, int]:
    """The last candidate, with its slopes and why it stopped; the best that was seen; and the iterations."""
    here = best = start
    (limit, last_limit), slopes, prices = stage.limits, start.slopes, np.zeros(len(start.violations))
    stop, iterations, memory, needs_slopes = Stop.ITERATIONS, 0, _MEMORY, True
    while stop is Stop.ITERATIONS and iterations < stage.most_iterations:
        bounds = here.variables.bounds_at(here.x, stage.harmonics, stage.moves_shares)
        if not np.ptp(bounds, axis=0).any():
            stop = Stop.NOTHING_FREE
            break
        if slopes is None or needs_slopes:
            difference = _DIFFERENCE * float(np.clip(limit / last_limit, 0.25, 1))
            fresh = slopes_at(here, bounds, difference, iterations, stage.block_years)
            known = fresh if slopes is None else np.where(slopes.any(axis=0), slopes, fresh)
            slopes = memory * known + (1 - memory) * fresh
        there, prices, promised, gain = _try_step(here, slopes, prices, bounds, limit)
        _log.debug("limit %.3f, promised %.4f, gained %.4f: %s", limit, promised, gain, there)
        iterations, best, length = iterations + 1, best_of([best, there]), np.abs(there.x - here.x).max()
        # While promises are broken, a step must also mend a fair part of that.
        worthwhile = stage.least_gain - _merit(here, 0.0, here.excess, prices) * _FAIR_PART
        is_setback = gain < -max(_SETBACK, 5 * worthwhile)
        if gain < max(worthwhile, promised / 10):
            limit *= _SHRINK**2 if is_setback else _SHRINK
        elif gain > 0.6 * promised and length > 0.99 * limit:
            limit = min(_GROW * limit, _LARGEST_LIMIT)
        # A step that went far wrong was too long, so a shorter one is first tried on the same slopes.
        needs_slopes, memory = not (is_setback and needs_slopes), _MEMORY
        if gain > -stage.least_gain:
            here, memory = there, _MEMORY * np.exp(-length / _NEIGHBOURHOOD)
        if limit < last_limit and promised < _STILL_PROMISING * worthwhile:
            stop = Stop.CONVERGED
        elif limit < last_limit / 8:
            stop = Stop.NO_STEP if np.isfinite(promised) else Stop.NO_SOLUTION
    here.slopes, here.stop = slopes, stop
    return here, best, iterations


def improved(start: Candidate, stage: Stage) -> Candidate:
    """The best that a search from `start` finds on the same sample."""
    last, best, iterations = _iterate(start, stage)
    found = mended(last, stage)
    if best.rank > found.rank:
        found = at_edge(best, stage.precision)
    found.slopes, found.stop = last.slopes, last.stop
    _log.info("lifetime design: %s stopped at step %d, %s: %s", stage.name, iterations, found.stop, found)
    return found


def mended(start: Candidate, stage: Stage) -> Candidate:
    """Nearby, and on the edge of what keeps the promises. If nothing there keeps them, the nearest."""
    found = at_edge(_repaired(start, stage), stage.precision)
    if not start.feasible and found.gain_over(start) < -_SETBACK / 4:
        return best_of([found, at_edge(start, stage.precision)])
    return found


def _held_shares(here: Candidate, stage: Stage) -> Floats:
    return here.variables.bounds_at(here.x, stage.harmonics, moves_shares=False)


def _repaired(start: Candidate, stage: Stage) -> Candidate:
    """Short steps on the slopes in hand, each of which corrects them by what it found (Broyden's update)."""
    if start.slopes is None:
        return start
    nearest, slopes, bounds = start, start.slopes.copy(), _held_shares(start, stage)
    for attempt in range(_REPAIRS):
        if nearest.feasible:
            break
        excess = nearest.excess + _INSIDE * (1 + attempt)
        limit = min(3 * excess.max(), _REPAIR_LIMIT)
        if not (step := best_step(nearest, slopes, excess, bounds, limit, _REPAIR_REACH)):
            continue
        there = nearest.moved(step.move)
        surprise = there.excess - nearest.excess - slopes[1:] @ step.move
        slopes[1:] += np.outer(surprise, step.move) / max(float(step.move @ step.move), 1e-12)
        nearest = best_of([nearest, there])
    return nearest


def _distance_to_edge(here: Candidate) -> float:
    """In the direction that asks more, going by its slopes. Infinite if they do not tell."""
    if here.slopes is None:
        return np.inf
    rise = here.slopes[1:] @ here.variables.harder
    return float(np.min(-here.excess[rise > 0] / rise[rise > 0], initial=np.inf))


def at_edge(start: Candidate, precision: float) -> Candidate:
    """Ask more of the same curves, or less, until the promises are just kept. It can do without slopes."""
    harder, tried = start.variables.harder, {0.0: start}

    def worst(distance: float) -> float:
        if distance not in tried:
            tried[distance] = start.moved(distance * harder)
        return float(tried[distance].excess.max(initial=-1))

    def is_at_edge(distance: float) -> bool:
        return worst(distance) <= 0 and _distance_to_edge(tried[distance]) < precision

    near, stride = 0.0, _distance_to_edge(start) - precision / 2
    if abs(stride) > _ROUGH_GROUND or (stride > 0) != start.feasible:
        stride = 3 * precision if start.feasible else -3 * precision
    while harder.any() and not is_at_edge(near) and not is_at_edge(far := near + stride):
        if (worst(far) > 0) != (worst(near) > 0):
            bracket_root(worst, min(near, far), max(near, far), precision)
            break
        # On a river with dry months, asking a little less can be worse before more is better.
        if tried[far].rank <= tried[near].rank and (start.feasible or far < -_ROUGH_GROUND):
            break
        near, stride = far, 2.5 * stride
    found = best_of(tried.values())
    return found if found.feasible else start


def gain_when_mended(here: Candidate, stage: Stage) -> float:
    """Going by its slopes, and so with no simulation."""
    if here.slopes is None:
        return 0.0
    step = best_step(here, here.slopes, here.excess, _held_shares(here, stage), _REPAIR_LIMIT, _REPAIR_REACH)
    if not step:
        return 0.0
    change = here.slopes @ step.move
    return _merit(here, change[0], here.excess + change[1:], np.ones(len(here.violations)))


def sampling_error(found: Candidate, stage: Stage) -> float:
    """Of the objective, as a share: what the confirming runs' luck on the binding constraints is worth."""
    if found.slopes is None or not found.feasible:
        return 0.0
    if not (step := best_step(found, found.slopes, found.excess, _held_shares(found, stage), _REPAIR_LIMIT)):
        return 0.0
    margins = found.excess - found.estimator.excess(found.estimate.rates)
    return float(step.multipliers @ margins) * found.estimator.error_in_a_margin
