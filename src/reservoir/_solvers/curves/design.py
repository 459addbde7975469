"""The lifetime design of `problem.py`, from first guesses to curves that are confirmed on fresh runs.

1. Zones can ration energy first, water first or both at once, and no small step leads from one order to
   another. So a short search starts from each, and the best go on.
2. Where net benefit decides the capacity, that search is repeated down a ladder of capacities: the frontier.
3. A longer search on more years settles the curves. Cuts that gain nothing are dropped on the way.
4. Its last short steps are judged on other, longer runs, where it must keep every promise with a margin.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import floor

import numpy as np

from reservoir._solvers.curves.estimate import Estimate, Samples
from reservoir._solvers.curves.problem import ENERGY_SHARE, TARGET_VOLUME, Design, Goal, Problem
from reservoir._solvers.curves.search import Iterate, Search
from reservoir._solvers.curves.starts import first_guesses, standard_policy
from reservoir._solvers.curves.variables import TOKEN_ENERGY
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true

# Move limits, one for each iteration.
_ROUGH, _ONWARD = np.geomspace(0.17, 0.02, 12), np.geomspace(0.15, 0.015, 7)
_FINE, _FINAL = np.geomspace(0.05, 0.01, 7), np.geomspace(0.025, 0.005, 5)
_LONG_STEP = 0.05
# The frontier's capacities, as shares of the way from the least to the most.
_LADDER = (1, 0.7, 0.45, 0.25, 0.12, 0.05)
# A promise binds if it uses all but this share of its failures, or breaks when this much more is asked.
_NEARLY, _MORE = 0.05, 0.02
# An excess that a short search on few years may leave, and a longer one would remove.
_WITHIN_REACH = 0.05
# Starts this close after the short search may still win, so the best two get the longer one.
_CLOSE = 0.1
# A default share of the water always allows this many times the least shortfall.
_SPARE = 1.1


@dataclass(frozen=True)
class Outcome:
    problem: Problem  # as it was last posed: with defaults lowered, and no energy if none can be promised
    design: Design
    net_benefit: float
    missed: dict[str, float]  # each promise that it cannot keep, with the level that it can
    binding: tuple[str, ...] = ()  # promises, and any of `capacity` and `deepest_cut`

    @property
    def feasible(self) -> bool:
        return not self.missed


@dataclass(frozen=True)
class _Candidate:
    search: Search
    iterate: Iterate
    estimate: Estimate

    @cached_property
    def merit(self) -> float:
        return self.search.merit(self.iterate, self.estimate)

    def outcome(self, slack: float = 0.0) -> Outcome:
        search, estimate = self.search, self.estimate
        constraints, missed = search.constraints, {}
        for place in np.flatnonzero(search.violations(estimate) > slack):
            failing = float((estimate.rates + estimate.margins)[constraints.group == place].max())
            # With room to spare, so that a study which asks for this level finds it.
            missed[constraints.names[place]] = max(floor(1e4 * (1 - 1.03 * failing)) / 1e4, 0.0)
        return Outcome(search.problem, search.variables.design(self.iterate.x), estimate.net_benefit, missed)


def _best(candidates: list[_Candidate]) -> _Candidate:
    return max(candidates, key=lambda one: one.merit)


def _tried(search: Search, start: Iterate, samples: Samples, limits: Floats) -> _Candidate:
    # Long steps need only a rough idea of where the constraints stand.
    found = search.improve(start, samples.blocks, samples.short, limits[limits > _LONG_STEP])
    found = search.improve(found, samples.blocks[::-1], samples.long, limits[limits <= _LONG_STEP])
    return _Candidate(search, found, search.estimate(found.x, samples.long))


def _from_each_guess(search: Search, samples: Samples) -> list[_Candidate]:
    guesses = first_guesses(search, samples.short)
    return [_tried(search, Iterate(x), samples, _ROUGH) for x in guesses]


def _continued(search: Search, earlier: _Candidate, samples: Samples) -> _Candidate:
    """From the design of another capacity."""
    return _tried(search, Iterate(earlier.iterate.x), samples, _ONWARD)


def _frontier_point(rung: _Candidate, samples: Samples) -> Outcome:
    restored = _Candidate(rung.search, *rung.search.restore(rung.iterate, samples.long, tries=3))
    return restored.outcome(_WITHIN_REACH)


def _ladder(problem: Problem, samples: Samples) -> list[_Candidate]:
    """From the largest dam down, each starting from the last."""
    least, most = problem.capacities
    rungs: list[_Candidate] = []
    for share in _LADDER:
        search = Search(
            problem.at_capacity(most if share == 1 else float(f"{least + share * (most - least):.3g}"))
        )
        if not least < search.problem.capacities[0] <= most:
            continue
        if not rungs or problem.goal is Goal.LARGEST_YIELD:
            rungs.append(_best(_from_each_guess(search, samples)))
        else:
            rungs.append(_continued(search, rungs[-1], samples))
    return rungs


def _with_plain_shares(search: Search, found: Iterate, samples: Samples) -> tuple[Search, Iterate]:
    """Fix the shares at whole per cents, and drop each cut that helps no promise."""
    variables, x = search.variables, found.x.copy()
    x[variables.shares] = np.ceil(100 * x[variables.shares] - 1e-6) / 100
    before = search.estimate(x, samples.long)
    bar = np.maximum(search.excess(before), -_NEARLY) + 0.002
    for shares in (variables.water, variables.energy):
        for zone, share in enumerate(shares):
            milder = x.copy()
            milder[share] = x[shares[zone - 1]] if zone else 1.0
            after = search.estimate(milder, samples.long)
            loss = (before.objective - after.objective) / search.scale(x, before)
            if (search.excess(after) <= bar).all() and loss < 1e-4:
                x = milder
    # A zone that rations as the one above it does is spare, and goes to the bottom of the lake.
    shares = np.vstack([np.ones(2), x[variables.shares].reshape(2, -1).T])
    used = np.flatnonzero(np.diff(shares, axis=0).any(axis=1))
    curves = x[variables.below[used]]
    x[variables.below] = 0.0
    x[variables.below[: len(used)]] = curves
    x[variables.shares] = shares[[*(used + 1), *[-1] * (len(shares) - 1 - len(used))]].T.ravel()
    return Search(search.problem, x[variables.shares]), Iterate(x)


def _tightened(kept: _Candidate, samples: Samples) -> Outcome:
    """Take up what slack the confirmation left, and see which promises stop the design from asking more."""
    search, x = kept.search, kept.iterate.x

    @cache
    def further(step: float) -> _Candidate:
        moved = (x + step * search.variables.outer_direction).clip(*search.variables.bounds)
        return _Candidate(search, Iterate(moved), search.estimate(moved, samples.confirming))

    def holds(step: float) -> bool:
        found = further(step).estimate
        return search.penalty(found) == 0 and found.objective > kept.estimate.objective

    step = 0.0
    if search.variables.outer_direction.any():
        while step < 10 * _MORE and holds(step + _MORE / 2):
            step += _MORE / 2
        step = last_true(holds, step, step + _MORE / 2, _MORE / 10)
    best, beyond = further(step) if step else kept, further(step + _MORE).estimate
    tight = (search.excess(best.estimate) > -_NEARLY) | (search.excess(beyond) > 0)
    binding = [search.constraints.names[place] for place in np.unique(search.constraints.group[tight])]
    outcome, problem = best.outcome(), search.problem
    least, most = problem.capacities
    binding += ["capacity"] * (least < most == outcome.design.capacity)
    deepest = 1 - x[search.variables.shares].min(initial=1)
    binding += ["deepest_cut"] * bool(0 < deepest > problem.deepest_cut - 0.01)
    return replace(outcome, binding=tuple(binding))


def _settled(starts: list[_Candidate], samples: Samples) -> Outcome:
    leader = _best(starts)
    search, bar = (
        leader.search,
        leader.merit - _CLOSE * leader.search.scale(leader.iterate.x, leader.estimate),
    )
    close = sorted((one for one in starts if one.merit >= bar), key=lambda one: -one.merit)[:2]
    found = _best([_tried(search, one.iterate, samples, _FINE) for one in close]).iterate
    search, found = _with_plain_shares(search, found, samples)
    found = search.improve(found, samples.large_blocks, samples.confirming, _FINAL)
    confirmed = _Candidate(search, *search.restore(found, samples.confirming, tries=8))
    problem, missed = search.problem, confirmed.outcome().missed
    if lowered := {name: level for name, level in missed.items() if name in problem.defaults}:
        asked = {name: level for name, level in {**problem.asked, **lowered}.items() if level > 0}
        search = Search(replace(problem, asked=asked), found.x[search.variables.shares])
        found = search.improve(
            Iterate(confirmed.iterate.x), samples.large_blocks, samples.confirming, _FINAL[-2:]
        )
        confirmed = _Candidate(search, *search.restore(found, samples.confirming, tries=8))
    if not confirmed.outcome().missed:
        return _tightened(confirmed, samples)
    tight = search.constraints.group[search.excess(confirmed.estimate) > -_NEARLY]
    return replace(
        confirmed.outcome(), binding=tuple(search.constraints.names[one] for one in np.unique(tight))
    )


def _solved(problem: Problem, samples: Samples) -> tuple[Outcome, list[Outcome]]:
    search, (least, most) = Search(problem), problem.capacities
    rungs = _ladder(problem, samples) if least < most and problem.goal is Goal.NET_BENEFIT else []
    if not rungs:
        return _settled(_from_each_guess(search, samples), samples), []
    best = _best(rungs)
    if best is not rungs[0]:
        # Another order of rationing may suit a smaller dam.
        best = _best([best, *_from_each_guess(best.search, samples)])
    return _settled([_continued(search, best, samples)], samples), [
        _frontier_point(one, samples) for one in rungs
    ]


def _without_energy(problem: Problem, goal: Goal) -> Problem:
    asked = {
        name: level for name, level in problem.asked.items() if name not in ("firm_energy", ENERGY_SHARE)
    }
    # Unless its energy is sold, the plant then need not be simulated.
    site = problem.site if goal is Goal.NET_BENEFIT else replace(problem.site, energy_factor=0.0)
    return replace(problem, site=site, asked=asked, goal=goal)


def _with_reachable_volume(problem: Problem, samples: Samples) -> Problem:
    """The default share of the water, lowered if the largest dam cannot deliver it with a little to spare.

    A share that can only just be delivered would leave no water for energy, and would ask for that dam.
    """
    if TARGET_VOLUME not in problem.defaults:
        return problem
    water = _without_energy(problem, Goal.LEAST_SHORTFALL).at_capacity(problem.capacities[1])
    search = Search(water)
    last = search.constraints.group == search.constraints.names.index(TARGET_VOLUME)

    def reachable(estimate: Estimate) -> float:
        return floor(1e4 * (1 - _SPARE * float((estimate.rates + estimate.margins)[last][0]))) / 1e4

    standard = search.estimate(standard_policy(search, samples.short), samples.long)
    # Where other promises need rationing, it will add to the shortfall, but seldom double it.
    room = 1 if search.penalty(standard) == 0 else 2
    if room * (1 - reachable(standard)) <= 1 - problem.asked[TARGET_VOLUME]:
        return problem
    found = _tried(search, _best(_from_each_guess(search, samples)).iterate, samples, _FINE).iterate
    share = min(reachable(search.estimate(found.x, samples.confirming)), problem.asked[TARGET_VOLUME])
    return replace(problem, asked={**problem.asked, TARGET_VOLUME: max(share, 1e-4)})


def design_curves(problem: Problem, samples: Samples) -> tuple[Outcome, list[Outcome]]:
    """The design, or the nearest to one; and where net benefit decides the capacity, the frontier."""
    problem = _with_reachable_volume(problem, samples)
    outcome, frontier = _solved(problem, samples)
    token = outcome.design.firm_energy < 2 * TOKEN_ENERGY * problem.energy_scale
    if problem.promises_energy and (token or outcome.missed):
        # A contract that cannot be kept, or next to none, is no promise. The water may still be served.
        goal = Goal.LEAST_SHORTFALL if problem.goal is Goal.FIRM_ENERGY else problem.goal
        return _solved(_without_energy(problem, goal), samples)[0], frontier
    return outcome, frontier


def _for_yield(problem: Problem) -> Problem:
    return replace(_without_energy(problem, Goal.LARGEST_YIELD), defaults=frozenset())


def largest_yield(problem: Problem, capacity: float, samples: Samples) -> float | None:
    """The largest multiple of the demands for which a dam could keep its promises, with no firm energy."""
    found = _solved(_for_yield(problem).at_capacity(capacity), samples)[0]
    return found.design.yield_factor if found.feasible else None


def yield_frontier(problem: Problem, samples: Samples) -> list[Outcome]:
    """The same, more roughly, down the ladder of capacities."""
    return [_frontier_point(rung, samples) for rung in _ladder(_for_yield(problem), samples)]
