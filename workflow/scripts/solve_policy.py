from time import process_time

from reservoir._policies.operating import operating_policy
from reservoir._store.design import stored_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import stored_generator
from reservoir._store.policy import write_policy
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, generator = task.study, stored_generator(task.input["generator"])
    design, cumulative = task.read("design", stored_design), task.read("distribution", stored_distribution)
    began = process_time()
    policy = operating_policy(study, task.given["policy"], generator, design, cumulative)
    write_policy(task.output, policy, study.inflow.first_month, process_time() - began)
