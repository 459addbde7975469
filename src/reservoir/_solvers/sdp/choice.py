"""The best plan for one month, at each state and storage node.

No convexity is assumed, so a plan is passed over only if a bound rules it out. Plans are bounded in blocks
of neighbours: none can do better than the largest of them would if it were given the difference from the
smallest as extra water, with no ceiling to keep and with the right to throw water away afterwards. Blocks
are tried in the order of their bounds, and the answer is that of trying every plan.
"""

from typing import NamedTuple

import numpy as np

from reservoir._model.paths import copy_paths
from reservoir._model.physics import draw, fill, limits_at, surface_loss
from reservoir._model.promises import ENERGY, RELEASE, STORAGE_END
from reservoir._solvers.sdp.costs import PER_UNIT, add_charges
from reservoir._solvers.sdp.lattice import Outcomes
from reservoir._solvers.sdp.programme import Programme, fill_energy
from reservoir._util.arrays import Floats
from reservoir._util.compiled import inlined, kernel, over_spans, routine
from reservoir._util.grids import Nodes, read_grid_along

# Cases worked at a time: long enough for vector instructions, short enough for the cache.
_CASES_AT_ONCE = 256
_NODES_A_BATCH, _PLANS_A_BLOCK = 32, 8
_FEWEST_BLOCKS = 5  # with fewer, bounds cost more than they save
_ROUNDS = 4  # all but the last try only each node's most promising block
_TOGETHER = 4  # outcomes that are weighed in one pass
# Rows of the cases, and of the work space after its traces.
_START, _LOSS, _PLAN = range(3)
_SPILL, _COSTS = STORAGE_END + 1, STORAGE_END + 2
_NO_TABLE, _NO_BOUND = np.empty((0, 0, 0)), np.empty((0, 0))


class _CostToGo(NamedTuple):
    """What a month's end is charged: now, and from then on."""

    charges: Floats
    future: Floats  # (next states, storages)


class _Scan(NamedTuple):
    """How far the search of one batch of nodes has come."""

    bounds: Floats  # (states, nodes × blocks)
    least: Floats  # (states, nodes): the least cost so far
    places: Nodes  # (2, cases): the node and the plan of each case being tried


@inlined
def cheapest(costs: Floats, first: int, count: int) -> int:
    """The first of `count` costs that rounding cannot tell from the least: of equal plans, the smallest."""
    least, best = np.inf, first
    for i in range(first, first + count):
        least = min(least, costs[np.uint64(i)])
    bar = least + 1e-11 * (1 + abs(least))
    for i in range(first + count - 1, first - 1, -1):  # an early exit would cost more than it saves
        best = i if costs[np.uint64(i)] <= bar else best
    return best


@inlined
def past_rounding(cost: float) -> float:
    """A plan whose bound is above this cannot tie with `cost`, even in `cheapest`."""
    return cost + 1e-9 * (1 + abs(cost))


@inlined
def _add_weighed(probability: Floats, first: int, count: int, costs: Floats, sums: Floats) -> None:
    a = probability[first]
    b = probability[first + 1] if count > 1 else 0.0
    c = probability[first + 2] if count > 2 else 0.0
    d = probability[first + 3] if count > 3 else 0.0
    for i in range(len(sums)):
        sums[i] += a * costs[0, i] + b * costs[1, i] + c * costs[2, i] + d * costs[3, i]


@routine
def _expect(
    programme: Programme,
    step: int,
    outcomes: Outcomes,
    group: tuple[int, int],
    cases: Floats,
    space: tuple[Floats, Nodes],
    to_go: _CostToGo,
    count: int,
    expected: Floats,
) -> None:
    """The cost of the first `count` cases, in each state that has this `group` of the outcomes."""
    reservoir, heads, (_, energy_reward), _ = programme
    limits, (work, scratch) = limits_at(reservoir.limits, step), space
    nodes_per_mcm = (to_go.future.shape[1] - 1) / limits.capacity
    for first in range(0, count, _CASES_AT_ONCE):
        size = min(_CASES_AT_ONCE, count - first)
        start, loss, plan = cases[_START, first:], cases[_LOSS, first:], cases[_PLAN, first:]
        release, spill, end, energy = work[RELEASE], work[_SPILL], work[STORAGE_END], work[ENERGY, :size]
        for state in range(len(expected)):
            sums = expected[state, first:]
            for i in range(size):
                sums[i] = 0.0
        for outcome in range(group[0], group[1]):
            inflow, waiting = outcomes.inflow[outcome], (outcome - group[0]) % _TOGETHER
            cost = work[_COSTS + waiting, :size]
            for i in range(size):
                release[i], spill[i], end[i] = draw(limits, fill(start[i], inflow, loss[i])[2], plan[i])
                cost[i] = end[i]
            read_grid_along(to_go.future, outcomes.next_state[outcome], cost, nodes_per_mcm, scratch)
            if limits.energy_factor > 0:
                fill_energy(limits, reservoir, step, heads, (release, spill, start, end), energy, scratch)
                for i in range(size):
                    cost[i] -= energy_reward * energy[i]
            for trace in range(_SPILL):
                add_charges(to_go.charges, step, trace, work[trace, :size], cost, 1.0)
            if waiting < _TOGETHER - 1 and outcome < group[1] - 1:
                continue
            for state in range(len(expected)):
                chances, sums = outcomes.probability[:, state], expected[state, first : first + size]
                _add_weighed(chances, outcome - waiting, waiting + 1, work[_COSTS:], sums)


