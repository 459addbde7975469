from reservoir._evaluation.comparison import (
    comparison_table,
    first_failures,
    on_own_horizons,
    stacked,
    with_required,
)
from reservoir._store.parquet import read_details, read_findings, read_table
from reservoir._store.worded import write_worded
from reservoir._workflow.task import Task

_JUDGED = ("long_run", "stress", "persistence", "bootstrap")
_MEASURED = ("performance", "durations", "balance")
_QUANTITIES = ("fitted", "drier", "low", "median", "high")


def main(task: Task) -> None:
    study = task.study
    tables = {
        part: stacked({policy: read_table(task.input[f"{policy}_{part}"]) for policy in study.policies})
        for part in ("criteria", *_JUDGED, "distributions", "fans", "dependable", *_MEASURED)
    }
    tables["reliability"] = tables.pop("criteria")
    summaries = [
        read_details(task.input[f"{policy}_criteria"]) | read_findings(task.input[policy])
        for policy in study.policies
    ]
    contracts = {summary["policy"]: summary["firm_energy"] for summary in summaries}
    lifelong = [summary["policy"] for summary in summaries if summary["horizon"] == "lifetime"]
    for summary in summaries:
        if summary["policy"] in lifelong:
            summary |= read_details(task.input[f"{summary['policy']}_long_run"])
    for part in ("reliability", *_JUDGED):
        tables[part] = with_required(study, tables[part], contracts, lifelong)
    judged = on_own_horizons(tables["reliability"], tables["long_run"], lifelong)
    tables["comparison"] = comparison_table(study, summaries, judged)
    tables["stress_limits"] = first_failures(tables["stress"])
    for name, table in tables.items():
        units = dict.fromkeys(_QUANTITIES, "the quantity's") if name == "dependable" else {}
        write_worded(task.output[name], table, units=units)
