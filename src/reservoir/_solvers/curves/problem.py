"""The lifetime design as an optimisation problem.

    maximise    net benefit, or another `Goal`
    over        the capacity K, the firm energy L and the rule curves
    subject to  P(month t breaks monthly promise k) ≤ 1 − r_k    for every k and t
                P(any month of a year breaks yearly promise k) ≤ 1 − r_k
                E[what is short of share k] ≤ (1 − r_k) × all that it asks for

with probabilities and means taken over continuous operation, long after the lake has forgotten its start.
The same must hold `FILLING_YEARS` after the initial storage. Few lakes take that long to fill, so those
constraints join the problem only once a design has broken them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import Generator
from reservoir._model.promises import (
    ENERGY_SHARE,
    TARGET_VOLUME,
    Criterion,
    criterion_named,
    fallible_criteria,
    required_of,
)
from reservoir._model.rule import Curves
from reservoir._model.site import Site, Valuation, full_valuation_of, site_of
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# The `energy_scale` of a dam with no head. It is not 0, since the search takes its logarithm.
NO_ENERGY = 1e-9
# By default a promise that is missed may be missed by this share, on average.
_MEAN_DEPTH = 0.25
# `dam.max_capacity` may be any huge number that stands for no limit, and no dam needs to hold more than this.
_MOST_YEARS_HELD = 12


class Goal(Enum):
    NET_BENEFIT = auto()
    FIRM_ENERGY = auto()
    SMALLEST_DAM = auto()
    LEAST_SHORTFALL = auto()
    LARGEST_YIELD = auto()  # the multiple of the demands


@dataclass(frozen=True)
class Problem:
    site: Site
    valuation: Valuation
    goal: Goal
    capacities: tuple[float, float]  # the least and the most, which are equal for an existing dam
    mean_inflow: float  # MCM a month
    asked: Mapping[str, float]  # the constraints: by criterion, the reliability or share, above 0
    zones: int  # at most
    deepest_cut: float
    defaults: tuple[str, ...] = ()  # the shares that the study left open, which give way first
    judges_filling: bool = False  # whether the constraints also apply `FILLING_YEARS` after the start

    @cached_property
    def criteria(self) -> dict[str, Criterion]:
        return {name: criterion_named(name) for name in self.asked}

    @cached_property
    def promises_energy(self) -> bool:
        return any(criterion.needs_contract for criterion in self.criteria.values())

    @property
    def sells_surplus_as_dear(self) -> bool:
        """Whether energy earns as much without a contract as under one."""
        surplus_value = float(self.valuation.surplus_energy_value.mean())
        return self.goal is Goal.NET_BENEFIT and surplus_value >= self.valuation.firm_energy_value

    @cached_property
    def energy_scale(self) -> float:
        """No firm energy is much above this: the mean inflow at full head, within the plant's limits."""
        site = self.site
        water = min(self.mean_inflow, site.max_turbine_volume.min(), site.max_release.min())
        at_full_head = site.energy_factor * float(site.head(self.capacities[1]))
        return max(float(min(at_full_head * water, site.max_energy.min())), NO_ENERGY)

    def at_capacity(self, capacity: float) -> "Problem":
        return replace(self, capacities=(capacity, capacity))

    def asking(self, levels: dict[str, float]) -> "Problem":
        """With other levels for the constraints named. A level of 0 asks nothing."""
        asked = {name: level for name, old in self.asked.items() if (level := levels.get(name, old)) > 0}
        return replace(self, asked=asked, defaults=tuple(name for name in self.defaults if name in asked))

    def without(self, dropped: Callable[[Criterion], bool]) -> "Problem":
        return self.asking({name: 0 for name, criterion in self.criteria.items() if dropped(criterion)})

    def without_contract(self, goal: Goal) -> "Problem":
        # Unless its energy is sold, the plant then need not be simulated.
        site = self.site if goal is Goal.NET_BENEFIT else replace(self.site, energy_factor=0.0)
        return replace(self.without(lambda criterion: criterion.needs_contract), site=site, goal=goal)

    def for_yield(self) -> "Problem":
        """How much water could be supplied in place of the demands."""
        return replace(self, defaults=(), judges_filling=False).without_contract(Goal.LARGEST_YIELD)

    def without_floods(self) -> "Problem":
        """With only the constraints that a lack of water breaks in continuous operation."""
        return replace(self.without(lambda criterion: criterion.ceiling), judges_filling=False)


class CurveDesign(NamedTuple):
    capacity: float
    firm_energy: float
    yield_factor: float  # the multiple of the demands that it serves
    curves: Curves


@lru_cache(maxsize=16)  # so that what is cached by site is found again
def with_demands_times(site: Site, factor: float) -> Site:
    if factor == 1:
        return site
    demands = tuple(
        replace(demand, volume=factor * demand.volume, served_first=factor * demand.served_first)
        for demand in site.demands
    )
    return replace(site, targets=factor * site.targets, demands=demands)


def full_supply(site: Site, capacity: float) -> Floats:
    """The highest storage that leaves each month's flood reserve empty."""
    return np.maximum(capacity - site.flood_reserve, 0.0)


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
