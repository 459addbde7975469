from reservoir._records.reader import read_record
from reservoir._store.record import write_record
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    assert task.study.inflow.record
    write_record(task.output["record"], read_record(task.study.inflow.record))
