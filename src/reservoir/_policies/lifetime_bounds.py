"""Which bounds answer a lifetime design: how much better than its curves any rule at all could do.

A bound that any row's curves beat is wrong, whatever the lattice says, and is withheld.
"""

from reservoir._inflows.generators.generator import Generator
from reservoir._solvers.constrained.bound import TOO_KIND, Bounds, Point, Unknown, best_benefit
from reservoir._solvers.curves.problem import Goal, Problem
from reservoir._util.findings import Finding, finding
from reservoir._util.notes import Level
from reservoir._util.rows import Row
from reservoir._util.units import volume


def _note(kind: str, **figures: object) -> Finding:
    return finding(kind, Level.INFO, **figures)


def _unknown(problem: Problem, design: Row) -> Unknown | None:
    if problem.promises_energy:
        return "firm_energy" if design["feasible"] else None
    if problem.goal is Goal.SMALLEST_DAM and design["feasible"]:
        return "capacity"
    return "yield_factor" if design["yield_factor"] else None


def _whether_any_rule_can(problem: Problem, generator: Generator, seed: int, kept: list[Row]) -> Finding:
    """The largest dam with no contract is the easiest case, so a proof there covers every design."""
    most = problem.capacities[1]
    if not kept and Bounds(problem.site, generator, seed, problem.asked, most).rules_out(Point(most, 0.0)):
        return _note("no_rule_bound", capacity=volume(most), existing=problem.capacities[0] == most)
    return _note("unproved_bound")


def _add_design_bound(
    bounds: Bounds, unknown: Unknown, least: float, design: Row, kept: list[Row]
) -> list[Finding]:
    factor = design["yield_factor"] if unknown == "yield_factor" else 1.0
    point, reached = Point(design["capacity"], design["firm_energy"], factor), design[unknown]
    design[f"{unknown}_bound"] = None
    if (bound := bounds.on(unknown, point, least)) is None:
        return [_note("no_bound")]
    if unknown == "capacity":
        share, beaten = bound / reached, any(row["capacity"] < bound for row in kept)
    else:
        no_larger = [design, *(row for row in kept if row["capacity"] <= design["capacity"])]
        share, beaten = reached / bound, any((row[unknown] or 0) > bound for row in no_larger)
    if beaten:
        return [_note("bound_withheld", unknown=unknown)]
    design[f"{unknown}_bound"] = bound
    figure, is_least_dam = (volume(bound), bound == least) if unknown == "capacity" else (bound, False)
    notes = [_note("bound", unknown=unknown, share=share, bound=figure, is_least_dam=is_least_dam)]
    if share * (1 + TOO_KIND) < 1 and bounds.is_too_kind(unknown, point):
        notes.append(_note("loose_bound", share=TOO_KIND))
    return notes


def _add_frontier_bounds(bounds: Bounds, rows: list[Row]) -> list[Finding]:
    beaten = []
    for row in (row for row in rows if row["firm_energy"]):
        point = Point(row["capacity"], row["firm_energy"])
        bound = bounds.on_firm_energy_near(point)
        if bound is None or bound < point.firm_energy:
            bound = bounds.on("firm_energy", point)
        if bound is not None and bound < point.firm_energy:
            beaten.append(point.capacity)
        else:
            row["firm_energy_bound"] = bound
    return [_note("frontier_bound_withheld", capacities=list(map(volume, sorted(beaten))))] if beaten else []


def _add_benefit_bounds(bounds: Bounds, problem: Problem, design: Row, kept: list[Row]) -> list[Finding]:
    valuation, (least, most) = problem.valuation, problem.capacities
    # The bound knows nothing of what surplus energy and water earn.
    if valuation.surplus_energy_value.any() or valuation.water_value:
        return [_note("no_benefit_bound")]
    known = {row["capacity"]: row["firm_energy_bound"] for row in kept if row.get("firm_energy_bound")}
    for row in (row for row in kept if row is not design and row.get("firm_energy_bound")):
        row["net_benefit_bound"] = float(valuation.net_benefit(row["capacity"], row["firm_energy_bound"]))
    if design["net_benefit"] is None:
        return []
    if not problem.promises_energy:
        bound = best_benefit(valuation, 0.0, design["capacity_bound"], most)
    elif (found := bounds.on_net_benefit(valuation, known, least, most)) is None:
        return [_note("no_bound_on_every_dam")]
    else:
        bound = found
    if any(row["net_benefit"] is not None and row["net_benefit"] > bound for row in kept):
        return [_note("benefit_bound_withheld")]
    design["net_benefit_bound"] = bound
    return []


def add_bounds(
    problem: Problem, generator: Generator, seed: int, design: Row, others: list[Row]
) -> list[Finding]:
    """Fill in the bounds of the `design`'s row and of the frontier's `others`, and say what they show."""
    kept = [row for row in (design, *others) if row["feasible"]]
    notes = [] if design["feasible"] else [_whether_any_rule_can(problem, generator, seed, kept)]
    if (unknown := _unknown(problem, design)) is None:
        return notes
    bounds = Bounds(problem.site, generator, seed, problem.asked, design["capacity"])
    notes += _add_design_bound(bounds, unknown, problem.capacities[0], design, kept)
    if design[f"{unknown}_bound"] is None or unknown == "yield_factor":
        return notes
    if unknown == "firm_energy":
        notes += _add_frontier_bounds(bounds, [row for row in kept if row is not design])
    return notes + _add_benefit_bounds(bounds, problem, design, kept)
