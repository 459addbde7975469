"""A rule, unchanged, on rivers other than the one that it was built for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reservoir._evaluation.long_run import FIRST_WARM_UP, RUN_YEARS
from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._inflows.generators.persistence import other_correlations
from reservoir._model.criteria import kept_by_path, worst_months
from reservoir._model.promises import criterion_named
from reservoir._model.rule import Rule, rows_for
from reservoir._model.simulator import Traces, simulate, simulate_rows
from reservoir._model.site import Site
from reservoir._model.solved import Horizon
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import error_of_mean, middle_95
from reservoir._util.rows import Row, where

_FEWEST_RUNS = 40  # whose spread can give a sampling error
_PILOT_RUNS = 200
_MEAN_CHANGES = [percent / 100 for percent in range(-30, 21, 5)]
_SPREAD_CHANGES = [0.1, 0.2, 0.3, 0.4, 0.5]
# One change at a time, and the driest rivers with the greatest variability too.
SCENARIOS = (
    *((mean, 0.0) for mean in _MEAN_CHANGES),
    *((0.0, spread) for spread in _SPREAD_CHANGES),
    *((mean, spread) for mean in (-0.3, -0.15) for spread in (0.2, 0.5)),
)
_STEEPEST = 2.0  # a slope that is fitted to one or two droughts can be anything
_UNSEEN_FAILURES = 3  # the rule of three: so many may be expected where none was seen


@dataclass(frozen=True, eq=False)
class Trial:
    """One rule on common random numbers, so that rivers differ by their own nature and not by luck."""

    site: Site
    rule: Rule
    horizon: Horizon  # single years from the initial storage, or continuous operation
    seed: int
    years: int
    starts: Floats | None = None  # the storages from which runs start in turn, if not all from the site's

    @classmethod
    def of(
        cls,
        site: Site,
        rule: Rule,
        fitted: Generator,
        horizon: Horizon,
        seed: int,
        years: int,
        warm_up: int = 160,
    ) -> Self:
        """Continuous operation is as it stands `warm_up` years after the initial storage.

        Any of those years beyond the runs' own warm-up are passed once, on the fitted river. Each run then
        goes on from a storage of its own, since a lake with two steady states may by then be in either.
        """
        if horizon == "year":
            return cls(site, rule, horizon, seed, years)
        starts = None
        if warm_up > FIRST_WARM_UP:
            pilot = fitted.runs(seed, Stream.LONG_RUN, _PILOT_RUNS, warm_up - FIRST_WARM_UP)
            starts = simulate(site, rule, pilot.previous, pilot.inflow).storage_end[:, -1].copy()
            site = replace(site, initial_storage=float(np.median(starts)))
        return cls(site, rule, horizon, seed, max(years, _FEWEST_RUNS * RUN_YEARS), starts)

    def draw(self, river: Generator, stream: Stream) -> SyntheticYears:
        if self.horizon == "year":
            return river.years(self.seed, stream, 0, self.years, self.rule.selector.months_recalled)
        runs = -(-self.years // RUN_YEARS)
        return river.runs(self.seed, stream, runs, FIRST_WARM_UP + RUN_YEARS)

    def kept_by_path(self, drawn: SyntheticYears) -> dict[str, Floats]:
        """Carry-over stands in for the years to come, so it is not asked in continuous operation."""
        site, runs = self.site, len(drawn.inflow)
        rows = rows_for(self.rule.selector, drawn.previous, drawn.inflow)
        starts = site.initial_storage if self.starts is None else np.resize(self.starts, runs)
        traces = simulate_rows(site, self.rule, rows, drawn.inflow.reshape(runs, -1), starts)
        if self.horizon == "year":
            return kept_by_path(site, self.rule, traces)
        counted = Traces(*(trace[:, FIRST_WARM_UP * MONTHS :] for trace in traces))
        kept = kept_by_path(site, self.rule, counted)
        return {name: shares for name, shares in kept.items() if not criterion_named(name).year_end_only}

    def worst_months(self, drawn: SyntheticYears) -> list[Row]:
        return worst_months(self.kept_by_path(drawn))


def _without_luck(changed: Floats, usual: Floats, known: list[Row], years: int) -> Row:
    """A promise's worst month on a changed river, from the shares (runs, 12) kept there and on the usual one.

    The usual river's months are `known` from far more years, which shows how lucky these runs were. Both
    rivers share that luck, so it is taken out by regression, as a control variate. The usual river itself
    then gets the known figures exactly.
    """
    share, low, high = (np.array([row[name] for row in known]) for name in ("simulated", "low", "high"))
    changed, usual = changed[:, -len(known) :], usual[:, -len(known) :]  # a yearly promise has only the last
    spread = usual - usual.mean(axis=0)
    varies, variance = np.ptp(usual, axis=0) > 0, (spread * spread).sum(axis=0)
    slope = np.divide((spread * changed).sum(axis=0), variance, out=np.ones_like(share), where=varies)
    slope = slope.clip(0, _STEEPEST)
    rest = changed - slope * usual
    found = (rest.mean(axis=0) + slope * share).clip(0, 1)
    error = np.maximum(error_of_mean(rest), _UNSEEN_FAILURES / years if (changed != usual).any() else 0.0)
    return {
        "criterion": known[0]["criterion"],
        "step": known[found.argmin()]["step"],
        "simulated": float(found.min()),
        "low": float((found - np.hypot(error, slope * (share - low))).clip(0).min()),
        "high": float((found + np.hypot(error, slope * (high - share))).clip(max=1).min()),
    }


def _judge(trial: Trial, fitted: Generator, long_run: Sequence[Row]) -> Callable[[Generator], list[Row]]:
    """What gives each promise's worst month on a river, in agreement with the `long_run` if there is one."""
    if not long_run:
        return lambda river: trial.worst_months(trial.draw(river, Stream.VALIDATION))
    usual = trial.kept_by_path(trial.draw(fitted, Stream.VALIDATION))

    def worst_months(river: Generator) -> list[Row]:
        changed = usual if river is fitted else trial.kept_by_path(trial.draw(river, Stream.VALIDATION))
        known = {name: where(long_run, criterion=name) for name in usual}
        return [_without_luck(changed[name], usual[name], known[name], trial.years) for name in usual]

    return worst_months


