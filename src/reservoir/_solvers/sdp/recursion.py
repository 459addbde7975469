"""The backward recursion behind every stochastic dynamic programme but the tree (5.5 and 5.6):

    V_t(state, S) = min over plans R of  E[ cost(S, R, I) + V_{t+1}(next state, S') | state ],

with the true month of operation from S to S', and V read by straight lines between storage nodes.
No convexity is assumed: every candidate is tried. Where the release may be chosen once the inflow I is
seen, the minimum and the expectation change places.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reservoir._model.physics import Reservoir, draw, fill, limits_at, reservoir_of, surface_loss
from reservoir._model.promises import ENERGY, RELEASE, STORAGE_END
from reservoir._model.site import Site
from reservoir._solvers.sdp.costs import Costs, add_charges
from reservoir._solvers.sdp.energy import fill_energy, head_grid
from reservoir._solvers.sdp.lattice import Outcomes
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined, kernel, over_spans
from reservoir._util.grids import read_grid_along

# (storage, plan) pairs worked at a time: long enough for vector instructions, short enough for the cache.
_BATCH = 448
_TOGETHER = 4
_SETTLED = 1e-6
_MOST_YEARS = 1000
_NO_TABLE = np.empty((0, 0))


class Programme(NamedTuple):
    reservoir: Reservoir
    heads: Floats
    costs: Costs
    candidates: Floats  # (steps, storages, plans), rising


def programme_of(site: Site, capacity: float, costs: Costs, candidates: Floats) -> Programme:
    return Programme(
        reservoir_of(site, capacity), head_grid(site, capacity), costs, np.ascontiguousarray(candidates)
    )


@dataclass(frozen=True)
class Solution:
    """By month, each (states, storages)."""

    releases: list[Floats]
    values: list[Floats]
    continuation: Floats  # the value taken to follow the last month
    years: int = 1
    settled: bool = True


@inlined
def cheapest(costs: Floats, first: int, count: int) -> int:
    """The first of `count` costs that rounding cannot tell from the least: of equal plans, the smallest."""
    least = np.inf
    for i in range(first, first + count):
        least = min(least, costs[np.uint64(i)])
    while costs[np.uint64(first)] > least + 1e-11 * (1 + abs(least)):
        first += 1
    return first


@inlined
def _add_expectation(outcomes: Outcomes, first: int, count: int, costs: Floats, expected: Floats) -> None:
    """Weigh the costs of up to four outcomes of the same states, in one pass over each state's sums."""
    probability = outcomes.probability
    for offset in range(probability.shape[1]):
        sums = expected[outcomes.first_state[first] + offset]
        a = probability[first, offset]
        b = probability[first + 1, offset] if count > 1 else 0.0
        c = probability[first + 2, offset] if count > 2 else 0.0
        d = probability[first + 3, offset] if count > 3 else 0.0
        for i in range(len(sums)):
            sums[i] += a * costs[0, i] + b * costs[1, i] + c * costs[2, i] + d * costs[3, i]


@kernel
def _solve_batches(
    programme: Programme,
    step: int,
    outcomes: Outcomes,
    offered: Floats,
    future: Floats,
    nodes_per_batch: int,
    span: tuple[int, int],
    releases: Floats,
    values: Floats,
    table: Floats,
) -> None:
    """`offered` is (1, storages, plans), or has a table for each outcome if each is a state of its own.

    Every plan's expected cost is kept in as many of the states as `table` has rows for.
    """
    reservoir, heads, (charges, energy_reward), _ = programme
    limits = limits_at(reservoir.limits, step)
    states, storages = values.shape
    tables, _, plans = offered.shape
    nodes_per_mcm = (storages - 1) / limits.capacity
    driest = np.inf
    for inflow in outcomes.inflow:
        driest = min(driest, inflow)
    for batch in range(span[0], span[1]):
        first = batch * nodes_per_batch
        nodes = min(nodes_per_batch, storages - first)
        size = nodes * plans
        start, loss = np.empty(size), np.empty(size)
        traces, spill = np.zeros((STORAGE_END + 1, size)), np.empty(size)
        release, energy, end = traces[RELEASE], traces[ENERGY], traces[STORAGE_END]
        scratch = np.empty(size, dtype=np.uint32)
        costs, expected = np.zeros((_TOGETHER, size)), np.zeros((states, size))
        for node in range(nodes):
            storage = limits.capacity * (first + node) / (storages - 1)
            evaporation = surface_loss(limits, reservoir.area, storage)
            for choice in range(plans):
                i = node * plans + choice
                start[i], loss[i] = storage, evaporation
        waiting, every_plan = 0, offered.reshape(tables, -1)
        for outcome, inflow in enumerate(outcomes.inflow):
            cost, next_state = costs[waiting], outcomes.next_state[outcome]
            plan = every_plan[min(outcome, tables - 1), first * plans :]
            for i in range(size):
                release[i], spill[i], end[i] = draw(limits, fill(start[i], inflow, loss[i])[2], plan[i])
                cost[i] = end[i]
            read_grid_along(future, next_state, cost, nodes_per_mcm, scratch)
            if limits.energy_factor > 0:
                fill_energy(limits, reservoir, step, heads, (release, spill, start, end), energy, scratch)
                for i in range(size):
                    cost[i] -= energy_reward * energy[i]
            for trace in range(len(traces)):
                add_charges(charges, step, trace, traces[trace], cost, 1.0)
            waiting += 1
            last = outcome + 1 == len(outcomes.inflow)
            if (
                last
                or waiting == _TOGETHER
                or outcomes.first_state[outcome + 1] != outcomes.first_state[outcome]
            ):
                _add_expectation(outcomes, outcome + 1 - waiting, waiting, costs, expected)
                waiting = 0
        for row in range(states):
            plan = every_plan[min(row, tables - 1), first * plans :]
            for node in range(nodes):
                best = cheapest(expected[row], node * plans, plans)
                # Plans under what a responsive outlet passes anyway are all alike at this node. The least
                # of them would drag down the line to the next node, so the rule states what is passed.
                forced = draw(limits, fill(start[best], driest, loss[best])[2], np.float64(0))[0]
                releases[row, first + node] = max(plan[best], forced)
                values[row, first + node] = expected[row, best]
            for i in range(size if row < len(table) else 0):
                table[row, first * plans + i] = expected[row, i]


