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

import highspy
import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.bisection import bracket_root

# The master's duals jump about, so each round keeps this share of the best so far (Wentges's smoothing).
_SMOOTHING = 0.8
_FIRST_STEP = 0.02  # in the logarithm of a capacity or a firm energy


class Column(NamedTuple):
    ratios: Floats
    cost: float = 0.0


@dataclass(frozen=True)
class Mixture:
    weights: Floats  # of each rule found, in the best mixture
    ratios: Floats
    cost: float
    multipliers: Floats  # that gave the highest Lagrangian value


class _Master:
    """Each solve starts from the last one's basis, which SciPy's interface to HiGHS cannot do."""

    def __init__(self, constraints: int) -> None:
        self._rows = np.arange(constraints + 1, dtype=np.int32)  # the last is the sum of the weights
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        lower, upper = np.append(np.full(constraints, -np.inf), 1.0), np.append(np.zeros(constraints), 1.0)
        highs.addRows(len(self._rows), lower, upper, 0, [], [], [])
        highs.addCol(1.0, -np.inf, np.inf, constraints, self._rows[:-1], np.full(constraints, -1.0))  # θ

    def solve_with(self, column: Column) -> tuple[Floats, Floats]:
        """Add a column. Returns the weights of all so far, and the duals."""
        highs = self._highs
        highs.addCol(column.cost, 0.0, np.inf, len(self._rows), self._rows, np.append(column.ratios, 1.0))
        highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"the master programme failed: {highs.modelStatusToString(status)}")
        solved = highs.getSolution()
        return np.array(solved.col_value[1:]), np.negative(solved.row_dual[:-1]).clip(min=0)


def generate_columns(
    best_rule: Callable[[Floats], Column], multipliers: Floats, gap: float, most_rounds: int
) -> Mixture:
    """From the given multipliers, until the two bounds are within `gap` (a share of θ, if that is over 1)."""
    master, columns, best, highest = _Master(len(multipliers)), [], multipliers, -np.inf
    for _ in range(most_rounds):
        columns.append(column := best_rule(multipliers))
        if (value := float(multipliers @ column.ratios + column.cost)) > highest:
            best, highest = multipliers, value
        ratios, costs = (np.array(part) for part in zip(*columns, strict=True))
        weights, duals = master.solve_with(column)
        mixture = Mixture(weights, weights @ ratios, float(weights @ costs), best)
        if float(mixture.ratios.max()) + mixture.cost - highest <= gap * max(1, highest):
            break
        multipliers = _SMOOTHING * best + (1 - _SMOOTHING) * duals
    return mixture


def edge_of(
    lagrangian: Callable[[float], float],
    start: float,
    low: float,
    high: float,
    precision: float,
    first_step: float = _FIRST_STEP,
) -> float:
    """The least x from `low` to `high` at which a rising `lagrangian` was seen above 1, or infinity.

    With the multipliers held, that is where the constraints are shown to be out of reach.
    """
    above = [np.inf]

    @cache
    def excess(x: float) -> float:
        if (value := lagrangian(x)) > 1:
            above.append(x)
        return float(np.log(max(value, 1e-9)))

    near, step = start, -first_step if excess(start) > 0 else first_step
    while (far := min(max(start + step, low), high)) != near:
        if (excess(far) > 0) != (excess(start) > 0):
            bracket_root(excess, min(near, far), max(near, far), precision)
            break
        near, step = far, 3 * step
    return min(above)
