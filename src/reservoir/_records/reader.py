"""From a file to a monthly record, with notes that say what was read."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reservoir._records import choice, conventions, dates, layouts, totals
from reservoir._records.decode import decode
from reservoir._records.gaps import without_markers
from reservoir._records.messages import listed, month_name
from reservoir._records.numbers import read_numbers
from reservoir._records.series import MonthlyRecord
from reservoir._records.stated_unit import doubts_from_titles, refuse_other_quantities, settle_unit
from reservoir._records.table import find_table
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTH_NAMES, MONTHS
from reservoir._util.errors import InputError

if TYPE_CHECKING:
    from reservoir._study.record_source import RecordSource

FEWEST_YEARS = 10
ADVISED_YEARS = 25
_M3_A_SECOND_IN_MCM_A_DAY = 0.0864
_WARNING = "Warning: "
_TRICKLE, _AMAZON = 1e-4, 3e5  # m³/s


def read_record(source: "RecordSource") -> MonthlyRecord:
    try:
        return _read(source)
    except InputError as error:
        raise InputError(*(f"{source.path}: {problem}" for problem in error.problems)) from None


def check_length(record: MonthlyRecord, first_month: int) -> list[str]:
    """Refuse a record that is too short to fit, and return a warning for one that is short."""
    years = len(record.whole_years(first_month))
    has = f"has {years} whole year{'s' * (years != 1)} starting in {MONTH_NAMES[first_month - 1]}"
    if years < FEWEST_YEARS:
        raise InputError(
            f"The record {has}, and at least {FEWEST_YEARS} are needed. Give a longer one, or fill its gaps."
        )
    if years < ADVISED_YEARS:
        return [f"The record {has}. With fewer than {ADVISED_YEARS} it may miss the worst droughts."]
    return []


def doubts_among(notes: Iterable[str]) -> list[str]:
    """The notes that a user must see even without asking how the record was read."""
    return [note.removeprefix(_WARNING) for note in notes if note.startswith(_WARNING)]


def _read(source: "RecordSource") -> MonthlyRecord:
    notes: list[str] = []
    column_given = source.column is not None
    table = find_table(decode(Path(source.path), source.sheet, notes), notes)
    table = choice.rows_where(table, source.where)
    layout = layouts.find_layout(table, source)
    table = dates.dated_rows(table, layout.when, notes)
    table, said = choice.rows_of_flow(table, layout.when.used | set(layout.values), notes)
    table = conventions.with_best_versions(table, column_given, notes)
    refuse_other_quantities(table, layout, said, column_given)
    notes += doubts_from_titles(table, layout, said)

    found = layouts.entries(table, layout, source, notes)
    lines = [table.lines[row] for row in found.rows]
    values = read_numbers(found.cells, lines, source.decimal, table, notes)
    values = without_markers(values, source.missing, table.prose, notes)
    series = totals.one_value_each(table, layout, found, values, source.duplicates, notes)

    unit, origin = settle_unit(table, layout, said, source.unit, series.step is not totals.Step.MONTH)
    months, inflow = totals.monthly_totals(series, unit)
    if not months.size:
        raise InputError("has no whole month: a month counts only when every day of it has a value")
    summary = (
        f"Column: {layout.name}, {series.step.value} values.",
        f"Unit: {unit.name}, {origin}.",
        *_summary(months, inflow, totals.months_touched(series)),
    )
    year, month = np.divmod(months, MONTHS)
    return MonthlyRecord(year, month + 1, inflow, (*summary, *notes))


def _summary(months: Ints, inflow: Floats, touched: range) -> Iterator[str]:
    yield f"Period: {month_name(months[0])} to {month_name(months[-1])}, {months.size} whole months."
    rate = inflow.sum() / totals.days_in(months).sum() / _M3_A_SECOND_IN_MCM_A_DAY
    yield f"Mean: {inflow.mean():.5g} MCM a month ({rate:.4g} m3/s)."
    if not _TRICKLE < rate < _AMAZON:
        yield "Warning: that mean is unlike any river's. Check the unit and the column."
    dropped = sorted(set(touched) - set(months.tolist()))
    runs = [[month for _, month in run] for _, run in groupby(enumerate(dropped), lambda at: at[1] - at[0])]
    spans = (month_name(run[0]) + (f" to {month_name(run[-1])}" if run[1:] else "") for run in runs)
    which = f"{len(dropped)} ({listed(spans)})" if dropped else "none"
    yield f"Months dropped as missing or incomplete: {which}."
