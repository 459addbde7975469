"""How well any rule at all could do in continuous operation, on the lattice.

For a given dam and contract, keeping the promises is a constrained Markov decision process with average
costs. By Lagrangian duality, if at some multipliers λ even the best rule has λ·ratios > 1, then every rule,
random ones included, breaks a promise. Column generation finds good multipliers. With them held, the unknown
is moved to the *edge*, where that proof begins to hold. To ask for more is never easier, so every point so
proved is a bound, and poor multipliers only loosen it.

To split a storage between two nodes adds variance that the river does not have, which is too harsh. So is
a short list of releases. To put a stratum's mean for its inflows takes variance away, and moves every
quantile. So the nodes, the strata and the releases are each doubled until the edge stays put, and the last
move of each is added to the bound. That covers all their error, if every further doubling at least halves it.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import Generator
from reservoir._model.physics import energy_of
from reservoir._model.promises import ENERGY_SHARE, TARGET_VOLUME, criterion_named
from reservoir._model.rule import Curves
from reservoir._model.site import Site, Valuation
from reservoir._model.tally import tally
from reservoir._solvers.constrained.columns import Column, edge_of, generate_columns
from reservoir._solvers.constrained.constraints import constraints_of
from reservoir._solvers.constrained.steady import Pairs, SteadyProcess, pairs_of
from reservoir._solvers.curves.problem import full_supply, with_demands_times
from reservoir._solvers.sdp.candidates import steady_plans
from reservoir._solvers.sdp.chain import Chain
from reservoir._solvers.sdp.lattice import stratum_bounds
from reservoir._solvers.sdp.memory import is_persistent
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

Unknown = Literal["firm_energy", "capacity", "yield_factor"]

# Tolerances on the largest ratio of a failure rate to the rate allowed.
_GAP, _PROOF, _STATIONARY = 0.005, 0.003, 1e-3
_MOST_ROUNDS, _MOST_PRICINGS = 100, 5
# Distances in the logarithm of the unknown.
_FIRST_STEP, _FARTHEST, _NEAR = 0.04, 0.6, 0.025
_SETTLED, _ROUGHLY_SETTLED = 0.003, 0.01
_EDGE_PRECISION = 1 / 6  # of the move that counts as settled, so that no move is mistaken
_MOST_SPLITS, _BENEFIT_PRECISION = 10, 0.01
# A lattice is too kind if it flatters the standard policy by this share of the unknown.
TOO_KIND = 0.05
# To rule out every rule, a failure rate must be this far over what is allowed. It is for the error in the
# chain's classes, which no doubling measures.
_CLEARLY = 0.1
_WARM_UP, _OUTCOMES_DRAWN, _STANDARD_ERRORS = 50, 128, 2


class Resolution(NamedTuple):
    """The coarsest lattice, and how often it may be refined."""

    storages: int = 32
    releases: int = 6  # the rations on offer, besides the releases that just keep a promise
    classes: int = 16  # on a river that remembers only last month
    outcomes: int = 16
    persistent_classes: int = 32
    doublings: int = 4


class Point(NamedTuple):
    capacity: float
    firm_energy: float
    yield_factor: float = 1.0


class _Doublings(NamedTuple):
    """How often the coarsest lattice's storages, outcomes and releases are doubled."""

    storages: int = 0
    outcomes: int = 0
    releases: int = 0

    def doubled(self, axis: str) -> "_Doublings":
        return self._replace(**{axis: getattr(self, axis) + 1})


def _harder(point: Point, unknown: Unknown, distance: float) -> Point:
    factor = math.exp(-distance if unknown == "capacity" else distance)
    return point._replace(**{unknown: getattr(point, unknown) * factor})


