"""Solving the chance-constrained programme: the capacity and fixed schedule of most net benefit.

The designs here are figures only. `answer.size` adds their notes, or the reason that there is none.
"""

from dataclasses import replace

import numpy as np

from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.exact import best_point
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.schedule import Schedules
from reservoir._util.arrays import Floats


def solve(problem: SizingProblem, method: str = "exact") -> Sizing:
    """By the `exact` method or the `thesis`'s. The latter can raise `NoSolution`."""
    if not problem.requirements.feasible:
        return Sizing(feasible=False, method=method)
    if method == "exact":
        return solve_at(problem, *best_point(problem))
    from reservoir._solvers.ccp.iterative.ascent import best_iterate

    found = best_iterate(problem)
    design = _design(problem, found.capacity, found.alpha, found.firm_energy, found.releases)
    return replace(design, method=method, solver=found.solver)


def solve_at(problem: SizingProblem, capacity: float, alpha: float) -> Sizing:
    """The best schedule at a given capacity and dead-storage reliability, whatever the study's own limits."""
    capacity, alpha = float(capacity), float(alpha)
    if problem.requirements.margin(capacity, alpha) < 0:
        return Sizing(feasible=False)
    schedules = Schedules(problem, alpha)
    floors = schedules.floors(capacity)
    energy = schedules.firm_energy(capacity, floors)
    return _design(problem, capacity, alpha, energy, np.array(schedules.releases(capacity, floors, energy)))


def _design(problem: SizingProblem, capacity: float, alpha: float, energy: float, releases: Floats) -> Sizing:
    # Rounding must not pass for a deficit, a release or an energy.
    targets, noise = problem.site.targets, 1e3 * problem.requirements.rounding
    releases = np.where(np.abs(releases - targets) <= noise, targets, np.where(releases > noise, releases, 0))
    energy = energy if releases.all() else 0.0
    deficits = (targets - releases).clip(0)
    net_benefit = float(problem.valuation.net_benefit(capacity, energy))
    return Sizing(
        feasible=True,
        capacity=capacity,
        dead_storage_reliability=alpha,
        firm_energy=energy,
        net_benefit=net_benefit,
        releases=tuple(releases.tolist()),
        deficits=tuple(deficits.tolist()),
    )
