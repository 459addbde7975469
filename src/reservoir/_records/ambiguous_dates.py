"""Dates that can be read in two ways: the order of day and month, and the year that names a water year."""

from collections import Counter
from itertools import accumulate, groupby, pairwise

import numpy as np

from reservoir._records import words
from reservoir._records.reading import Reading, quoted
from reservoir._records.spellings import SURE, Day, readings, with_centuries, year_label
from reservoir._records.table import DataTable
from reservoir._records.words import fold
from reservoir._util.arrays import Ints
from reservoir._util.calendar import MONTH_NAMES
from reservoir._util.errors import InputError

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST = (0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_OCTOBER = 10


def _is_possible(day: Day) -> bool:
    return 1 <= day[1] <= 12 and day[2] <= _LONGEST[day[1]]


def _regularity(dates: list[Day]) -> float:
    """The share of steps that are one day, ten days or one month long, or 0 if no month could be whole."""
    days_in = Counter(date[:2] for date in set(dates))
    monthly = max(days_in.values()) == 1
    ten_daily = max(days_in.values()) == 3 and len({day for _, _, day in dates}) <= 6
    if not (monthly or ten_daily) and max(days_in.values()) < 28:
        return 0.0
    steps = [(a, b) for a, b in pairwise(dates) if a != b]
    near = sum(abs(a[1] - b[1]) in (1, 11) if monthly else a[:2] == b[:2] for a, b in steps)
    return max(near / max(len(steps), 1), 0.01)


def in_one_order(table: DataTable, column: int, reading: Reading) -> Ints:
    """Rows of year, month and day. A date that heads many readings is read once."""
    runs = [(cell, len(list(run))) for cell, run in groupby(table.stamps(column)[0])]
    counts = [count for _, count in runs]
    lines = [table.lines[row] for row in accumulate(counts[:-1], initial=0)]
    dates = with_centuries(_in_order([cell for cell, _ in runs], lines, reading), reading)
    return np.repeat(np.array(dates, dtype=np.int64), counts, axis=0)


def _in_order(cells: list[str], lines: list[int], reading: Reading) -> list[Day]:
    meanings = [readings(cell) for cell in cells]
    unsure = next((i for i, meaning in enumerate(meanings) if SURE not in meaning), None)
    if unsure is None:
        return [meaning[SURE] for meaning in meanings]
    orders = [reading.given("date_order")] if reading.given("date_order") else list(meanings[unsure])
    read = {order: [m.get(SURE) or m.get(order, (0, 0, 0)) for m in meanings] for order in orders}
    faults = {order: [i for i, d in enumerate(dates) if not _is_possible(d)] for order, dates in read.items()}
    fewest = min(map(len, faults.values()))
    orders = [order for order in orders if len(faults[order]) == fewest]
    scores = {order: _regularity(read[order]) for order in orders}
    order = max(orders, key=lambda order: scores[order])
    if any(read[other] != read[order] and scores[other] >= scores[order] / 2 for other in orders):
        raise InputError(
            f"line {lines[unsure]}: dates such as {quoted(cells[unsure])} may be "
            f"{' or '.join(_ORDERS[o] for o in orders)}; {reading.advice('date_order', '|'.join(orders))}"
        )
    for row in faults[order]:
        if not 1 <= read[order][row][1] <= 12 or read[order][row][2] > 31:
            raise InputError(
                f"line {lines[row]}: {quoted(cells[row])} is not a date when read {_ORDERS[order]}; "
                f"write all dates one way, or {reading.advice('date_order')}"
            )
    _refuse_half_converted(read[order], [SURE in meaning for meaning in meanings])
    reading.remark("date_order", f"Dates: read {_ORDERS[order]}.")
    return read[order]


def _refuse_half_converted(dates: list[Day], sure: list[bool]) -> None:
    """A spreadsheet of another country swaps day and month where it can, and leaves the rest as text."""
    converted = [date for date, is_sure in zip(dates, sure, strict=True) if is_sure]
    if converted and all(0 < day <= 12 for _, _, day in converted) and _regularity(dates) < 0.8:
        raise InputError(
            "has dates spelt two ways and out of order, as when a spreadsheet has swapped days and months; "
            "import the original again with its dates as text"
        )


def opening_years(table: DataTable, column: int, first_month: int, reading: Reading) -> list[int]:
    """The calendar year in which each row's labelled year opens."""
    years, spans, starts = [], False, reading.given("starts")
    for cell, line in zip(table.columns[column], table.lines, strict=True):
        if (label := year_label(cell)) is None:
            raise InputError(f"line {line}: {quoted(cell)} is not a year")
        years.append(label[0])
        spans |= label[1]
    earliest = min(years)
    named_water_years = words.WATER_YEAR.search(fold(table.names[column])) and not starts
    if first_month == 1 and (spans or named_water_years or shift_from_pair(table, column) is not None):
        raise InputError(
            "labels its rows with water years, but its months do not show when they open; "
            "put the months in the water year's order, or give each row one calendar year"
        )
    openings = (earliest,) if first_month == 1 else (earliest - 1, earliest)
    choices = " or ".join(f"{year}-{first_month:02}" for year in openings)
    shift = 0 if first_month == 1 or spans else _stated_shift(table, column, first_month)
    if starts:
        year, month = map(int, starts.split("-"))
        if f"{year}-{month:02}" not in choices:
            raise InputError(f"opens in {choices}, but {reading.option('starts')} is {starts}")
        shift = year - earliest
    if shift is None:
        raise InputError(
            f"has years that open in {MONTH_NAMES[first_month - 1]}, and does not say whether {earliest} is "
            f"the year in which one ends or starts; {reading.advice('starts', to=choices)}"
        )
    if first_month != 1 or starts:
        doubt = "" if spans or starts else f" If not, {reading.advice('starts')}."
        opens = f"{earliest + shift}-{first_month:02}"
        reading.remark("starts", f"Water years: the one labelled {earliest} opens in {opens}.{doubt}")
    return [year + shift for year in years]


def shift_from_pair(table: DataTable, column: int) -> int | None:
    """Where a neighbouring column gives the other year, whether this one is the first (0) or the last."""
    near = [other for other in (column - 1, column, column + 1) if 0 <= other < len(table.names)]
    years = {other: np.array([(year_label(x) or (0,))[0] for x in table.columns[other]]) for other in near}
    for other in near:
        steps = set((years[other] - years[column]).tolist())
        if steps in ({1}, {-1}):
            return min(0, *steps)
    return None


def _stated_shift(table: DataTable, column: int, first_month: int) -> int | None:
    if (shift := shift_from_pair(table, column)) is not None:
        return shift
    heading = fold(" ".join(table.labels[column]))
    for text in (heading, *(line for line in map(fold, table.prose) if "year" in line.split())):
        said = set(text.split())
        ends, starts = said & {"end", "ends", "ending"}, said & {"start", "starts", "starting", "beginning"}
        if bool(ends) != bool(starts) and (text == heading or said & {"ending", "starting", "beginning"}):
            return -1 if ends else 0
    # The American water year, October to September, is named after the year in which it ends.
    named = fold(" ".join([heading, table.columns[column][0][:2], *table.prose]))
    return -1 if first_month == _OCTOBER and words.WATER_YEAR.search(named) else None