@routine
def _list_every_case(opening: Floats, plans: Floats, cases: Floats) -> int:
    """Each of these listings takes the nodes' `opening` and `plans`, fills `cases`, and returns how many."""
    nodes, choices = plans.shape
    for node in range(nodes):
        start, loss = opening[_START, node], opening[_LOSS, node]
        for choice in range(choices):
            at = np.uint64(node * choices + choice)
            cases[_START, at], cases[_LOSS, at], cases[_PLAN, at] = start, loss, plans[node, choice]
    return nodes * choices


@routine
def _list_bounding_cases(opening: Floats, plans: Floats, cases: Floats) -> int:
    """One for each block. Its extra water comes as a smaller loss."""
    count = 0
    for node in range(len(plans)):
        for first in range(0, plans.shape[1], _PLANS_A_BLOCK):
            largest = plans[node, min(first + _PLANS_A_BLOCK, plans.shape[1]) - 1]
            cases[_START, count], cases[_PLAN, count] = opening[_START, node], largest
            cases[_LOSS, count] = opening[_LOSS, node] - (largest - plans[node, first])
            count += 1
    return count


@routine
def _list_unpruned_cases(opening: Floats, plans: Floats, search: _Scan, every: bool, cases: Floats) -> int:
    """Those of `every` untried block that could still win in some state, or of each node's most promising."""
    (nodes, choices), (bounds, least, places), count = plans.shape, search, 0
    blocks = bounds.shape[1] // nodes
    for node in range(nodes):
        first, lowest, chosen = count, np.inf, -1
        for block in range(blocks):
            total, unpruned = 0.0, False
            for state in range(len(bounds)):
                bound, best = bounds[state, node * blocks + block], least[state, node]
                total, unpruned = total + bound, unpruned | (bound <= past_rounding(best))
            if unpruned and total < lowest:
                count, lowest, chosen = (count, np.inf, block) if every else (first, total, block)
                for choice in range(block * _PLANS_A_BLOCK, min((block + 1) * _PLANS_A_BLOCK, choices)):
                    at, count = np.uint64(count), count + 1
                    cases[_START, at], cases[_LOSS, at] = opening[_START, node], opening[_LOSS, node]
                    cases[_PLAN, at], places[0, at], places[1, at] = plans[node, choice], node, choice
        if chosen >= 0:
            bounds[0, node * blocks + chosen] = np.inf  # so that no later round tries it again
    return count


