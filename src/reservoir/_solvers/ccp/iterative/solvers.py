"""Maximise the firm energy L over x = (twelve releases, L), under linear and quadratic constraints.

The thesis's three solvers (section 2.6.1) are tried in turn, until one reaches a Karush-Kuhn-Tucker point.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize, nnls

from reservoir._solvers.ccp.iterative.programmes import EnergyProgramme, solve_linear
from reservoir._solvers.ccp.search import NoSolution
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_CONVERGED = 1e-10
_ACTIVE, _STATIONARY, _FLAT = 1e-7, 1e-4, 1e-6
_SLP_STEPS, _PSLP_STEPS = 15, 150
# The multipliers of the energy constraints sum to at most 1, so this penalty is exact.
_PENALTY = 2.0
# Of equally good vertices, take the one that releases least. Otherwise months with slack hop between them.
_TIE_BREAK = 1e-7 * np.append(np.arange(MONTHS, 0, -1), 0.0)


def successive_linear(programme: EnergyProgramme, x: Floats) -> Floats:
    """Griffith and Stewart's method: solve the programme linearised at the last solution."""
    for _ in range(_SLP_STEPS):
        step = solve_linear(programme.objective + _TIE_BREAK, -programme.jacobian(x), programme.slack(x)).x
        predicted, x = x[-1] + step[-1], programme.point(x + step)
        if abs(predicted - x[-1]) <= _CONVERGED:
            return x
    raise NoSolution("successive linear programming does not settle")


def successive_quadratic(programme: EnergyProgramme, x: Floats) -> Floats:
    """Kraft's SLSQP, whose line search is on an L1 merit function."""
    result = minimize(
        programme.objective.dot,
        x,
        jac=lambda _: programme.objective,
        constraints={"type": "ineq", "fun": programme.slack, "jac": programme.jacobian},
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 200},
    )
    return programme.point(result.x)


def penalty_successive_linear(programme: EnergyProgramme, x: Floats) -> Floats:
    """Linear programmes in a trust region, on the objective plus a penalty for each energy shortfall."""
    linear = len(programme.linear.limit)
    shortfalls = -np.eye(len(programme.slack(x)))[:, linear:]
    cost = np.append(programme.objective + _TIE_BREAK, np.full(shortfalls.shape[1], _PENALTY))

    radius = 1.0
    for _ in range(_PSLP_STEPS):
        bounds = [(-radius, radius)] * MONTHS + [(None, None)] + [(0, None)] * shortfalls.shape[1]
        matrix = np.hstack([-programme.jacobian(x), shortfalls])
        step = solve_linear(cost, matrix, programme.slack(x), bounds).x[: len(x)]
        # Setting L to what the releases make clears the penalty, so the merit of a point is its L.
        trial = programme.point(x + step)
        predicted, gained = step[-1], trial[-1] - x[-1]
        if gained > 0:
            x = trial
        if predicted <= _CONVERGED:
            return x
        if gained < 0.25 * predicted:
            radius /= 2
        elif gained > 0.75 * predicted:
            radius *= 2
    raise NoSolution("penalty successive linear programming does not settle")


SOLVERS = {"slp": successive_linear, "sqp": successive_quadratic, "pslp": penalty_successive_linear}


class Optimality(NamedTuple):
    multipliers: Floats
    first_order: bool
    second_order: bool


def check(programme: EnergyProgramme, x: Floats) -> Optimality:
    """The Karush-Kuhn-Tucker and second-order conditions at `x`.

    Months with energy to spare leave flat directions, so only downward curvature fails the second test.
    """
    slack, jacobian = programme.slack(x), programme.jacobian(x)
    active = slack <= _ACTIVE
    multipliers, residual = np.zeros(len(slack)), np.inf
    if active.any():
        multipliers[active], residual = nnls(jacobian[active].T, programme.objective, maxiter=1000)
    if slack.min() < -_ACTIVE or residual > _STATIONARY:
        return Optimality(multipliers, False, False)
    free = null_space(jacobian[multipliers > _FLAT])
    curvatures = np.linalg.eigvalsh(free.T @ programme.curvature(multipliers) @ free)
    return Optimality(multipliers, True, bool((curvatures >= -_FLAT).all()))


def solve(programme: EnergyProgramme, releases: Floats) -> tuple[str, Floats, Optimality]:
    """From a feasible schedule: the solver that succeeded, its solution, and the checks on it."""
    start = programme.point(releases)
    for name, solver in SOLVERS.items():
        with suppress(NoSolution):
            x = solver(programme, start)
            if (optimality := check(programme, x)).first_order:
                return name, x, optimality
    raise NoSolution("none of the three solvers reaches a KKT point")
