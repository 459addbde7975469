from reservoir._evaluation.bootstrap import resampled_rows
from reservoir._evaluation.design_interval import design_intervals
from reservoir._store.distribution import stored_distribution
from reservoir._store.parquet import write_table
from reservoir._store.record import stored_record
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, family = task.study, stored_distribution(task.input["distribution"]).family
    table = stored_record(task.input["record"]).by_planning_year(study.inflow.first_month)
    resamples = [table[rows] for rows in resampled_rows(table, study.seed, study.uncertainty.resamples)]
    columns = columns_of(
        design_intervals(study, family, resamples), "quantity low median high resamples share_feasible"
    )
    write_table(
        task.output["interval"], columns, units=dict.fromkeys(("low", "median", "high"), "the quantity's")
    )
