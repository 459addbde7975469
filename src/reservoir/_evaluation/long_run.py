"""A rule in continuous use: unbroken synthetic decades, in which the initial storage is forgotten."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reservoir._evaluation.performance import performance
from reservoir._evaluation.summary import summary_of
from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.criteria import kept
from reservoir._model.promises import promises, steps_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, empty_traces, simulate
from reservoir._model.site import Site, site_of
from reservoir._model.solved import Horizon
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import Z_95, wilson
from reservoir._util.rows import Row

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

# A lake that holds many years' inflow can take centuries to forget where it began.
_WARM_UPS = (10, 40, 160, 640)
LONG_WARM_UPS = _WARM_UPS[1:]  # for a policy that is judged on its long run
_RUNS_AT_ONCE = 100
_MOST_YEARS = 200_000  # whose traces are held at once


def _counted(site: Site, rule: Rule, inflows: SyntheticYears, years: int) -> Traces:
    """The last `years` of each run."""
    traces = empty_traces(len(inflows.inflow), years * MONTHS)
    for first in range(0, len(inflows.inflow), _RUNS_AT_ONCE):
        some = slice(first, first + _RUNS_AT_ONCE)
        for counted, whole in zip(
            traces, simulate(site, rule, inflows.previous[some], inflows.inflow[some]), strict=True
        ):
            counted[some] = whole[:, -years * MONTHS :]
    return traces


def _drifts(rule: Rule, traces: Traces) -> bool:
    """Whether the lake ends higher or lower than it began, by more than chance and by enough to matter."""
    change = traces.storage_end[:, -1] - traces.storage_start[:, 0]
    return bool(
        abs(change.mean()) > max(3 * change.std(ddof=1) / np.sqrt(len(change)), 0.005 * rule.capacity)
    )


def long_run_of(study: Settings, rule: Rule, horizon: Horizon, generator: Generator) -> tuple[list[Row], Row]:
    """A policy that is judged on its long run gets as many years there as the others get singly."""
    runs, length = study.simulation.long_runs, study.simulation.long_run_years
    if horizon == "year":
        return long_run(site_of(study), rule, generator, study.seed, runs, length)
    runs = max(runs, min(study.simulation.years, _MOST_YEARS) // length)
    return long_run(site_of(study), rule, generator, study.seed, runs, length, LONG_WARM_UPS)


def long_run(
    site: Site,
    rule: Rule,
    generator: Generator,
    seed: int,
    runs: int,
    years: int,
    warm_ups: Sequence[int] = _WARM_UPS,
) -> tuple[list[Row], Row]:
    """Each promise's reliability by month; and the supply's performance, with the `summary` and `traces`."""
    for warm_up in warm_ups:
        traces = _counted(site, rule, generator.runs(seed, Stream.LONG_RUN, runs, warm_up + years), years)
        if settled := not _drifts(rule, traces):
            break
    rows, promised = [], promises(site, rule.capacity, rule.firm_energy)
    for criterion in promised:
        by_run = kept(promised[criterion], traces).reshape(runs, years, MONTHS).mean(axis=1)
        share = by_run.mean(axis=0)
        # Years of one run are not independent, so the spread between runs sets the interval.
        half = Z_95 * by_run.std(axis=0, ddof=1) / np.sqrt(runs)
        low, high = wilson(share * runs * years, runs * years)
        low, high = np.minimum(low, share - half).clip(0), np.maximum(high, share + half).clip(max=1)
        rows += [
            {
                "criterion": criterion,
                "step": step,
                "simulated": share[step - 1],
                "low": low[step - 1],
                "high": high[step - 1],
            }
            for step in steps_of(criterion, site)
        ]
    measures = performance(site, [0] * runs, list(traces.release), traces.spill, traces.energy)
    return rows, measures | {
        "warm_up_years": warm_up,
        "settled": settled,
        "summary": summary_of(site, rule, traces),
        "traces": traces,
    }
