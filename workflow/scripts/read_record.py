from reservoir._inflows.sources import record_of
from reservoir._store.record import write_record
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    assert task.study.inflow.record
    write_record(task.output["record"], record_of(task.study.inflow.record))
