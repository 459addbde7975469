"""Phase II (2.48): the capacity and dead-storage reliability of most net benefit, searched globally.

Net benefit is not concave, has kinks, and need not rise with capacity even before costs: a larger dam lets
more water go to the targets. So α is sampled over its whole range, and K over its whole range at each α.
Most α need only the least capacity, which one bound proves: no larger dam makes more firm energy than one
that has the least capacity's floors and the largest capacity's flood limits.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from reservoir._ccp.problem import Problem
from reservoir._ccp.requirements import HIGHEST_RELIABILITY, Requirements
from reservoir._ccp.schedule import Schedules
from reservoir._ccp.search import last_true, maximise

# Shares of the size of the costs and benefits.
_TOLERANCE, _TIE = 1e-7, 1e-10
_EVEN_ALPHAS, _TAIL_ALPHAS, _CAPACITIES = 14, 8, 5


class _Point(NamedTuple):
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


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.largest = problem.requirements.max_capacity
        self.worth = problem.valuation.firm_energy_value
        cost = problem.valuation.cost
        self.knots: list[float] = cost.x[1:-1].tolist()
        self.segments = list(zip(cost.x.tolist(), cost.y.tolist(), cost.slopes.tolist(), strict=False))
        self.points: list[_Point] = []
        self.best, self.scale, self.guess = -inf, 0.0, 0.0

    def cost(self, capacity: float) -> float:
        x, y, slope = self.segments[sum(knot <= capacity for knot in self.knots)]
        return y + slope * (capacity - x)

    def at(self, schedules: Schedules, capacity: float, alpha: float) -> _Point:
        floors = schedules.floors(capacity)
        self.guess = energy = schedules.firm_energy(capacity, floors, self.guess)
        benefit, cost = self.worth * energy, self.cost(capacity)
        self.points.append(_Point(benefit - cost, capacity, alpha, energy, sum(floors)))
        if benefit - cost > self.best:
            self.best, self.scale = benefit - cost, benefit + abs(cost)
        return self.points[-1]

    def over_capacities(self, alpha: float) -> float:
        schedules = Schedules(self.problem, alpha)
        least = min(schedules.least_capacity, self.largest)
        edge = self.at(schedules, least, alpha)
        corners = [least, *(knot for knot in self.knots if least < knot < self.largest), self.largest]
        floors, tolerance = schedules.floors(least), _TOLERANCE * self.scale
        to_beat = edge.net_benefit + tolerance + min(map(self.cost, corners))
        if self.worth and not schedules.reaches(self.largest, floors, to_beat / self.worth):
            return edge.net_benefit

        # Beyond this capacity only the cost changes.
        top = min(schedules.unforced_capacity(floors), self.largest)
        if self.worth and len(corners) == 2 and (rise := self.cost(top) - self.cost(least)) > 0:
            gain = self.worth * (schedules.firm_energy(top, floors, edge.firm_energy) - edge.firm_energy)
            top = least + (top - least) * min(max(gain / rise, 0.0), 1.0)
        start = [least + (top - least) * (i / _CAPACITIES) ** 2 for i in range(_CAPACITIES + 1)]
        start = [min(capacity, top) for capacity in start] + [knot for knot in corners if knot < top]

        def net_benefit(capacity: float) -> float:
            return (edge if capacity == least else self.at(schedules, capacity, alpha)).net_benefit

        best = maximise(net_benefit, start, tolerance, self.best)[1]
        cheapest = min((capacity for capacity in corners if capacity >= top), key=self.cost)
        return max(best, net_benefit(cheapest)) if self.cost(cheapest) < self.cost(top) else best

    def winner(self) -> tuple[float, float]:
        """Ties go to the smaller dam, then more firm energy, less deficit and the higher reliability."""
        enough = self.best - _TIE * self.scale
        tied = [point for point in self.points if point.net_benefit >= enough]
        for merit in (lambda p: -p.capacity, lambda p: p.firm_energy, lambda p: p.delivered):
            most = max(map(merit, tied))
            tied = [point for point in tied if merit(point) >= most - _TIE * abs(most)]
        _, capacity, alpha, _, _ = max(tied, key=lambda point: point.alpha)
        schedules = Schedules(self.problem, alpha)

        def as_good(smaller: float) -> bool:
            return self.at(schedules, smaller, alpha).net_benefit >= enough

        # Where capacity is free, the samples do not show where more of it stops helping.
        smaller = capacity * (1 - 1e-4)
        if smaller > schedules.least_capacity and as_good(smaller):
            capacity = last_true(as_good, smaller, schedules.least_capacity, 1e-9 * capacity)
        return capacity, alpha


def best_point(problem: Problem, hold_alpha: bool = False) -> tuple[float, float]:
    """(K, α) for a feasible problem. α is searched from the study's own upwards, unless it is held there."""
    requirements = problem.requirements
    low = requirements.reliability.dead_storage
    if not problem.promises_energy:
        schedules = Schedules(problem, low)
        ceiling = schedules.ceiling_for(schedules.floors(requirements.max_capacity))
        return min(requirements.capacity_under(ceiling), requirements.max_capacity), low

    high = low if hold_alpha else highest_alpha(requirements)
    # Quantiles move fastest in the tail, so it has samples of its own.
    even = np.linspace(low, high, _EVEN_ALPHAS).tolist()
    tail = (1 - np.geomspace(1 - even[-2], 1 - high, _TAIL_ALPHAS)[1:-1]).tolist()
    start = even + tail if high - low > 1e-8 else [low]
    search = _Search(problem)
    for alpha in (even[len(even) // 2], high):
        search.over_capacities(alpha)
    maximise(search.over_capacities, start, _TOLERANCE * search.scale)
    return search.winner()
