"""How well any rule at all could do in continuous operation, on the lattice.

For a given dam and contract, keeping the promises is a constrained Markov decision process with average
costs. By Lagrangian duality, if at some multipliers λ even the best rule has λ·ratios > 1, then every rule,
random ones included, breaks a promise. Column generation finds good multipliers. With them held, the unknown
is moved to where that proof begins to hold. Every point so proved is a bound, and poor multipliers only
loosen it.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import Generator
from reservoir._model.site import Site, Valuation
from reservoir._solvers.constrained.columns import Column, edge_of, generate_columns
from reservoir._solvers.constrained.constraints import constraints_of
from reservoir._solvers.constrained.steady import SteadyProcess
from reservoir._solvers.curves.problem import with_demands_times
from reservoir._solvers.sdp.candidates import candidate_releases, responses
from reservoir._solvers.sdp.lattice import markov_lattice
from reservoir._solvers.sdp.memory import is_persistent, wetness_lattice
from reservoir._solvers.sdp.policies import training_of
from reservoir._util.arrays import Floats

Unknown = Literal["firm_energy", "capacity", "yield_factor"]

# Tolerances on the largest ratio of a failure rate to the rate allowed.
_GAP, _PRICING, _PROOF, _STATIONARY = 0.02, 0.02, 0.002, 1e-4
_MOST_ROUNDS, _MOST_PRICINGS = 40, 5
# Distances in the logarithm of the unknown.
_FIRST_STEP, _FARTHEST, _NEAR, _EDGE_PRECISION = 0.04, 0.6, 0.025, 0.001
_MOST_SPLITS, _BENEFIT_PRECISION = 10, 0.01


class Resolution(NamedTuple):
    storages: int = 50
    releases: int = 36  # under planned release
    classes: int = 7  # of last month's inflow, on a river with no longer memory
    outcomes: int = 35
    wetness_classes: int = 21
    wetness_outcomes: int = 10  # in each class


class Point(NamedTuple):
    capacity: float
    firm_energy: float
    yield_factor: float = 1.0


def _harder(point: Point, unknown: Unknown, distance: float) -> Point:
    factor = math.exp(-distance if unknown == "capacity" else distance)
    return point._replace(**{unknown: getattr(point, unknown) * factor})


def best_benefit(valuation: Valuation, firm_energy: float, low: float, high: float) -> float:
    """Of this firm energy, on the cheapest dam from `low` to `high`."""
    knots = valuation.cost.x[(low < valuation.cost.x) & (valuation.cost.x < high)]
    return float(valuation.net_benefit(np.array([low, *knots, high]), firm_energy).max())


class Bounds:
    """Bounds for one site. Each starts from the multipliers and the values that the last one left."""

    def __init__(
        self,
        site: Site,
        generator: Generator,
        seed: int,
        asked: Mapping[str, float],
        resolution: Resolution = Resolution(),  # noqa: B008
    ) -> None:
        """`asked` has each criterion's monthly reliability, and the shares in `constraints.SHARES`."""
        self._site, self._resolution, self._constraints = site, resolution, constraints_of(site, asked)
        training = training_of(generator, seed)
        self._quantiles, years = training.quantiles, training.years
        self.lattice = (
            wetness_lattice(generator, seed, resolution.wetness_classes, resolution.wetness_outcomes)
            if is_persistent(generator)
            else markov_lattice(years.previous, years.inflow, resolution.classes, resolution.outcomes)
        )
        self._multipliers = self._constraints.even
        self._values: Floats | None = None

    def on(self, unknown: Unknown, kept: Point) -> float | None:
        """The bound, searched for near a point at which some rule keeps the promises. None if there is none.

        It is an upper bound on the firm energy or the yield factor, and a lower bound on the capacity.
        """
        if not self._constraints.rows or getattr(kept, unknown) <= 0:
            return None
        proved, distance = math.inf, _FIRST_STEP
        for _ in range(_MOST_PRICINGS):
            self._price(_harder(kept, unknown, distance))
            edge = self._edge(kept, unknown, distance)
            proved = min(proved, edge)
            if abs(edge - distance) <= _NEAR:
                break
            # Multipliers found far from the edge may price the wrong promises, so they are found again.
            distance = min(proved, distance + _FARTHEST / 2)
        return getattr(_harder(kept, unknown, proved), unknown) if proved < math.inf else None

    def on_firm_energy_near(self, point: Point) -> float | None:
        """Several times faster than `on`, and looser, since it keeps the last multipliers."""
        edge = self._edge(point, "firm_energy", _FIRST_STEP) if point.firm_energy else math.inf
        return _harder(point, "firm_energy", edge).firm_energy if edge < math.inf else None

    def on_net_benefit(
        self, valuation: Valuation, known: Mapping[float, float], least: float, most: float
    ) -> float | None:
        """An upper bound over capacities from `least` to `most`, from `known` bounds on their firm energy.

        A larger dam can do all that a smaller one can. So between two capacities, the net benefit is at most
        the larger one's energy less the lowest cost. The interval that promises most is split, and so on.
        """
        energy = dict(known)
        if most > max(energy):
            if (largest := self.on("firm_energy", Point(most, energy[max(energy)]))) is None:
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
            saving, fall = (
                ceiling(low, high) - ceiling(high, high),
                max(energy[high] - energy.get(low, 0.0), 0.0),
            )
            share = min(saving / (saving + valuation.firm_energy_value * fall), 0.5)
            middle = Point(high - share * (high - low), energy[high] - share * fall)
            energy[middle.capacity] = self.on_firm_energy_near(middle) or energy[high]
        return ceiling(low, high)

    def _process(self, point: Point) -> SteadyProcess:
        site, (capacity, firm_energy, _) = with_demands_times(self._site, point.yield_factor), point
        dam = site, capacity, firm_energy, self._resolution.storages
        candidates = (
            [responses(*dam, step, month.inflow) for step, month in enumerate(self.lattice.months)]
            if site.responsive
            else candidate_releases(*dam, self._resolution.releases, self._quantiles)
        )
        return SteadyProcess(*dam[:3], self._constraints, self.lattice, candidates, self._values)

    def _price(self, point: Point) -> None:
        process = self._process(point)

        def best_rule(multipliers: Floats) -> Column:
            process.least_cost(multipliers, _PRICING)
            return Column(process.ratios(_STATIONARY))

        self._multipliers = generate_columns(best_rule, self._multipliers, _GAP, _MOST_ROUNDS).multipliers
        self._values = process.values

    def _edge(self, origin: Point, unknown: Unknown, start: float) -> float:
        """The least distance from `origin`, near `start`, that the present multipliers prove out of reach."""

        def least_cost(distance: float) -> float:
            process = self._process(_harder(origin, unknown, distance))
            least = process.least_cost(self._multipliers, _PROOF)
            self._values = process.values
            return least

        return edge_of(least_cost, start, start - _FARTHEST, start + _FARTHEST, _EDGE_PRECISION)
