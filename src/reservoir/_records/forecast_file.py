"""Reading an ensemble forecast, whose members are its rows or its columns."""

import re
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reservoir._records import choice, conventions, dates, layouts, numbers, stated_unit, totals, words
from reservoir._records.decode import sheets_in
from reservoir._records.members import MEMBER, NO_INFLOW, UNEQUAL, check_members, members_among
from reservoir._records.reading import Reading, listed, quoted, spans
from reservoir._records.sheet import Sheet
from reservoir._records.spellings import is_dated, readings
from reservoir._records.table import DataTable, find_table, holds_dates
from reservoir._records.undated_table import count_values, find_undated_table, holds_table
from reservoir._study.record_source import AnyFile
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MEAN_DAYS, MONTH_NAMES, MONTHS, calendar_months
from reservoir._util.errors import InputError
from reservoir._util.flow_units import Unit, units_in
from reservoir._util.units import METRIC, Units

_MOST_MEMBERS = 5000
_NUMBERED = re.compile(r"^([^(\[\d]*)(\d+)(?![\d/s])")
_AS_A_WORD = r"\1number"
_Members = tuple[list[str], Floats]  # their names, and their volumes by month


class Ensemble(NamedTuple):
    volumes: Floats  # MCM, by member and month
    notes: tuple[str, ...]


def read_ensemble(path: Path, month: int, units: Units = METRIC) -> Ensemble:
    """From the calendar month `month` on. A file must name its months, so that none is taken for another."""
    with Reading(AnyFile(path=str(path)), units) as reading:
        sheets = sheets_in(reading, lambda sheet: holds_table(sheet, _names_months) or holds_dates(sheet))
        labels, volumes = _members(list(sheets), month, reading)
        if len(labels) > _MOST_MEMBERS:
            raise InputError(f"has {len(labels)} members; give 1 to {_MOST_MEMBERS}")
        check_members(labels, volumes, reading)
    if volumes.shape[1] > MONTHS:
        reading.remark("long_forecast", f"Only the forecast's first {MONTHS} months are used.")
    return Ensemble(volumes[:, :MONTHS], tuple(dict.fromkeys(reading.notes)))


def _month_of(heading: str) -> int | None:
    """Of a heading such as Jul, 2021-07, 01/07/2021 or Jul (TAF)."""
    text = re.sub(r"[(\[].*", "", heading).strip()
    months = {month for _, month, day in readings(text).values() if month <= MONTHS and not 1 < day < 28}
    if not is_dated(text) and len(parts := re.findall(r"[^\W\d]+", words.fold(text))) <= 3:
        months = set(filter(None, map(words.month_number, [text, *parts])))
    return months.pop() if len(months) == 1 else None


def _names_months(row: list[str]) -> bool:
    return not any(map(numbers.looks_numeric, row)) and not count_values(row) and any(map(_month_of, row))


def _members(sheets: list[Sheet], month: int, reading: Reading) -> _Members:
    if table := find_undated_table(sheets, _names_months, reading):
        columns = [column for column, name in enumerate(table.names) if _month_of(name)]
        # A line such as "Issued,2021-06-30" may stand over a dated table's own headings, or member numbers.
        under = [text for column in columns for text in table.labels[column][1:]]
        is_over_dates = [bool(readings(cell)) for cell in table.columns[0][:2]] == [False, True]
        if not is_over_dates and all(words.is_unit(t) or is_dated(t) or under.count(t) > 1 for t in under):
            return _in_rows(table, columns, month, reading)
    table = find_undated_table(sheets, lambda row: bool(words.MONTH.fullmatch(words.fold(row[0]))), reading)
    if table and not any(map(is_dated, table.columns[0][1:2])) and not dates.headed(table, words.DAY):
        table = table.keeping(not words.SUMMARY.search(words.fold(cell)) for cell in table.columns[0])
        labels, columns = _member_columns(table, {0}, reading)
        return labels, _volumes(table, columns, table.columns[0], month, reading)
    example = ",".join(MONTH_NAMES[number - 1] for number in calendar_months(month)[:3])
    needs = f"a header of months, like member,{example}, and under it a row for each member"
    table = find_table(sheets, reading, f"needs {needs}; or a column of dates, and a column for each member")
    return _dated(table, month, reading)


def _in_rows(table: DataTable, columns: list[int], month: int, reading: Reading) -> _Members:
    table, naming = choice.rows_of_flow(table, set(), columns, reading)[0], []
    for column, name in enumerate(map(words.parted, table.names)):
        if UNEQUAL.search(name):
            raise InputError(f"has a column {table.title(column)}; give equally likely members alone")
        is_text = column not in columns and not choice.holds_values(table, column)
        if column < columns[0] or is_text or MEMBER.search(name):
            naming.append(table.columns[column])
    labels = [" ".join(cells[row] for cells in naming).strip() for row in range(len(table))]
    kept, months = members_among(labels, reading), [table.names[column] for column in columns]
    return list(compress(labels, kept)), _volumes(table.keeping(kept), columns, months, month, reading)


