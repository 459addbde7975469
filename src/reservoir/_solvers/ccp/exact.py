"""Phase II (2.48): the capacity K and dead-storage reliability α of most net benefit, searched globally.

At each K and α, Phase I (`schedule`) gives the floors, which are the releases owed to the targets, and the
most firm energy L from the summed releases X.

Net benefit is not concave, and firm energy can fall as the dam grows, because more water then goes to the
targets. But between the capacities at which a floor or the cost bends, Phase I is convex in (X, K, √L), so
each such stretch is searched on its own. One walk rules most of them out: no capacity in a stretch makes
more firm energy than its smallest floors would with its loosest flood limits.

In α there is no such structure, since the quantiles can have any shape. It is sampled over its whole range,
more closely where the months in deficit change, and then wherever the samples leave room for a higher peak.
"""

from functools import cache, partial
from itertools import pairwise
from math import inf, nextafter
from typing import NamedTuple

import numpy as np

from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.requirements import HIGHEST_RELIABILITY, Requirements
from reservoir._solvers.ccp.schedule import Schedules
from reservoir._solvers.ccp.search import cutoff, maximise
from reservoir._util.bisection import last_true

# Shares of the size of the costs and benefits.
_TOLERANCE, _TIE = 1e-7, 1e-10
_EVEN_ALPHAS, _TAIL_ALPHAS, _HALVINGS = 14, 8, 3


class _Sample(NamedTuple):
    net_benefit: float
    capacity: float
    alpha: float
    firm_energy: float
    delivered: float


def highest_alpha(requirements: Requirements) -> float:
    """The highest dead-storage reliability of a feasible study, by the exact test."""

    def feasible(alpha: float) -> bool:
        return requirements.margin(requirements.max_capacity, alpha) >= 0

    if feasible(HIGHEST_RELIABILITY):
        return HIGHEST_RELIABILITY
    return last_true(feasible, requirements.reliability.dead_storage, HIGHEST_RELIABILITY, 1e-10)


class _PhaseTwo:
    def __init__(self, problem: SizingProblem) -> None:
        requirements = problem.requirements
        # A dam that needs no flood release gains nothing from more room, however much the site allows.
        ample = max(requirements.smallest_dam, *requirements.flood_volumes)
        self.largest = requirements.allowed_capacity(ample)
        self.allowed = requirements.allowed_capacity
        self.energy_value = problem.objective.firm_energy_value
        cost = problem.objective.cost
        self.knots: list[float] = cost.x[1:-1].tolist()
        self.segments = list(zip(cost.x.tolist(), cost.y.tolist(), cost.slopes.tolist(), strict=False))
        self.schedules = cache(partial(Schedules, problem))
        self.points: dict[tuple[float, float], _Sample] = {}
        self.best, self.scale, self.guess = -inf, 0.0, 0.0
        self.surplus = 0.0  # the best point's capacity over the least

    def cost(self, capacity: float) -> float:
        x, y, slope = self.segments[sum(knot <= capacity for knot in self.knots)]
        return y + slope * (capacity - x)

    def net_benefit(self, alpha: float, capacity: float) -> float:
        if (alpha, capacity) not in self.points:
            schedules = self.schedules(alpha)
            floors = schedules.floors(capacity)
            self.guess = energy = schedules.firm_energy(capacity, floors, self.guess)
            benefit, cost = self.energy_value * energy, self.cost(capacity)
            self.points[alpha, capacity] = _Sample(benefit - cost, capacity, alpha, energy, sum(floors))
            if benefit - cost > self.best:
                self.best, self.scale = benefit - cost, benefit + abs(cost)
                self.surplus = capacity - self._least(alpha)
        return self.points[alpha, capacity].net_benefit

    def _least(self, alpha: float) -> float:
        return min(self.allowed(self.schedules(alpha).least_capacity), self.largest)

    def over_capacities(self, alpha: float) -> float:
        schedules, low = self.schedules(alpha), self._least(alpha)
        # A good value early rules out more stretches.
        best = max(
            self.net_benefit(alpha, low), self.net_benefit(alpha, min(low + self.surplus, self.largest))
        )
        while low < self.largest:
            bends = [self.largest, schedules.next_bend(low), *(knot for knot in self.knots if knot > low)]
            high = max(min(bends), nextafter(low, inf))
            tolerance = _TOLERANCE * self.scale
            benefit_needed = cutoff(best, tolerance, self.best) + min(self.cost(low), self.cost(high))
            if benefit_needed < 0 or (
                self.energy_value
                and schedules.reaches(high, schedules.floors(low), benefit_needed / self.energy_value)
            ):
                start = (low, low + 0.2 * (high - low), high)
                found = maximise(partial(self.net_benefit, alpha), start, tolerance, self.best)[1]
                best = max(best, found)
            low = high
        return best

    def samples(self, alphas: list[float]) -> list[float]:
        """These reliabilities, and more between those that differ in which months are short."""

        @cache
        def pattern(alpha: float) -> list[int]:
            return self.schedules(alpha).shortfalls(self._least(alpha))

        for _ in range(_HALVINGS):
            pairs = pairwise(sorted(alphas))
            alphas = alphas + [(low + high) / 2 for low, high in pairs if pattern(low) != pattern(high)]
        return alphas

    def optimum(self) -> tuple[float, float]:
        """Ties go to the smaller dam, then more firm energy, less deficit and the higher reliability."""
        enough = self.best - _TIE * self.scale
        tied = [point for point in self.points.values() if point.net_benefit >= enough]
        for merit in (lambda p: -p.capacity, lambda p: p.firm_energy, lambda p: p.delivered):
            most = max(map(merit, tied))
            tied = [point for point in tied if merit(point) >= most - _TIE * abs(most)]
        _, capacity, alpha, _, _ = max(tied, key=lambda point: point.alpha)
        least = self._least(alpha)

        def as_good(smaller: float) -> bool:
            return self.net_benefit(alpha, smaller) >= enough

        # Where capacity is free, the samples do not show where more of it stops helping.
        smaller = capacity * (1 - 1e-7)
        if smaller > least and as_good(smaller):
            capacity = last_true(as_good, smaller, least, 1e-9 * capacity)
        return capacity, alpha


def supply_dam(problem: SizingProblem) -> tuple[float, float]:
    """The smallest capacity with the least deficits, at the study's own α, and the volume that it lacks."""
    requirements = problem.requirements
    schedules = Schedules(problem, requirements.reliability.dead_storage)
    floors = schedules.floors(requirements.max_capacity)
    capacity = requirements.allowed_capacity(requirements.capacity_under(schedules.ceiling_for(floors)))
    return capacity, float((problem.site.targets - floors).sum())


def best_point(problem: SizingProblem, hold_alpha: bool = False) -> tuple[float, float]:
    """(K, α) for a feasible problem. α is searched from the study's own upwards, unless it is held there."""
    requirements = problem.requirements
    low = requirements.reliability.dead_storage
    if not problem.promises_energy:
        return supply_dam(problem)[0], low

    high = low if hold_alpha else highest_alpha(requirements)
    # Quantiles move fastest in the tail, so it has samples of its own.
    even = np.linspace(low, high, _EVEN_ALPHAS).tolist()
    tail = (1 - np.geomspace(1 - even[-2], 1 - high, _TAIL_ALPHAS)[1:-1]).tolist()
    start = even + tail if high - low > 1e-8 else [low]
    search = _PhaseTwo(problem)
    for alpha in (even[len(even) // 2], high):
        search.over_capacities(alpha)
    maximise(search.over_capacities, search.samples(start), _TOLERANCE * search.scale)
    return search.optimum()
