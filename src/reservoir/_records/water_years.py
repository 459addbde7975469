"""From the year that labels a row to the calendar year of each of its months."""

from reservoir._records import words
from reservoir._records.reading import Reading, quoted
from reservoir._records.spellings import year_label
from reservoir._records.table import DataTable
from reservoir._records.words import fold
from reservoir._util.calendar import MONTH_NAMES
from reservoir._util.errors import InputError

_OCTOBER = 10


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
    if first_month == 1 and (spans or named_water_years or _shift_from_pair(table, column) is not None):
        raise InputError(
            "labels its rows with water years, but its months do not show when they open; "
            "put the months in the water year's order, or give each row one calendar year"
        )
    openings = (earliest,) if first_month == 1 else (earliest - 1, earliest)
    choices = " or ".join(f"{year}-{first_month:02}" for year in openings)
    if starts:
        year, month = map(int, starts.split("-"))
        if f"{year}-{month:02}" not in choices:
            raise InputError(f"opens in {choices}, but {reading.option('starts')} is {starts}")
        shift = year - earliest
    elif first_month == 1 or spans:
        shift = 0
    elif (shift_stated := _stated_shift(table, column, first_month)) is not None:
        shift = shift_stated
    else:
        raise InputError(
            f"has years that open in {MONTH_NAMES[first_month - 1]}, and does not say whether {earliest} is "
            f"the year in which one ends or starts; {reading.advice('starts', to=choices)}"
        )
    if first_month != 1 or starts:
        doubt = "" if spans or starts else f" If not, {reading.advice('starts')}."
        opens = f"{earliest + shift}-{first_month:02}"
        reading.remark("starts", f"Water years: the one labelled {earliest} opens in {opens}.{doubt}")
    return [year + shift for year in years]


def _shift_from_pair(table: DataTable, column: int) -> int | None:
    """Where a neighbouring column gives the other year, whether this one is the first (0) or the last."""

    def years_in(other: int) -> list[int]:
        return [(year_label(cell) or (0,))[0] for cell in table.columns[other]]

    own = years_in(column)
    for other in {column - 1, column + 1} & set(range(len(table.names))):
        steps = {theirs - ours for ours, theirs in zip(own, years_in(other), strict=True)}
        if steps in ({1}, {-1}):
            return min(0, *steps)
    return None


def _stated_shift(table: DataTable, column: int, first_month: int) -> int | None:
    if (shift := _shift_from_pair(table, column)) is not None:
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
