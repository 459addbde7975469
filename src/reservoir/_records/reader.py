"""From a file to a monthly record, with notes that say what was read."""

from collections.abc import Iterator

import numpy as np

from reservoir._records import choice, conventions, dates, doubts, layouts, totals, words
from reservoir._records.decode import sheets_in
from reservoir._records.numbers import read_numbers, without_markers
from reservoir._records.reading import Reading, spans
from reservoir._records.series import MonthlyRecord
from reservoir._records.stated_unit import settle_unit
from reservoir._records.table import DataTable, find_table
from reservoir._study.record_source import RecordSource
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTH_NAMES, MONTHS, year_month
from reservoir._util.errors import InputError
from reservoir._util.findings import Sentence
from reservoir._util.notes import warning
from reservoir._util.units import FLOW, MCM_A_DAY, Quantity, volume

FEWEST_YEARS = 10
ADVISED_YEARS = 25
_TRICKLE, _AMAZON = 1e-4, 3e5  # m³/s


def check_length(record: MonthlyRecord, first_month: int) -> list[str]:
    """Refuse a record that is too short to fit, and return a warning for one that is short."""
    years = len(record.whole_years(first_month))
    has = f"has {years} whole {'year' if years == 1 else 'years'} starting in {MONTH_NAMES[first_month - 1]}"
    if years < FEWEST_YEARS:
        raise InputError(
            f"The record {has}, and at least {FEWEST_YEARS} are needed. Give a longer one, or fill its gaps."
        )
    if years >= ADVISED_YEARS:
        return []
    doubt = f"With fewer than {ADVISED_YEARS} it may miss the worst droughts."
    return [warning("short_record", f"The record {has}. {doubt}")]


def read_record(source: RecordSource) -> MonthlyRecord:
    with Reading(source) as reading:
        table = choice.rows_where(find_table(sheets_in(reading), reading), reading)
        layout = layouts.find_layout(table, reading)
        table = dates.dated_rows(table, layout.when, reading)
        table, said = choice.rows_of_flow(table, layout.when.used, layout.values, reading)
        table = conventions.with_best_versions(table, reading)
        doubts.check_quantity(table, layout, said, reading)

        series = read_series(table, layout, reading)
        if reading.given("missing") != "none":
            series = totals.without_padding(series, reading)
        headings = [layout.description, *said]
        unit, origin = settle_unit(table, words.INFLOW, layout.values[0], series.step, reading, headings)
        months, inflow = totals.monthly_totals(series, unit)
        if not months.size:
            raise InputError("has no whole month: a month counts only when every day of it has a value")
        doubts.warn_of_jumps(months, inflow, reading)
        doubts.warn_of_runs(series.months, series.value, reading)
        reading.account_for_options(year_month(series.months[0]))
    summary = [f"Column: {layout.name}, {series.step.value} values.", f"Unit: {unit.name}, {origin}."]
    summary += _summary(months, inflow, range(series.months[0], series.months[-1] + 1))
    year, month = np.divmod(months, MONTHS)
    return MonthlyRecord(year, month + 1, inflow, (*summary, *reading.notes))


def read_series(table: DataTable, layout: layouts.Layout, reading: Reading) -> totals.Series:
    """The values of one column, or of one set of columns, in the file's own unit and step."""
    found = layouts.entries(table, layout, reading)
    values = without_markers(read_numbers(found.cells, found.lines, table, reading), table.prose, reading)
    return totals.one_value_each(table, layout, found, values, reading)


def _summary(months: Ints, inflow: Floats, touched: range) -> Iterator[str]:
    yield f"Period: {year_month(months[0])} to {year_month(months[-1])}, {months.size} whole months."
    rate = inflow.sum() / totals.days_in(months).sum() / MCM_A_DAY
    mean, flow = volume(inflow.mean()), Quantity(rate, FLOW)
    yield Sentence("Mean: {mean:.5g} a month ({flow:.4g}).", mean=mean, flow=flow)
    if not _TRICKLE < rate < _AMAZON:
        yield warning("mean", "Warning: that mean is unlike any river's. Check the unit and the column.")
    dropped = sorted(set(touched) - set(months.tolist()))
    which = f"{len(dropped)} ({spans(dropped)})" if dropped else "none"
    yield f"Months dropped as missing or incomplete: {which}."