def _solve(
    programme: Programme,
    step: int,
    outcomes: Outcomes,
    offered: Floats,
    future: Floats,
    threads: int | None,
    table: Floats = _NO_TABLE,
) -> tuple[Floats, Floats]:
    states, (_, storages, plans) = outcomes.states, offered.shape
    nodes_per_batch = max(1, _BATCH // plans)
    batches = -(-storages // nodes_per_batch)
    releases, values = np.empty((states, storages)), np.empty((states, storages))

    def solve(span: tuple[int, int]) -> None:
        results = releases, values, table
        _solve_batches(programme, step, outcomes, offered, future, nodes_per_batch, span, *results)

    over_spans(solve, batches, threads)
    return releases, values


def solve_month(
    programme: Programme, step: int, outcomes: Outcomes, future: Floats, threads: int | None
) -> tuple[Floats, Floats]:
    """The best plan and its value at each state and storage."""
    return _solve(programme, step, outcomes, programme.candidates[step : step + 1], future, threads)


def plan_costs(programme: Programme, step: int, outcomes: Outcomes, future: Floats) -> Floats:
    """(states, storages, plans): the expected costs that `solve_month` chooses among."""
    offered = programme.candidates[step : step + 1]
    table = np.empty((outcomes.states, offered.size))
    _solve(programme, step, outcomes, offered, future, None, table)
    return table.reshape(-1, *offered.shape[1:])


@kernel
def _cheapest_plans(costs: Floats, plans: Floats, least: Floats) -> Floats:
    states, storages, count = costs.shape
    releases, flat = np.empty((states, storages)), costs.reshape(-1)
    for state in range(states):
        for node in range(storages):
            first = (state * storages + node) * count
            releases[state, node] = max(plans[node, cheapest(flat, first, count) - first], least[0, node])
    return releases


def chooser(
    programme: Programme, step: int, outcomes: Outcomes, future: Floats
) -> Callable[[Floats], Floats]:
    """Gives the plans that `solve_month` would, from any table like that of `plan_costs`."""
    nothing = np.zeros((1, programme.candidates.shape[1], 1))
    forced, _ = _solve(programme, step, outcomes, nothing, future, 1)
    return lambda costs: _cheapest_plans(costs, programme.candidates[step], forced)


def solve_month_seen(
    programme: Programme, step: int, outcomes: Outcomes, offered: Floats, future: Floats
) -> tuple[Floats, Floats]:
    """Choose from `offered` (outcomes, storages, plans) with the inflow known.

    Returns the best plan at each outcome and storage, and the value at each state and storage.
    """
    count = len(outcomes.inflow)
    certain = Outcomes.of(outcomes.inflow, outcomes.next_state, np.arange(count), np.ones(count))
    releases, values = _solve(programme, step, certain, offered, future, 1)
    return releases, outcomes.chances.T @ values


def solve_months(
    programme: Programme,
    months: Sequence[Outcomes],
    continuation: Floats | None = None,
    first_step: int = 0,
    threads: int | None = None,
) -> Solution:
    """Look ahead over `months`. Nothing follows them unless a `continuation` says what it is worth."""
    if continuation is None:
        continuation = np.zeros((int(months[-1].next_state.max()) + 1, programme.candidates.shape[1]))
    releases, values = [], [continuation]
    for month in reversed(range(len(months))):
        step = (first_step + month) % MONTHS
        plan, value = solve_month(programme, step, months[month], values[-1], threads)
        releases.append(plan)
        values.append(value)
    return Solution(releases[::-1], values[:0:-1], continuation)


def solve_steady(programme: Programme, months: Sequence[Outcomes]) -> Solution:
    """Repeat the year until another adds the same cost everywhere (relative value iteration)."""
    year = solve_months(programme, months)
    for years in range(2, _MOST_YEARS + 1):
        year = solve_months(programme, months, year.values[0] - year.values[0].min())
        if np.ptp(year.values[0] - year.continuation) <= _SETTLED * np.ptp(year.values[0]):
            return Solution(year.releases, year.values, year.continuation, years)
    return Solution(year.releases, year.values, year.continuation, _MOST_YEARS, settled=False)
