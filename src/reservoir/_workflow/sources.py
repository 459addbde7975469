"""The inflow data of a job that fits or checks a model."""

from pathlib import Path

from reservoir._inflows.distributions.grouped_file import read_grouped
from reservoir._inflows.sources import Sources
from reservoir._store.record import stored_record
from reservoir._workflow.task import Task


def sources_of(task: Task) -> Sources:
    grouped = task.study.inflow.grouped
    return Sources(
        stored_record(task.input["record"]) if "record" in task.input else None,
        read_grouped(Path(grouped.path)) if grouped else None,
    )