@routine
def _enter(found: Floats, count: int, search: _Scan, costs: Floats) -> None:
    """Put the costs `found` for the unpruned cases among those of all the plans."""
    _, least, places = search
    choices = np.uint32(costs.shape[1] // least.shape[1])
    for state in range(len(costs)):
        for case in range(count):
            node, choice = places[0, case], places[1, case]
            costs[state, node * choices + choice] = found[state, case]
            least[state, node] = min(least[state, node], found[state, case])


@routine
def _keep_best(plans: Floats, forced: Floats, costs: Floats, releases: Floats, values: Floats) -> None:
    nodes, choices = plans.shape
    for state in range(len(costs)):
        for node in range(nodes):
            best = cheapest(costs[state], node * choices, choices)
            releases[state, node] = max(plans[node, np.uint64(best - node * choices)], forced[node])
            values[state, node] = costs[state, np.uint64(best)]


@kernel
def _choose_in_batch(
    programme: Programme,
    step: int,
    outcomes: Outcomes,
    to_go: _CostToGo,
    relaxed: _CostToGo,
    batch: int,
    batches: int,
    releases: Floats,
    values: Floats,
    table: Floats,
) -> None:
    """A batch takes its nodes from all over the lake, so that each is as much work as another."""
    limits, some = limits_at(programme.reservoir.limits, step), slice(batch, None, batches)
    (_, storages, choices), states = programme.candidates.shape, outcomes.probability.shape[1]
    nodes, driest = len(range(batch, storages, batches)), np.inf
    for inflow in outcomes.inflow:
        driest = min(driest, inflow)
    opening, forced = np.empty((_LOSS + 1, nodes)), np.empty(nodes)
    for node in range(nodes):
        start = limits.capacity * (batch + node * batches) / (storages - 1)
        loss = surface_loss(limits, programme.reservoir.area, start)
        opening[_START, node], opening[_LOSS, node] = start, loss
        # Plans under what a responsive outlet passes anyway are all alike at this node. The least
        # of them would drag down the line to the next node, so the rule states what is passed.
        forced[node] = draw(limits, fill(start, driest, loss)[2], np.float64(0))[0]
    size, blocks = nodes * choices, nodes * -(-choices // _PLANS_A_BLOCK)
    space = np.zeros((_COSTS + _TOGETHER, _CASES_AT_ONCE)), np.empty(_CASES_AT_ONCE, dtype=np.uint32)
    cases, costs, found = np.empty((_PLAN + 1, size)), np.empty((states, size)), np.empty((states, size))
    search = _Scan(
        np.empty((states, blocks)), np.empty((states, nodes)), np.empty((2, size), dtype=np.uint32)
    )
    plans, begins = programme.candidates[step, some], 0
    for ends in range(1, len(outcomes.inflow) + 1):
        first = outcomes.first_state[begins]
        if ends < len(outcomes.inflow) and outcomes.first_state[ends] == first:
            continue
        month, begins = (programme, step, outcomes, (begins, ends), cases, space), ends
        if len(relaxed.future):
            _expect(*month, relaxed, _list_bounding_cases(opening, plans, cases), search.bounds)
            costs.fill(np.inf)
            search.least.fill(np.inf)
            for rounds_left in range(_ROUNDS, 0, -1):
                count = _list_unpruned_cases(opening, plans, search, rounds_left == 1, cases)
                _expect(*month, to_go, count, found)
                _enter(found, count, search, costs)
        else:
            _expect(*month, to_go, _list_every_case(opening, plans, cases), costs)
        _keep_best(plans, forced, costs, releases[first:, some], values[first:, some])
        if len(table):
            for state in range(states):
                for node in range(nodes):
                    copy_paths(costs[state, node * choices :], table[first + state, batch + node * batches])


def _relaxed(programme: Programme, future: Floats) -> _CostToGo:
    """A lower bound on the cost to go, in which more water never costs more."""
    charges = programme.costs.charges.copy()
    np.maximum(charges[..., PER_UNIT], 0, out=charges[..., PER_UNIT])
    return _CostToGo(charges, np.minimum.accumulate(future, axis=1))


def _more_water_makes_more_energy(programme: Programme) -> bool:
    return not programme.reservoir.tailwater_rise.size and bool((np.diff(programme.heads) >= 0).all())


def solve_month(
    programme: Programme,
    step: int,
    outcomes: Outcomes,
    future: Floats,
    threads: int | None,
    table: Floats = _NO_TABLE,
) -> tuple[Floats, Floats]:
    """The best plan and its value, each (states, storages).

    If a `table` (states, storages, plans) is given, every plan is tried and its expected cost kept there.
    """
    _, storages, plans = programme.candidates.shape
    releases, values = np.empty((2, outcomes.states, storages))
    to_go = _CostToGo(programme.costs.charges, future)
    many = plans >= _FEWEST_BLOCKS * _PLANS_A_BLOCK and not table.size
    bounded = many and _more_water_makes_more_energy(programme)
    relaxed = _relaxed(programme, future) if bounded else to_go._replace(future=_NO_BOUND)
    batches = 2 * -(-storages // (2 * _NODES_A_BATCH))
    month = programme, step, outcomes, to_go, relaxed

    def solve(span: tuple[int, int]) -> None:
        for batch in range(*span):
            _choose_in_batch(*month, batch, batches, releases, values, table)

    over_spans(solve, batches, threads)
    return releases, values
