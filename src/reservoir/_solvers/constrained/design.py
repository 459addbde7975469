"""The adaptive design: choose a capacity K, a firm energy L and a rule to

    maximise net benefit(K, L)   subject to   P(a month breaks a promise) ≤ 1 − its reliability,
                                              E[water not delivered] ≤ (1 − share) × the targets,

over one year from the initial storage. At given K and L this is a constrained Markov decision process with
a finite horizon. The search uses a coarse grid and few years. Its best dam is then solved on the full grid
and confirmed on many other years, with every constraint tightened by a margin for sampling error.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.promises import TARGET_VOLUME, ignored_by_one_year_designs, required_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import simulate
from reservoir._model.site import Site, Valuation, site_of, valuation_of
from reservoir._model.solved import Pricing
from reservoir._solvers.constrained.constraints import Constraint, Constraints, constraints_of
from reservoir._solvers.constrained.purification import PureRule, purify
from reservoir._solvers.constrained.search import (
    MixtureEstimate,
    OuterVariable,
    confirm,
    estimate,
    merit,
    scan,
)
from reservoir._solvers.constrained.year import DamAndContract, Year, YearSetting, sample_of
from reservoir._solvers.sdp.policies import lattice_of, training_of
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_SEARCH_YEARS, CONFIRMATION_YEARS, _YEARS_AT_ONCE = 10_000, 200_000, 10_000
# The margin is this many standard errors of the gap between the confirming years and a validation of the
# default length. Four keep the chance that any of some thirty binding promises slips near one in a thousand.
_ERRORS, _GAP_VARIANCE = 4.0, 1 / CONFIRMATION_YEARS + 1 / 100_000
# Room above the starting storage, in years of mean inflow, beyond which a one-year design has no use.
_MOST_YEARS_HELD = 10
# To lose more of the estimated firm energy than this in confirming shows a dam on the edge of what works.
_USUAL_LOSS = 0.06
_BINDING = 0.02  # a multiplier, of a sum of 1
# The search halves the grid, but not to fewer storages, releases and outcomes than these.
_FEWEST_STORAGES, _FEWEST_RELEASES, _FEWEST_OUTCOMES = 30, 12, 20


class Miss(NamedTuple):
    constraint: Constraint
    reached: float
    asked: float


@dataclass(frozen=True)
class AdaptiveDesign:
    rule: Rule
    values: Floats
    pricing: Pricing
    misses: list[Miss]  # the constraints that it does not keep with the margin
    target_volume: float | None  # the share that was imposed
    without_share: DamAndContract | None  # an estimate with no share asked, where the default share binds
    at_largest: bool  # the site's limit stopped the search
    turbines_idle: bool  # firm energy was asked for, but some month can make none
    frontier: list[tuple[DamAndContract, bool]]  # each capacity's estimate, and whether it is within reach


def _undelivered(site: Site, rule: Rule, years: SyntheticYears) -> Floats:
    """Each year's share of the targets that the rule does not release."""
    parts = (slice(first, first + _YEARS_AT_ONCE) for first in range(0, len(years.inflow), _YEARS_AT_ONCE))
    releases = (simulate(site, rule, years.previous[part], years.inflow[part]).release for part in parts)
    short = np.concatenate([np.maximum(site.targets - release, 0).sum(axis=1) for release in releases])
    return short / (site.targets.sum() or 1)


def with_margin(constraints: Constraints, undelivered: Floats | None = None) -> Constraints:
    """Allow only the r at which r + errors·√(r·size·gap variance) is what the study allows.

    `size` is a year's variance ÷ its mean. For the share of water it comes from a rule's `undelivered`.
    """
    share_size = 1 / MONTHS
    if undelivered is not None and undelivered.any():
        share_size = float(undelivered.var() / undelivered.mean())
    size = np.where([row.step is None for row in constraints.rows], share_size, 1 - constraints.allowed)
    half = _ERRORS * np.sqrt(size * _GAP_VARIANCE) / 2
    return replace(constraints, allowed=(np.sqrt(half**2 + constraints.allowed) - half) ** 2)


