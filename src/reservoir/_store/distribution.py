"""The fitted distributions of the cumulative inflow."""

from pathlib import Path

from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._store.parquet import read_details, write_table
from reservoir._util.calendar import MONTHS


def write_distribution(path: Path, cumulative: CumulativeInflow) -> None:
    columns = {
        "step": list(range(1, MONTHS + 1)),
        "family": [cumulative.family] * MONTHS,
        "mean_inflow": cumulative.mean,
        "sd_inflow": cumulative.sd,
    }
    write_table(path, columns, cumulative.to_dict())


def stored_distribution(path: Path) -> CumulativeInflow:
    return CumulativeInflow.from_dict(read_details(path))
