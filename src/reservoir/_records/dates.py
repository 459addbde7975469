"""A date for each row, from a column of dates or from columns of years, months and days."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reservoir._records import words
from reservoir._records.ambiguous_dates import in_one_order, opening_years
from reservoir._records.clock import Clock, clock_of, is_clock
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.spellings import Day, readings, year_label
from reservoir._records.table import DataTable
from reservoir._records.words import fold
from reservoir._util.arrays import Ints
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in

PERIODS = 36  # of ten days, in a year
_SAYS_UTC = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]| ?[-+] ?0?[1-9])")


@dataclass(frozen=True)
class DateColumns:
    date: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    day_of_year: int | None = None  # or, up to 36, the ten-day period
    hour: int | None = None
    minute: int | None = None

    @property
    def used(self) -> set[int]:
        return {column for column in vars(self).values() if column is not None}


def whole_number(cell: str) -> int | None:
    return int(cell.split(".")[0]) if re.fullmatch(r"\d{1,4}(?:\.0+)?", cell) else None


def _month(cell: str) -> int | None:
    return whole_number(cell) or words.month_number(cell) or (words.month_and_third(cell) or (None,))[0]


def _day(cell: str) -> int | None:
    """The ten-day periods of a month count as days 1 to 3."""
    return whole_number(cell) or words.third_number(cell) or (words.month_and_third(cell) or (None,))[-1]


def _mostly(truths: list[bool]) -> bool:
    return sum(truths) > 0.75 * len(truths)


def counts_to(table: DataTable, column: int, top: int) -> bool:
    """Whether a column holds months (`top` is 12), days (31) or days of the year (366)."""
    numbers = [(_month if top == 12 else _day)(cell) for cell in table.sample(column)]
    return _mostly([number is not None and 1 <= number <= top for number in numbers])


def headed(table: DataTable, pattern: re.Pattern[str]) -> list[int]:
    """The columns whose heading has such a word, and does not speak of a flow or an extreme."""
    names = {column: name for column, name in enumerate(table.names) if pattern.search(fold(name))}
    found = (c for c, name in names.items() if not units_in(name) and not units_in(name, "energy"))
    return [c for c in found if words.kind_of(names[c]) not in (words.Kind.FLOW, words.Kind.EXTREME)]


def find_date_columns(table: DataTable) -> DateColumns:
    found = _calendar_columns(table)
    if found.date is None:
        # Under any heading, a column of dates wins if it tells more rows apart, as beside a year and a week.
        others = (c for c in range(len(table.names)) if c not in found.used and _holds_dates(table, c))
        finer = (c for c in others if len(set(table.stamps(c)[0])) > count_times(table, found))
        found = next((DateColumns(date=column) for column in finer), found)
    return replace(found, **_clock_columns(table, found))


def count_times(table: DataTable, columns: DateColumns) -> int:
    return len(set(zip(*(table.columns[column] for column in columns.used), strict=True)))


def _holds_dates(table: DataTable, column: int) -> bool:
    filled = sum(map(bool, table.columns[column])) > len(table) / 2
    return filled and _mostly([bool(readings(cell)) for cell in table.sample(column)])


def _calendar_columns(table: DataTable) -> DateColumns:
    def first(pattern: re.Pattern[str], top: int, *taken: int | None) -> int | None:
        return next((c for c in headed(table, pattern) if c not in taken and counts_to(table, c, top)), None)

    years = [c for c in headed(table, words.YEAR) if _mostly([bool(year_label(x)) for x in table.sample(c)])]
    years.sort(key=lambda column: bool(words.WATER_YEAR.search(fold(table.names[column]))))
    year = years[0] if years else table.anchor
    month = first(words.MONTH, 12, year)
    for column in [table.anchor, *headed(table, words.DATE)]:
        # Beside a column of months, 2001-02 is a water year and not February.
        is_year = month is not None and all(map(year_label, table.sample(column)))
        if _holds_dates(table, column) and not is_year:
            if any(day[2] for cell in table.sample(column) for day in readings(cell).values()):
                return DateColumns(date=column)
            return DateColumns(
                date=column, day=first(words.DAY, 31, column) or _unheaded_day(table, [column])
            )
    if month is not None:
        day_counts = [c for c, name in enumerate(table.names) if words.DAY_OF_YEAR.search(fold(name))]
        day = first(words.DAY, 31, year, month, *day_counts)
        if day is not None or not headed(table, words.DAY_OF_YEAR):
            day = _unheaded_day(table, [year, month]) if day is None else day
            return DateColumns(year=year, month=month, day=day)
    day_of_year = first(words.DAY_OF_YEAR, 366, year) or first(words.DAY, 366, year)
    if day_of_year is not None and not counts_to(table, day_of_year, 31):
        return DateColumns(year=year, day_of_year=day_of_year)
    return _unheaded_parts(table, year)


def _unheaded_day(table: DataTable, monthly: list[int]) -> int | None:
    """The column that counts through each month beside those that name it, as days and ten-day periods do."""
    if _mostly([bool(words.month_and_third(cell)) for cell in table.sample(monthly[-1])]):
        return monthly[-1]
    for column in (max(monthly) + 1, min(monthly) - 1):
        if column >= 0 and len(table.names) > max(column, len(monthly) + 1) and counts_to(table, column, 31):
            days = [_day(cell) or 0 for cell in table.columns[column][:400]]
            counts = sum(b - a in (1, -1, 10, -10) for a, b in pairwise(days)) > 0.6 * len(days)
            repeats = len(set(table.columns[monthly[-1]][:3])) < 3
            if counts and repeats and max(days) > 2 and not words.SITE.fullmatch(fold(table.names[column])):
                return column
    return None


def _clock_columns(table: DataTable, found: DateColumns) -> dict[str, int]:
    """The time of day stands in a column after the date, or in columns of hours and minutes."""
    beside = max(found.used) + 1
    if beside + 1 >= len(table.names) or not (cells := table.sample(beside)):
        return {}
    if _mostly(list(map(is_clock, cells))):
        return {"hour": beside}
    is_headed = words.HOUR.search(fold(table.names[beside])) or fold(table.names[beside]) == "time"
    if not is_headed or not all(whole_number(cell) is not None for cell in cells):
        return {}
    has_minutes = words.MINUTE.fullmatch(fold(table.names[beside + 1]))
    return {"hour": beside, "minute": beside + 1} if has_minutes else {"hour": beside}


def _unheaded_parts(table: DataTable, year: int) -> DateColumns:
    """Tell months from days by how far they count. They stand next to the year."""
    width = len(table.names)
    rows_a_year = len(table) / len(set(table.columns[year]))
    for side in (1, -1):
        near = [c for c in (year + side, year + 2 * side) if 0 <= c < width]
        months = [c for c in near if counts_to(table, c, 12) and len(set(table.columns[c])) > 1]
        if months and words.month_and_third(table.sample(months[0])[0]):
            return DateColumns(year=year, month=months[0], day=months[0])
        # Ten-day periods count to 3, and so would pass for months.
        months.sort(key=lambda c: len(set(table.columns[c])) <= 3)
        if months and rows_a_year > 1.5:
            days = [c for c in near if c != months[0] and counts_to(table, c, 31)]
            # A day's column is never the last, and small whole flows must not pass for days.
            is_daily = days and width > 3 and (rows_a_year > 24 or len(set(table.columns[days[0]])) == 1)
            if is_daily or months[0] == near[0]:
                return DateColumns(year=year, month=months[0], day=days[0] if is_daily else None)
    is_fine = year + 2 < width and (rows_a_year > 200 or _counts_periods(table, year + 1))
    if is_fine and counts_to(table, year + 1, 366):
        return DateColumns(year=year, day_of_year=year + 1)
    return DateColumns(year=year)


def _counts_periods(table: DataTable, column: int) -> bool:
    return {whole_number(cell) for cell in set(table.columns[column])} == set(range(1, PERIODS + 1))


def dated_rows(table: DataTable, columns: DateColumns, reading: Reading) -> DataTable:
    """Without the totals among the rows, and with each year repeated down the blanks below it."""
    parts = [c for c in (columns.day, columns.day_of_year, columns.month, columns.year) if c is not None]
    if columns.date is not None:
        cells = table.stamps(columns.date)[0]
        known = set(filter(readings, set(cells)))
    else:
        cells = table.columns[parts[0]]
        known = {cell for cell in set(cells) if cell and not words.SUMMARY.search(fold(cell))}
    if not known:
        raise InputError("has no row with a whole date")
    if left_out := {line for line, cell in zip(table.lines, cells, strict=True) if cell not in known}:
        reading.notes.append(f"Lines left out as totals or undated: {listed(map(str, sorted(left_out)))}.")
    table = table.keeping(cell in known for cell in cells)
    for column in parts[1:]:
        table = table.filled_down(column)
    return table


def counted(table: DataTable, column: int, top: int) -> list[int]:
    cells, name = table.columns[column], "month" if top == 12 else "day"
    known = {cell: (_month if top == 12 else _day)(cell) or 0 for cell in set(cells)}
    for cell, line in zip(cells, table.lines, strict=True):
        if not 1 <= known[cell] <= top:
            raise InputError(f"line {line}: {quoted(cell)} is not a {name}; mend it")
    return [known[cell] for cell in cells]


def read_dates(table: DataTable, columns: DateColumns, reading: Reading) -> Ints:
    """Rows of year, month and day, which is 0 for a whole month."""
    days = counted(table, columns.day, 31) if columns.day is not None else [0] * len(table)
    if columns.date is not None:
        dates = in_one_order(table, columns.date, reading)
        dates[:, 2] = np.where(dates[:, 2], dates[:, 2], days)
        return dates
    assert columns.year is not None
    if columns.day_of_year is not None:
        if words.WATER_YEAR.search(fold(table.names[columns.year])):
            raise InputError("counts days within water years; give it a column of dates")
        years = opening_years(table, columns.year, 1, reading)
        counts = counted(table, columns.day_of_year, 366)
        # Twelve equal months: of three ten-day periods, or of thirty days in a climate model's year.
        if _counts_periods(table, columns.day_of_year) or (max(counts) == 360 and counts.count(360) > 1):
            month, day = np.divmod(np.array(counts) - 1, max(counts) // 12)
            return np.column_stack([years, month + 1, day + 1])
        return np.array(list(map(_nth_day, years, counts)))
    if columns.month is None:
        raise InputError(
            "has years but no months. A record needs daily or monthly values: head the month's column "
            "'month', or the twelve columns with their months' names"
        )
    months = counted(table, columns.month, 12)
    first_month = _month_that_opens_a_label(table, columns.year, months)
    years = opening_years(table, columns.year, first_month, reading)
    return np.column_stack([np.add(years, np.less(months, first_month)), months, days])


def _nth_day(year: int, count: int) -> Day:
    """A day beyond the year's end is 32 December, and is refused as such if it has a value."""
    day = datetime.date(year, 1, 1) + datetime.timedelta(count - 1)
    return (year, day.month, day.day) if day.year == year else (year, 12, 32)


