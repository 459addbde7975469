from reservoir._runs.sweep.gathering import gathered, write_csv
from reservoir._store.worded import worded_table, write_worded
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    keys = task.given["keys"]
    table = gathered([task.input["first_batch"].with_stem(name) for name in task.given["batches"]], keys)
    write_worded(task.output["sweep"], table, {"keys": keys})
    write_csv(task.output["csv"], worded_table(table))
