from reservoir._inflows.fitting import fit_generator
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import write_generators
from reservoir._store.record import stored_record
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    record = task.read("record", stored_record)
    generator = fit_generator(task.study.inflow, record, task.read("distribution", stored_distribution))
    write_generators(task.output["generator"], [generator])
