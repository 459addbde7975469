from reservoir._thesis.cases import cases_in
from reservoir._thesis.operation import stage_tables
from reservoir._thesis.tables import write_tables
from reservoir._workflow.location import workflow_root
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    write_tables(task.output, stage_tables(cases_in(workflow_root() / "config")))
