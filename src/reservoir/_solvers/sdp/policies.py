"""The rules that serve a given dam and contract."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.rule import Branches, Classes, Rule
from reservoir._model.site import Site
from reservoir._model.solved import Pricing, SolvedPolicy
from reservoir._solvers.sdp.candidates import FIRM_QUANTILES, WET_QUANTILE, candidate_releases, firm_releases
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.fitted_outcomes import banded_lattice, independent_cumulative_lattice
from reservoir._solvers.sdp.lattice import (
    Lattice,
    independent_lattice,
    markov_lattice,
    restricted_lattice,
    sorted_months,
)
from reservoir._solvers.sdp.recursion import Programme, programme_of, solve_months, solve_steady
from reservoir._solvers.sdp.scenarios import grow_tree
from reservoir._solvers.sdp.tree import solve_tree
from reservoir._util.arrays import Floats

if TYPE_CHECKING:
    from reservoir._inflows.distributions.cumulative import CumulativeInflow
    from reservoir._study.solver_schema import Grid, Sdp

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


def penalty_programme(
    site: Site, capacity: float, firm_energy: float, training: Training, sdp: Sdp, grid: Grid
) -> Programme:
    candidates = candidate_releases(
        site, capacity, firm_energy, grid.storages, grid.releases, training.quantiles
    )
    costs = penalty_costs(site, capacity, firm_energy, training.mean_inflow, sdp)
    return programme_of(site, capacity, costs, candidates)


def standard_rule(site: Site, capacity: float, firm_energy: float, training: Training) -> Rule:
    """The target or, if more, the firm energy's release, sized for the driest inflow that allows it."""
    firm = np.zeros((len(site.targets), _STANDARD_STORAGES))
    for inflow in training.quantiles[: len(FIRM_QUANTILES)]:
        firm = np.where(
            firm > 0, firm, firm_releases(site, capacity, firm_energy, _STANDARD_STORAGES, inflow)
        )
    return Rule(capacity, firm_energy, Classes(), np.maximum(firm, site.targets[:, np.newaxis]))


def _lattice(
    name: str, sdp: Sdp, years: SyntheticYears, cumulative: CumulativeInflow | None, seed: int
) -> Lattice:
    """`cumulative` is given only for the thesis's ways of making outcomes."""
    if name == "markov":
        return markov_lattice(years.previous, years.inflow, sdp.markov.states, sdp.markov.outcomes)
    if name == "restricted":
        states, outcomes = sdp.restricted.states, sdp.restricted.outcomes
        if cumulative:
            return independent_cumulative_lattice(cumulative, states, outcomes, seed)
        return restricted_lattice(years.inflow, states, outcomes)
    grid = sdp.independent
    if cumulative:
        return banded_lattice(cumulative, grid.outcome_method, grid.outcomes, grid.spread, seed)
    return independent_lattice(years.inflow, grid.outcomes)


def solve_for_dam(
    name: str,
    site: Site,
    capacity: float,
    firm_energy: float,
    sdp: Sdp | None,
    generator: Generator,
    cumulative: CumulativeInflow | None,
    seed: int,
) -> SolvedPolicy:
    """With no `sdp` settings, this is the standard policy."""
    training = training_of(generator, seed)
    if sdp is None:
        return SolvedPolicy(name, standard_rule(site, capacity, firm_energy, training))
    programme = penalty_programme(site, capacity, firm_energy, training, sdp, getattr(sdp, name))
    if name == "aggregated":
        tree = grow_tree(generator, seed, sdp.aggregated.stages, sdp.aggregated.outcomes)
        releases, _ = solve_tree(programme, tree)
        return SolvedPolicy(name, Rule(capacity, firm_energy, Branches(tree.inflow[:-1]), releases))
    lattice = _lattice(name, sdp, training.years, cumulative, seed)
    solution = (solve_steady if name == "markov" else solve_months)(programme, lattice.months)
    unsettled = f"The rule had not settled after looking {solution.years} years ahead."
    return SolvedPolicy(
        name,
        Rule(capacity, firm_energy, lattice.classes, np.concatenate(solution.releases)),
        notes=() if solution.settled else (unsettled,),
        values=np.concatenate(solution.values),
        pricing=Pricing(*programme.costs, solution.continuation) if name == "markov" else None,
    )
