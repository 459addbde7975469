"""How well any rule at all could do in continuous operation, on the lattice.

For a given dam and contract, keeping the promises is a constrained Markov decision process with average
costs. By Lagrangian duality, if at some multipliers λ even the best rule has λ·ratios > 1, then every rule,
random ones included, breaks a promise. Column generation finds good multipliers. With them held, the unknown
is moved to where that proof begins to hold. Every point so proved is a bound, and poor multipliers only
loosen it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from reservoir._inflows.generators.generator import Generator
from reservoir._model.site import Site, Valuation
from reservoir._solvers.constrained.columns import Column, generate_columns
from reservoir._solvers.constrained.constraints import constraints_of
from reservoir._solvers.constrained.steady import SteadyProcess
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
_FIRST_STEP, _FARTHEST, _PRECISION, _NEAR = 0.04, 1.0, 0.001, 0.025
_MOST_CAPACITIES, _BENEFIT_PRECISION = 8, 0.01


class Resolution(NamedTuple):
    storages: int = 60
    releases: int = 36  # under planned release
    classes: int = 7  # of last month's inflow, on a river with no longer memory
    outcomes: int = 35
    wetness_classes: int = 15
    wetness_outcomes: int = 14  # in each class


class Point(NamedTuple):
    capacity: float
    firm_energy: float
    yield_factor: float = 1.0


def _harder(point: Point, unknown: Unknown, distance: float) -> Point:
    factor = math.exp(-distance if unknown == "capacity" else distance)
    return point._replace(**{unknown: getattr(point, unknown) * factor})


def with_yield(site: Site, factor: float) -> Site:
    """The site with every demand multiplied."""
    demands = (
        replace(one, volume=factor * one.volume, served_first=factor * one.served_first)
        for one in site.demands
    )
    return replace(site, targets=factor * site.targets, demands=tuple(demands))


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
        self._multipliers = np.full(len(self._constraints.rows), 1 / max(len(self._constraints.rows), 1))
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
            distance = min(proved, distance + _FARTHEST / 3)
        return getattr(_harder(kept, unknown, proved), unknown) if proved < math.inf else None

    def on_net_benefit(self, valuation: Valuation, best: Point, least: float, most: float) -> float | None:
        """An upper bound over capacities from `least` to `most`, given a bound on the firm energy at `best`.

        A larger dam can do all that a smaller one can. So between two capacities, the net benefit is at most
        the larger one's energy less the lowest cost. The interval that promises most is split, and so on.
        """
        energy = {best.capacity: best.firm_energy}
        if most > best.capacity:
            if (largest := self.on("firm_energy", best._replace(capacity=most))) is None:
                return None
            energy[most] = largest

        def ceiling(low: float, high: float) -> float:
            knots = valuation.cost.x[(low < valuation.cost.x) & (valuation.cost.x < high)]
            firm_energy = min(bound for capacity, bound in energy.items() if capacity >= high)
            return float(valuation.net_benefit(np.array([low, *knots, high]), firm_energy).max())

        slack = _BENEFIT_PRECISION * valuation.firm_energy_value * best.firm_energy
        while True:
            capacities = sorted(energy)
            low, high = max(
                zip([least, *capacities], capacities, strict=False), key=lambda ends: ceiling(*ends)
            )
            enough = max(ceiling(capacity, capacity) for capacity in capacities) + slack
            if ceiling(low, high) <= enough or len(energy) >= _MOST_CAPACITIES:
                return ceiling(low, high)
            # Split where the upper part needs no more work, but never nearer to an end than halfway would be.
            share = (enough - ceiling(high, high)) / (ceiling(low, high) - ceiling(high, high))
            middle = high - (high - low) * (0.5 if high > best.capacity else 0.99 * share)
            above = Point(middle, energy[high])
            edge = self._edge(above, "firm_energy", 0.0)
            energy[middle] = _harder(above, "firm_energy", min(edge, 0.0)).firm_energy

    def _process(self, point: Point) -> SteadyProcess:
        site, (capacity, firm_energy, _) = with_yield(self._site, point.yield_factor), point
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
        proved = [math.inf]

        @cache
        def excess(distance: float) -> float:
            process = self._process(_harder(origin, unknown, distance))
            least = process.least_cost(self._multipliers, _PROOF)
            self._values = process.values
            if least > 1:
                proved.append(distance)
            return math.log(max(least, 1e-9))

        near, step = start, -_FIRST_STEP / 2 if excess(start) > 0 else _FIRST_STEP / 2
        while abs(step) <= _FARTHEST:
            if (excess(start + step) > 0) != (excess(start) > 0):
                brentq(excess, near, start + step, xtol=_PRECISION)
                break
            near, step = start + step, 3 * step
        return min(proved)


def bound_on(
    unknown: Unknown,
    site: Site,
    generator: Generator,
    seed: int,
    asked: Mapping[str, float],
    capacity: float,
    firm_energy: float,
) -> float | None:
    return Bounds(site, generator, seed, asked).on(unknown, Point(capacity, firm_energy))
