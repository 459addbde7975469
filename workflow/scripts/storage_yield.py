from reservoir._evaluation.replay import History
from reservoir._evaluation.storage_yield import COLUMNS, storage_yield_rows
from reservoir._model.site import targets_of
from reservoir._store.parquet import write_table
from reservoir._store.record import stored_record
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study = task.study
    history = History(stored_record(task.input["record"]), study.inflow.first_month)
    rows = storage_yield_rows(history, targets_of(study), study.dam.max_capacity)
    write_table(task.output["storage_yield"], columns_of(rows, COLUMNS))
