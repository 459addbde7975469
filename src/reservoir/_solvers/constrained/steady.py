"""The average-cost decision process on a lattice: the best rule at given prices, and its long-run misses.

The state is the month, the chain's class and a storage node. A month that ends between two nodes goes to
one or the other, with the chances that keep its mean. Policy iteration finds the rule. For any values V, the
least of TV − V over the states, T being a year of the recursion, is a lower bound on every rule's yearly
cost (Odoni's bound), so it holds however early the iteration stops and wherever the lake starts.

A *case* is a node, a plan and a stratum of inflow. What a case does is the same in every class, so it is
worked out once. A *pair* is a stratum and a class: the class that the month leads to under responsive
release, which sees both before it chooses, and the class that it starts in under planned release.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from reservoir._model.physics import reservoir_of
from reservoir._model.promises import STORAGE_END
from reservoir._model.site import Site
from reservoir._solvers.constrained.constraints import Constraints, priced
from reservoir._solvers.constrained.months import misses_of, operate
from reservoir._solvers.sdp.chain import Moves
from reservoir._solvers.sdp.costs import charges_on
from reservoir._util.arrays import Floats, Ints
from reservoir._util.compiled import inlined, kernel
from reservoir._util.grids import Nodes

_MOST_IMPROVEMENTS, _MOST_YEARS = 12, 60
# A rule that is about to change is evaluated only until its error has shrunk to this share.
_FORCING = 0.03


class Pairs(NamedTuple):
    """A month's `Moves`, as the kernels take them."""

    inflow: Floats
    first: Ints  # (strata + 1,): where each stratum's pairs begin
    own_class: Ints  # of each pair, rising by 1 within a stratum
    chance: Floats  # of each pair, as the sum of its moves
    # For each move: its pair, its other class and its chance.
    move_pair: Ints
    move_class: Ints
    move_chance: Floats
    classes: int
    next_classes: int
    responsive: bool


def pairs_of(moves: Moves, responsive: bool) -> Pairs:
    own, other = (moves.arrival, moves.origin) if responsive else (moves.origin, moves.arrival)
    lowest, highest = np.full(len(moves.inflow), own.max()), np.zeros(len(moves.inflow), dtype=np.int64)
    np.minimum.at(lowest, moves.stratum, own)
    np.maximum.at(highest, moves.stratum, own)
    counts = highest + 1 - lowest
    first = np.append(0, counts.cumsum())
    pair = (first[:-1] - lowest)[moves.stratum] + own
    order = np.argsort(pair, kind="stable")
    return Pairs(
        moves.inflow,
        first,
        np.arange(first[-1]) - (first[:-1] - lowest).repeat(counts),
        np.bincount(pair, moves.chance).astype(float),
        pair[order],
        other[order],
        moves.chance[order],
        int(moves.origin.max()) + 1,
        int(moves.arrival.max()) + 1,
        responsive,
    )


class _CaseTable(NamedTuple):
    """A month's cases, stratum by stratum, then by node, then by plan."""

    first: Ints  # (strata × nodes + 1,): where those of each stratum and node begin
    traces: Floats
    place: Floats  # of the closing storage, counted in nodes


@kernel
def _list_cases(nodes: Floats, inflow: Floats, plans: Floats) -> tuple[Ints, Floats]:
    """Where the cases begin, and their opening storages, inflows and plans. A repeated plan is left out."""
    _, views, choices = plans.shape
    first = np.zeros(len(inflow) * len(nodes) + 1, dtype=np.int64)
    cases, count = np.empty((3, len(inflow) * len(nodes) * choices)), 0
    for stratum in range(len(inflow)):
        for node in range(len(nodes)):
            last = -1.0
            for choice in range(choices):
                plan = plans[node, min(stratum, views - 1), choice]
                cases[0, count], cases[1, count], cases[2, count] = nodes[node], inflow[stratum], plan
                count, last = count + (plan > last), plan
            first[stratum * len(nodes) + node + 1] = count
    return first, cases


