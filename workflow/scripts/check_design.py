from reservoir._solvers.ccp.checks import linear_check
from reservoir._solvers.ccp.problem import problem_of
from reservoir._store.design import stored_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.parquet import write_table
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study = task.study
    problem = problem_of(study, stored_distribution(task.input["distribution"]))
    checked = linear_check(problem, stored_design(task.input["design"]), study.simulation.years, study.seed)
    write_table(task.output["linear_check"], checked)
