"""The rolling horizon: solve again from today, with a forecast if there is one, and look a year ahead."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.criteria import kept
from reservoir._model.promises import promises, steps_of
from reservoir._model.rule import Classes, Rule, classify, first_rows
from reservoir._model.simulator import simulate_rows
from reservoir._model.site import Site
from reservoir._model.solved import Pricing, water_values
from reservoir._solvers.sdp.candidates import candidate_releases
from reservoir._solvers.sdp.costs import Costs
from reservoir._solvers.sdp.lattice import Lattice, Outcomes, markov_lattice
from reservoir._solvers.sdp.policies import training_of
from reservoir._solvers.sdp.recursion import programme_of, solve_months
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

if TYPE_CHECKING:
    from reservoir._study.solver_schema import MarkovGrid

_OUTLOOK_PATHS = 20_000
_OUTFLOW_QUANTILES = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class Situation:
    step: int  # from 0
    storage: float
    last_inflow: float | None  # None stands for a typical month
    forecast: Floats | None = None  # (members, months), from this month on


@dataclass(frozen=True)
class Outlook:
    release: float
    outflow: list[float]  # this month's release and spill, in a dry, a median and a wet case
    water_value: float | None  # in the programme's own cost
    last_inflow: float
    unheard_of: bool  # an inflow given lies outside all the training years: perhaps a slip of unit
    missed_ever: dict[str, float]  # the chance of at least one miss in the next twelve months
    missed_by_month: dict[str, list[float | None]]  # None where a promise does not apply


def _forecast_months(lattice: Lattice, step: int, forecast: Floats) -> list[Outcomes]:
    """The members as outcomes. Once a month has been seen, those that were like it count for most."""
    members, months = len(forecast), []
    state = None
    for ahead, inflow in enumerate(forecast.T):
        weights = np.ones((members, lattice.classes.counts[(step + ahead) % MONTHS]))
        if state is not None:
            # All members together count as one more of each class, which keeps a small ensemble modest.
            weights = weights / members + (state[:, np.newaxis] == np.arange(weights.shape[1]))
        state = classify(lattice.classes.edges[(step + ahead + 1) % MONTHS], inflow)
        months.append(Outcomes.of(inflow, state, 0, weights / weights.sum(axis=0)))
    return months


def _futures(
    generator: Generator, seed: int, step: int, last_inflow: float, forecast: Floats | None
) -> Floats:
    """(paths, 13): last month's inflow, then the forecast's members, carried on by the generator."""
    known = np.empty((1, 0)) if forecast is None else forecast
    paths = len(known) * -(-_OUTLOOK_PATHS // len(known))
    inflow = np.full((paths, MONTHS + 1), last_inflow)
    seen = known.shape[1]
    inflow[:, 1 : seen + 1] = np.tile(known, (paths // len(known), 1))
    rng = np.random.default_rng([seed, Stream.OUTLOOK])
    state = generator.start_after(rng, paths, (step + seen) % MONTHS, inflow[:, seen])
    for ahead in range(seen, MONTHS):
        state, inflow[:, ahead + 1] = generator.advance(
            state, (step + ahead) % MONTHS, rng.standard_normal(paths)
        )
    return inflow


def solve_again(
    site: Site,
    rule: Rule,
    pricing: Pricing,
    grid: MarkovGrid,
    generator: Generator,
    seed: int,
    now: Situation,
) -> Outlook:
    """Take a steady programme up again from this month, on the forecast as far as that goes."""
    training = training_of(generator, seed)
    lattice = markov_lattice(training.years.previous, training.years.inflow, grid.states, grid.outcomes)
    candidates = candidate_releases(
        site,
        rule.capacity,
        rule.firm_energy,
        grid.storages,
        grid.releases,
        training.quantiles,
        pricing.least_shares,
    )
    programme = programme_of(site, rule.capacity, Costs(pricing.charges, pricing.energy_reward), candidates)
    year = solve_months(programme, lattice.months, pricing.continuation)
    steps = (now.step + np.arange(MONTHS)) % MONTHS
    releases, values = [year.releases[step] for step in steps], year.values[now.step]
    if now.forecast is not None:
        months = _forecast_months(lattice, now.step, now.forecast)
        after = (now.step + len(months)) % MONTHS
        informed = solve_months(
            programme, months, year.values[after] if after else year.continuation, now.step
        )
        releases[: len(months)], values = informed.releases, informed.values[0]

    by_step = [releases[(step - now.step) % MONTHS] for step in range(MONTHS)]
    ahead = Rule(rule.capacity, rule.firm_energy, lattice.classes, np.concatenate(by_step))
    outlook = _outlook(site, ahead, generator, seed, training.years.inflow, now)
    state = classify(lattice.classes.edges[now.step], outlook.last_inflow)
    worth = np.interp(now.storage, rule.storages, water_values(values[state], rule.capacity))
    return replace(outlook, water_value=float(worth))


def release_asked(site: Site, rule: Rule, row: int, step: int, storage: float, inflow: float = 0.0) -> float:
    """The plan or, if more, what a responsive release must let out after this inflow."""
    month = simulate_rows(site, rule, np.array([[row]]), np.array([[inflow]]), storage, step)
    return float(max(month.planned_release[0, 0], month.release[0, 0]))


def follow(site: Site, rule: Rule, generator: Generator, seed: int, now: Situation) -> Outlook:
    """For a rule as it stands, which may look at last month's inflow but at none before."""
    return _outlook(site, rule, generator, seed, training_of(generator, seed).years.inflow, now)


def _outlook(
    site: Site, rule: Rule, generator: Generator, seed: int, years: Floats, now: Situation
) -> Outlook:
    """`years` (count, 12) show what is usual for this river."""
    assert isinstance(rule.selector, Classes)
    steps = (now.step + np.arange(MONTHS)) % MONTHS
    last_inflow = float(np.median(years[:, now.step - 1])) if now.last_inflow is None else now.last_inflow
    inflow = _futures(generator, seed, now.step, last_inflow, now.forecast)
    states = [classify(rule.selector.edges[step], inflow[:, ahead]) for ahead, step in enumerate(steps)]
    rows = np.column_stack(states) + first_rows(rule.selector)[steps]
    traces = simulate_rows(site, rule, rows, inflow[:, 1:], now.storage, now.step)
    promised = promises(site, rule.capacity, rule.firm_energy)
    if not rule.firm_energy:  # with no contract, a chance of 0 would pass for a promise kept
        del promised["firm_energy"]
    missed = {name: ~kept(promised[name], traces, now.step) for name in promised if steps_of(name, site)}
    given = inflow[:, : 1 + (0 if now.forecast is None else now.forecast.shape[1])].mean(axis=0)
    seen = years[:, (now.step - 1 + np.arange(len(given))) % MONTHS]
    return Outlook(
        release=release_asked(site, rule, int(rows[0, 0]), now.step, now.storage),
        outflow=np.quantile(traces.release[:, 0] + traces.spill[:, 0], _OUTFLOW_QUANTILES).tolist(),
        water_value=None,
        last_inflow=last_inflow,
        unheard_of=bool(((given < seen.min(axis=0)) | (given > seen.max(axis=0))).any()),
        missed_ever={name: float(months.any(axis=1).mean()) for name, months in missed.items()},
        missed_by_month={
            name: [
                share if step + 1 in steps_of(name, site) else None
                for step, share in zip(steps, months.mean(axis=0).tolist(), strict=True)
            ]
            for name, months in missed.items()
        },
    )
