from reservoir._inflows.generators.plausible import plausible_rivers
from reservoir._store.generators import stored_generator, write_generators
from reservoir._store.record import stored_record
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, fitted = task.study, stored_generator(task.input["generator"])
    years = len(stored_record(task.input["record"]).whole_years(study.inflow.first_month))
    rivers = plausible_rivers(fitted, years, study.seed, study.uncertainty.resamples)
    write_generators(task.output["resamples"], rivers)
