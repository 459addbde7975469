"""The Karush-Kuhn-Tucker and second-order conditions at a solution of the firm-energy programme."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from reservoir._solvers.ccp.iterative.programmes import EnergyProgramme
from reservoir._util.arrays import Floats

_ACTIVE, _STATIONARY, _FLAT = 1e-7, 1e-4, 1e-6


class Optimality(NamedTuple):
    multipliers: Floats
    first_order: bool
    second_order: bool


def check(programme: EnergyProgramme, x: Floats) -> Optimality:
    """Months with energy to spare leave flat directions, so only downward curvature fails the second test."""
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