def _capacities(study: Settings, site: Site, mean_inflow: float) -> tuple[float, float]:
    """The range searched. A `max_capacity` that stands for no limit would make its grid far too coarse."""
    room = site.dead_storage + (site.flood_reserve.max() if study.reliability.flood else 0.0)
    least = max(site.initial_storage, site.min_storage, room, 0.01 * mean_inflow, 1e-9)
    most = min(study.dam.max_capacity, least + room + _MOST_YEARS_HELD * MONTHS * mean_inflow)
    return float(min(least, most)), float(most)


def _outer_variable(
    site: Site, wants_energy: bool, mean_inflow: float, least: float, most: float
) -> OuterVariable:
    at_full_head = site.energy_factor * float(site.head(most))
    turbined = min(site.max_turbine_volume.min(), site.max_release.min())
    if wants_energy and min(at_full_head, turbined, mean_inflow) > 0:
        ceiling = float(min(site.max_energy.min(), at_full_head * turbined))
        return OuterVariable("firm_energy", 1e-4 * min(ceiling, at_full_head * mean_inflow), ceiling)
    return OuterVariable("capacity", least, most)


def _least_shares(site: Site, asked: dict[str, float]) -> tuple[float, float]:
    """No month is planned to get much under half of what it is promised."""
    return max(asked[TARGET_VOLUME], asked["target"], site.demand_reliability) / 2, asked["firm_energy"] / 2


