"""The record's droughts, beside those of synthetic runs of the same length and with the same gaps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import Finding, finding
from reservoir._util.rows import Row
from reservoir._util.units import volume

COLUMNS = "statistic record low median high share_as_severe"
YEARS_WITHOUT_A_RECORD = 50
_RUNS = 1000
_BAND = (0.05, 0.5, 0.95)


class DroughtMeasure(NamedTuple):
    """The mean yearly inflow of the driest `years`, or the storage for a `draft`, a share of the mean."""

    title: str
    years: int = 0
    draft: float = 0.0


MEASURES = {
    "driest_1_year": DroughtMeasure("driest year", years=1),
    "driest_3_years": DroughtMeasure("driest 3 years", years=3),
    "driest_5_years": DroughtMeasure("driest 5 years", years=5),
    "driest_10_years": DroughtMeasure("driest 10 years", years=10),
    "sequent_peak_70": DroughtMeasure("storage for 70% of the mean flow", draft=0.7),
    "sequent_peak_90": DroughtMeasure("storage for 90% of the mean flow", draft=0.9),
}


def deepest_drawdown(net_inflow: Floats) -> Floats:
    """Sequent-peak storage along the last axis: the least that, starting full, never runs out."""
    balance = np.cumsum(net_inflow, axis=-1)
    return (np.maximum.accumulate(balance, axis=-1).clip(0) - balance).max(axis=-1)


def _measured(measure: DroughtMeasure, runs: Floats) -> Floats | None:
    """For each of `runs` (count, years, 12), all with NaN in the same months. None if none is long enough."""
    if measure.draft:
        months = runs.reshape(len(runs), -1)
        net = months - measure.draft * np.nanmean(months, axis=1, keepdims=True).clip(0)
        edges = np.flatnonzero(np.diff(np.isfinite(months[0]), prepend=False, append=False))
        return np.max([deepest_drawdown(net[:, start:end]) for start, end in edges.reshape(-1, 2)], axis=0)
    if runs.shape[1] < measure.years:
        return None
    means = sliding_window_view(runs.sum(axis=2), measure.years, axis=1).mean(axis=2)
    unbroken = np.isfinite(means[0])
    return means[:, unbroken].min(axis=1) if unbroken.any() else None


def drought_rows(generator: Generator, record: Floats | None) -> Iterator[Row]:
    """`record` is successive planning years (n, 12), with NaN for missing months."""
    gaps = np.zeros((YEARS_WITHOUT_A_RECORD, MONTHS)) if record is None else 0 * record
    runs = generator.runs(0, Stream.FIT_CHECK, _RUNS, len(gaps)).inflow + gaps
    for statistic, measure in MEASURES.items():
        row: Row = {"statistic": statistic}
        if (synthetic := _measured(measure, runs)) is not None:
            row |= zip(("low", "median", "high"), np.quantile(synthetic, _BAND).tolist(), strict=True)
            if record is not None and (seen := _measured(measure, record[None])) is not None:
                milder_by = (seen - synthetic) * (1 if measure.draft else -1)
                as_severe = milder_by <= 1e-9 * np.nanmax(np.abs(record))
                row |= {"record": float(seen[0]), "share_as_severe": float(as_severe.mean())}
        yield row


def drought_warnings(rows: list[Row]) -> list[Finding]:
    """One warning, for the measure in which the record is furthest beyond the synthetic runs."""
    beyond = [row for row in rows if row.get("share_as_severe", 1) < _BAND[0]]
    if not beyond:
        return []
    row = min(beyond, key=lambda row: row["share_as_severe"])
    figures = {name: volume(row[name]) for name in ("record", "median")}
    share = row["share_as_severe"]
    return [finding("record_drought_beyond_synthetic", statistic=row["statistic"], share=share, **figures)]