@inlined
def _split(place: float) -> tuple[np.uint64, np.uint64, float]:
    """The nodes on either side, and the chance of the upper one."""
    lower = np.int64(place)
    return np.uint64(lower), np.uint64(lower + 1), place - lower


@inlined
def _mix(rows: Ints, source: Floats, columns: Ints, chance: Floats, target: Floats) -> None:
    """Add a sparse matrix times `source` to `target`."""
    for move in range(len(chance)):
        row, column, weight = np.uint64(rows[move]), np.uint64(columns[move]), chance[move]
        for node in range(source.shape[1]):
            target[row, node] += weight * source[column, node]


@kernel
def _choose_seen(pairs: Pairs, cases: _CaseTable, costs: Floats, future: Floats) -> tuple[Nodes, Floats]:
    """Under responsive release: the best case for each pair and node, and the values of the month."""
    nodes, ahead = future.shape[1], future.T.copy()
    chosen = np.empty((len(pairs.chance), nodes), dtype=np.uint32)
    seen, values = np.empty((len(pairs.chance), nodes)), np.zeros((pairs.classes, nodes))
    least, best = np.empty(len(future)), np.empty(len(future))
    for stratum in range(len(pairs.inflow)):
        first, count = pairs.first[stratum], pairs.first[stratum + 1] - pairs.first[stratum]
        lowest = pairs.own_class[first]
        for node in range(nodes):
            for i in range(count):
                least[i] = np.inf
            for case in range(cases.first[stratum * nodes + node], cases.first[stratum * nodes + node + 1]):
                (lower, upper, share), now = _split(cases.place[case]), costs[case]
                for i in range(count):
                    left, right = ahead[lower, np.uint64(lowest + i)], ahead[upper, np.uint64(lowest + i)]
                    cost = now + left + share * (right - left)
                    best[i] = case if cost < least[i] else best[i]
                    least[i] = min(cost, least[i])
            for i in range(count):
                chosen[np.uint64(first + i), node], seen[np.uint64(first + i), node] = best[i], least[i]
    _mix(pairs.move_class, seen, pairs.move_pair, pairs.move_chance, values)
    return chosen, values


@kernel
def _choose_ahead(pairs: Pairs, cases: _CaseTable, costs: Floats, future: Floats) -> tuple[Nodes, Floats]:
    """The same under planned release, where the pairs of one class must all take the same plan."""
    nodes, classes, plans = future.shape[1], pairs.classes, cases.first[future.shape[1]]
    weighed, expected = np.zeros((len(pairs.chance), nodes)), np.zeros((plans, classes))
    _mix(pairs.move_pair, future, pairs.move_class, pairs.move_chance, weighed)
    for stratum in range(len(pairs.inflow)):
        ahead, chance = np.zeros((nodes, classes)), np.zeros(classes)
        for pair in range(pairs.first[stratum], pairs.first[stratum + 1]):
            own = np.uint64(pairs.own_class[pair])
            chance[own] = pairs.chance[pair]
            for node in range(nodes):
                ahead[node, own] = weighed[pair, node]
        for plan in range(plans):
            case = np.uint64(stratum * plans + plan)
            (lower, upper, share), now = _split(cases.place[case]), costs[case]
            for i in range(classes):
                expected[plan, i] += chance[i] * now + (1 - share) * ahead[lower, i] + share * ahead[upper, i]
    values, best = np.full((classes, nodes), np.inf), np.zeros((classes, nodes), dtype=np.uint32)
    for node in range(nodes):
        for plan in range(cases.first[node], cases.first[node + 1]):
            for i in range(classes):
                if expected[plan, i] < values[i, node]:
                    values[i, node], best[i, node] = expected[plan, i], plan
    chosen = np.empty((len(pairs.chance), nodes), dtype=np.uint32)
    for stratum in range(len(pairs.inflow)):
        for pair in range(pairs.first[stratum], pairs.first[stratum + 1]):
            own = np.uint64(pairs.own_class[pair])
            for node in range(nodes):
                chosen[pair, node] = stratum * plans + best[own, node]
    return chosen, values


