"""A date for each row, from a column of dates or from columns of years, months and days."""

import calendar
import datetime
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from reservoir._records import words
from reservoir._records.date_order import in_one_order
from reservoir._records.messages import listed, quoted
from reservoir._records.spellings import Day, minute_of, readings, year_label
from reservoir._records.table import Table
from reservoir._records.water_years import calendar_years
from reservoir._records.words import fold
from reservoir._util.errors import InputError

if TYPE_CHECKING:
    from reservoir._study.record_source import RecordSource


@dataclass(frozen=True)
class DateColumns:
    date: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    day_of_year: int | None = None

    @property
    def used(self) -> set[int]:
        return {column for column in vars(self).values() if column is not None}


def whole_number(cell: str) -> int | None:
    return int(cell.split(".")[0]) if re.fullmatch(r"\d{1,4}(?:\.0+)?", cell) else None


def _month(cell: str) -> int | None:
    return whole_number(cell) or words.month_number(cell)


def _mostly(truths: list[bool]) -> bool:
    return sum(truths) > 0.75 * len(truths)


def counts_to(table: Table, column: int, top: int) -> bool:
    """Whether a column holds months (`top` is 12), days (31) or days of the year (366)."""
    numbers = [(_month if top == 12 else whole_number)(cell) for cell in table.sample(column)]
    return _mostly([number is not None and 1 <= number <= top for number in numbers])


def headed(table: Table, pattern: re.Pattern[str]) -> list[int]:
    """The columns whose heading has such a word, and does not speak of a flow or an extreme."""
    return [
        column
        for column, name in enumerate(table.names)
        if pattern.search(fold(name)) and words.kind_of(name) not in (words.Kind.FLOW, words.Kind.EXTREME)
    ]


def find_date_columns(table: Table) -> DateColumns:
    def holds_dates(column: int) -> bool:
        filled = sum(map(bool, table.column(column))) > len(table.rows) / 2
        return filled and _mostly([bool(readings(cell)) for cell in table.sample(column)])

    def first(pattern: re.Pattern[str], top: int, *taken: int | None) -> int | None:
        return next((c for c in headed(table, pattern) if c not in taken and counts_to(table, c, top)), None)

    years = [c for c in headed(table, words.YEAR) if _mostly([bool(year_label(x)) for x in table.sample(c)])]
    years.sort(key=lambda column: bool(words.WATER_YEAR.search(fold(table.names[column]))))
    year = years[0] if years else table.anchor
    month = first(words.MONTH, 12, year)
    for column in [table.anchor, *headed(table, words.DATE)]:
        # Beside a column of months, 2001-02 is a water year and not February.
        is_year = month is not None and all(map(year_label, table.sample(column)))
        if holds_dates(column) and not is_year:
            dates = DateColumns(date=column)
            by_month = all(day[2] == 0 for cell in table.sample(column) for day in readings(cell).values())
            return replace(dates, day=first(words.DAY, 31, column)) if by_month else dates
    if month is not None:
        days = [c for c in headed(table, words.DAY) if not words.DAY_OF_YEAR.search(fold(table.names[c]))]
        day = next((c for c in days if c not in (year, month) and counts_to(table, c, 31)), None)
        if day is not None or not headed(table, words.DAY_OF_YEAR):
            return DateColumns(year=year, month=month, day=day)
    day_of_year = first(words.DAY_OF_YEAR, 366, year) or first(words.DAY, 366, year)
    if day_of_year is not None:
        return DateColumns(year=year, day_of_year=day_of_year)
    return _unheaded_parts(table, year)


def _unheaded_parts(table: Table, year: int) -> DateColumns:
    """Tell months from days by how far they count. They stand next to the year."""
    width = len(table.names)
    rows_a_year = len(table.rows) / len(set(table.column(year)))
    for side in (1, -1):
        near = [c for c in (year + side, year + 2 * side) if 0 <= c < width]
        months = [c for c in near if counts_to(table, c, 12) and len(set(table.column(c))) > 1]
        if months and rows_a_year > 1.5:
            days = [c for c in near if c != months[0] and counts_to(table, c, 31)]
            # A day's column is never the last, and small whole flows must not pass for days.
            is_daily = bool(days) and width > 3 and (rows_a_year > 24 or len(set(table.column(days[0]))) == 1)
            if is_daily or months[0] == near[0]:
                return DateColumns(year=year, month=months[0], day=days[0] if is_daily else None)
    if year + 2 < width and rows_a_year > 200 and counts_to(table, year + 1, 366):
        return DateColumns(year=year, day_of_year=year + 1)
    return DateColumns(year=year)


