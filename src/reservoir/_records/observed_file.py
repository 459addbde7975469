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
            names = np.atleast_1d(reading.given(key)).tolist()
            columns = [choice.find_column(table, name, key, reading) for name in names]
            for column in columns:
                if column in taken or not table.sample(column):
                    fault = "holds dates or another quantity" if column in taken else "is empty"
                    raise InputError(f"column {table.title(column)} {fault}; check `{key}`")
                taken.add(column)
            if len({bool(units_in(table.description(c), QUANTITIES[key].measure)) for c in columns}) > 1:
                reading.warn("mixed_units", f"only some columns of `{key}` state a unit. Give each its own.")
            parts = [_monthly(key, table, layouts.down(table, when, column), reading) for column in columns]
            found[key] = _summed(key, parts, reading)
            if key == "storage" and (offset := _storage_offset(table, columns[0], source, dam)):
                found[key] = {month: storage + offset for month, storage in found[key].items()}
                reading.notes.append(f"Storage: {units.written(offset, VOLUME)} was added, to make it gross.")
        span = range(min(map(min, found.values())), max(map(max, found.values())) + 1)
        reading.account_for_options(year_month(span[0]))
    values = {key: np.array([known.get(month, np.nan) for month in span]) for key, known in found.items()}
    return Observations(np.array(span), values, tuple(dict.fromkeys(reading.notes)))


def _summed(key: str, parts: list[dict[int, float]], reading: Reading) -> dict[int, float]:
    if not (whole := set(parts[0]).intersection(*parts)):
        raise InputError(f"has no month that is whole in every column of `{key}`; write 0 for no flow")
    if partial := sorted(set().union(*parts) - whole):
        doubt = f"the {key} of {spans(partial)} was left out, since one of its columns has a gap"
        reading.warn("partial_sum", f"{doubt}. Write 0 where nothing flowed.")
    return {month: sum(part[month] for part in parts) for month in whole}


def _monthly(key: str, table: DataTable, layout: layouts.Layout, reading: Reading) -> dict[int, float]:
    series = reader.read_series(table, layout, reading)
    heading, quantity = layout.description, QUANTITIES[key]
    stated, given = units_in(heading, quantity.measure), reading.given(f"{key}_unit")
    is_level = words.ELEVATION.words.search(words.fold(heading)) or units_in(heading, "length")
    if key != "energy" and not stated and ("%" in heading or (is_level and not given)):
        raise InputError(f"{quoted(heading)} is a level or a share; give a column of volumes as `{key}`")
    if key == "storage" and any(unit.is_rate for unit in stated):
        raise InputError(f"{quoted(heading)} is a flow; give a column of volumes as `storage`")
    step = totals.Frequency.MONTH if key == "storage" else series.step
    unit, _ = stated_unit.settle_unit(table, quantity, layout.values[0], step, reading, [heading])
    if key != "storage" and not (unit.is_rate or given) and re.search(r"(?i)an?nual|yearly", heading):
        raise InputError(f"{quoted(heading)} may be a rate; write {unit.name}/year there, or rename it")
    months, values = (totals.month_ends if key == "storage" else totals.monthly_totals)(series, unit)
    if not months.size:
        raise InputError(f"column {layout.name} has no whole month, or none with a value on its last day")
    reading.notes.append(
        f"{key.capitalize()}: column {layout.name}, {series.step.value} values in {unit.name}, "
        f"{months.size} months from {year_month(months[0])} to {year_month(months[-1])}."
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
