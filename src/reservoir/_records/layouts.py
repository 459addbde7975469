"""Where the values stand: down one column, or across a column for each month or for each day."""

import re
from itertools import chain
from typing import NamedTuple

import numpy as np

from reservoir._records import dates, words
from reservoir._records.ambiguous_dates import opening_years, shift_from_pair
from reservoir._records.choice import choose_column
from reservoir._records.clock import in_local_time
from reservoir._records.dates import PERIODS, DateColumns
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.table import DataTable
from reservoir._records.words import fold
from reservoir._util.arrays import Ints
from reservoir._util.calendar import MONTHS, calendar_months
from reservoir._util.errors import InputError

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class Layout(NamedTuple):
    when: DateColumns
    values: list[int]
    name: str  # for the notes
    description: str  # what the headings say of the values
    months: list[int] | None = None  # of each value's column, in a year-by-month table


def find_layout(table: DataTable, reading: Reading) -> Layout:
    if layout := _periods_across(table, reading) or _months_across(table, reading):
        return layout
    when = dates.find_date_columns(table)
    if layout := _days_across(table, when, reading):
        return layout
    if when.used == {when.year} and len(table.names) > MONTHS:
        return _unheaded_months(table, when, reading)
    return down(table, when, choose_column(table, when.used, reading))


def down(table: DataTable, when: DateColumns, column: int) -> Layout:
    return Layout(when, [column], table.title(column), table.description(column))


def _numbered(table: DataTable, count: int) -> dict[str, dict[int, int]]:
    """For each family of so many headings, such as Flow01 to Flow31, the column of each number."""
    families: dict[str, dict[int, int]] = {}
    for column, heading in enumerate(table.names):
        name = str(_ROMAN.index(heading) + 1) if heading in _ROMAN else heading
        if found := re.fullmatch(r"(\D*?) ?(\d\d?)(?:(?:st|nd|rd|th)$)?(?: ?([a-z].*))?", fold(name)):
            family = f"{found[1]} {found[3] or ''}".strip()
            families.setdefault(family, {}).setdefault(int(found[2]), column)
    whole = set(range(1, count + 1))
    return {name: own for name, own in families.items() if set(own) == whole and not words.FLAG.search(name)}


