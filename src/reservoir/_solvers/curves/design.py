"""The answer to a lifetime problem: the best design of all that were confirmed, and its frontier.

`stages.py` searches one problem. Here is decided which problems to search: at which capacities, with which
default shares, and with a contract or without.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import floor
from typing import NamedTuple

from reservoir._model.promises import TARGET_VOLUME
from reservoir._solvers.curves.candidate import Candidate, best_of
from reservoir._solvers.curves.frontier import ladder, peaks, reached, rough_design
from reservoir._solvers.curves.outcome import Outcome, missed_by, outcome_of
from reservoir._solvers.curves.problem import CurveDesign, Goal, Problem
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.stages import confirmed, designed, from_each_start
from reservoir._solvers.curves.variables import TOKEN_ENERGY, values_of

# A default share of the water allows at least this many times the least shortfall. One that could only just
# be delivered would leave no water for energy, and would ask for the largest dam.
SPARE = 1.1
_CLEAR_LEAD = 0.01  # more than pruning and the luck of a short sample give


class Answer(NamedTuple):
    outcome: Outcome  # the design, or the nearest to one
    frontier: list[Outcome]  # at other capacities
    yield_factor: float | None  # the largest multiple of the demands that its dam could serve, if sought


class _Found(NamedTuple):
    designs: list[Candidate]  # searched to the end
    rungs: Sequence[Candidate] = ()  # of a ladder of capacities, searched roughly

    @property
    def best(self) -> Candidate:
        return best_of(self.designs)


def least_shortfall(problem: Problem, samples: Samples) -> float:
    """The share of the water that the largest dam must fall short by, or 0 if that is far from mattering."""
    if TARGET_VOLUME not in problem.defaults:
        return 0.0
    water = problem.without_contract(Goal.LEAST_SHORTFALL).at_capacity(problem.capacities[1])

    def shortfall(found: Candidate) -> float:
        rows = found.estimator.constraint_of == list(water.asked).index(TARGET_VOLUME)
        return float((found.estimate.rates + found.estimate.margins)[rows].max())

    least = Candidate.of(water, samples, {}).on(samples.long)
    # Where other promises need rationing, it will add to the shortfall, but seldom double it.
    if SPARE * shortfall(least) * (1 if least.feasible else 2) <= 1 - problem.asked[TARGET_VOLUME]:
        return 0.0
    least = least.on(samples.confirming)
    if set(missed_by(least)) - {TARGET_VOLUME}:
        if samples.draw:
            return shortfall(designed(water, samples))
        least = best_of(from_each_start(water, samples)).on(samples.long)
    return shortfall(least)


def with_reachable_volume(problem: Problem, shortfall: float) -> Problem:
    """The default share of the water, lowered until it allows this `shortfall`."""
    share = max(floor(1e4 * (1 - shortfall)) / 1e4, 1e-4)
    return problem.asking({TARGET_VOLUME: min(share, problem.asked.get(TARGET_VOLUME, 0.0))})


def _over_capacities(problem: Problem, samples: Samples) -> _Found:
    """Net benefit may have more than one peak, so a ladder of capacities shows where to search."""
    most = problem.capacities[1]
    field = from_each_start(problem.at_capacity(most), samples)
    steady = ladder(problem, samples, best_of(field))
    rungs, designs = reached(steady), []
    if rungs[steady.index(best_of(steady))].problem.judges_filling:
        problem, field = replace(problem, judges_filling=True), []
    for capacity, values in peaks(problem, rungs):
        designs.append(designed(problem, samples, [values], capacity, field if capacity == most else ()))
    best = best_of(designs)
    designs = [design for design in designs if design.feasible or design is best]

    def is_outdone(rung: Candidate) -> bool:
        """On the design's own dam, a rung may owe a small lead to the cuts that the design dropped."""
        same_dam = best.feasible and rung.design.capacity == best.design.capacity
        return same_dam and rung.gain_over(best.on(rung.sample)) < _CLEAR_LEAD

    rungs = [confirmed(rung) for rung in rungs if not is_outdone(rung)]
    # A rung that still does better is searched to the end, and that design takes its place.
    for rung in sorted(rungs, key=lambda rung: rung.rank, reverse=True):
        if rung.feasible and rung.rank > best_of(designs).rank:
            unsized = replace(rung.problem, capacities=problem.capacities)
            designs.append(designed(unsized, samples, field=[rung]))
            rungs.remove(rung)
    return _Found(designs, rungs)


