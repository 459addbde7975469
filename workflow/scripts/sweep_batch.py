from reservoir._runs.sweep.rows import batch_table
from reservoir._store.parquet import write_table
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    given = task.given
    table = batch_table(
        given["base"], dict(given["values"]), given["first"], given["policies"], given["years"]
    )
    write_table(task.output["batch"], table)
