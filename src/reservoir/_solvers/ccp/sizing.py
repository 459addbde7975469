"""The chance-constrained design of a study."""

from dataclasses import replace

import numpy as np

from reservoir._solvers.ccp.design import Design
from reservoir._solvers.ccp.exact import best_point
from reservoir._solvers.ccp.infeasibility import changed, clashes, reason
from reservoir._solvers.ccp.notes import energy_notes, local_peak_notes, water_notes
from reservoir._solvers.ccp.problem import Problem
from reservoir._solvers.ccp.schedule import Schedules
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError


def size(problem: Problem, method: str = "exact") -> Design:
    if method not in ("exact", "thesis"):
        raise InputError(f"ccp.method: must be exact or thesis, not {method!r}")
    if not problem.requirements.feasible:
        return Design(feasible=False, reason=reason(problem.requirements), method=method)
    if method == "exact":
        return design_at(problem, *best_point(problem))
    from reservoir._solvers.ccp.iterative.ascent import best_iterate

    found = best_iterate(problem)
    design = _design(problem, found.capacity, found.alpha, found.firm_energy, found.releases)
    notes = (*design.notes, *local_peak_notes(problem, design, design_at(problem, *best_point(problem))))
    return replace(design, method=method, solver=found.solver, notes=notes)


def design_at(problem: Problem, capacity: float, alpha: float) -> Design:
    """The best schedule at a given capacity and dead-storage reliability, whatever the study's own limits."""
    capacity, alpha = float(capacity), float(alpha)
    if problem.requirements.margin(capacity, alpha) < 0:
        asked = changed(problem.requirements, "reliability.dead_storage", alpha)
        return Design(feasible=False, reason=" ".join(clashes(asked, capacity)))
    schedules = Schedules(problem, alpha)
    floors = schedules.floors(capacity)
    energy = schedules.firm_energy(capacity, floors)
    return _design(problem, capacity, alpha, energy, np.array(schedules.releases(capacity, floors, energy)))


def _design(problem: Problem, capacity: float, alpha: float, energy: float, releases: Floats) -> Design:
    # Rounding must not pass for a deficit, a release or an energy.
    targets, noise = problem.site.targets, 1e3 * problem.requirements.rounding
    releases = np.where(np.abs(releases - targets) <= noise, targets, np.where(releases > noise, releases, 0))
    energy = energy if releases.all() else 0.0
    deficits = (targets - releases).clip(0)
    net_benefit = float(problem.valuation.net_benefit(capacity, energy))
    return Design(
        feasible=True,
        capacity=capacity,
        dead_storage_reliability=alpha,
        firm_energy=energy,
        net_benefit=net_benefit,
        releases=tuple(releases.tolist()),
        deficits=tuple(deficits.tolist()),
        notes=(
            *water_notes(problem, capacity, releases, deficits),
            *energy_notes(problem, alpha, energy, releases, net_benefit),
        ),
    )
