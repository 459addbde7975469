from reservoir._evaluation.bootstrap import resampled_rows
from reservoir._inflows.generators.record_generator import fit_generator_to_table
from reservoir._store.generators import write_generators
from reservoir._store.record import stored_record
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study = task.study
    table = stored_record(task.input["record"]).by_planning_year(study.inflow.first_month)
    resamples = resampled_rows(table, study.seed, study.uncertainty.resamples)
    write_generators(task.output["resamples"], (fit_generator_to_table(table, rows) for rows in resamples))
