from reservoir._inflows.comparison import family_comparison
from reservoir._inflows.diagnostics import fitted_against_observed
from reservoir._inflows.fitting import fit_cumulative, observations_of
from reservoir._store.distribution import write_distribution
from reservoir._store.parquet import write_table
from reservoir._workflow.sources import sources_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    sources = sources_of(task)
    data = task.study.inflow, sources.record, sources.tables
    cumulative, observations = fit_cumulative(*data), observations_of(*data)
    write_distribution(task.output["distribution"], cumulative)
    write_table(task.output["families"], family_comparison(observations, cumulative))
    write_table(
        task.output["fit"], fitted_against_observed(observations, cumulative), units={"observed": "MCM"}
    )
