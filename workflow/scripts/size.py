from time import process_time

from reservoir._model.site import targets_of
from reservoir._solvers.ccp.answer import size
from reservoir._solvers.ccp.problem import problem_of
from reservoir._store.design import write_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.files import write_text
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, cumulative = task.study, stored_distribution(task.input["distribution"])
    began = process_time()
    design = size(problem_of(study, cumulative), study.ccp.method)
    write_text(task.output["seconds"], f"{process_time() - began:.3f}\n")
    write_design(task.output["design"], task.output["schedule"], design, targets_of(study).tolist())
