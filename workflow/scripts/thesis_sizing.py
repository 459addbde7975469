from reservoir._thesis.cases import cases_in
from reservoir._thesis.sizing import sizing_tables
from reservoir._thesis.tables import write_tables
from reservoir._workflow.location import workflow_root
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    write_tables(task.output, sizing_tables(cases_in(workflow_root() / "config")))
