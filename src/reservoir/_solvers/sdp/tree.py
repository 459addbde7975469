"""The aggregated programme (6.1): one vector of releases for each stage, node and starting storage.

Let y be the stage's starting storage less the releases, and the expected evaporation, so far. Under the
linear balance a branch's storage is y plus its inflow so far, so a month's expected cost depends only on y
before and after it. One backward sweep over y therefore solves a node for every starting storage, without
trying every vector. The linear balance neither spills nor runs dry, so both are charged instead: water
that is not there as a missed target, and overflow as flooding and as energy forgone. Nor can it
respond to a month's inflow, so it plans as if every release were fixed beforehand.
"""

import numpy as np

from reservoir._model.physics import Limits, limits_at, surface_loss
from reservoir._model.promises import ENERGY, RELEASE, STORAGE_END
from reservoir._solvers.sdp.choice import cheapest, past_rounding
from reservoir._solvers.sdp.costs import PER_UNIT, PRICE, TRACE, WEIGHT, add_charges
from reservoir._solvers.sdp.programme import Programme, fill_energy
from reservoir._solvers.sdp.scenarios import Tree
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined, kernel, over_spans, routine, step_of_kernel
from reservoir._util.grids import Nodes, read_grid, read_grid_along

_LEVELS_PER_BATCH = 16
_MOST_BELOW = 16  # nodes of y under zero, for each storage node
# Rows of the work space, which has a column for each y and plan.
_LEVEL, _PLAN, _LEFT, _COST, _AT_BEST, _AT_WORST, _START, _END, _NO_SPILL, _ENERGY = range(10)


@inlined
def _within(limits: Limits, storage: float) -> float:
    return min(max(storage, 0.0), limits.capacity)


@routine
def _extremes(values: Floats) -> tuple[float, float]:
    """Numba takes a second to compile an array's own `min` and `max`."""
    least, most = np.inf, -np.inf
    for value in values:
        least, most = min(least, value), max(most, value)
    return least, most


@step_of_kernel
def _closing_costs(
    programme: Programme,
    step: int,
    levels: Floats,
    so_far: Floats,
    probability: Floats,
    dry_rate: float,
    children: Floats,
    cost: Floats,
) -> None:
    """Add the expected charges on the month's closing storage, for each y in `levels`."""
    reservoir, heads, (charges, energy_reward), _ = programme
    limits = limits_at(reservoir.limits, step)
    overflow_rate = energy_reward * limits.energy_factor * heads[0, -1]
    nodes_per_mcm = (children.shape[1] - 1) / limits.capacity
    end = np.empty(len(levels))
    for outcome, chance in enumerate(probability):
        for i in range(len(levels)):
            end[i] = levels[i] + so_far[outcome]
            missing, overflow = max(limits.min_storage - end[i], 0.0), max(end[i] - limits.capacity, 0.0)
            cost[i] += chance * (dry_rate * missing + overflow_rate * overflow)
        add_charges(charges, step, np.int64(STORAGE_END), end, cost, chance)
        if len(children):
            for i in range(len(levels)):
                cost[i] += chance * read_grid(children, outcome, _within(limits, end[i]) * nodes_per_mcm)


@routine
def _add_energy_cost(
    programme: Programme,
    step: int,
    work: Floats,
    scratch: Nodes,
    size: int,
    branch: tuple[float, float, float],
    row: int | np.int64,
) -> None:
    """Add to `work[row]` what energy costs each plan on a `branch`: its inflows so far, and its chance."""
    before, after, chance = branch
    reservoir, heads, (charges, energy_reward), _ = programme
    limits = limits_at(reservoir.limits, step)
    level, plan, left, cost = work[_LEVEL, :size], work[_PLAN, :size], work[_LEFT, :size], work[row, :size]
    start, end, energy = work[_START, :size], work[_END, :size], work[_ENERGY, :size]
    for i in range(size):
        start[i], end[i] = _within(limits, level[i] + before), min(left[i] + after, limits.capacity)
    fill_energy(limits, reservoir, step, heads, (plan, work[_NO_SPILL, :size], start, end), energy, scratch)
    for i in range(size):
        cost[i] -= chance * energy_reward * energy[i]
    add_charges(charges, step, np.int64(ENERGY), energy, cost, chance)