def _searched(problem: Problem, samples: Samples) -> _Found:
    """If no curves keep the promises, the largest dam is tried, and then with the default shares lowered."""
    least, most = problem.capacities
    is_priced = problem.goal is Goal.NET_BENEFIT and least < most
    found = _over_capacities(problem, samples) if is_priced else _Found([designed(problem, samples)])
    if (nearest := found.best).feasible:
        return found
    if nearest.design.capacity < most:
        nearest = designed(problem.at_capacity(most), samples, [nearest.values])
    lowered = {name: level for name, level in missed_by(nearest).items() if name in problem.defaults}
    if missed_by(nearest).keys() - lowered.keys():
        problem = problem.at_capacity(most)
    if lowered or nearest.feasible:
        eased = designed(problem.asking(lowered), samples, [nearest.values], most if is_priced else None)
        if eased.feasible or not nearest.feasible:
            nearest = eased
    # The rungs were held to shares that the design may no longer keep.
    return _Found([nearest], () if nearest.feasible else found.rungs)


def _with_a_contract_or_none(problem: Problem, samples: Samples) -> _Found:
    """A contract that cannot be kept, or next to none, is no promise. The water may still be served."""
    found = _searched(problem, samples)
    if not problem.promises_energy:
        return found
    best, goal = found.best, Goal.LEAST_SHORTFALL if problem.goal is Goal.FIRM_ENERGY else problem.goal
    is_token = best.design.firm_energy < 2 * TOKEN_ENERGY * problem.energy_scale
    # Where surplus energy earns as much as firm, a small contract has too little slope to shrink away.
    if best.feasible and not (is_token or problem.sells_surplus_as_dear):
        return found
    without = _searched(problem.without_contract(goal), samples)
    if best.feasible and (not without.best.feasible or (not is_token and best.rank > without.best.rank)):
        return found
    return without


def _unless_yields_do_better(found: _Found, yields: Sequence[Candidate]) -> _Found:
    """Curves that were drawn for the largest yield may serve the demands where the design's did not."""
    best = found.best
    enough = [rival for rival in yields if rival.feasible and rival.design.yield_factor >= 1]
    if not enough or (best.feasible and enough[-1].design.capacity >= best.design.capacity):
        return found
    start = Candidate.of(best.problem, best.samples, enough[-1].values)
    return found._replace(designs=[best_of([best, designed(best.problem, best.samples, field=[start])])])


def design_curves(posed: Problem, samples: Samples) -> Answer:
    reachable = with_reachable_volume(posed, SPARE * least_shortfall(posed, samples))
    found = _with_a_contract_or_none(reachable, samples)
    best, yield_factor = found.best, None
    if posed.site.targets.any() and (best.problem.goal is Goal.LEAST_SHORTFALL or not best.feasible):
        largest = designed(best.problem.for_yield().at_capacity(best.design.capacity), samples)
        yield_factor = largest.design.yield_factor if largest.feasible else None
        found = _unless_yields_do_better(found, [largest])
    elif posed.site.targets.any() and best.problem.goal is Goal.SMALLEST_DAM:
        yields = [confirmed(rung) for rung in reached(ladder(best.problem.for_yield(), samples))]
        found = _unless_yields_do_better(found._replace(rungs=yields), yields)

    # Each capacity has one point: a design if there is one, and the best of those.
    ranked = [*found.rungs, *sorted(found.designs, key=lambda design: design.rank)]
    points = {point.design.capacity: point for point in ranked}.values()
    frontier = [outcome_of(point, point not in found.designs) for point in points if point is not found.best]
    outcome = outcome_of(found.best, rough=False)
    as_posed = replace(outcome.problem, capacities=posed.capacities)
    return Answer(replace(outcome, problem=as_posed), frontier, yield_factor)


def redesigned(problem: Problem, samples: Samples, near: CurveDesign) -> Candidate:
    """A rough design, from one that was made for a problem or a river like this one.

    That no contract is left, where the water can still be served, is said only after the whole search.
    """
    found = confirmed(*reached([rough_design(problem, samples, values_of(problem, near))]))
    is_whole = found.feasible and found.problem.promises_energy == problem.promises_energy
    if is_whole or missed_by(found).keys() - problem.defaults:
        return found
    return _searched(problem, samples).best
