"""The rolling horizon: solve again from today, with a forecast if there is one, and look a year ahead."""

from dataclasses import dataclass, replace

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.criteria import kept
from reservoir._model.promises import criterion_named, promises, steps_of
from reservoir._model.rule import Classes, Rule, first_rows, states_after
from reservoir._model.simulator import simulate_rows
from reservoir._model.site import Site
from reservoir._model.solved import Pricing, water_values
from reservoir._model.wetness import Wetness, scores_of
from reservoir._solvers.sdp.candidates import candidate_releases
from reservoir._solvers.sdp.costs import Costs
from reservoir._solvers.sdp.lattice import Outcomes
from reservoir._solvers.sdp.policies import lattice_of, training_of
from reservoir._solvers.sdp.programme import programme_of
from reservoir._solvers.sdp.recursion import solve_months
from reservoir._study.hints import MarkovGrid
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_OUTLOOK_PATHS = 20_000
_OUTFLOW_QUANTILES = (0.1, 0.5, 0.9)


@dataclass(frozen=True)
class Situation:
    step: int  # from 0
    storage: float
    last_inflow: float | None  # None stands for a typical month
    forecast: Floats | None = None  # (members, months), from this month on
    earlier: tuple[float, ...] = ()  # the months before the last, oldest first
    forecast_notes: tuple[str, ...] = ()  # how its file was read


@dataclass(frozen=True)
class Outlook:
    release: float
    outflow: list[float]  # this month's release and spill, in a dry, a median and a wet case
    water_value: float | None  # in the programme's own cost
    last_inflow: float
    unheard_of: bool  # an inflow given lies outside all the training years: perhaps a slip of unit
    missed_ever: dict[str, float]  # the chance of at least one miss in the next twelve months
    missed_by_month: dict[str, list[float | None]]  # None where a promise does not apply


def _past(now: Situation, years: Floats) -> Floats:
    """The months up to now, oldest first."""
    last = np.median(years[:, now.step - 1]) if now.last_inflow is None else now.last_inflow
    return np.array([*now.earlier, last])


def _forecast_months(classes: Classes, step: int, past: Floats, forecast: Floats) -> list[Outcomes]:
    """The members as outcomes. Once a month has been seen, those that were like it count for most."""
    members, months = len(forecast), []
    states = states_after(classes, step, past, forecast).T
    for ahead, inflow in enumerate(forecast.T):
        weights = np.ones((members, classes.counts[(step + ahead) % MONTHS]))
        if ahead:
            # All members together count as one more of each class, which keeps a small ensemble modest.
            weights = weights / members + (states[ahead, :, np.newaxis] == np.arange(weights.shape[1]))
        months.append(Outcomes.of(inflow, states[ahead + 1], 0, weights / weights.sum(axis=0)))
    return months


def _state_after(generator: Generator, wetness: Wetness, step: int, months: Floats) -> Floats:
    """The generator's state as `step` begins, after `months` (paths, any) and medians before them."""
    years = np.tile(wetness.medians, (len(months), 2))
    months = months[:, -(MONTHS + step) :]
    years[:, MONTHS + step - months.shape[1] : MONTHS + step] = months
    scores = scores_of(wetness.inflow_at_scores, years.reshape(-1, 2, MONTHS)).reshape(len(years), -1)
    return scores @ generator.state_weights(step).T


