from reservoir._evaluation.observed import SCORE_COLUMNS, balance, closure, observed_table, scores
from reservoir._model.site import planned_site_of
from reservoir._records.observed_file import read_observed
from reservoir._store.parquet import read_table, write_table
from reservoir._store.record import stored_record
from reservoir._util.rows import columns_of
from reservoir._util.units import Units
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study = task.study
    assert study.operation.observed
    past = read_observed(study.operation.observed, Units(vars(study.units)), study.dam)
    columns = balance(
        planned_site_of(study), study.inflow.first_month, stored_record(task.input["record"]), past
    )
    details = {"notes": past.notes, "closure": closure(columns)}
    units = dict.fromkeys(("outflow", "closure_error"), "MCM")
    write_table(task.output["observed"], observed_table(past.months, columns), details, units=units)
    rows = [
        {"policy": name, **row}
        for name in task.given["policies"]
        for row in scores(past, read_table(task.input[name]))
    ]
    units = dict.fromkeys(("observed", "simulated"), "MCM, or MWh a month for energy") | {"bias": "share"}
    write_table(task.output["scores"], columns_of(rows, SCORE_COLUMNS), units=units)
