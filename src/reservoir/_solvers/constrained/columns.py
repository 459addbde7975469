"""Column generation (Dantzig-Wolfe decomposition) for a constrained Markov decision process.

A rule j has a vector r_j of ratios, each a failure rate ÷ the rate allowed, and perhaps a cost c_j. Picking
a rule at random mixes them linearly, so the best that can be done is the linear programme

    minimise θ + Σ w_j c_j   subject to   Σ w_j r_j ≤ θ,   Σ w_j = 1,   w ≥ 0,

over all rules, and the constraints can be kept if θ ≤ 1. The *master* solves it over the rules found so far,
which gives an upper bound. Its duals λ, which sum to 1, are Lagrange multipliers. The rule with the least
c + λ·r solves an ordinary dynamic programme. It is the next column, and its value is a lower bound.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, linprog

from reservoir._util.arrays import Floats

# The master's duals jump about, so each round keeps this share of the best so far (Wentges's smoothing).
_SMOOTHING = 0.8
# Distances in the logarithm of a capacity or a firm energy.
_FIRST_STEP, _PRECISION = 0.02, 0.001


class Column(NamedTuple):
    ratios: Floats
    cost: float = 0.0


@dataclass(frozen=True)
class Mixture:
    weights: Floats  # of each rule found, in the best mixture
    ratios: Floats
    cost: float
    multipliers: Floats  # that gave the highest Lagrangian value
    lagrangian: float  # that value

    @property
    def gap(self) -> float:
        return float(self.ratios.max()) + self.cost - self.lagrangian


def _master(ratios: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """The weights of the columns (rows of `ratios`), and the duals."""
    columns, rows = ratios.shape
    solved = linprog(
        np.append(costs, 1.0),
        A_ub=np.column_stack([ratios.T, np.full(rows, -1.0)]),
        b_ub=np.zeros(rows),
        A_eq=[[1.0] * columns + [0.0]],
        b_eq=[1.0],
        bounds=[(0, None)] * columns + [(None, None)],
        options={"presolve": False},
    )
    if not solved.success:
        raise ArithmeticError(f"the master programme failed: {solved.message}")
    return solved.x[:-1], (-solved.ineqlin.marginals).clip(min=0)


def generate_columns(
    best_rule: Callable[[Floats], Column], multipliers: Floats, gap: float, most_rounds: int
) -> Mixture:
    """From the given multipliers, until the two bounds are within `gap` (a share of θ, if that is over 1)."""
    columns, best, highest = [], multipliers, -np.inf
    for _ in range(most_rounds):
        columns.append(column := best_rule(multipliers))
        if (value := float(multipliers @ column.ratios + column.cost)) > highest:
            best, highest = multipliers, value
        ratios, costs = (np.array(part) for part in zip(*columns, strict=True))
        weights, duals = _master(ratios, costs)
        mixture = Mixture(weights, weights @ ratios, float(weights @ costs), best, highest)
        if mixture.gap <= gap * max(1, highest):
            break
        multipliers = _SMOOTHING * best + (1 - _SMOOTHING) * duals
    return mixture


def edge_of(lagrangian: Callable[[float], float], start: float, low: float, high: float) -> float:
    """The least x from `low` to `high` at which a rising `lagrangian` was seen above 1, or infinity.

    With the multipliers held, that is where the constraints are shown to be out of reach.
    """
    above = [np.inf]

    @cache
    def excess(x: float) -> float:
        if (value := lagrangian(x)) > 1:
            above.append(x)
        return float(np.log(max(value, 1e-9)))

    near, step = start, -_FIRST_STEP if excess(start) > 0 else _FIRST_STEP
    while (far := min(max(start + step, low), high)) != near:
        if (excess(far) > 0) != (excess(start) > 0):
            brentq(excess, near, far, xtol=_PRECISION)
            break
        near, step = far, 3 * step
    return min(above)
