from reservoir._solvers.ccp.bounds import bounds_table
from reservoir._solvers.ccp.requirements import requirements_of
from reservoir._store.distribution import stored_distribution
from reservoir._store.parquet import write_table
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    requirements = requirements_of(task.study, stored_distribution(task.input["distribution"]))
    write_table(task.output["bounds"], bounds_table(requirements), units={"value": "MCM, or a probability"})