@kernel
def _month_back(pairs: Pairs, place: Floats, chosen: Nodes, future: Floats) -> Floats:
    """The expectation of `future` from each state, under the rule `chosen`."""
    nodes = future.shape[1]
    by_pair, values = np.zeros(chosen.shape), np.zeros((pairs.classes, nodes))
    if not pairs.responsive:
        _mix(pairs.move_pair, future, pairs.move_class, pairs.move_chance, by_pair)
    source, target = (future, by_pair) if pairs.responsive else (by_pair, values)
    for pair in range(len(chosen)):
        own, itself = np.uint64(pairs.own_class[pair]), np.uint64(pair)
        read, written = (own, itself) if pairs.responsive else (itself, own)
        for node in range(nodes):
            lower, upper, share = _split(place[chosen[pair, node]])
            target[written, node] += source[read, lower] + share * (source[read, upper] - source[read, lower])
    if pairs.responsive:
        _mix(pairs.move_class, by_pair, pairs.move_pair, pairs.move_chance, values)
    return values


@kernel
def _month_on(pairs: Pairs, place: Floats, chosen: Nodes, occupancy: Floats, reached: Floats) -> Floats:
    """The next month's distribution. If `reached` is not empty, each case's chance is added to it."""
    nodes = occupancy.shape[1]
    by_pair, after = np.zeros(chosen.shape), np.zeros((pairs.next_classes, nodes))
    if pairs.responsive:
        _mix(pairs.move_pair, occupancy, pairs.move_class, pairs.move_chance, by_pair)
    source, target = (by_pair, after) if pairs.responsive else (occupancy, by_pair)
    for pair in range(len(chosen)):
        own, itself = np.uint64(pairs.own_class[pair]), np.uint64(pair)
        read, written = (itself, own) if pairs.responsive else (own, itself)
        for node in range(nodes):
            lower, upper, share = _split(place[chosen[pair, node]])
            mass = source[read, node]
            target[written, lower] += mass - share * mass
            target[written, upper] += share * mass
        if len(reached):
            weight = 1.0 if pairs.responsive else pairs.chance[pair]
            for node in range(nodes):
                reached[chosen[pair, node]] += weight * source[read, node]
    if not pairs.responsive:
        _mix(pairs.move_class, by_pair, pairs.move_pair, pairs.move_chance, after)
    return after


def _settled(year: Callable[[Floats], Floats], change: Floats, share: float) -> Floats:
    """The x with x − year(x) + mean(x) = `change`, to a `share` of that, by GMRES.

    Year after year would get there too, but a large lake takes centuries to forget where it started. The sums
    keep clear of BLAS, whose rounding depends on its threads.
    """
    size = np.sqrt(np.square(change).sum())
    if size == 0:
        return change
    basis, hessenberg = np.empty((_MOST_YEARS + 1, *change.shape)), np.zeros((_MOST_YEARS + 1, _MOST_YEARS))
    basis[0], unreached = change / size, np.ones(1)
    for count in range(1, _MOST_YEARS + 1):
        last, known, column = basis[count - 1], basis[:count], hessenberg[:, count - 1]
        new = last - year(last) + last.mean()
        column[:count] = np.einsum("kij,ij->k", known, new)
        new -= np.einsum("kij,k->ij", known, column[:count])
        column[count] = np.sqrt(np.square(new).sum())
        if column[count] < 1e-12:
            break
        basis[count] = new / column[count]
        # It is at right angles to every column so far, and the residual is the inverse of its length.
        unreached = np.append(unreached, -(unreached * column[:count]).sum() / column[count])
        if np.square(unreached).sum() * share**2 >= 1:
            break
    weights = np.linalg.lstsq(hessenberg[: count + 1, :count], size * np.eye(count + 1)[0], 1e-10)[0]
    return np.einsum("kij,k->ij", basis[:count], weights)