def dated_rows(table: Table, columns: DateColumns, notes: list[str]) -> Table:
    dated = _without_totals(table, columns)
    if not dated.rows:
        raise InputError("has no row with a whole date")
    if left_out := sorted(set(table.lines) - set(dated.lines)):
        notes.append(f"Lines left out as totals or undated: {listed(map(str, left_out))}.")
    return dated


def _without_totals(table: Table, columns: DateColumns) -> Table:
    """Without the totals among the rows, and with each year repeated down the blanks below it."""
    if columns.date is not None:
        return table.keeping(bool(readings(cell)) for cell in table.column(columns.date))
    assert columns.year is not None
    finer = next(
        (c for c in (columns.day, columns.day_of_year, columns.month) if c is not None), columns.year
    )
    table = table.keeping(bool(c) and not words.SUMMARY.search(fold(c)) for c in table.column(finer))
    for column in {columns.year, columns.month} - {finer}:
        for above, row in pairwise(table.rows):
            if column is not None and not row[column]:
                row[column] = above[column]
    return table


def counted(table: Table, column: int, top: int) -> list[int]:
    cells = table.column(column)
    known = {cell: (_month if top == 12 else whole_number)(cell) or 0 for cell in set(cells)}
    for cell, line in zip(cells, table.lines, strict=True):
        if not 1 <= known[cell] <= top:
            raise InputError(
                f"line {line}: {quoted(cell)} is not a {'month' if top == 12 else 'day'}; mend it"
            )
    return [known[cell] for cell in cells]


def read_dates(table: Table, columns: DateColumns, source: "RecordSource", notes: list[str]) -> list[Day]:
    days = counted(table, columns.day, 31) if columns.day is not None else [0] * len(table.rows)
    if columns.date is not None:
        dates = in_one_order(table, columns.date, source.date_order, notes)
        return [(y, m, d or day) for (y, m, d), day in zip(dates, days, strict=True)]
    assert columns.year is not None
    if columns.day_of_year is not None:
        if words.WATER_YEAR.search(fold(table.names[columns.year])):
            raise InputError("counts days within water years; give it a column of dates")
        years = calendar_years(table, columns.year, [1] * len(days), 1, source, notes)
        return [_nth_day(*pair) for pair in zip(years, counted(table, columns.day_of_year, 366), strict=True)]
    if columns.month is None:
        raise InputError(
            "has years but no months. A record needs daily or monthly values: head the month's column "
            "'month', or the twelve columns with their months' names"
        )
    months = counted(table, columns.month, 12)
    first_month = _month_that_opens_a_label(table, columns.year, months)
    return list(
        zip(
            calendar_years(table, columns.year, months, first_month, source, notes), months, days, strict=True
        )
    )


def _nth_day(year: int, count: int) -> Day:
    if count == 366 and not calendar.isleap(year):
        return year, 12, 32
    day = datetime.date(year, 1, 1) + datetime.timedelta(count - 1)
    return year, day.month, day.day


def _month_that_opens_a_label(table: Table, year: int, months: list[int]) -> int:
    """January, unless the year's label changes between two other months, as a water year's does."""
    opening: Counter[int] = Counter()
    changes = sum(label != next_label for label, next_label in pairwise(table.column(year)))
    for (label, month), (next_label, next_month) in pairwise(zip(table.column(year), months, strict=True)):
        if label != next_label and (next_month - month) % 12 in (1, 11):
            opening[next_month if (next_month - month) % 12 == 1 else month] += 1
    month, count = opening.most_common(1)[0] if opening else (1, 0)
    if month != 1 and count >= max(2, changes / 2):
        return month
    if words.WATER_YEAR.search(fold(table.names[year])):
        raise InputError(
            "has water years whose months run from 1 to 12, which may be calendar months or not; "
            "give it a column of dates or of calendar years"
        )
    return 1


def read_minutes(table: Table, columns: DateColumns) -> list[int]:
    """Each row's time of day, or 0. It stands in the date, or alone in a column next to it."""
    beside = max(columns.used) + 1
    clocks = [beside] if beside < len(table.names) and not any(map(readings, table.sample(beside))) else []
    for column in (columns.date, *clocks):
        if column is not None and len({minute_of(cell) for cell in set(table.column(column))} - {None}) > 1:
            return [minute_of(cell) or 0 for cell in table.column(column)]
    return [0] * len(table.rows)