@step_of_kernel
def _drop_dominated(
    programme: Programme, step: int, before: Floats, after: Floats, work: Floats, scratch: Nodes, firsts: Ints
) -> None:
    """Keep only the plans that on the wettest branch cost no more than some plan does on the driest.

    More water never makes less energy, so no other plan can be the best. `firsts` marks each y's plans.
    """
    size = firsts[-1]
    for i in range(size):
        work[_AT_BEST, i] = work[_AT_WORST, i] = work[_COST, i]
    befores, afters = _extremes(before), _extremes(after)
    for end, column in enumerate((_AT_WORST, _AT_BEST)):
        _add_energy_cost(programme, step, work, scratch, size, (befores[end], afters[end], 1.0), column)
    at_best, at_worst, kept = work[_AT_BEST], work[_AT_WORST], 0
    for row in range(len(firsts) - 1):
        first, end = firsts[row], firsts[row + 1]
        bar = past_rounding(at_worst[cheapest(at_worst, first, end - first)])
        firsts[row] = kept
        for i in range(first, end):
            if at_best[np.uint64(i)] <= bar:
                for column in range(_COST + 1):
                    work[column, np.uint64(kept)] = work[column, np.uint64(i)]
                kept += 1
    firsts[-1] = kept


@step_of_kernel
def _choose(
    programme: Programme,
    step: int,
    levels: Floats,
    before: Floats,
    after: Floats,
    probability: Floats,
    onward: Floats,
    onward_levels: Floats,
    table: Floats,
) -> None:
    """Fill `table`'s rows with the best release, the evaporation and the value at each y in `levels`."""
    reservoir, _, (charges, _), candidates = programme
    limits = limits_at(reservoir.limits, step)
    _, storages, plans = candidates.shape
    nodes_per_mcm = (storages - 1) / limits.capacity
    driest, _ = _extremes(before)
    work = np.zeros((_ENERGY + 1, _LEVELS_PER_BATCH * plans))
    scratch = np.empty(work.shape[1], dtype=np.uint32)
    level, plan, left, cost = work[_LEVEL], work[_PLAN], work[_LEFT], work[_COST]
    for first in range(0, len(levels), _LEVELS_PER_BATCH):
        count = min(_LEVELS_PER_BATCH, len(levels) - first)
        firsts = plans * np.arange(count + 1)
        for row in range(count):
            y, loss = levels[first + row], 0.0
            if limits.evaporation:
                for outcome in range(len(probability)):
                    storage = _within(limits, y + before[outcome])
                    loss += probability[outcome] * surface_loss(limits, reservoir.area, storage)
            table[1, first + row] = loss
            offered = candidates[step, int(_within(limits, y + driest) * nodes_per_mcm + 1e-9)]
            for choice in range(plans):
                at = np.uint64(row * plans + choice)
                level[at], plan[at], left[at] = y, offered[choice], y - loss - offered[choice]
                cost[at] = left[at] - onward_levels[0]
        read_grid_along(onward, 0, cost[: firsts[-1]], 1 / (onward_levels[1] - onward_levels[0]), scratch)
        add_charges(charges, step, np.int64(RELEASE), plan[: firsts[-1]], cost, 1.0)
        if limits.energy_factor > 0:
            _drop_dominated(programme, step, before, after, work, scratch, firsts)
            for outcome, chance in enumerate(probability):
                branch = before[outcome], after[outcome], chance
                _add_energy_cost(programme, step, work, scratch, firsts[-1], branch, np.int64(_COST))
        for row in range(count):
            best = cheapest(cost, firsts[row], firsts[row + 1] - firsts[row])
            table[0, first + row], table[2, first + row] = plan[best], cost[best]


@step_of_kernel
def _levels(capacity: float, storages: int, mean_inflow: float) -> Floats:
    """Nodes of y, from a full lake down to one that has also released the mean inflow so far.

    They are the storage nodes, carried on below zero. For a pond that is small beside its inflow they are
    spread wider, since the spread of the inflow then smooths the costs far more than they do.
    """
    depth = max(mean_inflow, 0.0)
    spacing = max(capacity / (storages - 1), depth / (_MOST_BELOW * storages))
    lowest = -int(depth / spacing) - 2
    levels = np.empty(int(capacity / spacing - 1e-9) + 2 - lowest)
    for node in range(len(levels)):
        levels[node] = spacing * (lowest + node)
    return levels


