"""The lifetime problem that a study poses."""

from dataclasses import replace

from reservoir._inflows.generators.generator import Generator
from reservoir._model.promises import ENERGY_SHARE, TARGET_VOLUME, fallible_criteria, required_of
from reservoir._model.site import Site, full_valuation_of, site_of
from reservoir._solvers.curves.problem import NO_ENERGY, Goal, Problem
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS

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


def _goal(problem: Problem, existing: bool) -> Goal:
    sells_surplus = problem.site.has_plant and problem.valuation.surplus_energy_value.any()
    if sells_surplus or (problem.promises_energy and problem.valuation.firm_energy_value):
        return Goal.NET_BENEFIT
    if problem.promises_energy:
        return Goal.FIRM_ENERGY
    return Goal.LEAST_SHORTFALL if existing else Goal.SMALLEST_DAM


def problem_of(study: Settings, river: Generator, capacity: float | None) -> Problem:
    """A `capacity` holds the design to an existing dam."""
    site, settings = site_of(study), study.lifetime
    mean_inflow = max(float(abs(river.months.mean).mean()), 1e-9)
    required = required_of(study, year_end=False)
    asked = {name: required[name] for name in fallible_criteria(site) if required.get(name)}
    capacities = (capacity, capacity) if capacity else _capacities(study, site, mean_inflow)
    shares = _default_shares(site, asked)
    stated = {name: level for name in shares if (level := getattr(settings, name)) is not None}
    problem = Problem(
        site,
        full_valuation_of(study),
        Goal.FIRM_ENERGY,
        capacities,
        mean_inflow,
        asked | shares,
        settings.zones,
        settings.deepest_cut,
        defaults=tuple(name for name in shares if name not in stated),
    ).asking(stated)
    if problem.energy_scale == NO_ENERGY:  # some month can pass no water through the turbines
        problem = problem.without(lambda criterion: criterion.needs_contract)
    return replace(problem, goal=_goal(problem, existing=capacity is not None))
