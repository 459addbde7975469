"""Rough designs, each from the curves of a neighbour: down a ladder of capacities, or on another river."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reservoir._solvers.curves.candidate import Candidate, best_of
from reservoir._solvers.curves.filling import fills_in_time
from reservoir._solvers.curves.problem import Problem
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.search import improved
from reservoir._solvers.curves.stages import SHORT, after_leaps, designed, from_each_start
from reservoir._solvers.curves.starts import standard_policy
from reservoir._solvers.curves.variables import Values

_ONWARD = SHORT._replace(
    name="the search from a neighbour", limits=(0.12, 0.025), least_gain=0.003, harmonics=2
)
# The frontier's capacities, as shares of the way from the least to the most.
_LADDER = (1, 0.7, 0.45, 0.25, 0.12, 0.05)
_MORE_RUNGS, _NEXT_RUNG = 4, 0.4
# A peak of the rough frontier may hide the best design if it is within this share of the highest.
_CLOSE = 0.05
_POOR_GUIDE = 0.75  # a neighbour is one, if less than this share of its contract can be kept
_NEAR_MISS = 0.15  # an excess that a short search on few years may leave, and a longer one remove


def rough_design(problem: Problem, samples: Samples, neighbour: Values | None) -> Candidate:
    """From the neighbour's curves. Where those do worse than no rationing, every start is tried.

    So it is with no contract, where that is quick. If no contract can be found, the design has none.
    """
    if neighbour is None or not problem.promises_energy:
        return best_of(from_each_start(problem, samples, [neighbour] if neighbour else []))
    found = improved(start := Candidate.of(problem, samples, neighbour), _ONWARD)
    if found.feasible and found.design.firm_energy < _POOR_GUIDE * start.design.firm_energy:
        found = best_of(after_leaps([found]))
    if found.feasible and found.rank >= standard_policy(problem, samples).rank:
        return found
    if not found.feasible:
        field = from_each_start(problem.without_contract(problem.goal), samples)
        # If a token contract fails beside curves that serve the water, no other start is worth its time.
        water = max(field, key=lambda served: (-served.penalty, served.variables.zones))
        if not (water.feasible and improved(Candidate.of(problem, samples, water.values), SHORT).feasible):
            return best_of(field)
        return best_of([*field, *from_each_start(problem, samples)])
    return best_of([found, *from_each_start(problem, samples)])


def _towards(neighbour: Candidate, problem: Problem) -> Values:
    """Its values, with the contract in proportion to the head."""
    values = neighbour.values
    if "firm_energy" in values:
        values["firm_energy"] += np.log(problem.energy_scale / neighbour.problem.energy_scale)
    return values


def _smaller_capacities(problem: Problem) -> Iterator[float]:
    least, most = problem.capacities
    for share in (*_LADDER[1:], *_LADDER[-1] * _NEXT_RUNG ** np.arange(1, _MORE_RUNGS + 1)):
        yield float(f"{least + share * (most - least):.3g}")


def ladder(problem: Problem, samples: Samples, top: Candidate | None = None) -> list[Candidate]:
    """From the largest dam down, and on for as long as the smallest is the best."""
    rungs = [top or rough_design(problem.at_capacity(problem.capacities[1]), samples, None)]
    for capacity in _smaller_capacities(problem):
        last, sized = rungs[-1], problem.at_capacity(capacity)
        if len(rungs) >= len(_LADDER) and not (last.feasible and last is best_of(rungs)):
            break
        if not problem.capacities[0] < capacity < last.design.capacity:
            continue
        water = sized.without_contract(sized.goal)
        if sized.promises_energy and not last.feasible:
            # Where a larger dam failed from every start, this one is only shown how far it falls short.
            rungs.append(improved(Candidate.of(water, samples, last.values), _ONWARD))
        elif sized.promises_energy and not last.problem.promises_energy:
            rungs.append(rough_design(water, samples, last.values))
        else:
            rungs.append(rough_design(sized, samples, _towards(last, sized)))
    return rungs


def reached(rungs: Sequence[Candidate]) -> list[Candidate]:
    """Each as it is or, if it only just fails or its lake would not fill in time, searched again."""
    found: list[Candidate] = []
    for rung in rungs:
        if not rung.feasible and rung.violations.max() < _NEAR_MISS:
            rung = designed(rung.problem, rung.samples, field=[rung])
        if not fills_in_time(rung):
            problem = replace(rung.problem, judges_filling=True)
            slow = [larger for larger in found if larger.problem.judges_filling]
            rung = rough_design(problem, rung.samples, _towards(slow[-1], problem) if slow else None)
        found.append(rung)
    return found


def peaks(problem: Problem, rungs: Sequence[Candidate]) -> list[tuple[float, Values]]:
    """Where net benefit may peak, the best first. Benefits are read between rungs, and costs are exact."""
    kept = sorted((rung for rung in rungs if rung.feasible), key=lambda rung: rung.design.capacity)
    if not kept:
        return [(problem.capacities[1], rungs[0].values)]
    cost, sizes = problem.valuation.cost, np.array([rung.design.capacity for rung in kept])
    benefits = [rung.estimate.net_benefit + cost(rung.design.capacity) for rung in kept]
    tried = np.union1d(sizes, cost.x.clip(sizes[0], sizes[-1]))
    net = np.interp(tried, sizes, benefits) - cost(tried)
    is_peak = (np.diff(net, prepend=-np.inf) >= 0) & (np.diff(net, append=-np.inf) < 0)
    is_peak &= net >= net.max() - _CLOSE * best_of(kept).scale
    return [
        (float(capacity), kept[int(np.abs(np.log(sizes / capacity)).argmin())].values)
        for capacity in tried[is_peak][np.argsort(-net[is_peak])]
    ]
