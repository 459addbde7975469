"""A study's lifetime design, from its settings to its rule, its tables and its notes."""

from reservoir._inflows.generators.generator import Generator
from reservoir._model.promises import ENERGY_SHARE, TARGET_VOLUME
from reservoir._model.rule_curves import curve_rule
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Solution
from reservoir._policies.lifetime_bounds import add_bounds
from reservoir._solvers.curves.design import design_curves
from reservoir._solvers.curves.filling import filling_of
from reservoir._solvers.curves.findings import findings_on, what_clashes
from reservoir._solvers.curves.outcome import Outcome
from reservoir._solvers.curves.problem import Goal, Problem, problem_of
from reservoir._solvers.curves.samples import Samples
from reservoir._study.hints import Settings
from reservoir._util.findings import packed
from reservoir._util.rows import Row, columns_of

_FRONTIER = """feasible reason capacity firm_energy net_benefit firm_energy_bound net_benefit_bound
    yield_factor years_to_fill"""
_DESIGN = f"{_FRONTIER} capacity_bound yield_factor_bound target_volume energy_share binding rough"


def row_of(posed: Problem, outcome: Outcome, yield_factor: float | None = None) -> Row:
    design, feasible = outcome.design, outcome.feasible
    if outcome.problem.goal is Goal.LARGEST_YIELD and feasible:
        yield_factor, feasible = design.yield_factor, design.yield_factor >= 1
    unpriced = posed.capacities[0] == posed.capacities[1] and posed.valuation.is_blank
    return {
        "feasible": feasible,
        "reason": "" if feasible else what_clashes(outcome, yield_factor),
        "capacity": design.capacity,
        "firm_energy": design.firm_energy,
        "net_benefit": outcome.net_benefit if feasible and not unpriced else None,
        "yield_factor": yield_factor,
        "rough": outcome.rough,
    }


def lifetime_solution(name: str, study: Settings, generator: Generator, capacity: float | None) -> Solution:
    """A `capacity` holds the design to an existing dam."""
    posed = problem_of(study, generator, capacity)
    outcome, frontier, yield_factor = design_curves(posed, Samples.drawn(posed, generator, study.seed))
    problem, design = outcome.problem, outcome.design
    filling = filling_of(problem, design, generator, study.seed) if outcome.feasible else None

    row: Row = row_of(posed, outcome, yield_factor) | {
        "years_to_fill": filling and filling.years,
        "binding": ",".join(outcome.binding),
    }
    others = [row_of(posed, point) for point in frontier]
    bound_notes = add_bounds(problem, generator, study.seed, row, others)
    years = [
        {"year": year, "criterion": criterion, "required": problem.asked[criterion], "simulated": reached}
        for criterion, by_year in (filling.reliability.items() if filling else ())
        for year, reached in enumerate(by_year.tolist(), start=1)
    ]
    rule = curve_rule(posed.site, design.capacity, design.firm_energy, design.curves)
    policy = SolvedPolicy(
        name,
        rule,
        row["reason"],
        (*findings_on(study, posed, outcome, filling), *bound_notes),
        target_volume=problem.asked.get(TARGET_VOLUME),
        energy_share=problem.asked.get(ENERGY_SHARE),
        horizon="lifetime",
    )
    for point in (row, *others):
        point["reason"] = packed(point["reason"])
    files = {
        "design": columns_of([{**problem.asked, **row}], _DESIGN),
        "frontier": columns_of(
            sorted([row, *others], key=lambda point: point["capacity"]), f"{_FRONTIER} rough"
        ),
        "filling": columns_of(years, "year criterion required simulated"),
    }
    return Solution(policy, files)