def _month_that_opens_a_label(table: DataTable, year: int, months: list[int]) -> int:
    """January, unless the year's label changes between two other months, as a water year's does."""
    opening: Counter[int] = Counter()
    changes = sum(label != next_label for label, next_label in pairwise(table.columns[year]))
    for (label, month), (next_label, next_month) in pairwise(zip(table.columns[year], months, strict=True)):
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


def read_minutes(table: DataTable, columns: DateColumns) -> tuple[Ints, bool]:
    """Each row's time of day, or 0, and whether the file says that it is in UTC."""
    clocks: list[Clock | None] = [None] * len(table)
    if columns.date is not None:
        clocks = table.stamps(columns.date)[1]
    if columns.hour is not None and len(set(clocks) - {None}) <= 1:
        cells = table.columns[columns.hour]
        known = {cell: clock_of(cell) for cell in set(cells) if is_clock(cell)}
        numbers = {cell: n for cell in set(cells) if (n := whole_number(cell)) is not None}
        as_hhmm = max(numbers.values(), default=0) > 24
        known |= {cell: Clock(n // 100 * 60 + n % 100 if as_hhmm else 60 * n) for cell, n in numbers.items()}
        clocks = list(map(known.get, cells))
    minutes = np.array([clock.minute if clock else 0 for clock in clocks], dtype=np.int64)
    if columns.minute is not None:
        minutes += [whole_number(cell) or 0 for cell in table.columns[columns.minute]]
    said = [*table.prose, *table.row(0), *map(table.description, columns.used)]
    in_utc = any(clock and clock.in_utc for clock in set(clocks)) or any(map(_SAYS_UTC.search, said))
    return minutes, in_utc