@kernel
def _solve_nodes(
    programme: Programme,
    first_step: int,
    inflow: Floats,
    probability: Floats,
    dry_rates: Floats,
    children: Floats,
    span: tuple[int, int],
    releases: Floats,
    values: Floats,
) -> None:
    _, outcomes, months = inflow.shape
    storages = values.shape[1]
    capacity = limits_at(programme.reservoir.limits, 0).capacity
    so_far = np.zeros((months + 1, outcomes))
    tables = np.empty((months, 3, (_MOST_BELOW + 1) * storages + 3))
    for node in range(span[0], span[1]):
        grids = [np.linspace(0.0, capacity, storages)]
        for month in range(months):
            mean = 0.0
            for outcome in range(outcomes):
                so_far[month + 1, outcome] = so_far[month, outcome] + inflow[node, outcome, month]
                mean += probability[outcome] * so_far[month + 1, outcome]
            grids.append(_levels(capacity, storages, mean))
        onward = np.zeros((1, len(grids[months])))
        for month in range(months - 1, -1, -1):
            step, before, after = first_step + month, so_far[month], so_far[month + 1]
            following = children[node * outcomes : (node + 1) * outcomes if month == months - 1 else 0]
            levels, next_levels = grids[month], grids[month + 1]
            _closing_costs(
                programme, step, next_levels, after, probability, dry_rates[step], following, onward[0]
            )
            _choose(programme, step, levels, before, after, probability, onward, next_levels, tables[month])
            onward = tables[month, 2:3, : len(levels)].copy()
        for start in range(storages):  # Numba takes seconds to compile the assignment of a whole row
            values[node, start] = onward[0, start]
        left = grids[0].copy()
        for month in range(months):
            levels, table = grids[month], tables[month]
            lowest, spacing, last = levels[0], levels[1] - levels[0], len(levels) - 1 - 1e-12
            for start in range(storages):
                position = min(max((left[start] - lowest) / spacing, 0.0), last)
                releases[month, node, start] = read_grid(table, 0, position)
                left[start] -= releases[month, node, start] + read_grid(table, 1, position)


def _dry_rates(programme: Programme) -> Floats:
    """What each MCM that is not there costs: as much as missing it from the target or the firm energy."""
    charges = programme.costs.charges
    whole_miss = charges[:, :, PRICE : WEIGHT + 1].sum(axis=2) * np.abs(charges[:, :, PER_UNIT])
    energy_per_mcm = Limits(*programme.reservoir.limits[0]).energy_factor * programme.heads.max()
    traces = charges[:, :, TRACE]
    release, energy = (np.where(traces == trace, whole_miss, 0).sum(axis=1) for trace in (RELEASE, ENERGY))
    return release + (energy + programme.costs.energy_reward) * energy_per_mcm


def solve_tree(programme: Programme, tree: Tree) -> tuple[Floats, Floats]:
    """The rule's rows (by month, then node), and the root's value at each storage."""
    storages = programme.candidates.shape[1]
    months = MONTHS // len(tree.inflow)
    dry_rates = _dry_rates(programme)

    def solve_stage(stage: int, children: Floats) -> tuple[Floats, Floats]:
        inflow, probability = np.ascontiguousarray(tree.inflow[stage]), tree.probability[stage]
        releases, values = np.empty((months, len(inflow), storages)), np.empty((len(inflow), storages))
        nodes = programme, stage * months, inflow, probability, dry_rates, children
        over_spans(lambda span: _solve_nodes(*nodes, span, releases, values), len(inflow), parts_each=8)
        return releases.reshape(-1, storages), values

    rows, values = [], np.empty((0, storages))
    for stage in reversed(range(len(tree.inflow))):
        releases, values = solve_stage(stage, values)
        rows.append(releases)
    return np.concatenate(rows[::-1]).clip(min=0), values[0]
