"""Tables that explain a chance-constrained design: its bounds, what binds it and what easing that is worth.

Each is a dict of equal-length lists, with None where there is no figure.
"""

from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from reservoir._model.site import TOLERANCE
from reservoir._solvers.ccp.corridor import corridor, stated_upper_bounds
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.exact import best_point
from reservoir._solvers.ccp.infeasibility import changed
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.regression import fit_line
from reservoir._solvers.ccp.requirements import HIGHEST_RELIABILITY
from reservoir._solvers.ccp.schedule import Schedules
from reservoir._solvers.ccp.sizing import solve_at
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Columns, table_of

_CAPACITIES, _ALPHAS = 40, 30
_POINT = 0.01  # of reliability
# Wide enough for the thesis method's solutions, which stop a hair short of the edge.
_BINDING = 1e-5


def point_of(problem: SizingProblem, design: Sizing) -> tuple[float, float]:
    """The design's K and α. For an infeasible study, the most lenient that it allows."""
    if design.capacity is None or design.dead_storage_reliability is None:
        return problem.requirements.max_capacity, problem.requirements.reliability.dead_storage
    return design.capacity, design.dead_storage_reliability


def corridor_table(problem: SizingProblem, design: Sizing) -> Columns:
    """The limits on the releases summed to each step, and the requirement and month that set each.

    Step 0, where nothing has been released, appears only if the bounds cross there.
    """
    lower, upper = corridor(problem.requirements, *point_of(problem, design))
    released = [0.0, *np.cumsum(design.releases).tolist()] if design.feasible else [None] * (MONTHS + 1)
    first = 0 if lower[0].volume > upper[0].volume + problem.requirements.rounding else 1
    return table_of(
        "step lower lower_requirement lower_step upper upper_requirement upper_step cumulative_release",
        (
            (step, *low, *(high if isfinite(high.volume) else (None,) * 3), released[step])
            for step, (low, high) in enumerate(zip(lower, upper, strict=True))
            if step >= first
        ),
    )


def surface_table(problem: SizingProblem) -> Columns:
    """The best schedule on an even grid of capacity K and dead-storage reliability α, from a little
    under the least feasible capacity. An existing dam has only its own.
    """
    requirements = problem.requirements
    low, largest = requirements.reliability.dead_storage, requirements.max_capacity
    least = min(requirements.least_capacity(low), largest)
    first = max(least - 0.1 * largest, min(requirements.smallest_dam, 0.9 * largest))
    capacities = [largest] if requirements.existing else np.linspace(first, largest, _CAPACITIES).tolist()
    rows: list[tuple[Any, ...]] = []
    for alpha in np.unique(np.linspace(low, HIGHEST_RELIABILITY, _ALPHAS)).tolist():
        schedules, energy = Schedules(problem, alpha), 0.0
        for capacity in capacities:
            if min(schedules.ceiling[0], capacity - schedules.least_capacity) < -requirements.rounding:
                rows.append((capacity, alpha, False, None, None))
                continue
            energy = schedules.firm_energy(capacity, schedules.floors(capacity), energy)
            worth = (
                float(problem.valuation.net_benefit(capacity, energy)) if problem.has_net_benefit else None
            )
            rows.append((capacity, alpha, True, energy, worth))
    return table_of("capacity dead_storage_reliability feasible firm_energy net_benefit", rows)