class SteadyProcess:
    """It keeps its values and its distribution from one call to the next, since each is a good start."""

    def __init__(
        self,
        site: Site,
        capacity: float,
        firm_energy: float,
        constraints: Constraints,
        months: Sequence[Pairs],
        nodes: Floats,
        plans: Sequence[Floats],
        values: Floats | None = None,
    ) -> None:
        """`nodes` rise from 0 to the capacity, and `plans` has each month's, as `steady_plans` gives them."""
        self._constraints, self._months = constraints, months
        self._charges = constraints.charges(site, capacity, firm_energy)
        # A full lake counts as just under the last node, so that every place has a node above it.
        places = np.arange(len(nodes)).clip(max=len(nodes) - 1 - 1e-12)
        self._cases = []
        for step, (pairs, offered) in enumerate(zip(months, plans, strict=True)):
            first, cases = _list_cases(nodes, pairs.inflow, offered)
            traces = operate(reservoir_of(site, capacity), step, *cases[:, : first[-1]])
            self._cases.append(_CaseTable(first, traces, np.interp(traces[STORAGE_END], nodes, places)))
        self.values = np.zeros((months[0].classes, len(nodes))) if values is None else values
        self._occupancy = np.full_like(self.values, 1 / self.values.size)
        self._year: list[tuple[Pairs, Floats, Nodes]] = []

    def least_cost(self, multipliers: Floats, tolerance: float) -> float:
        """Improve the rule, and return a lower bound on `multipliers @ ratios` for every rule."""
        charges = priced(self._charges, self._constraints.prices(multipliers))
        costs = [charges_on(charges, step, cases.traces) for step, cases in enumerate(self._cases)]
        bound = 0.0
        for _ in range(_MOST_IMPROVEMENTS):
            values = self._improve(costs)
            gains = values - self.values
            bound = max(bound, float(gains.min()))
            spread, allowed = np.ptp(gains), tolerance * max(1, bound)
            if spread > allowed:
                share = max(_FORCING, allowed / spread / 4)
                values += self._year_back(_settled(self._year_back, gains - gains.mean(), share))
            self.values = values - values.min()
            if spread <= allowed:
                break
        return bound

    def ratios(self, tolerance: float) -> Floats:
        """Of the rule last found, in its stationary distribution."""
        change = self._year_on(self._occupancy) - self._occupancy
        occupancy = self._occupancy + change
        if (moved := np.abs(change).sum()) > tolerance:
            occupancy = (self._occupancy + _settled(self._year_on, change, tolerance / moved)).clip(min=0)
        self._occupancy = occupancy = occupancy / occupancy.sum()
        misses = []
        for charges, cases, month in zip(self._charges, self._cases, self._year, strict=True):
            reached = np.zeros(len(cases.place))
            occupancy = _month_on(*month, occupancy, reached)
            misses.append(misses_of(charges, cases.traces, reached))
        return self._constraints.ratios(np.array(misses))

    def _improve(self, costs: list[Floats]) -> Floats:
        self._year, values = [], self.values
        for pairs, cases, cost in reversed(list(zip(self._months, self._cases, costs, strict=True))):
            chosen, values = (_choose_seen if pairs.responsive else _choose_ahead)(pairs, cases, cost, values)
            self._year.insert(0, (pairs, cases.place, chosen))
        return values

    def _year_back(self, values: Floats) -> Floats:
        for month in reversed(self._year):
            values = _month_back(*month, values)
        return values

    def _year_on(self, occupancy: Floats) -> Floats:
        for month in self._year:
            occupancy = _month_on(*month, occupancy, np.empty(0))
        return occupancy
