"""What a planner should be told about a lifetime design."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from reservoir._model.promises import DEMAND, wording_of
from reservoir._solvers.curves.constraints import FILLING_YEARS
from reservoir._solvers.curves.problem import Goal, Problem
from reservoir._util.notes import Note, warning
from reservoir._util.wording import listed, volume
from reservoir._wording.policies import AT_SITE_LIMIT

if TYPE_CHECKING:
    from reservoir._solvers.curves.filling import Filling
    from reservoir._solvers.curves.outcome import Outcome
    from reservoir._study.schema import Settings

# What can hold a design back, besides the promises on each month.
LIMITS = {
    "target_volume": "the share of the water to deliver",
    "energy_share": "the share of the contract to deliver",
    "capacity": "the largest dam allowed",
    "deepest_cut": "the deepest cut allowed",
    "filling": f"the {FILLING_YEARS} years allowed for the lake to fill",
}


def limit_named(name: str) -> str:
    if name in LIMITS:
        return LIMITS[name]
    title = wording_of(name)[0]
    return f"the {title[0].lower()}{title[1:]}"


def _key(name: str) -> str:
    if name.startswith(DEMAND):
        return f"a reliability for {limit_named(name)} of"
    return f"{'lifetime' if name in LIMITS else 'reliability'}.{name}"


def what_clashes(outcome: Outcome, yield_factor: float | None) -> str:
    """For a design that misses a promise, or serves only a part of the demands."""
    asked, dam = outcome.problem.asked, volume(outcome.design.capacity)
    sentences = [f"No rule curves were found that keep every promise year after year on a dam of {dam}."]
    if outcome.missed:
        missed = listed([f"{limit_named(name)} ({100 * asked[name]:.6g}% asked)" for name in outcome.missed])
        against = [limit_named(name) for name in outcome.binding if name not in outcome.missed]
        sentences.append(
            f"The nearest fall short on {missed}" + (f", held back by {listed(against)}." if against else ".")
        )
        would_work = listed([f"{_key(name)} {level:g}" for name, level in outcome.missed.items()])
        if not outcome.rough:
            sentences.append(f"With {would_work} they would do in continuous operation.")
    if yield_factor and yield_factor < 1:
        share = int(1000 * yield_factor) / 10
        sentences.append(f"{share:g}% of the water asked for could be supplied as reliably as stated.")
    return " ".join(sentences)


def notes_on(study: Settings, posed: Problem, outcome: Outcome, filling: Filling | None) -> Iterator[Note]:
    asked, design = outcome.problem.asked, outcome.design
    for name in sorted(posed.defaults):
        if name in asked and asked[name] < posed.asked[name]:
            yield warning(
                "share_lowered",
                f"The default for {LIMITS[name]}, {100 * posed.asked[name]:.4g}%, is too near the most that "
                f"the curves found can do, or beyond it, so it was lowered to {100 * asked[name]:.4g}%.",
            )
    if posed.site.has_plant and study.reliability.firm_energy and not design.firm_energy:
        why = "no curves were found that keep any beside the other promises"
        if posed.sells_surplus_as_dear:
            why = "surplus energy earns as much, and no contract was found that adds to the net benefit"
        elif posed.goal is Goal.NET_BENEFIT and posed.capacities[0] < posed.capacities[1]:
            why += ", on a dam that it would pay for"
        yield warning("no_contract", f"It promises no firm energy, because {why}.")
    if "capacity" in outcome.binding and design.capacity == study.dam.max_capacity:
        yield AT_SITE_LIMIT
    elif "capacity" in outcome.binding:
        years = design.capacity / (12 * posed.mean_inflow)
        yield warning(
            "search_limit", f"The dam holds {years:.0f} years of inflow, and no larger one was tried."
        )
    if outcome.feasible and "filling" in outcome.binding:
        yield warning(
            "slow_filling",
            f"The design is limited to what the lake reaches within {FILLING_YEARS} years of its initial "
            f"storage, {volume(min(study.dam.initial_storage, design.capacity))}.",
        )
    if not outcome.converged:
        yield warning(
            "search_unfinished",
            "The search ended before it had converged, so better curves are likely to exist.",
        )
    if filling and filling.years is None:
        years = len(next(iter(filling.reliability.values())))
        yield warning(
            "never_fills", f"From the initial storage, its promises do not yet hold after {years} years."
        )
