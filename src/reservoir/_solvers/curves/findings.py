"""What a planner should know about a lifetime design, as facts without wording."""

from collections.abc import Iterator

from reservoir._model.promises import FILLING_YEARS
from reservoir._solvers.curves.filling import Filling
from reservoir._solvers.curves.outcome import Outcome
from reservoir._solvers.curves.problem import Goal, Problem
from reservoir._study.hints import Settings
from reservoir._util.findings import Finding, finding
from reservoir._util.notes import Level
from reservoir._util.units import volume


def what_clashes(outcome: Outcome, yield_factor: float | None) -> Finding:
    """For a design that misses a promise, or serves only a part of the demands."""
    clash = finding(
        "clash",
        missed=[(name, outcome.problem.asked[name], level) for name, level in outcome.missed.items()],
        against=[name for name in outcome.binding if name not in outcome.missed],
        rough=outcome.rough,
        yield_factor=yield_factor,
    )
    return finding("no_curves", capacity=volume(outcome.design.capacity), clash=clash)


def findings_on(
    study: Settings, posed: Problem, outcome: Outcome, filling: Filling | None
) -> Iterator[Finding]:
    asked, design = outcome.problem.asked, outcome.design
    for name in sorted(posed.defaults):
        if name in asked and asked[name] < posed.asked[name]:
            yield finding("share_lowered", name=name, default=posed.asked[name], lowered=asked[name])
    wants_energy = posed.promises_energy or (posed.site.has_plant and study.reliability.firm_energy)
    if wants_energy and not design.firm_energy:
        priced = posed.goal is Goal.NET_BENEFIT and posed.capacities[0] < posed.capacities[1]
        yield finding("no_contract", sells_surplus_as_dear=posed.sells_surplus_as_dear, pays_for_dam=priced)
    if "capacity" in outcome.binding and design.capacity == study.dam.max_capacity:
        yield finding("site_limit", Level.INFO)
    elif "capacity" in outcome.binding:
        yield finding("search_limit", years=design.capacity / (12 * posed.mean_inflow))
    if outcome.feasible and "filling" in outcome.binding:
        start = min(study.dam.initial_storage, design.capacity)
        yield finding("slow_filling", years=FILLING_YEARS, start=volume(start))
    if not outcome.converged:
        yield finding("search_unfinished")
    if filling and filling.years is None:
        yield finding("never_fills", years=len(next(iter(filling.reliability.values()))))
