"""One policy's row of the comparison, from years simulated in memory."""

import pyarrow as pa

from reservoir._evaluation.comparison import comparison_table, stacked, with_required
from reservoir._evaluation.long_run import RUN_YEARS, long_run, runs_to_judge
from reservoir._evaluation.performance import summary_of
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.criteria import kept_by_path, worst_months
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, simulate
from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._study.hints import Settings
from reservoir._util.findings import packed
from reservoir._util.intervals import wilson
from reservoir._util.rows import Row


def traces_of(study: Settings, rule: Rule, generator: Generator, years: int) -> Traces:
    """The first years of the validation, so that every point and policy meets the same random numbers."""
    drawn = generator.years(study.seed, Stream.VALIDATION, 0, years, rule.selector.months_recalled)
    return simulate(site_of(study), rule, drawn.previous, drawn.inflow)


def comparison_row(study: Settings, policy: SolvedPolicy, traces: Traces) -> Row:
    site, rule = site_of(study), policy.rule
    assert rule
    years = len(traces.release)
    months = [
        row | {"high": float(wilson(row["simulated"] * years, years)[1])}
        for row in worst_months(kept_by_path(site, rule, traces))
    ]
    return _compared(study, policy, summary_of(site, rule, traces), months)


def _compared(study: Settings, policy: SolvedPolicy, figures: Row, months: list[Row]) -> Row:
    assert policy.rule
    summary = {
        "policy": policy.name,
        "capacity": policy.rule.capacity,
        "firm_energy": policy.rule.firm_energy,
        "reason": policy.reason,
        "notes": policy.notes,
        "horizon": policy.horizon,
        "promised_target_volume": policy.target_volume,
        "promised_energy_share": policy.energy_share,
        **figures,
    }
    lifelong = [policy.name] if policy.horizon == "lifetime" else []
    worst = stacked({policy.name: pa.Table.from_pylist(months)})
    worst = with_required(study, worst, {policy.name: policy.rule.firm_energy}, lifelong)
    return comparison_table(study, [summary], worst).to_pylist()[0]


def outcome_of(study: Settings, policy: SolvedPolicy, generator: Generator, years: int) -> Row:
    if policy.rule is None:
        return {"feasible": False, "reason": packed(policy.reason), "notes": packed(policy.notes)}
    if policy.horizon == "lifetime":
        runs = runs_to_judge(years, RUN_YEARS)
        months, measures = long_run(
            site_of(study), policy.rule, generator, study.seed, runs, RUN_YEARS, policy.horizon
        )
        return _compared(study, policy, measures["summary"], months)
    return comparison_row(study, policy, traces_of(study, policy.rule, generator, years))
