from reservoir._reproduction.cases import cases_in
from reservoir._reproduction.fits import fit_tables
from reservoir._reproduction.tables import write_tables
from reservoir._workflow.location import workflow_root
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    write_tables(task.output, fit_tables(cases_in(workflow_root() / "config")))