def _nodes(site: Site, capacity: float, steps: int) -> Floats:
    """Closer together at both ends of the pool, where the value of water bends most, and few below it."""
    foot = site.lowest_storage if site.lowest_storage < capacity else 0.0
    below = max(steps // 8, 1) if foot else 0
    pool = foot + (capacity - foot) * stratum_bounds(steps - below, evenness=0.5)
    return np.append(np.linspace(0, foot, below, endpoint=False), pool)


def best_benefit(valuation: Valuation, firm_energy: float, low: float, high: float) -> float:
    """Of this firm energy, on the cheapest dam from `low` to `high`."""
    knots = valuation.cost.x[(low < valuation.cost.x) & (valuation.cost.x < high)]
    return float(valuation.net_benefit(np.array([low, *knots, high]), firm_energy).max())


def may_rest_on_spill(site: Site, capacity: float, firm_energy: float) -> bool:
    """Whether this dam may make its firm energy in a way that a larger one cannot copy.

    A larger dam can make the same releases from a lake that is no lower. But a responsive plant also takes
    the spill, which a larger dam would hold back if the outlet were too small to pass it.
    """
    for step in np.flatnonzero(np.isfinite(site.max_release) & site.responsive).tolist():
        releases = site.max_release[step] * np.array([1, 2])
        made, with_spill = energy_of(site, step, releases, site.lowest_storage, capacity)
        if made < min(firm_energy, with_spill):
            return True
    return False


class Bounds:
    """Bounds for one site. Each starts from the multipliers and the values that the last one left."""

    def __init__(
        self,
        site: Site,
        generator: Generator,
        seed: int,
        asked: Mapping[str, float],
        capacity: float,
        resolution: Resolution = Resolution(),  # noqa: B008
    ) -> None:
        """`asked` has the reliability or the share of each criterion.

        The river's classes are made to suit a dam of about this `capacity`.
        """
        self._site, self._resolution, self._constraints = site, resolution, constraints_of(site, asked)
        # How long the pool would last in a drought that fell short by half the mean inflow.
        drought = max(float(np.abs(generator.months.mean).mean()), 1e-9) / 2
        classes = resolution.persistent_classes if is_persistent(generator) else resolution.classes
        self._chain = Chain(generator, seed, max(capacity - site.lowest_storage, 0) / drought, classes)
        self._months: dict[int, list[Pairs]] = {}
        self._multipliers = self._constraints.even
        self._values: Floats | None = None

    def on(self, unknown: Unknown, kept: Point, least_capacity: float = 0.0) -> float | None:
        """The bound, searched for from a point at which some rule keeps the promises. None if there is none.

        It is an upper bound on the firm energy or the yield factor, and a lower bound on the capacity, which
        is `least_capacity` if no larger dam is ruled out. Where even the finest lattice rules `kept` out,
        the bound is returned all the same: it is for the caller to withhold.
        """
        if not self._constraints.rows or getattr(kept, unknown) <= 0:
            return None
        bounded = unknown == "capacity" and least_capacity > 0
        limit = math.log(kept.capacity / least_capacity) if bounded else math.inf
        grid = _Doublings()
        edge = self._priced_edge(kept, unknown, limit, grid, min(_FIRST_STEP, limit))
        edges = cache(partial(self._edge, kept, unknown, limit))
        for axis in _Doublings._fields:
            # Multipliers from a lattice that is far out may price the wrong promises. Pricing is slow, so it
            # takes no more than half of the doublings.
            while sum(grid) < self._resolution.doublings // 2 and edge < math.inf:
                finer = edges(grid.doubled(axis), edge)
                if abs(finer - edge) <= _NEAR:
                    break
                grid, start = grid.doubled(axis), max(finer if finer < math.inf else edge, 0.0)
                edge = self._priced_edge(kept, unknown, limit, grid, start)
                edges.cache_clear()
        distance = self._refined(edges, grid, edge, _SETTLED)
        if distance < 0:
            distance = self._refined(edges, grid, edge, 0.0)
        distance += self._harshness(unknown, kept)
        if distance >= limit:
            return least_capacity if bounded else None
        return float(getattr(_harder(kept, unknown, distance), unknown))

    def on_firm_energy_near(self, point: Point) -> float | None:
        """Several times faster than `on`, and looser, since it keeps the last multipliers."""
        if not point.firm_energy:
            return None
        edges = partial(self._edge, point, "firm_energy", math.inf, settled=_ROUGHLY_SETTLED)
        distance = self._refined(edges, _Doublings(), edges(_Doublings(), 0.0), _ROUGHLY_SETTLED)
        return _harder(point, "firm_energy", distance).firm_energy if distance < math.inf else None

    def on_net_benefit(
        self, valuation: Valuation, known: Mapping[float, float], least: float, most: float
    ) -> float | None:
        """An upper bound over capacities from `least` to `most`, from `known` bounds on their firm energy.

        A larger dam can do all that a smaller one can, unless that one `may_rest_on_spill`. So between two
        capacities, the net benefit is at most the larger one's energy less the lowest cost. The interval that
        promises most is split, and so on.
        """
        energy = dict(known)
        if most > max(energy):
            if (largest := self.on_firm_energy_near(Point(most, energy[max(energy)]))) is None:
                return None
            energy[most] = largest

        def ceiling(low: float, high: float) -> float:
            firm_energy = min(bound for capacity, bound in energy.items() if capacity >= high)
            return best_benefit(valuation, firm_energy, low, high)

        for splits_left in reversed(range(_MOST_SPLITS + 1)):
            capacities = sorted(energy)
            low, high = max(pairwise([least, *capacities]), key=lambda ends: ceiling(*ends))
            best = max(capacities, key=lambda capacity: ceiling(capacity, capacity))
            enough = ceiling(best, best) + _BENEFIT_PRECISION * valuation.firm_energy_value * energy[best]
            if ceiling(low, high) <= enough or not splits_left:
                break
            # Where the two parts would promise the same, if energy and cost ran straight between the ends.
            saving = ceiling(low, high) - ceiling(high, high)
            fall = max(energy[high] - energy.get(low, 0.0), 0.0)
            share = min(saving / (saving + valuation.firm_energy_value * fall), 0.5)
            middle = Point(high - share * (high - low), energy[high] - share * fall)
            energy[middle.capacity] = self.on_firm_energy_near(middle) or energy[high]
        if least < most and any(may_rest_on_spill(self._site, *dam) for dam in energy.items()):
            return None
        return ceiling(low, high)

    def rules_out(self, point: Point) -> bool:
        """Whether every rule is proved to break a promise here, by more than the lattice could be out."""
        if not self._constraints.rows:
            return False

        def slack(grid: _Doublings, _: float) -> float:
            return -math.log(max(self._least_cost(point, grid), 1e-9) / (1 + _CLEARLY))

        self._price(point, _Doublings())
        if (most := self._refined(slack, _Doublings(), slack(_Doublings(), 0.0), _NEAR)) >= 0:
            return False
        # If the chain is harder than the generator on the standard policy, the proof must bear that too.
        real, drawn = (self._shortfalls(point, inflow).mean() for inflow in self._rivers)
        harshness = math.log(drawn / real) if drawn > real > 0 else 0.0
        return most + harshness < 0

    def is_too_kind(self, unknown: Unknown, point: Point) -> bool:
        """Whether the standard policy falls less short on the chain, even if asked for `TOO_KIND` more."""
        real, drawn = self._rivers
        harder = _harder(point, unknown, math.log1p(TOO_KIND))
        gain = self._shortfalls(point, real) - self._shortfalls(harder, drawn)
        return bool(gain.mean() > _STANDARD_ERRORS * gain.std() / math.sqrt(len(gain)))

    def _harshness(self, unknown: Unknown, point: Point) -> float:
        """How much harder the real river must be asked, for the standard policy to do as ill as on the chain.

        It is for the error in the chain's classes, and is 0 unless that stands out from the runs' luck.
        """
        real, drawn = (self._shortfalls(point, inflow) for inflow in self._rivers)
        loss = drawn - real
        if loss.mean() <= loss.std() / math.sqrt(len(loss)):
            return 0.0
        rise = (self._shortfalls(_harder(point, unknown, _FIRST_STEP), self._rivers[0]) - real).mean()
        return float(_FIRST_STEP * loss.mean() / rise) if rise > 0 else 0.0

    @cached_property
    def _rivers(self) -> tuple[Floats, Floats]:
        return self._chain.runs(), self._chain.drawn(_OUTCOMES_DRAWN)

    def _shortfalls(self, point: Point, inflow: Floats) -> Floats:
        """For each run of the standard policy: the share of the water missed, plus that of the energy."""
        site, (capacity, firm_energy, _) = with_demands_times(self._site, point.yield_factor), point
        standard = Curves(full_supply(site, capacity), np.empty((0, MONTHS)), np.empty(0), np.empty(0))
        follow = partial(tally, site, capacity, firm_energy, standard)
        shares = criterion_named(TARGET_VOLUME), criterion_named(ENERGY_SHARE)
        warm = follow(inflow[:_WARM_UP], capacity).storage
        water, energy = follow(inflow[_WARM_UP:], warm, shares).missed[:, -1]
        return np.asarray(water + energy)

    def _refined(
        self, measure: Callable[[_Doublings, float], float], grid: _Doublings, coarse: float, tolerance: float
    ) -> float:
        """The most that a `measure`, which is `coarse` on `grid`, could be with no error from the grid.

        It takes a grid and a guess at its own value there. The axes are refined apart and their moves
        added, which costs far less than a lattice that is fine in all.
        """
        most = coarse
        for axis in _Doublings._fields:
            finer, last, guess, move = grid, coarse, coarse, math.inf
            while abs(move) > tolerance and sum(finer) < self._resolution.doublings:
                finer = finer.doubled(axis)
                if last == math.inf or (value := measure(finer, guess)) == math.inf:
                    return math.inf
                last, move = value, value - last
                guess = last + move / 4  # the error mostly goes as the square of the step
            most += last - coarse + abs(move)
        return most

    def _process(self, point: Point, grid: _Doublings) -> SteadyProcess:
        site, (capacity, firm_energy, _) = with_demands_times(self._site, point.yield_factor), point
        resolution, values = self._resolution, self._values
        if grid.outcomes not in self._months:
            moves = self._chain.months(resolution.outcomes << grid.outcomes)
            self._months[grid.outcomes] = [pairs_of(month, site.responsive) for month in moves]
        months, rations = self._months[grid.outcomes], resolution.releases << grid.releases
        nodes = _nodes(site, capacity, resolution.storages << grid.storages)
        plans = [
            steady_plans(site, capacity, firm_energy, nodes, step, month.inflow, rations)
            for step, month in enumerate(months)
        ]
        if values is not None and values.shape[1] != len(nodes):
            old, new = (np.linspace(0, 1, count) for count in (values.shape[1], len(nodes)))
            values = np.array([np.interp(new, old, row) for row in values])
        return SteadyProcess(site, capacity, firm_energy, self._constraints, months, nodes, plans, values)

    def _price(self, point: Point, grid: _Doublings) -> None:
        process = self._process(point, grid)

        def best_rule(multipliers: Floats) -> Column:
            process.least_cost(multipliers, _GAP)
            return Column(process.ratios(_STATIONARY))

        self._multipliers = generate_columns(best_rule, self._multipliers, _GAP, _MOST_ROUNDS).multipliers
        self._values = process.values

    def _least_cost(self, point: Point, grid: _Doublings) -> float:
        process = self._process(point, grid)
        least = process.least_cost(self._multipliers, _PROOF)
        self._values = process.values
        return least

    def _priced_edge(
        self, origin: Point, unknown: Unknown, limit: float, grid: _Doublings, distance: float
    ) -> float:
        """The edge, with multipliers that were found near it."""
        best, multipliers = math.inf, self._multipliers
        for _ in range(_MOST_PRICINGS):
            self._price(_harder(origin, unknown, distance), grid)
            edge = self._edge(origin, unknown, limit, grid, distance)
            if edge < best:
                best, multipliers = edge, self._multipliers
            # An edge short of the origin is this grid's error, which better multipliers would only add to.
            if abs(edge - distance) <= _NEAR or edge < 0:
                break
            distance = min(best, distance + _FARTHEST / 2)
        self._multipliers = multipliers
        return best

    def _edge(
        self,
        origin: Point,
        unknown: Unknown,
        limit: float,
        grid: _Doublings,
        start: float,
        settled: float = _SETTLED,
    ) -> float:
        """The least distance from `origin`, near `start`, that the present multipliers prove out of reach.

        What lies past the `limit` is out of reach without proof.
        """

        def least_cost(distance: float) -> float:
            return self._least_cost(_harder(origin, unknown, distance), grid)

        high = min(start + _FARTHEST, limit)
        edge = edge_of(least_cost, start, start - _FARTHEST, high, settled * _EDGE_PRECISION, settled)
        return min(edge, limit) if high == limit else edge
