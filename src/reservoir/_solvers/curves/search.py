"""A local search for rule curves, by sequential quadratic programming on simulated runs.

Failure rates are counts, so they have no derivatives. But on common runs, differences over a wide step give
their trend. Each iteration takes those slopes on a fresh block of runs, blends them with the earlier ones,
and has SciPy's SLSQP solve the quadratic programme

    minimise    −g·d + |d|² / (2·reach) + roughness(x + d) + Σ_k price_k · s_k
    subject to  excess + J·d ≤ s_k for the constraints of each promise k,   s ≥ 0,   |d_i| ≤ move limit.

The slacks s keep it solvable, and show which promises clash when no design keeps them all. The steps
shrink on a fixed schedule, as in any stochastic approximation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from reservoir._solvers.curves.estimate import Constraints, Estimate, Runs
from reservoir._solvers.curves.problem import Goal, Problem
from reservoir._solvers.curves.variables import Variables
from reservoir._util.arrays import Floats
from reservoir._util.compiled import in_threads

# Of breaking a promise, in shares of the objective for each unit of excess. Keeping one seldom costs over 1.
_PRICE, _DEFAULT_PRICE = 100.0, 15.0
# A second harmonic of a tenth of the lake must gain 0.06% of the objective, and a third one 0.3%.
_ROUGHNESS = 0.004
_REACH = 40.0  # times the move limit
_MEMORY = 0.5  # the share of the earlier slopes that is kept
_DIFFERENCE = 0.02
_MENDING_LIMIT, _SMALL_EXCESS = 0.03, 0.2


@dataclass(frozen=True)
class Iterate:
    x: Floats
    slopes: Floats | None = None  # (1 + constraints, variables): of the objective, then of each excess


class Search:
    def __init__(self, problem: Problem, shares: Floats | None = None) -> None:
        """With `shares`, the zones' shares are held at those values."""
        self.problem, self.variables, self.constraints = (
            problem,
            Variables(problem, shares),
            Constraints(problem),
        )
        names = self.constraints.names
        self.prices = np.array([_DEFAULT_PRICE if name in problem.defaults else _PRICE for name in names])

    def estimate(self, x: Floats, runs: Runs) -> Estimate:
        return self.constraints.estimate(self.variables.design(x), runs)

    def excess(self, estimate: Estimate) -> Floats:
        return self.constraints.excess(estimate.rates + estimate.margins)

    def violations(self, estimate: Estimate) -> Floats:
        """For each of the constraints' names, its worst month's excess, or 0."""
        worst = np.zeros(len(self.prices))
        np.maximum.at(worst, self.constraints.group, self.excess(estimate))
        return worst

    def penalty(self, estimate: Estimate) -> float:
        return float(self.prices @ self.violations(estimate))

    def scale(self, x: Floats, estimate: Estimate) -> float:
        """What the objective's changes are measured against. Net benefit itself can be near zero."""
        problem = self.problem
        if problem.goal is Goal.NET_BENEFIT:
            cost = float(problem.valuation.cost(self.variables.design(x).capacity))
            variable_cost = cost - float(problem.valuation.cost(problem.capacities[0]))
            return max(estimate.net_benefit + cost, variable_cost) or 1.0
        return max(abs(estimate.objective), 1e-3 * (problem.goal is Goal.LEAST_SHORTFALL)) or 1.0

    def _slopes(self, x: Floats, block: Floats, here: Estimate) -> Floats:
        variables, scale = self.variables, self.scale(x, here)
        low, high = (np.array([x - _DIFFERENCE, x + _DIFFERENCE])).clip(*variables.bounds_at(x))
        free = np.flatnonzero(low < high)

        def values(index: int, entry: float) -> Floats:
            design = variables.design(np.where(np.arange(len(x)) == index, entry, x))
            # Runs start from the storages that `here` left, so they need no warm-up.
            found = self.constraints.estimate_from(design, block, here.storage[: block.shape[-1]])
            return np.append(found.objective / scale, self.constraints.excess(found.rates))

        def slope(index: int) -> Floats:
            return (values(index, high[index]) - values(index, low[index])) / (high[index] - low[index])

        slopes = np.zeros((1 + len(here.rates), len(x)))
        for index, column in zip(free, in_threads(slope, free.tolist()), strict=True):
            slopes[:, index] = column
        return slopes

    def _step(
        self, x: Floats, slopes: Floats, excess: Floats, limit: float, reach: float, gain: float
    ) -> tuple[Floats, Floats]:
        """The quadratic programme's solution, and the multiplier of each constraint.

        A `gain` of 0 asks only for the shortest step that keeps the promises.
        """
        variables, bounds, prices = self.variables, self.variables.bounds_at(x), self.prices
        free = np.flatnonzero(bounds[0] < bounds[1])
        if not (count := len(free)):
            return x, prices[self.constraints.group] * (excess > 0)
        rough = gain * _ROUGHNESS * variables.roughness[free]
        # In these units the Hessian is the identity, which is where SLSQP starts.
        unit = np.append(1 / np.sqrt(1 / reach + 2 * rough), np.ones(len(prices)))
        linear = np.append(2 * rough * x[free] - gain * slopes[0, free], prices) * unit
        order = variables.order[variables.order[:, free].any(axis=1)]
        slack = np.eye(len(prices))[self.constraints.group]
        rows = np.block([[-slopes[1:, free], slack], [order[:, free], np.zeros((len(order), len(prices)))]])
        rows, room = rows * unit, np.append(-excess, np.maximum(order @ x, 0))
        low, high = (bounds[:, free] - x[free]).clip(-limit, limit) / unit[:count]
        found = minimize(
            lambda z: (linear @ z + z @ z / 2, linear + z),
            np.append(np.zeros(count), np.full(len(prices), excess.max(initial=0))),
            jac=True,
            method="SLSQP",
            bounds=[*zip(low, high, strict=True), *[(0, None)] * len(prices)],
            constraints={"type": "ineq", "fun": lambda z: rows @ z + room, "jac": lambda z: rows},
            options={"ftol": 1e-10},
        )
        moved = x.copy()
        moved[free] += (found.x * unit)[:count]
        return moved.clip(*bounds), found.multipliers[: len(excess)]

    def merit(self, at: Iterate, estimate: Estimate) -> float:
        """The Lagrangian: to first order, the objective once each binding promise is only just kept."""
        assert at.slopes is not None
        excess = self.excess(estimate)
        _, multipliers = self._step(at.x, at.slopes, excess, _MENDING_LIMIT, _REACH * _MENDING_LIMIT, 1.0)
        # Little slack is credited, since the search may be unable to use it. And a small excess is not
        # charged the full price merely because one step cannot remove it.
        cost = multipliers.clip(max=1) @ excess.clip(min=-0.02)
        cost += self.prices @ (self.violations(estimate) - _SMALL_EXCESS).clip(min=0)
        return estimate.objective - self.scale(at.x, estimate) * float(cost)

    def improve(self, start: Iterate, blocks: Sequence[Floats], runs: Runs, limits: Floats) -> Iterate:
        """One iteration for each of the move `limits`. Slopes come from `blocks`, and levels from `runs`."""
        x, slopes = start.x.clip(*self.variables.bounds), start.slopes
        for iteration, limit in enumerate(limits):
            here = self.estimate(x, runs)
            fresh = self._slopes(x, blocks[iteration % len(blocks)], here)
            slopes = fresh if slopes is None else _MEMORY * slopes + (1 - _MEMORY) * fresh
            x, _ = self._step(x, slopes, self.excess(here), limit, _REACH * limit, 1.0)
        return Iterate(x, slopes)

    def restore(
        self, start: Iterate, runs: Runs, tries: int, inside: float = 0.003
    ) -> tuple[Iterate, Estimate]:
        """Short steps, on the slopes in hand, until every promise is kept. Returns the nearest."""
        assert start.slopes is not None
        tried = [(start, self.estimate(start.x, runs))]
        while len(tried) <= tries and self.penalty(tried[-1][1]) > 0:
            (last, estimate), caution = tried[-1], inside * len(tried)
            x, _ = self._step(last.x, start.slopes, self.excess(estimate) + caution, _MENDING_LIMIT, 0.1, 0.0)
            tried.append((replace(last, x=x), self.estimate(x, runs)))
        return min(tried, key=lambda pair: self.penalty(pair[1]))
