"""Reading a dam's past operation: month-end storage, and monthly totals of outflow and energy."""

import re
from dataclasses import dataclass

import numpy as np

from reservoir._records import choice, dates, decode, layouts, reader, stated_unit, totals, words
from reservoir._records.reading import Reading, quoted, spans
from reservoir._records.table import DataTable, find_table
from reservoir._study.observed_schema import ObservedSource
from reservoir._study.schema import Dam
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import year_month
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in
from reservoir._util.units import VOLUME, Units

QUANTITIES = {quantity.name: quantity for quantity in (words.STORAGE, words.OUTFLOW, words.ENERGY)}


@dataclass(frozen=True)
class Observations:
    """Every month from the first to the last, counted from year 0, with NaN for what is missing."""

    months: Ints
    values: dict[str, Floats]  # by quantity, in MCM or MWh
    notes: tuple[str, ...] = ()


def read_observed(source: ObservedSource, units: Units, dam: Dam | None = None) -> Observations:
    with Reading(source, units, "operation.observed: ") as reading:
        table = choice.rows_where(find_table(decode.sheets_in(reading), reading), reading)
        when = dates.find_date_columns(table)
        table, taken, found = dates.dated_rows(table, when, reading), when.used, {}
        for key in filter(reading.given, QUANTITIES):
            names = reading.given(key)
            columns = [
                choice.find_column(table, name, key, reading) for name in np.atleast_1d(names).tolist()
            ]
            for column in columns:
                if column in taken or not table.sample(column):
                    fault = "holds dates or another quantity" if column in taken else "is empty"
                    raise InputError(f"column {table.title(column)} {fault}; check `{key}`")
                taken.add(column)
            found[key] = _summed(key, [_monthly(key, table, when, c, reading) for c in columns], reading)
            if key == "storage" and (offset := _storage_offset(table, columns[0], source, dam)):
                found[key] = {month: storage + offset for month, storage in found[key].items()}
                reading.notes.append(f"Storage: {units.written(offset, VOLUME)} was added, to make it gross.")
        span = np.arange(min(map(min, found.values())), max(map(max, found.values())) + 1)
        reading.account_for_options(year_month(span[0]))
    values = {
        key: np.array([known.get(month, np.nan) for month in span.tolist()]) for key, known in found.items()
    }
    return Observations(span, values, tuple(dict.fromkeys(reading.notes)))


def _summed(key: str, parts: list[dict[int, float]], reading: Reading) -> dict[int, float]:
    whole, partial = totals.shared_months(parts)
    if not whole:
        raise InputError(f"has no whole month of `{key}`, or none with a value on its last day")
    if partial:
        doubt = f"the {key} of {spans(partial)} was left out, since one of its columns has a gap"
        reading.warn("partial_sum", f"{doubt}. Write 0 where nothing flowed.")
    return {month: sum(part[month] for part in parts) for month in whole}


def _monthly(
    key: str, table: DataTable, when: dates.DateColumns, column: int, reading: Reading
) -> dict[int, float]:
    series, heading = (
        reader.read_series(table, layouts.down(table, when, column), reading),
        table.description(column),
    )
    stated, quantity = units_in(heading, QUANTITIES[key].measure), QUANTITIES[key]
    is_level = words.ELEVATION.words.search(words.fold(heading)) or units_in(heading, "length")
    if key != "energy" and is_level and not stated and not reading.given(f"{key}_unit"):
        raise InputError(f"{quoted(heading)} is a level; give a column of volumes as `{key}`")
    if key == "storage" and any(unit.is_rate for unit in stated):
        raise InputError(f"{quoted(heading)} is a flow; give a column of volumes as `storage`")
    step = totals.Frequency.MONTH if key == "storage" else series.step
    unit, _ = stated_unit.settle_unit(table, quantity, column, step, reading, [heading])
    if key != "storage" and not unit.is_rate and re.search(r"(?i)an?nual|yearly", heading):
        raise InputError(
            f"{quoted(heading)} may be a rate per year; write its unit as {unit.name}/year, or rename it"
        )
    months, values = (totals.month_ends if key == "storage" else totals.monthly_totals)(series, unit)
    if months.size:
        found = (
            f"{series.step.value} values in {unit.name}, {months.size} months from {year_month(months[0])}"
        )
        reading.notes.append(
            f"{key.capitalize()}: column {table.title(column)}, {found} to {year_month(months[-1])}."
        )
    return dict(zip(months.tolist(), values.tolist(), strict=True))


def _storage_offset(table: DataTable, column: int, source: ObservedSource, dam: Dam | None) -> float | None:
    """Live storage starts at the lowest outlet or at the turbines' lowest level, as each operator likes."""
    if source.storage_offset is not None or not dam or not choice.is_live_storage(table, column):
        return source.storage_offset
    if dam.min_storage != dam.dead_storage:
        raise InputError(
            f"column {table.title(column)} is live storage, and the study's is gross; set `storage_offset` "
            "to the volume under the column's zero, such as dam.dead_storage or dam.min_storage"
        )
    return dam.dead_storage
