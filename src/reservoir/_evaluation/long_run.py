"""A rule in continuous use: unbroken synthetic decades, in which the initial storage is forgotten."""

import numpy as np

from reservoir._evaluation.performance import performance, summary_of
from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.criteria import kept_by_path
from reservoir._model.promises import FILLING_YEARS, criterion_named, steps_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, empty_traces, simulate
from reservoir._model.site import Site, site_of
from reservoir._model.solved import Horizon
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import error_of_mean, wilson
from reservoir._util.rows import Row

# A lake that holds many years' inflow can take centuries to forget where it began.
_WARM_UPS = (10, 40, 160, 640)
_RUNS_AT_ONCE = 100
# The rest are for a policy that is judged on its long run.
FIRST_WARM_UP, RUN_YEARS = _WARM_UPS[1], 50
# A design's margin is for this many years, so fewer would fail it, or pass a worse rule, by chance.
_FEWEST_YEARS = 100_000
_MOST_YEARS = 200_000  # whose traces are held at once
# A reliability that rises by more than this, once the lake has had its years to fill, has come too late.
_LATE_GAIN = 0.02


def _counted(site: Site, rule: Rule, inflows: SyntheticYears, years: int) -> Traces:
    """The last `years` of each run."""
    traces = empty_traces(len(inflows.inflow), years * MONTHS)
    for first in range(0, len(inflows.inflow), _RUNS_AT_ONCE):
        some = slice(first, first + _RUNS_AT_ONCE)
        simulated = simulate(site, rule, inflows.previous[some], inflows.inflow[some])
        for counted, whole in zip(traces, simulated, strict=True):
            counted[some] = whole[:, -years * MONTHS :]
    return traces


def _drifts(rule: Rule, traces: Traces) -> bool:
    """Whether the lake ends higher or lower than it began, by more than chance and by enough to matter."""
    change = traces.storage_end[:, -1] - traces.storage_start[:, 0]
    by_chance = 3 * change.std(ddof=1) / np.sqrt(len(change))
    return bool(abs(change.mean()) > max(by_chance, 0.005 * rule.capacity))


def _gains(site: Site, rule: Rule, early: Traces, late: Traces) -> bool:
    before, after = (kept_by_path(site, rule, traces) for traces in (early, late))
    return any(
        after[name].mean(axis=0).min() > before[name].mean(axis=0).min() + _LATE_GAIN
        for name in after
        if not criterion_named(name).year_end_only
    )


def long_run_of(study: Settings, rule: Rule, horizon: Horizon, generator: Generator) -> tuple[list[Row], Row]:
    """A policy that is judged on its long run gets as many years there as the others get singly."""
    runs, length = study.simulation.long_runs, study.simulation.long_run_years
    if horizon == "lifetime":
        length = max(length, RUN_YEARS)  # shorter runs would spend most of the time warming up
        runs = max(runs, runs_to_judge(study.simulation.years, length))
    return long_run(site_of(study), rule, generator, study.seed, runs, length, horizon)


def runs_to_judge(years: int, length: int) -> int:
    """How many runs of this `length` a verdict rests on, where a study asks for so many `years`."""
    return min(max(years, _FEWEST_YEARS), _MOST_YEARS) // length


def long_run(
    site: Site, rule: Rule, generator: Generator, seed: int, runs: int, years: int, horizon: Horizon = "year"
) -> tuple[list[Row], Row]:
    """Each promise's reliability by month; and the supply's performance, with the `summary` and `traces`.

    `horizon` is what the rule's promises are made for.
    """

    def after(warm_up: int) -> Traces:
        return _counted(site, rule, generator.runs(seed, Stream.LONG_RUN, runs, warm_up + years), years)

    lifelong = horizon == "lifetime"
    for warm_up in _WARM_UPS[1:] if lifelong else _WARM_UPS:
        traces = after(warm_up)
        if settled := not _drifts(rule, traces):
            break
    # Head rewards a high lake, so one that starts low may stay there until a rare flood lifts it. Its owner
    # cannot wait centuries for that.
    if lifelong and warm_up > FILLING_YEARS and _gains(site, rule, early := after(FILLING_YEARS), traces):
        traces, warm_up, settled = early, FILLING_YEARS, False
    rows = []
    for criterion, by_run in kept_by_path(site, rule, traces).items():
        # Years of one run are not independent, so the spread between runs sets the interval.
        share, half = by_run.mean(axis=0), error_of_mean(by_run)
        low, high = wilson(share * runs * years, runs * years)
        low, high = np.minimum(low, share - half).clip(0), np.maximum(high, share + half).clip(max=1)
        for step in steps_of(criterion, site):
            figures = {"simulated": share[step - 1], "low": low[step - 1], "high": high[step - 1]}
            rows.append({"criterion": criterion, "step": step, **figures})
    measures = performance(site, [0] * runs, list(traces.release), traces.spill, traces.energy)
    return rows, measures | {
        "warm_up_years": warm_up,
        "settled": settled,
        "summary": summary_of(site, rule, traces),
        "traces": traces,
    }
