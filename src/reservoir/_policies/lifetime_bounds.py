"""Which bounds answer a lifetime design: how much better than its curves any rule at all could do."""

from reservoir._inflows.generators.generator import Generator
from reservoir._solvers.constrained.bound import Bounds, Point, Unknown, best_benefit
from reservoir._solvers.curves.problem import Goal, Problem
from reservoir._util.notes import Note
from reservoir._util.rows import Row
from reservoir._wording.bound import NO_BENEFIT_BOUND, bound_note


def _unknown(problem: Problem, design: Row) -> Unknown | None:
    if problem.promises_energy:
        return "firm_energy" if design["feasible"] else None
    if problem.goal is Goal.SMALLEST_DAM and design["feasible"]:
        return "capacity"
    return "yield_factor" if design["yield_factor"] else None


def add_bounds(
    problem: Problem, generator: Generator, seed: int, design: Row, others: list[Row]
) -> list[Note]:
    """Fill in the bounds of the `design`'s row and of the frontier's `others`, and say what they show."""
    if (unknown := _unknown(problem, design)) is None:
        return []
    bounds, (least, most) = Bounds(problem.site, generator, seed, problem.asked), problem.capacities
    factor = design["yield_factor"] if unknown == "yield_factor" else 1.0
    bound = bounds.on(unknown, Point(design["capacity"], design["firm_energy"], factor))
    if bound is not None and unknown == "capacity":
        bound = max(bound, least)
    design[f"{unknown}_bound"], notes = bound, [bound_note(unknown, design[unknown], bound)]
    if bound is None or unknown == "yield_factor":
        return notes

    valuation, known = problem.valuation, {design["capacity"]: bound}
    # The bound knows nothing of what surplus energy and water earn.
    priced_in_full = not (valuation.surplus_energy_value.any() or valuation.water_value)
    for row in (row for row in others if row["feasible"]):
        if near := bounds.on_firm_energy_near(Point(row["capacity"], row["firm_energy"])):
            row["firm_energy_bound"] = known[row["capacity"]] = near
            if priced_in_full:
                row["net_benefit_bound"] = float(valuation.net_benefit(row["capacity"], near))
    if not priced_in_full:
        return [*notes, NO_BENEFIT_BOUND]
    if unknown == "capacity":
        design["net_benefit_bound"] = best_benefit(valuation, 0.0, bound, most)
    elif design["net_benefit"] is not None:
        design["net_benefit_bound"] = bounds.on_net_benefit(valuation, known, least, most)
    return notes
