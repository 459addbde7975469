from reservoir._reproduction.cases import cases_in
from reservoir._reproduction.operation import policy_tables
from reservoir._reproduction.tables import write_tables
from reservoir._workflow.location import workflow_root
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    write_tables(task.output, policy_tables(cases_in(workflow_root() / "config")))
