"""Inflow series: read from a file, or drawn from a study's generator."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any

from reservoir._api.arguments import check_study, whole
from reservoir._inflows.generators.generator import Stream
from reservoir._inflows.sources import record_of
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._study.paths import is_file
from reservoir._study.plain import plain
from reservoir._study.record_schema import Record
from reservoir._study.validation import validated_section
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError
from reservoir._util.notes import Level, at_level

if TYPE_CHECKING:
    import pandas as pd


def read_record(path: str | os.PathLike[str], unit: str | None = None, **options: Any) -> pd.Series:
    """Read a daily or monthly gauge record, as a study would, into monthly totals.

    Parameters
    ----------
    path
        A text file or workbook, as an agency or a spreadsheet saved it.
    unit
        The unit of its values, such as "cfs", "m3/s" or "mcm", where the file does not state one.
    **options
        Other keys of `inflow.record`, such as `column`, `sheet`, `date_order` or `scale`.

    Returns
    -------
    pandas.Series
        MCM in each month, on a monthly PeriodIndex, with NaN for a month that is missing or incomplete.
        `attrs["notes"]` says what was read, and any doubt is also raised as a warning. A study takes the
        Series as `inflow.record`, and `simulate` as `inflow`.

    Examples
    --------
    >>> import reservoir
    >>> study = reservoir.example("flat_brook")
    >>> record = reservoir.read_record(study.inflow.record.path, unit="mcm")
    >>> drier = study.replace({"inflow.record": 0.9 * record["1960":]})
    >>> drier.inflow.record.series.start
    '1960-01'
    """
    import pandas as pd

    source = validated_section(Record, "inflow.record", plain({"path": path, "unit": unit, **options}))
    if not is_file(source.path or ""):
        raise InputError(f"there is no file {source.path}")
    record = record_of(source)
    for note in at_level(record.notes, Level.WARNING):
        warnings.warn(note.unlabelled, stacklevel=2)
    months = pd.PeriodIndex.from_fields(year=record.year, month=record.month, freq="M")
    span = pd.period_range(months[0], months[-1], name="month")
    series = pd.Series(record.inflow, months, name="inflow").reindex(span)
    series.attrs = {"unit": "MCM", "notes": [str(note) for note in record.notes]}
    return series


def synthetic_inflows(study: Study, runs: int = 100, years: int = 50, seed: int | None = None) -> Floats:
    """Unbroken runs of monthly inflow from the generator fitted to a study's river.

    No policy is built on these random numbers, so they are a fair test of any.

    Parameters
    ----------
    study
        Its `inflow` section gives the river.
    runs
        How many independent runs.
    years
        The length of each.
    seed
        Default: the study's.

    Returns
    -------
    numpy.ndarray
        MCM a month, of shape (runs, 12 * years). Each run starts in `inflow.first_month`.

    Examples
    --------
    >>> import reservoir
    >>> reservoir.synthetic_inflows(reservoir.example("sai_buri"), runs=3, years=50, seed=7).shape
    (3, 600)
    """
    check_study(study)
    runs, years = whole("runs", runs, 1), whole("years", years, 1)
    seed = study.seed if seed is None else whole("seed", seed, 0)
    return Models(study).generator.runs(seed, Stream.LONG_RUN, runs, years).inflow.reshape(runs, -1)
