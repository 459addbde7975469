"""From a study to a programme: its training years, its lattice and its costs. Also the standard policy."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.rule import Classes, Rule
from reservoir._model.site import Site, site_of
from reservoir._solvers.sdp.candidates import (
    FIRM_QUANTILES,
    WET_QUANTILE,
    candidate_releases,
    firm_releases,
    promised_releases,
)
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.lattice import Lattice, markov_lattice, sorted_months
from reservoir._solvers.sdp.memory import wetness_lattice
from reservoir._solvers.sdp.programme import Programme, programme_of
from reservoir._study.hints import Grid, MarkovGrid, Settings, SteadyGrid
from reservoir._util.arrays import Floats

TRAINING_YEARS = 100_000
_STANDARD_STORAGES = 400


@dataclass(frozen=True)
class Training:
    """The synthetic years that rules are built on. No validation draws from their stream."""

    years: SyntheticYears
    quantiles: Floats  # as `candidate_releases` takes them
    mean_inflow: float


def training_of(generator: Generator, seed: int) -> Training:
    years = generator.years(seed, Stream.TRAINING, 0, TRAINING_YEARS)
    ranks = (np.array([*FIRM_QUANTILES, WET_QUANTILE]) * TRAINING_YEARS).astype(int)
    quantiles = sorted_months(years.inflow)[:, ranks].T
    return Training(years, quantiles, float(np.abs(years.inflow).mean()))


def lattice_of(grid: MarkovGrid, generator: Generator, seed: int, training: Training) -> Lattice:
    """On last month's inflow, unless the grid has a `signal` that says otherwise."""
    if getattr(grid, "signal", None) == "wetness":
        states = cast("SteadyGrid", grid).wetness_states
        return wetness_lattice(generator, seed, states, -(-grid.outcomes // 3))
    return markov_lattice(training.years.previous, training.years.inflow, grid.states, grid.outcomes)


def penalty_programme(
    study: Settings, capacity: float, firm_energy: float, training: Training, grid: Grid
) -> Programme:
    site = site_of(study)
    candidates = candidate_releases(
        site, capacity, firm_energy, grid.storages, grid.releases, training.quantiles
    )
    costs = penalty_costs(site, capacity, firm_energy, training.mean_inflow, study.sdp)
    return programme_of(site, capacity, costs, candidates)


def standard_rule(site: Site, capacity: float, firm_energy: float, training: Training) -> Rule:
    """The target or, if more, the firm energy's release, sized for the driest inflow that allows it."""
    promised = promised_releases(site, capacity, firm_energy).max(axis=0)
    firm = np.zeros((len(site.targets), _STANDARD_STORAGES))
    for inflow in training.quantiles[: len(FIRM_QUANTILES)]:
        needed = firm_releases(site, capacity, firm_energy, _STANDARD_STORAGES, inflow)
        firm = np.where(firm > 0, firm, needed)
    return Rule(capacity, firm_energy, Classes(), np.maximum(firm, promised[:, np.newaxis]))
