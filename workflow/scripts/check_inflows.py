import logging

from reservoir._evaluation import storage_yield
from reservoir._inflows.diagnostics import fit_warnings, synthetic_against_observed, year_statistics
from reservoir._inflows.droughts import COLUMNS, drought_rows, drought_warnings
from reservoir._records.reader import check_length
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import stored_generator
from reservoir._store.parquet import write_table
from reservoir._store.worded import write_worded
from reservoir._util.rows import columns_of
from reservoir._wording.sentences import worded
from reservoir._workflow.sources import sources_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    inflow, sources = task.study.inflow, sources_of(task)
    record = sources.record
    cumulative = stored_distribution(task.input["distribution"])
    generator = stored_generator(task.input["generator"])
    statistics = year_statistics(inflow, record, cumulative, generator)
    droughts = list(drought_rows(generator, record.by_planning_year(inflow.first_month) if record else None))
    warnings = [
        *(check_length(record, inflow.first_month) if record else []),
        *generator.notes,
        *fit_warnings(inflow, record, sources.tables, cumulative, statistics),
        *drought_warnings(droughts),
    ]
    for line in [*(record.notes if record else ()), *worded(warnings)]:
        logging.getLogger("reservoir").info(line)
    units = dict.fromkeys(("synthetic", "observed"), "MCM, or none for a share or a correlation")
    table = synthetic_against_observed(statistics)
    write_worded(task.output["synthetic"], table, units=units, findings={"warnings": warnings})
    units = dict.fromkeys(
        ("record", "low", "median", "high"), "MCM a year for a spell, and MCM for a storage"
    )
    write_table(
        task.output["droughts"], columns_of(droughts, COLUMNS), units=units | {"share_as_severe": "share"}
    )
    yields = [] if record else storage_yield.synthetic_yield_rows(generator)
    write_table(task.output["yields"], columns_of(yields, storage_yield.COLUMNS))
