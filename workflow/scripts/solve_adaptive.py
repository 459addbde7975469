from dataclasses import asdict
from time import process_time

from reservoir._policies.schedule import schedule_policy
from reservoir._solvers.constrained.design import design_adaptively
from reservoir._store.design import stored_design
from reservoir._store.generators import stored_generator
from reservoir._store.parquet import write_table
from reservoir._store.policy import write_policy
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, generator = task.study, stored_generator(task.input["generator"])
    design = task.read("design", stored_design)
    schedule = schedule_policy(design).rule if design else None
    began = process_time()
    policy, frontier = design_adaptively(study, generator, schedule, task.given["capacity"])
    write_policy(task.output, policy, study.inflow.first_month, process_time() - began)
    points = columns_of(map(asdict, frontier), "capacity firm_energy net_benefit feasible")
    write_table(task.output["frontier"], points)