def stress_rows(trial: Trial, fitted: Generator, long_run: Sequence[Row] = ()) -> list[Row]:
    """The worst month of each promise, as the river's mean and spread change.

    `long_run` has the reliabilities by month of a rule that is judged in continuous operation.
    """
    judge = _judge(trial, fitted, long_run)
    return [
        {"mean_change": mean, "spread_change": spread, **row}
        for mean, spread in SCENARIOS
        for row in judge(fitted.stressed(1 + mean, 1 + spread) if mean or spread else fitted)
    ]


def persistence_rows(trial: Trial, fitted: Generator, long_run: Sequence[Row] = ()) -> list[Row]:
    """The same, as an assumed correlation changes and the moments do not. A record assumes none.

    The correlation between years has no effect within one, so every rule meets it in continuous operation.
    """
    if not (rivers := list(other_correlations(fitted))):
        return []
    judges = dict.fromkeys(("month", "year"), _judge(trial, fitted, long_run))
    if trial.horizon == "year":
        continuous = Trial.of(trial.site, trial.rule, fitted, "lifetime", trial.seed, trial.years)
        judges["year"] = _judge(continuous, fitted, ())
    return [
        {"setting": f"{between}_correlation", "value": value, **row}
        for between, value, river in rivers
        for row in judges[between](river)
    ]


def bootstrap_rows(trial: Trial, rivers: Sequence[Generator]) -> list[Row]:
    """An interval on the worst month of each promise, over the rivers that could have given the record."""
    found: dict[str, list[float]] = {}
    for river in rivers:
        for row in trial.worst_months(trial.draw(river, Stream.BOOTSTRAP)):
            found.setdefault(row["criterion"], []).append(row["simulated"])
    return [{"criterion": criterion, **middle_95(shares)} for criterion, shares in found.items()]
