"""The fitted distributions of the cumulative inflow."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from reservoir._inflows.distributions.cumulative import (
    CumulativeInflow,
    DryYears,
    EmpiricalInflow,
    FittedInflow,
)
from reservoir._inflows.distributions.families import SIZING_FAMILIES
from reservoir._store.parquet import read_details, write_table
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import to_json


def write_distribution(path: Path, cumulative: CumulativeInflow) -> None:
    columns = {
        "step": list(range(1, MONTHS + 1)),
        "family": [cumulative.family] * MONTHS,
        "mean_inflow": cumulative.mean,
        "sd_inflow": cumulative.sd,
    }
    write_table(path, columns, json.loads(to_json(asdict(cumulative))))


def stored_distribution(path: Path) -> CumulativeInflow:
    stored = read_details(path)
    family = stored["family"]
    if family == "empirical":
        values, chances = (tuple(map(np.array, stored[key])) for key in ("values", "probabilities"))
        return EmpiricalInflow(family, values, chances)
    body, dry = ({key: np.array(row) for key, row in stored[part].items()} for part in ("body", "dry"))
    return FittedInflow(family, SIZING_FAMILIES[family](**body), DryYears(**dry))