def _member_columns(table: DataTable, dating: set[int], reading: Reading) -> tuple[list[str], list[int]]:
    columns = [c for c in range(len(table.names)) if c not in dating and choice.holds_values(table, c)]
    labels = [" ".join(table.labels[column]) for column in columns]
    if conventions.is_river_forecast_center(table) and len(set(labels)) > 1:
        raise InputError(f"holds several sites ({listed(dict.fromkeys(labels))}); keep one site's columns")
    if all(words.kind_of(_NUMBERED.sub(_AS_A_WORD, label)) in NO_INFLOW for label in labels):
        raise InputError("has no column of inflows; give volumes or flow rates, a column for each member")
    kept = members_among(labels, reading)
    reading.remark("members", f"Members: the columns {listed(map(table.title, compress(columns, kept)), 6)}.")
    return list(compress(labels, kept)), list(compress(columns, kept))


def _unit(table: DataTable, columns: list[int], step: totals.Frequency, reading: Reading) -> Unit:
    # A member's own number is no part of a unit, as in m3 or "trace 100 (cfs)". CFS is also a weather model.
    headings = [table.description(column) for column in columns]
    if len({found[2] for text in headings if (found := _NUMBERED.match(text))}) > 1:
        headings = [_NUMBERED.sub(_AS_A_WORD, text) for text in headings]
    loose = [heading for heading in headings if units_in(heading) and not re.search(r"[(\[]", heading)]
    if loose and (len(loose) < len(headings) or re.fullmatch(r"(?i)(?:cfs|cms|ml)[ _-]+number", loose[0])):
        name = table.title(columns[headings.index(loose[0])])
        raise InputError(f"{name} may hold a unit; put that in brackets, or rename the column")
    unit, origin = stated_unit.settle_unit(table, words.INFLOW, columns[0], step, reading, headings)
    reading.remark("unit", f"The forecast's unit: {unit.name}, {origin}.")
    return unit


def _volumes(table: DataTable, columns: list[int], months: list[str], month: int, reading: Reading) -> Floats:
    """Where `months`, with or without their years, head the columns or are the first of them."""
    expected = np.resize(calendar_months(month), len(months)).tolist()
    if [dates.whole_number(text) or _month_of(text) for text in months] != expected:
        raise InputError(f"the months must run on from {MONTH_NAMES[month - 1]}, and are {listed(months)}")
    values = numbers.numbers_in(table, columns, reading)
    for (row, at), value in np.ndenumerate(values):
        if np.isnan(value) or numbers.may_mark_a_gap(value):
            where = f"line {table.lines[row]}: {quoted(table.columns[columns[at]][row])}"
            raise InputError(f"{where} is not an inflow; give each member a number for every month")
    unit = _unit(table, columns, totals.Frequency.MONTH, reading)
    days = np.array([MEAN_DAYS[number - 1] for number in expected])
    if year := re.search(r"(?<!\d)[12]\d{3}(?!\d| ?m)", months[0]):
        days = totals.days_in(MONTHS * int(year[0]) + month - 1 + np.arange(len(months))).astype(float)
    return (values.T if months is table.columns[0] else values) * unit.size * (days if unit.is_rate else 1)


def _dated(table: DataTable, month: int, reading: Reading) -> _Members:
    """A column for each member, or one column of values and another that names each row's member."""
    when = dates.find_date_columns(table)
    table = dates.dated_rows(table, when, reading)
    naming = [column for column in dates.headed(table, MEMBER) if not _NUMBERED.match(table.names[column])]
    if naming and dates.count_times(table, when) <= len(table) / 2:
        columns = [choice.choose_column(table, when.used | set(naming), reading)]
        table = choice.rows_of_flow(table, when.used, [*columns, *naming], reading)[0]
        labels, of_row = list(dict.fromkeys(table.columns[naming[0]])), np.array(table.columns[naming[0]])
        labels = list(compress(labels, members_among(labels, reading)))
        places = [(of_row == label, 0) for label in labels]
    else:
        labels, columns = _member_columns(table, when.used, reading)
        table = choice.rows_of_flow(table, when.used, columns, reading)[0]
        places = [(np.full(len(table), True), at) for at in range(len(columns))]
    values = numbers.without_markers(numbers.numbers_in(table, columns, reading), table.prose, reading)
    found, members = layouts.entries(table, layouts.down(table, when, columns[0]), reading), []
    for rows, at in places:
        layout, cells = layouts.down(table, when, columns[at]), compress(table.columns[columns[at]], rows)
        own = layouts.Entries(
            found.dates[rows], found.minutes[rows], [*cells], found.lines[rows], np.flatnonzero(rows)
        )
        members.append(totals.one_value_each(table, layout, own, values[rows, at], reading))
    unit = _unit(table, columns, members[0].step, reading)
    monthly = [dict(zip(*totals.monthly_totals(series, unit), strict=True)) for series in members]
    whole = sorted(set(monthly[0]).intersection(*monthly))
    if not whole or whole[0] % MONTHS + 1 != month or len(whole) <= whole[-1] - whole[0]:
        has = f"its whole months are {spans(whole)}" if whole else "it has no whole month"
        name = MONTH_NAMES[month - 1]
        mend = f"Take out earlier months and fill in every day, with observed flows where {name} has begun"
        raise InputError(f"the months must run on from {name} with no gap, but {has}. {mend}")
    if partial := sorted({serial for series in members for serial in series.months.tolist()} - set(whole)):
        reading.warn("partial_month", f"the forecast has only part of {spans(partial)}, which was dropped.")
    return labels, np.array([[member[serial] for serial in whole] for member in monthly])