def binding_table(problem: SizingProblem, design: Sizing) -> Columns:
    """The constraints that the schedule meets with nothing to spare. Those on the capacity have no step.

    `target` is the chance of having its water in store, and `target_priority` a release held at its
    target or below it.
    """
    if not design.feasible:
        return table_of("requirement step", [])
    requirements, site = problem.requirements, problem.site
    capacity, alpha = point_of(problem, design)
    releases = np.array(design.releases)
    released = np.append(0.0, releases.cumsum())
    near = _BINDING * max(capacity, released[-1])
    rows: list[tuple[str, int | None]] = [
        (bound.criterion, bound.step)
        for step, stated in enumerate(stated_upper_bounds(requirements, alpha))
        for bound in stated
        if bound.volume - released[step] <= near
    ]
    monthly = {
        "flood": (released + capacity - requirements.flood_limits)[1:] <= near,
        "target_priority": (site.targets > 0) & (releases - site.targets <= near),
        "max_release": site.max_release - releases <= near,
    }
    if design.firm_energy:
        enough = design.firm_energy * (1 + TOLERANCE)
        firm = problem.energy(alpha, releases) <= enough
        monthly["firm_energy"] = firm
        monthly["max_flow"] = firm & (site.max_turbine_volume + problem.bypass - releases <= near)
        monthly["max_power"] = site.max_energy <= enough
    rows += [(name, int(step) + 1) for name, binds in monthly.items() for step in np.flatnonzero(binds)]
    spare = {
        "max_capacity": requirements.max_capacity - capacity,
        "initial_storage": capacity - site.initial_storage,
    }
    rows += [(name, None) for name, room in spare.items() if room <= near and not requirements.existing]
    return table_of("requirement step", sorted(rows, key=lambda row: (row[0], row[1] or 0)))


def worth_table(problem: SizingProblem, design: Sizing) -> Columns:
    """What one step either way changes, by solving again: multipliers are not unique at the kinks where
    designs sit, and a point of reliability is no small step.

    `capacity` moves by 1 MCM at the design's α. `dead_storage` moves the design's α by a point and sizes the
    dam for it. Any other reliability moves by a point and the whole design is made again, on the same head
    line. `value` is the new setting, and the last four columns are changes.
    """
    names = "setting change value feasible capacity firm_energy net_benefit deficit"
    if not design.feasible:
        return table_of(names, [])
    capacity, alpha = point_of(problem, design)
    here, optimum = solve_at(problem, capacity, alpha), solve_at(problem, *best_point(problem))
    rows = []
    for change in (1.0, -1.0):
        other = solve_at(problem, capacity + change, alpha)
        rows.append(("capacity", change, capacity + change, *_difference(here, other)))
    for name, level in {**vars(problem.requirements.reliability), "dead_storage": alpha}.items():
        if level == 0 or (name == "firm_energy" and not problem.promises_energy):
            continue
        base = _solved_with(problem, name, alpha) if name == "dead_storage" else optimum
        for change in (_POINT, -_POINT):
            value = min(max(level + change, 0.0), HIGHEST_RELIABILITY)
            if value != level:
                other = _solved_with(problem, name, value)
                rows.append((name, round(value - level, 12), round(value, 12), *_difference(base, other)))
    return table_of(names, rows) | ({} if problem.has_net_benefit else {"net_benefit": [None] * len(rows)})


def _solved_with(problem: SizingProblem, name: str, reliability: float) -> Sizing:
    moved = replace(problem, requirements=changed(problem.requirements, f"reliability.{name}", reliability))
    if not moved.requirements.feasible:
        return Sizing(feasible=False)
    return solve_at(moved, *best_point(moved, hold_alpha=name == "dead_storage"))


def _difference(base: Sizing, other: Sizing) -> tuple[Any, ...]:
    if not other.feasible:
        return False, None, None, None, None
    before, after = (
        np.array([each.capacity, each.firm_energy, each.net_benefit, sum(each.deficits)])
        for each in (base, other)
    )
    # Differences within the search's own tolerance are noise.
    return True, *np.where(np.isclose(before, after, rtol=1e-7, atol=0), 0.0, after - before).tolist()


def regression_table(problem: SizingProblem) -> Columns:
    """A row for a surveyed head, in m over the operating range, and one for a cost table.

    The cost line is for information only, since the sizing reads the table itself.
    """
    cost = problem.valuation.cost
    lines = {}
    if problem.site.has_plant and not problem.site.head.is_line:
        lines["head"] = problem.head
    if not cost.is_line:
        lines["cost"] = fit_line(cost.x, cost.y, np.ones(len(cost.x)))
    rows = []
    for name, line in lines.items():
        points = len(line.x), line.x[0], line.x[-1], np.abs(line(line.x) - line.y).max()
        rows.append((name, line.intercept, line.slope, *line.statistics().values(), *points))
    return table_of("line intercept slope intercept_t slope_t r p points low high largest_error", rows)
