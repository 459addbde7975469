"""From a file to a monthly record."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reservoir._errors import InputError
from reservoir._inflows.series import MonthlyRecord

if TYPE_CHECKING:
    from reservoir._study.record_source import RecordSource

FEWEST_YEARS = 10
ADVISED_YEARS = 25


def read_record(source: "RecordSource") -> MonthlyRecord:
    try:
        year, month, inflow = np.loadtxt(Path(source.path), delimiter=",", skiprows=1, unpack=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{source.path}: {error}") from None
    return MonthlyRecord(year.astype(np.int64), month.astype(np.int64), inflow)


def check_length(record: MonthlyRecord, first_month: int) -> list[str]:
    """Refuse a record that is too short to fit, and return a warning for one that is short."""
    years = len(record.whole_years(first_month))
    if years < FEWEST_YEARS:
        raise InputError(f"the record has {years} whole years; at least {FEWEST_YEARS} are needed")
    return [f"The record has only {years} whole years."] if years < ADVISED_YEARS else []