def _futures(
    generator: Generator, seed: int, step: int, past: Floats, forecast: Floats | None, wetness: Wetness | None
) -> Floats:
    """(paths, 12): the forecast's members, carried on by the generator from as much as the rule recalls."""
    known = np.empty((1, 0)) if forecast is None else forecast
    paths, seen = len(known) * -(-_OUTLOOK_PATHS // len(known)), known.shape[1]
    so_far = np.hstack([np.tile(past, (paths, 1)), np.tile(known, (paths // len(known), 1))])
    rng, next_step = np.random.default_rng([seed, Stream.OUTLOOK]), (step + seen) % MONTHS
    state = generator.start_after(rng, paths, next_step, so_far[:, -1])
    if wetness:
        state[:, 1:] = _state_after(generator, wetness, next_step, so_far)[:, 1:]
    inflow = np.empty((paths, MONTHS))
    inflow[:, :seen] = so_far[:, len(past) :]
    for ahead in range(seen, MONTHS):
        state, inflow[:, ahead] = generator.advance(
            state, (step + ahead) % MONTHS, rng.standard_normal(paths)
        )
    return inflow


def _has_classes(rule: Rule, classes: Classes) -> bool:
    own = rule.selector
    return (
        isinstance(own, Classes)
        and np.array_equal(own.counts, classes.counts)
        and np.allclose(np.concatenate(own.edges), np.concatenate(classes.edges))
    )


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
    lattice = lattice_of(grid, generator, seed, training)
    if not _has_classes(rule, lattice.classes):  # the river's data have changed since it was solved
        return _outlook(site, rule, generator, seed, training.years.inflow, now)
    sizes = grid.storages, grid.releases, training.quantiles, pricing.least_shares
    candidates = candidate_releases(site, rule.capacity, rule.firm_energy, *sizes)
    programme = programme_of(site, rule.capacity, Costs(pricing.charges, pricing.energy_reward), candidates)
    year = solve_months(programme, lattice.months, pricing.continuation)
    steps = (now.step + np.arange(MONTHS)) % MONTHS
    # The stored rule, since a design adjusts each month's releases after the recursion.
    stored = np.split(rule.releases, first_rows(rule.selector)[1:])
    releases, values = [stored[step] for step in steps], year.values[now.step]
    past = _past(now, training.years.inflow)
    if now.forecast is not None:
        months = _forecast_months(lattice.classes, now.step, past, now.forecast)
        after = (now.step + len(months)) % MONTHS
        informed = solve_months(
            programme, months, year.values[after] if after else year.continuation, now.step
        )
        releases[: len(months)], values = informed.releases, informed.values[0]

    by_step = [releases[(step - now.step) % MONTHS] for step in range(MONTHS)]
    ahead = Rule(rule.capacity, rule.firm_energy, lattice.classes, np.concatenate(by_step))
    outlook = _outlook(site, ahead, generator, seed, training.years.inflow, now)
    state = states_after(lattice.classes, now.step, past, np.empty((1, 0)))[0, 0]
    worth = np.interp(now.storage, rule.storages, water_values(values[state], rule.capacity))
    return replace(outlook, water_value=float(worth))


def release_asked(site: Site, rule: Rule, row: int, step: int, storage: float, inflow: float = 0.0) -> float:
    """The plan or, if more, what a responsive release must let out after this inflow."""
    month = simulate_rows(site, rule, np.array([[row]]), np.array([[inflow]]), storage, step)
    return float(max(month.planned_release[0, 0], month.release[0, 0]))


def follow(site: Site, rule: Rule, generator: Generator, seed: int, now: Situation) -> Outlook:
    """For a rule as it stands, whose rows are classes of last month's inflow or of the wetness."""
    return _outlook(site, rule, generator, seed, training_of(generator, seed).years.inflow, now)


def _outlook(
    site: Site, rule: Rule, generator: Generator, seed: int, years: Floats, now: Situation
) -> Outlook:
    """`years` (count, 12) show what is usual for this river."""
    assert isinstance(rule.selector, Classes)
    steps = (now.step + np.arange(MONTHS)) % MONTHS
    past = _past(now, years)
    inflow = _futures(generator, seed, now.step, past, now.forecast, rule.selector.wetness)
    rows = states_after(rule.selector, now.step, past, inflow)[:, :-1] + first_rows(rule.selector)[steps]
    traces = simulate_rows(site, rule, rows, inflow, now.storage, now.step)
    promised = promises(site, rule.capacity, rule.firm_energy)
    # With no contract, a chance of 0 would pass for a promise kept.
    missed = {
        name: ~kept(promise, traces, now.step)
        for name, promise in promised.items()
        if steps_of(name, site) and (rule.firm_energy or not criterion_named(name).needs_contract)
    }
    given = past if now.forecast is None else np.append(past, now.forecast.mean(axis=0))
    months = (now.step - len(past) + np.arange(len(given))) % MONTHS
    return Outlook(
        release=release_asked(site, rule, int(rows[0, 0]), now.step, now.storage),
        outflow=np.quantile(traces.release[:, 0] + traces.spill[:, 0], _OUTFLOW_QUANTILES).tolist(),
        water_value=None,
        last_inflow=float(past[-1]),
        unheard_of=bool(((given < years.min(axis=0)[months]) | (given > years.max(axis=0)[months])).any()),
        missed_ever={name: float(months.any(axis=1).mean()) for name, months in missed.items()},
        missed_by_month={
            name: np.where(promised[name].period.months[steps], months.mean(axis=0), np.array(None)).tolist()
            for name, months in missed.items()
        },
    )
