"""The lifetime problem that a study poses."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from reservoir._model.promises import criteria_of, fallible_criteria, required_of
from reservoir._model.site import Site, Valuation, full_valuation_of, site_of
from reservoir._solvers.curves.constraints import ENERGY_SHARE, SHARES, TARGET_VOLUME, Constraint, Period
from reservoir._solvers.curves.problem import NO_ENERGY, Goal, Problem
from reservoir._util.calendar import MONTHS

if TYPE_CHECKING:
    from reservoir._inflows.generators.generator import Generator
    from reservoir._study.schema import Settings

# By default a promise that is missed may be missed by this share, on average.
_MEAN_DEPTH = 0.25
# `dam.max_capacity` may be any huge number that stands for no limit, and no dam needs to hold more than this.
_MOST_YEARS_HELD = 12


def _capacities(study: Settings, site: Site, mean_inflow: float) -> tuple[float, float]:
    unusable = site.lowest_storage + float(site.flood_reserve.max())
    most = min(study.dam.max_capacity, unusable + _MOST_YEARS_HELD * MONTHS * mean_inflow)
    return min(unusable + 1e-3 * mean_inflow, most), most


def _default_shares(site: Site, asked: dict[str, float]) -> dict[str, float]:
    missed = {}
    if site.targets.any():
        missed[TARGET_VOLUME] = 1 - (site.demand_reliability if site.demands else asked.get("target", 0.0))
    if "firm_energy" in asked:
        missed[ENERGY_SHARE] = 1 - asked["firm_energy"]
    return {name: round(1 - _MEAN_DEPTH * share, 9) for name, share in missed.items()}


def _goal(valuation: Valuation, promises_energy: bool, has_plant: bool, existing: bool) -> Goal:
    sells_surplus = has_plant and valuation.surplus_energy_value.any()
    if sells_surplus or (promises_energy and valuation.firm_energy_value):
        return Goal.NET_BENEFIT
    if promises_energy:
        return Goal.FIRM_ENERGY
    return Goal.LEAST_SHORTFALL if existing else Goal.SMALLEST_DAM


def problem_of(study: Settings, river: Generator, capacity: float | None) -> Problem:
    """A `capacity` holds the design to an existing dam."""
    site, settings = site_of(study), study.lifetime
    mean_inflow = max(float(abs(river.months.mean).mean()), 1e-9)
    required, criteria = required_of(study), criteria_of(site)
    # A promise on the year's end stands in for the future, which continuous operation has in full.
    asked = {
        name: required[name]
        for name in fallible_criteria(site)
        if required[name] and not criteria[name].year_end_only
    }
    capacities = (capacity, capacity) if capacity else _capacities(study, site, mean_inflow)
    valuation = full_valuation_of(study)
    problem = Problem(
        site, valuation, Goal.FIRM_ENERGY, capacities, mean_inflow, (), settings.zones, settings.deepest_cut
    )
    if problem.energy_scale == NO_ENERGY:  # some month can pass no water through the turbines
        asked.pop("firm_energy", None)
    table = [Constraint(name, name, Period.MONTH, level) for name, level in asked.items()]
    for name, default in _default_shares(site, asked).items():
        stated = getattr(settings, name)
        level = default if stated is None else stated
        table.append(Constraint(name, SHARES[name], Period.LIFE, level, is_default=stated is None))
    return replace(
        problem,
        goal=_goal(valuation, "firm_energy" in asked, site.has_plant, capacity is not None),
        constraints=tuple(constraint for constraint in table if constraint.level > 0),
    )