def _periods_across(table: DataTable, reading: Reading) -> Layout | None:
    """A row a year, and 36 columns headed like Jan-I, Jan-II, or numbered."""
    if len(table.names) <= PERIODS:
        return None
    found = {}
    for column, (groups, labels) in enumerate(zip(table.groups, table.labels, strict=True)):
        texts = [*labels, *(f"{group} {label}" for group in groups for label in labels)]
        if period := next(filter(None, map(words.month_and_third, texts)), None):
            found[column] = period
    numbered = next(iter(_numbered(table, PERIODS).values()), {})
    found = found or {column: ((n - 1) // 3 + 1, (n - 1) % 3 + 1) for n, column in numbered.items()}
    months = calendar_months(next(iter(found.values()), (1,))[0])
    if list(found.values()) != [(month, third) for month in months for third in (1, 2, 3)]:
        return None
    months = [month for month, _ in found.values()]
    return _across(table, DateColumns(year=table.anchor), list(found), months, reading)


def _months_across(table: DataTable, reading: Reading) -> Layout | None:
    found: list[tuple[int, int]] = []
    for column, labels in enumerate(table.labels):
        texts = (text.split() for text in map(fold, labels) if not words.FLAG.search(text))
        named = (set(filter(None, map(words.month_number, text))) for text in texts)
        found += [(column, own.pop()) for own in named if len(own) == 1][:1]
    if len({month for _, month in found}) < MONTHS:
        numbered = next(iter(_numbered(table, MONTHS).values()), {})
        found = [(column, month) for month, column in numbered.items()]
        if not found or (when := dates.find_date_columns(table)).used != {when.year}:
            return None
        has_water_years = reading.given("starts") or words.WATER_YEAR.search(fold(table.names[table.anchor]))
        if found[0][1] == 1 and has_water_years:
            return _unheaded_months(table, when, reading)
    if table.anchor in dict(found):
        raise InputError("has a month's name above its years; line the headings up with their columns")
    if len(found) > MONTHS:
        raise InputError("has several columns for one month; keep one set of twelve in a file")
    values, months = [column for column, _ in found], [month for _, month in found]
    if months[::-1] == calendar_months(months[-1]):
        values, months = values[::-1], months[::-1]
    elif months != calendar_months(months[0]):
        # Sorted by name, say. Only calendar years can be laid out so.
        values, months = [column for column, _ in sorted(found, key=lambda f: f[1])], calendar_months(1)
    days = (c for c in dates.headed(table, words.DAY) if c not in values and dates.counts_to(table, c, 31))
    return _across(table, DateColumns(year=table.anchor, day=next(days, None)), values, months, reading)


def _across(
    table: DataTable, when: DateColumns, values: list[int], months: list[int], reading: Reading
) -> Layout:
    name = f"{table.title(values[0])} to {table.title(values[-1])}"
    if reading.given("column") is not None:
        raise InputError(f"has its values across the columns {name}, so leave out {reading.option('column')}")
    return Layout(when, values, name, table.description(values[0]), months)


def _unheaded_months(table: DataTable, when: DateColumns, reading: Reading) -> Layout:
    first = table.anchor + (2 if shift_from_pair(table, table.anchor) == 0 else 1)
    filled = [column for column in range(first, len(table.names)) if table.sample(column)]
    if len(filled) not in (MONTHS, MONTHS + 1) or not reading.given("starts"):
        raise InputError(
            "looks like a table of years and months, but no heading names the months. Head the columns "
            f"with their names or, if the first twelve are the months, {reading.advice('starts', 'YYYY-MM')}"
        )
    months = calendar_months(int(reading.given("starts").split("-")[1]))
    return _across(table, when, filled[:MONTHS], months, reading)


def _days_across(table: DataTable, when: DateColumns, reading: Reading) -> Layout | None:
    named = (column for column, name in enumerate(table.names) if not name.isdecimal())
    thirds = {column: third for column in named if (third := words.third_number(table.names[column]))}
    if list(thirds.values()) == [1, 2, 3] and when.day is None and reading.given("column") is None:
        return Layout(when, list(thirds), listed(map(table.title, thirds)), "")
    days, families, after = range(1, 32), _numbered(table, 31), max(when.used) + 1
    is_by_month = when.month is not None and when.day is None
    if is_by_month and not any(table.names) and len(table.names) == after + 31:
        families = {"": {day: after + day - 1 for day in days}}
    if reading.given("column") is not None:
        families = {name: families[name] for name in families if name == fold(reading.given("column"))}
    elif len(families) > 1:
        flows = {name: m for name, m in families.items() if words.kind_of(name) is words.Kind.FLOW}
        if len(flows) != 1:
            mend = reading.advice("column", to=f"one of {listed(map(quoted, families))}")
            raise InputError(f"has several sets of daily columns; {mend}")
        families = flows
    if not families:
        return None
    family, members = families.popitem()
    name = f"{table.title(members[1])} to {table.title(members[31])}"
    return Layout(DateColumns(when.date, when.year, when.month), [members[day] for day in days], name, family)


class Entries(NamedTuple):
    """One entry for each cell that may hold a value."""

    dates: Ints  # rows of year, month and day, which is 0 for a whole month
    minutes: Ints
    cells: list[str]
    lines: Ints
    rows: Ints  # of the table


def entries(table: DataTable, layout: Layout, reading: Reading) -> Entries:
    _refuse_shifted_cells(table, layout)
    cells = list(chain.from_iterable(zip(*(table.columns[column] for column in layout.values), strict=True)))
    rows = np.repeat(np.arange(len(table)), len(layout.values))
    minutes = np.zeros(len(cells), dtype=np.int64)
    if layout.months:
        assert layout.when.year is not None
        opening, months = layout.months[0], np.tile(layout.months, len(table))
        years = np.array(opening_years(table, layout.when.year, opening, reading))
        days = np.arange(len(cells)) % 3 + 1 if len(layout.values) == PERIODS else np.zeros_like(rows)
        if layout.when.day is not None:
            days = np.array(dates.counted(table, layout.when.day, 31))[rows]
        when = np.column_stack([years[rows] + (months < opening), months, days])
    else:
        when = dates.read_dates(table, layout.when, reading)
        if len(layout.values) == 1:
            when, minutes = in_local_time(when, *dates.read_minutes(table, layout.when), reading)
        elif len(np.unique(when, axis=0)) > 2 * len(np.unique(when[:, :2], axis=0)):
            raise InputError(f"has daily rows and several columns of values; {reading.advice('column')}")
        else:
            when = np.column_stack([when[rows, :2], np.arange(len(cells)) % len(layout.values) + 1])
    return Entries(when, minutes, cells, np.array(table.lines)[rows], rows)


def _refuse_shifted_cells(table: DataTable, layout: Layout) -> None:
    """Refuse a row whose values may have slipped into other columns."""
    if not table.ragged or table.delimiter not in ", ":
        return
    last = max(layout.values)
    whole = next((table.row(at) for at, line in enumerate(table.lines) if line not in table.ragged), [])
    for at, line in enumerate(table.lines):
        if (count := table.ragged.get(line)) is None:
            continue
        row = table.row(at)
        after = row[last + 1] if last + 1 < len(row) else ""
        if table.delimiter == ",":
            named = max(c for c, name in enumerate(table.names) if name) + 1
            if after.replace(".", "").isdecimal() and (any(row[named:]) or len(table.ragged) < len(table)):
                raise InputError(
                    f"line {line}: has more cells than there are headings, as when a number holds a comma; "
                    "put such numbers in quotes, or separate the cells with semicolons"
                )
        elif count > max(layout.when.used) + 1 and _may_have_slipped(table, layout, whole, count, after):
            raise InputError(
                f"line {line}: has {count} cells, unlike the other rows, and the spaces do not show which "
                "is which; write NA for a missing value, and no spaces inside a number"
            )


def _may_have_slipped(table: DataTable, layout: Layout, whole: list[str], count: int, after: str) -> bool:
    numeric = [c for c, cell in enumerate(whole) if re.match(r"-?\.?\d", cell) and c not in layout.when.used]
    if count > sum(map(bool, whole)) and len(layout.values) == 1:
        return bool(re.fullmatch(r"\d{3}([.,]\d+)?", after)) and max(layout.values) + 1 not in numeric
    if len(layout.values) == 31:
        end = layout.values[-1] + 1
        return not layout.values[27] < count <= end or len(table.names) > end
    if len(layout.values) > 1:
        return True
    return len(numeric) > 1 and count <= max(numeric) and min(numeric) > min(layout.when.used)
