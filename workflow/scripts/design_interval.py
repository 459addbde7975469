from reservoir._evaluation.design_interval import design_intervals
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import stored_generator, stored_generators
from reservoir._store.parquet import write_table
from reservoir._store.record import stored_record
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, family = task.study, stored_distribution(task.input["distribution"]).family
    years = stored_record(task.input["record"]).whole_years(study.inflow.first_month)
    fitted, rivers = stored_generator(task.input["generator"]), stored_generators(task.input["resamples"])
    rows = design_intervals(study, family, years, fitted, rivers)
    columns = columns_of(rows, "quantity low median high resamples share_feasible")
    write_table(
        task.output["interval"], columns, units=dict.fromkeys(("low", "median", "high"), "the quantity's")
    )
