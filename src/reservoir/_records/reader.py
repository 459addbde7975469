"""From a file to a monthly record, with notes that say what was read."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reservoir._records import choice, conventions, dates, doubts, layouts, totals
from reservoir._records.decode import decode
from reservoir._records.gaps import without_markers
from reservoir._records.messages import option, spans, warn
from reservoir._records.numbers import read_numbers
from reservoir._records.series import MonthlyRecord
from reservoir._records.stated_unit import (
    refuse_other_quantities,
    settle_unit,
    warn_of_a_release,
    warn_of_titles,
)
from reservoir._records.table import Table, find_table
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTH_NAMES, MONTHS, year_month
from reservoir._util.errors import InputError
from reservoir._util.notes import Note, warning
from reservoir._util.units import MCM_A_DAY

if TYPE_CHECKING:
    from reservoir._study.record_source import DatedFile, RecordSource

FEWEST_YEARS = 10
ADVISED_YEARS = 25
_TRICKLE, _AMAZON = 1e-4, 3e5  # m³/s
_OPTIONS = ("starts", "sheet", "where", "date_order", "decimal", "missing", "duplicates", "utc_offset")


def read_record(source: "RecordSource") -> MonthlyRecord:
    with reading(source.path):
        return _read(source)


@contextmanager
def reading(path: str) -> Iterator[None]:
    """Put the file's name before any problem with it."""
    collecting = gc.isenabled()
    gc.disable()  # it would walk a million rows again and again, and they hold no cycle
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
    finally:
        if collecting:
            gc.enable()


def check_length(record: MonthlyRecord, first_month: int) -> list[str]:
    """Refuse a record that is too short to fit, and return a warning for one that is short."""
    years = len(record.whole_years(first_month))
    has = f"has {years} whole year{'s' * (years != 1)} starting in {MONTH_NAMES[first_month - 1]}"
    if years < FEWEST_YEARS:
        raise InputError(
            f"The record {has}, and at least {FEWEST_YEARS} are needed. Give a longer one, or fill its gaps."
        )
    if years < ADVISED_YEARS:
        return [
            warning(
                "short_record",
                f"The record {has}. With fewer than {ADVISED_YEARS} it may miss the worst droughts.",
            )
        ]
    return []


def _read(source: "RecordSource") -> MonthlyRecord:
    notes: list[str] = []
    column_given = source.column is not None
    table = find_table(decode(Path(source.path), source.sheet, notes), notes)
    table = choice.rows_where(table, source.where, notes)
    layout = layouts.find_layout(table, source)
    table = dates.dated_rows(table, layout.when, notes)
    table, said = choice.rows_of_flow(table, layout.when.used, layout.values, notes)
    table = conventions.with_best_versions(table, column_given, notes)
    refuse_other_quantities(table, layout, said, column_given)
    warn_of_titles(table, layout, said, notes)
    if not column_given and len(layout.values) == 1:
        warn_of_a_release(table, layout, notes)

    series = read_series(table, layout, source, notes)
    if source.missing != "none":
        series = totals.without_padding(series, notes)
    unit, origin = settle_unit(table, layout, said, source.unit, series.step)
    months, inflow = totals.monthly_totals(series, unit)
    if not months.size:
        raise InputError("has no whole month: a month counts only when every day of it has a value")
    doubts.warn_of_jumps(months, inflow, notes)
    doubts.warn_of_runs(series.months, series.value, notes)
    account_for_options(source, year_month(series.months[0]), notes)
    summary = [f"Column: {layout.name}, {series.step.value} values.", f"Unit: {unit.name}, {origin}."]
    _summarise(months, inflow, range(series.months[0], series.months[-1] + 1), summary)
    year, month = np.divmod(months, MONTHS)
    return MonthlyRecord(year, month + 1, inflow, (*summary, *notes))


def read_series(table: Table, layout: layouts.Layout, source: "DatedFile", notes: list[str]) -> totals.Series:
    """The values of one column, or of one set of columns, in the file's own unit and step."""
    found = layouts.entries(table, layout, source, notes)
    values = read_numbers(found.cells, found.lines, source.decimal, table.delimiter, table.prose, notes)
    values = without_markers(values, source.missing, table.prose, notes)
    return totals.one_value_each(table, layout, found, values, source.duplicates, notes)


def account_for_options(source: "DatedFile", first_month: str, notes: list[str]) -> None:
    """No option is passed over in silence. Each step that uses one leaves a note of that kind."""
    used = {note.kind for note in notes if isinstance(note, Note)}
    if (
        source.starts
        and "starts" not in used
        and source.starts.replace("-0", "-") != first_month.replace("-0", "-")
    ):
        raise InputError(
            f"has its own dates, which start in {first_month}, but {option('starts')} is {source.starts}. "
            "It only places water years, so leave it out; `from` and `to` in a study take part of a record"
        )
    for key in _OPTIONS:
        if getattr(source, key) is not None and key not in used:
            warn(
                notes,
                "idle_option",
                f"{option(key)} changes nothing in this file. Check it, or leave it out.",
            )


def _summarise(months: Ints, inflow: Floats, touched: range, notes: list[str]) -> None:
    notes.append(f"Period: {year_month(months[0])} to {year_month(months[-1])}, {months.size} whole months.")
    rate = inflow.sum() / totals.days_in(months).sum() / MCM_A_DAY
    notes.append(f"Mean: {inflow.mean():.5g} MCM a month ({rate:.4g} m3/s).")
    if not _TRICKLE < rate < _AMAZON:
        warn(notes, "mean", "that mean is unlike any river's. Check the unit and the column.")
    dropped = sorted(set(touched) - set(months.tolist()))
    which = f"{len(dropped)} ({spans(dropped)})" if dropped else "none"
    notes.append(f"Months dropped as missing or incomplete: {which}.")