def _rough(fine: YearSetting, few: SyntheticYears) -> YearSetting:
    def halved(size: int, fewest: int) -> int:
        return max(size // 2, min(size, fewest))

    months = (
        month.in_pairs() if len(month.inflow) >= 2 * _FEWEST_OUTCOMES else month
        for month in fine.lattice.months
    )
    return replace(
        fine,
        storages=halved(fine.storages, _FEWEST_STORAGES),
        releases=halved(fine.releases, _FEWEST_RELEASES),
        lattice=replace(fine.lattice, months=tuple(months)),
        constraints=with_margin(fine.constraints),
        sample=sample_of(few, fine.lattice.classes),
        threads=1,
    )


def _currency_per_cost(design: PureRule, outer: OuterVariable, valuation: Valuation) -> float | None:
    """At the optimum, a little more firm energy costs in prices what it earns in money."""
    year, extra = design.year, 0.01 * design.year.firm_energy
    if design.worst > 1 or not extra or year.firm_energy + extra > outer.most:
        return None
    setting, closing = year.setting, year.setting.lattice.months[-1]
    dearer = Year(setting, year.capacity, year.firm_energy + extra, year.depth).solve(design.multipliers)
    rise = (dearer.values[0] - design.solution.values[0]).T @ np.bincount(
        closing.next_state, closing.probability.mean(axis=1)
    )
    cost = float(np.interp(setting.site.initial_storage, np.linspace(0, year.capacity, len(rise)), rise))
    return valuation.firm_energy_value * extra / cost if cost > 0 else None


def _confirmed(
    setting: YearSetting, outer: OuterVariable, valuation: Valuation, tried: list[MixtureEstimate]
) -> PureRule:
    """Should the best estimate not hold, only larger dams have a better chance, and the largest the last."""
    best, largest = tried[0], max(tried, key=lambda found: found.dam.capacity)
    low, high = 1.05 * best.dam.capacity, largest.dam.capacity
    larger = [found for found in tried if low < found.dam.capacity < high]
    rules = []
    for found in [best, *larger[:1], largest] if best is not largest else [best]:
        rules.append(rule := confirm(setting, outer, found))
        if rule.worst <= 1 and rule.year.firm_energy >= (1 - _USUAL_LOSS) * found.dam.firm_energy:
            break
    design = max(rules, key=lambda rule: merit(valuation, rule.year.dam, rule.worst <= 1))
    if design.worst > 1 and design.year.firm_energy:
        # The outer variable cannot reach zero, and a token contract would be reported as a promise kept.
        capacity = design.year.capacity
        start = replace(largest, dam=DamAndContract(capacity, 0.0))
        return confirm(setting, OuterVariable("capacity", capacity, capacity), start)
    return design


def _without_share(
    setting: YearSetting,
    outer: OuterVariable,
    best: MixtureEstimate,
    design: PureRule,
    asked: dict[str, float],
) -> DamAndContract | None:
    """The estimate with no share of the water asked, if that share has a price to speak of."""
    others = np.array([row.step is not None for row in setting.constraints.rows])
    multipliers = best.mixture.multipliers
    if not (best.feasible and design.worst <= 1 and others.any() and multipliers[~others].sum() > _BINDING):
        return None
    asked = asked | {TARGET_VOLUME: 0.0}
    constraints = with_margin(constraints_of(setting.site, asked))
    freed = replace(setting, constraints=constraints, least_shares=_least_shares(setting.site, asked))
    free = estimate(freed, outer, best.dam, constraints.even).dam
    # Confirming would cost it as much as it cost the design.
    confirming = getattr(design.year, outer.name) / getattr(best.dam, outer.name)
    return free._replace(**{outer.name: getattr(free, outer.name) * confirming})


def design_adaptively(
    study: Settings, generator: Generator, schedule: Rule | None, capacity: float | None
) -> AdaptiveDesign:
    """`schedule` is the chance-constrained one, whose deliveries set the default share of the targets.

    A `capacity` holds the design to an existing dam.
    """
    site, valuation, grid = site_of(study), valuation_of(study), study.sdp.adaptive
    training = training_of(generator, study.seed)
    lattice = lattice_of(grid, generator, study.seed, training)
    many = generator.years(study.seed, Stream.CONFIRMATION, 0, CONFIRMATION_YEARS)
    few = generator.years(study.seed, Stream.SEARCH, 0, _SEARCH_YEARS)
    share = study.adaptive.target_volume
    if by_default := share is None and schedule is not None:
        assert schedule
        share = 1 - float(_undelivered(site, schedule, many).mean())

    asked = required_of(study) | dict.fromkeys(ignored_by_one_year_designs(site), 0.0)
    asked[TARGET_VOLUME] = share or 0.0
    stated, least_shares = constraints_of(site, asked), _least_shares(site, asked)
    least, most = (capacity, capacity) if capacity else _capacities(study, site, training.mean_inflow)
    wants_energy = site.has_plant and asked["firm_energy"] > 0
    outer = _outer_variable(site, wants_energy, training.mean_inflow, least, most)
    sample = sample_of(many, lattice.classes)
    fine = YearSetting(site, training, lattice, grid.storages, grid.releases, least_shares, stated, sample)
    if stated.rows:
        rough = _rough(fine, few)
        tried = scan(rough, outer, valuation, least, most)
        year = Year(rough, *tried[0].dam, tried[0].mixture.multipliers)
        undelivered = _undelivered(site, year.rule(year.solve(tried[0].mixture.multipliers).releases), few)
        tightened = replace(fine, constraints=with_margin(stated, undelivered))
        design = _confirmed(tightened, outer, valuation, tried)
        frontier = [(found.dam, found.feasible) for found in tried]
        without_share = _without_share(rough, outer, tried[0], design, asked) if by_default else None
    else:
        year = Year(fine, least, 0.0, stated.even)
        design = purify(year, stated.even, np.zeros(stated.terms.shape[1:]), stated.allowed, may_ease=False)
        frontier, without_share = [(DamAndContract(least, 0.0), True)], None

    year, reached = design.year, 1 - stated.ratios(design.misses) * stated.allowed
    broken = np.flatnonzero(year.setting.constraints.ratios(design.misses) > 1)
    costs, continuation = year.programme(design.multipliers).costs, design.solution.continuation
    return AdaptiveDesign(
        rule=year.rule(design.releases),
        values=np.concatenate(design.solution.values),
        pricing=Pricing(*costs, continuation, least_shares, _currency_per_cost(design, outer, valuation)),
        misses=[Miss(stated.rows[row], reached[row], asked[stated.rows[row].name]) for row in broken],
        target_volume=share,
        without_share=without_share,
        at_largest=least < most and year.capacity == study.dam.max_capacity,
        turbines_idle=wants_energy and outer.name != "firm_energy",
        frontier=sorted(frontier),
    )
