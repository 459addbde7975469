"""The adaptive design of a study, from its settings to a verdict in words."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.rule import Rule, rows_for
from reservoir._model.site import Site, Valuation, site_of, valuation_of
from reservoir._model.solved import Pricing, SolvedPolicy
from reservoir._solvers.constrained.pricing import Lever, Round, Setting, priced_programme
from reservoir._solvers.constrained.requirements import (
    CONFIRMATION_YEARS,
    PROMISES,
    VOLUME,
    Sample,
    delivered_by,
    requirements_of,
)
from reservoir._solvers.constrained.search import SEARCH_YEARS, FrontierPoint, search
from reservoir._solvers.sdp.lattice import markov_lattice
from reservoir._solvers.sdp.policies import training_of
from reservoir._solvers.sdp.recursion import solve_months
from reservoir._util.calendar import MONTHS

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

# Room above the starting storage, in years of mean inflow, beyond which a one-year design has no use.
_MOST_YEARS_HELD = 10


def _capacities(study: Settings, site: Site, mean_inflow: float) -> tuple[float, float]:
    """The range searched. A `max_capacity` that stands for no limit would make its grid far too coarse."""
    room = site.dead_storage + site.flood_reserve.max() * (study.reliability.flood > 0)
    least = max(site.initial_storage, site.min_storage, room, 0.01 * mean_inflow, 1e-9)
    most = min(study.dam.max_capacity, least + room + _MOST_YEARS_HELD * MONTHS * mean_inflow)
    return min(least, most), most


def _lever(
    study: Settings, site: Site, mean_inflow: float, least: float, most: float
) -> tuple[Lever, tuple[float, float]]:
    at_full_head = site.energy_factor * float(site.head(most))
    turbined = min(site.max_turbine_volume.min(), site.max_release.min())
    if study.reliability.firm_energy > 0 and min(at_full_head, turbined, mean_inflow) > 0:
        ceiling = min(site.max_energy.min(), at_full_head * turbined)
        return "firm_energy", (1e-4 * min(ceiling, at_full_head * mean_inflow), float(ceiling))
    return "capacity" if least < most else None, (least, most)


def _what_misses(setting: Setting, nearest: Round) -> str:
    rates, stated = nearest.failures.rates, setting.requirements.stated
    misses = []
    for index, kind in enumerate(PROMISES):
        steps = np.flatnonzero(nearest.errors[index * MONTHS : (index + 1) * MONTHS] > 0)
        if len(steps):
            months = f"month{'s' * (len(steps) > 1)} {', '.join(str(step + 1) for step in steps)}"
            months = "every month" if len(steps) == MONTHS else months
            reached = 1 - rates[index * MONTHS + steps].max()
            misses.append(f"reliability.{kind} {reached:.4f} for {1 - stated[index * MONTHS]:.4g} ({months})")
    if nearest.errors[VOLUME] > 0:
        misses.append(f"adaptive.target_volume {1 - rates[VOLUME]:.5f} for {1 - stated[VOLUME]:.5f}")
    return (
        "No rule was found that keeps every promise with a margin for sampling error. "
        f"The nearest, on a dam of {nearest.trial.capacity:,.1f} MCM, reaches {'; '.join(misses)}."
    )


def _money_a_cost(setting: Setting, valuation: Valuation, design: Round) -> float | None:
    """At the optimum, a little more firm energy costs in prices what it earns in money."""
    if setting.lever != "firm_energy" or not (design.keeps_all and design.trial.firm_energy):
        return None
    trial, extra = design.trial, 0.01 * design.trial.firm_energy
    programme = priced_programme(setting, replace(trial, firm_energy=trial.firm_energy + extra))
    dearer = solve_months(programme, setting.lattice.months, design.solution.continuation)
    rise = (dearer.values[0] - design.solution.values[0]).T @ np.bincount(
        setting.lattice.months[-1].next_state, setting.lattice.months[-1].probability.mean(axis=1)
    )
    cost = float(np.interp(setting.site.initial_storage, design.rule.storages, rise))
    at_limit = trial.firm_energy + extra > setting.lever_range[1]
    return valuation.firm_energy_value * extra / cost if cost > 0 and not at_limit else None


def design_adaptively(
    study: Settings, generator: Generator, schedule: Rule | None, capacity: float | None
) -> tuple[SolvedPolicy, list[FrontierPoint]]:
    """`schedule` is the chance-constrained one, whose deliveries set the default share of the targets.

    A `capacity` holds the design to an existing dam.
    """
    site, valuation, grid = site_of(study), valuation_of(study), study.sdp.adaptive
    training = training_of(generator, study.seed)
    lattice = markov_lattice(training.years.previous, training.years.inflow, grid.states, grid.outcomes)

    def sample(years: SyntheticYears) -> Sample:
        return Sample(years.inflow, rows_for(lattice.classes, years.previous, years.inflow))

    many = generator.years(study.seed, Stream.CONFIRMATION, 0, CONFIRMATION_YEARS)
    few = generator.years(study.seed, Stream.SEARCH, 0, SEARCH_YEARS)
    share, notes = study.adaptive.target_volume, []
    if share is None and schedule:
        share = delivered_by(site, schedule, many)
    elif share is None and site.targets.any():
        notes.append("No fixed schedule is feasible, so no share of the targets' volume was required of it.")

    least, most = (capacity, capacity) if capacity else _capacities(study, site, training.mean_inflow)
    lever, lever_range = _lever(study, site, training.mean_inflow, least, most)
    reliability = {kind: getattr(study.reliability, kind) for kind in PROMISES}
    requirements = requirements_of(site, reliability, share or 0.0)
    least_shares = max(share or 0.0, reliability["target"]) / 2, reliability["firm_energy"] / 2
    setting = Setting(
        site,
        training,
        lattice,
        grid.storages,
        grid.releases,
        requirements,
        lever,
        lever_range,
        most,
        least_shares,
    )

    design, frontier = search(setting, valuation, sample(few), sample(many), least, most)
    if design.keeps_all and least < most and design.trial.capacity == study.dam.max_capacity:
        notes.append("The design is the largest dam that the site allows.")
    if site.has_plant and study.reliability.firm_energy > 0 and lever != "firm_energy":
        notes.append("It promises no firm energy, because some month can pass no water through the turbines.")
    pricing = Pricing(
        *design.costs, design.solution.continuation, least_shares, _money_a_cost(setting, valuation, design)
    )
    reason = "" if design.keeps_all else _what_misses(setting, design)
    values = np.concatenate(design.solution.values)
    return SolvedPolicy("adaptive", design.rule, reason, tuple(notes), values, pricing, share), frontier
