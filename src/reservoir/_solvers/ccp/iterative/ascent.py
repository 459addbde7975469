"""Phase II as the thesis solves it: the capacity K and dead-storage reliability α of most net benefit.

It climbs by BFGS with backtracking (section 2.6.2), and by a local grid search where gradients are no guide.

The feasible set is mapped onto the unit square: α = α_low + v·(α_max − α_low) and
K = K_min(α) + u·(K_max − K_min(α)). The curved edge K = K_min(α) is then the side u = 0, which a projected
step follows. The search is local, from the best of a few starts.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from reservoir._solvers.ccp.exact import highest_alpha
from reservoir._solvers.ccp.iterative import solvers
from reservoir._solvers.ccp.iterative.programmes import (
    EnergyProgramme,
    alpha_step,
    least_deficits,
    solve_linear,
    volume_unit,
)
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.search import NoSolution
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# On the edge itself the multipliers are not unique, so u stays a hair inside it.
_LOWEST = np.array([1e-6, 0.0])
_STARTS = ((0.0, 0.0), (0.0, 0.35), (0.0, 0.7), (0.0, 1.0), (0.5, 0.5))
_STEPS, _BACKTRACKS = 40, 6
_NEIGHBOURHOOD = 0.02
# A gain below this share of the costs and benefits is no progress.
_PROGRESS = 1e-5


@dataclass(frozen=True)
class Iterate:
    capacity: float
    alpha: float
    firm_energy: float
    releases: Floats
    solver: str
    energy_gradient: Floats  # in K and α
    regular: bool  # whether the second-order conditions hold


def phase_one(problem: SizingProblem, capacity: float, alpha: float) -> Iterate:
    rows, releases = least_deficits(problem.requirements, capacity, alpha)
    unit = volume_unit(problem.requirements)
    if alpha == 0:
        return Iterate(capacity, alpha, 0.0, releases * unit, "", np.zeros(2), False)
    programme = EnergyProgramme(problem, rows, alpha)
    solver, x, optimality = solvers.solve(programme, releases)
    energy = float(x[-1] * programme.energy_unit)
    gradient = programme.gradient(x, optimality.multipliers) if energy > 0 else np.zeros(2)
    return Iterate(
        capacity, alpha, max(energy, 0.0), x[:-1] * unit, solver, gradient, optimality.second_order
    )


@dataclass(frozen=True)
class _Position:
    point: Floats  # (u, v)
    iterate: Iterate
    net_benefit: float
    gradient: Floats  # in u and v
    progress: float


class _UnitSquare:
    def __init__(self, problem: SizingProblem) -> None:
        self.problem = problem
        self.low = problem.requirements.reliability.dead_storage
        self.high = highest_alpha(problem.requirements)
        self._seen: dict[tuple[float, ...], _Position | None] = {}

    def _least_capacity(self, alpha: float) -> float:
        requirements = self.problem.requirements
        return requirements.max_capacity if requirements.existing else requirements.least_capacity(alpha)

    def at(self, point: Floats) -> _Position | None:
        """The nearest point of the square, or None if Phase I fails there."""
        point = point.clip(_LOWEST, 1.0)
        if (key := tuple(point)) not in self._seen:
            self._seen[key] = None
            with suppress(NoSolution):
                self._seen[key] = self._evaluate(point)
        return self._seen[key]

    def _evaluate(self, point: Floats) -> _Position:
        (u, v), valuation, span = point.tolist(), self.problem.objective, self.high - self.low
        alpha, largest = min(self.low + v * span, self.high), self.problem.requirements.max_capacity
        least, step = self._least_capacity(alpha), alpha_step(alpha)
        iterate = phase_one(self.problem, min(least + u * (largest - least), largest), alpha)
        rise = self._least_capacity(alpha + step) - self._least_capacity(alpha - step)
        edge = rise / (2 * step) if step else 0.0

        cost, energy_value = valuation.cost, valuation.firm_energy_value
        by_capacity, by_alpha = energy_value * iterate.energy_gradient
        by_capacity -= cost.slopes[np.searchsorted(cost.x[1:-1], iterate.capacity, side="right")]
        gradient = np.array(
            [by_capacity * (largest - least), span * (by_alpha + by_capacity * (1 - u) * edge)]
        )
        size = energy_value * iterate.firm_energy + abs(float(cost(iterate.capacity)))
        net_benefit = float(valuation.net_benefit(iterate.capacity, iterate.firm_energy))
        return _Position(point, iterate, net_benefit, gradient, _PROGRESS * size)

    def best_of(self, points: list[Floats]) -> _Position | None:
        return max(filter(None, map(self.at, points)), key=lambda trial: trial.net_benefit, default=None)

    def grid_search(self, current: _Position) -> _Position | None:
        offsets = product((-_NEIGHBOURHOOD, 0.0, _NEIGHBOURHOOD), repeat=2)
        best = self.best_of([current.point + np.array(offset) for offset in offsets])
        return best if best and best.net_benefit > current.net_benefit + current.progress else None

    def line_search(self, current: _Position, direction: Floats) -> _Position | None:
        """Backtracks to where the tangents at both ends meet, which finds a kink as well as a smooth peak."""
        move = (current.point + direction).clip(_LOWEST, 1.0) - current.point
        for _ in range(_BACKTRACKS):
            if (slope := current.gradient @ move) <= current.progress:
                return None
            share = 0.5
            if trial := self.at(current.point + move):
                gain, far_slope = trial.net_benefit - current.net_benefit, trial.gradient @ move
                if gain >= 1e-4 * slope:
                    return trial
                if far_slope < gain:
                    share = min(max((gain - far_slope) / (slope - far_slope), 0.02), 0.9)
            move = share * move
        return None


def _direction(current: _Position, hessian: Floats | None) -> Floats:
    """The quasi-Newton step in the variables that are not held by a side of the square."""
    gradient = current.gradient
    free = np.where(gradient < 0, current.point > _LOWEST, (current.point < 1) & (gradient > 0))
    direction = np.zeros(2)
    if free.any() and hessian is None:
        direction[free] = 0.25 * gradient[free] / np.abs(gradient[free]).max()
    elif free.any() and hessian is not None:
        direction[free] = np.linalg.lstsq(hessian[np.ix_(free, free)], gradient[free])[0]
    return direction


def _updated(hessian: Floats | None, step: Floats, fall: Floats) -> Floats | None:
    """The BFGS update of the Hessian of −NB. It starts afresh where the curvature has the wrong sign."""
    if (curvature := step @ fall) <= 0:
        return None
    if hessian is None:
        hessian = np.eye(2) * curvature / (step @ step)
    pushed = hessian @ step
    return hessian + np.outer(fall, fall) / curvature - np.outer(pushed, pushed) / (step @ pushed)


def _smallest_dam(problem: SizingProblem) -> Iterate:
    """With no energy to earn: the deficits of the largest dam, then one more programme for the least K."""
    requirements = problem.requirements
    largest, alpha = requirements.max_capacity, requirements.reliability.dead_storage
    rows, _ = least_deficits(requirements, largest, alpha)
    unit, shrinking = volume_unit(requirements), rows.rates[:, 0].copy()
    shrinking[-MONTHS:] = 0.0
    cost = np.append(1e-7 * np.arange(MONTHS, 0, -1), -1.0)
    bounds = [(0, None)] * MONTHS + [(0, (largest - requirements.smallest_dam) / unit)]
    x = solve_linear(cost, np.column_stack([rows.matrix, shrinking * unit]), rows.limit, bounds).x * unit
    capacity = requirements.allowed_capacity(max(largest - float(x[-1]), requirements.smallest_dam))
    return Iterate(capacity, alpha, 0.0, x[:-1], "", np.zeros(2), True)


def best_iterate(problem: SizingProblem) -> Iterate:
    """The thesis's answer to a feasible problem. Raises `NoSolution` if no solver converges."""
    if not problem.promises_energy:
        return _smallest_dam(problem)
    square = _UnitSquare(problem)
    current, hessian = square.best_of(list(np.array(_STARTS))), None
    if current is None:
        raise NoSolution
    for _ in range(_STEPS):
        if current.iterate.regular and (better := square.line_search(current, _direction(current, hessian))):
            hessian = _updated(hessian, better.point - current.point, current.gradient - better.gradient)
            current = better
        elif hessian is not None:
            hessian = None
        elif better := square.grid_search(current):
            current = better
        else:
            break
    return current.iterate
