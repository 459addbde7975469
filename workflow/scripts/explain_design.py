from reservoir._solvers.ccp.checks import simplification_table
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.tables import (
    binding_table,
    corridor_table,
    regression_table,
    surface_table,
    worth_table,
)
from reservoir._store.design import stored_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.parquet import write_table
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    problem = problem_of(task.study, stored_distribution(task.input["distribution"]))
    design = stored_design(task.input["design"])
    write_table(task.output["corridor"], corridor_table(problem, design))
    write_table(task.output["surface"], surface_table(problem))
    write_table(task.output["binding"], binding_table(problem, design))
    write_table(task.output["worth"], worth_table(problem, design))
    write_table(task.output["regressions"], regression_table(problem), units={"low": "MCM", "high": "MCM"})
    write_table(task.output["simplification"], simplification_table(problem, design))
