"""Spell out what people abridge in a spreadsheet, so that every row opens with a plain date or year."""

import datetime
import re
from collections.abc import Iterator
from itertools import pairwise

from reservoir._records import words
from reservoir._records.reading import Reading
from reservoir._records.sheet import Sheet, filled, spread
from reservoir._records.spellings import is_dated, readings, with_centuries, year_label
from reservoir._records.words import fold
from reservoir._util.calendar import MONTH_NAMES, MONTHS, calendar_months

_TOP = 100  # the rows that may hold headings
_INITIALS = "JFMAMJJASOND"
_SERIAL = re.compile(r"[1-7]?\d{1,4}(?:\.\d+)?")
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_ABOVE_YEARS = 2300
_BUDDHIST_ERA = 543
_BUDDHIST_YEAR = re.compile(r"(?<!\d)2[45]\d\d(?=\D|$|\d\d$|\d{4}(?!\d))")
_SHORT_YEAR = re.compile(r"(\d\d?)(?: ?[-–/] ?(\d\d))?")


def in_plain_form(sheet: Sheet, reading: Reading) -> Sheet:
    _spell_buddhist_years(sheet, reading)
    sheet = _with_years_down(sheet)
    _spell_initials(sheet)
    _spell_serials(sheet, reading)
    _spell_short_years(sheet, reading)
    return sheet


def _spell_buddhist_years(sheet: Sheet, reading: Reading) -> None:
    """Years that are all 543 ahead, and move by no more than years do, down a column or along a heading."""
    latest = datetime.date.today().year + _BUDDHIST_ERA + 1

    def common(cell: str) -> str:
        return _BUDDHIST_YEAR.sub(lambda year: str(int(year[0]) - _BUDDHIST_ERA), cell, count=1)

    def are_years(cells: list[str]) -> bool:
        years = [int(y[0]) for cell in cells if (y := _BUDDHIST_YEAR.search(cell)) and is_dated(common(cell))]
        steps = [b - a for a, b in pairwise(years) if a != b]
        in_order = any(sum(0 < side * step <= 2 for step in steps) > 0.75 * len(steps) for side in (1, -1))
        return in_order and len(years) > len(cells) / 2 and max(years) <= latest

    rows = [sheet.rows[i] for i in spread(len(sheet.rows), 1000)]
    headings = (row for row in sheet.rows[:_TOP] if len(row) > 9 and are_years(row))
    places = [(row, column) for row in headings for column in range(len(row))][:200]
    for column in range(5):
        cells = [row[column] for row in rows if len(row) > max(column, 1)]
        if are_years(cells):
            places = [(row, column) for row in sheet.rows if len(row) > column]
            break
        if sum(map(is_dated, cells)) > len(cells) / 2 and len(set(cells)) > 2:
            return
    for row, column in places:
        row[column] = common(row[column])
    if places:
        reading.notes.append(f"Dates: years were read as of the Buddhist era, {_BUDDHIST_ERA} ahead.")


def _with_years_down(sheet: Sheet) -> Sheet:
    """Turn a table that has a column for each year and a row for each month or ten-day period."""
    for at, row in enumerate(sheet.rows[:_TOP]):
        first = next((c for c in (1, 2, 3) if sum(bool(year_label(x)) for x in row[c : c + 9]) == 9), None)
        if first is None:
            continue
        for start in (at + 1, at + 2):
            months = sheet.rows[start : start + MONTHS]
            labels = [other[0] for other in months]
            numbered = words.MONTH.search(fold(row[0])) and labels == [str(m + 1) for m in range(MONTHS)]
            periods = _periods(sheet.rows[start : start + 3 * MONTHS], first)
            months = periods or months
            if periods or numbered or len(set(map(words.month_number, labels)) - {None}) == MONTHS:
                padded = [other + [""] * (len(row) - len(other)) for other in (row, *months)]
                turned = [list(cells) for cells in zip(*padded, strict=False)]
                del turned[1:first]
                units = [[cell] for between in sheet.rows[at + 1 : start] for cell in between[first:][:1]]
                lines = sheet.lines[:at] + [sheet.lines[at]] * (len(units) + len(turned))
                return Sheet(sheet.rows[:at] + units + turned, lines)
    return sheet


def _periods(rows: list[list[str]], first: int) -> list[list[str]]:
    """The rows, each opening with a label such as Jun II, if they are the 36 ten-day periods of a year."""
    months = filled(row[0] for row in rows)
    labelled = [[" ".join([months[at], *row[1:first][:1]]), *row[1:]] for at, row in enumerate(rows)]
    for found in (rows, labelled):
        if len({words.month_and_third(row[0]) for row in found} - {None}) == 3 * MONTHS:
            return found
    return []


def _spell_initials(sheet: Sheet) -> None:
    """Twelve initials in a row name the months, whichever comes first."""
    for row in sheet.rows[:_TOP]:
        for column in range(min(4, len(row) - MONTHS + 1)):
            letters = "".join(cell if len(cell) == 1 else "?" for cell in row[column : column + MONTHS])
            if (first := (2 * _INITIALS).find(letters.upper())) >= 0:
                row[column : column + MONTHS] = [MONTH_NAMES[m - 1] for m in calendar_months(first + 1)]


def _headed(sheet: Sheet, heading: str) -> Iterator[tuple[int, list[list[str]]]]:
    """Each column under such a heading, with the rows that fill it."""
    for at, row in enumerate(sheet.rows[:_TOP]):
        for column, name in enumerate(row[:10]):
            if re.fullmatch(heading, fold(name)):
                yield column, [below for below in sheet.rows[at + 1 :] if any(below[column : column + 1])]


def _some(rows: list[list[str]], column: int) -> list[str]:
    return [rows[i][column] for i in spread(len(rows))]


def _has_dates(sheet: Sheet) -> bool:
    rows = [sheet.rows[i] for i in spread(len(sheet.rows))]
    return sum(any(readings(cell) for cell in row[:10]) for row in rows) > len(rows) / 2


def _serial_column(sheet: Sheet) -> tuple[int, list[list[str]]]:
    """And its rows, of which there are none where no column holds a spreadsheet's day numbers."""
    for column, rows in _headed(sheet, "date|date ?time|datum|fecha|data"):
        cells = _some(rows, column)
        if sum(bool(_SERIAL.fullmatch(c)) and float(c) > _ABOVE_YEARS for c in cells) > len(cells) / 2:
            return column, rows
    # Under any other heading, or none, only an unbroken run of past days or months is proof enough.
    if not any(map(_SERIAL.fullmatch, _some(sheet.rows, 0))):
        return 0, []
    rows = [row for row in sheet.rows if len(row) > 1 and _SERIAL.fullmatch(row[0])]
    days = [float(row[0]) for row in rows]
    steps = {abs(b - a) for a, b in pairwise(days)}
    runs = len(rows) > len(sheet.rows) / 2 and steps and (steps == {1} or steps <= {28, 29, 30, 31})
    are_past = runs and _ABOVE_YEARS < min(days) <= max(days) <= (datetime.datetime.now() - _SERIAL_ZERO).days
    if not are_past or _has_dates(sheet) or all(any(map(year_label, row[1:4])) for row in rows):
        return 0, []
    return 0, rows


def _spell_serials(sheet: Sheet, reading: Reading) -> None:
    column, rows = _serial_column(sheet)
    for row in rows:
        if _SERIAL.fullmatch(row[column]):
            row[column] = (_SERIAL_ZERO + datetime.timedelta(float(row[column]))).isoformat()
    if rows:
        reading.notes.append("Dates: read as a spreadsheet's day numbers, in which 36526 is 2000-01-01.")


def _spell_short_years(sheet: Sheet, reading: Reading) -> None:
    for column, rows in _headed(sheet, rf"(?:water )?{words.YEAR.pattern}"):
        if sum(bool(_SHORT_YEAR.fullmatch(c)) for c in _some(rows, column)) <= len(spread(len(rows))) / 2:
            continue
        short = [(row, found) for row in rows if (found := _SHORT_YEAR.fullmatch(row[column]))]
        only_counts = min((found[1] for _, found in short), key=int) == "1"
        if only_counts or any(found[2] and int(found[2]) != (int(found[1]) + 1) % 100 for _, found in short):
            continue
        if not any(found[2] for _, found in short) and _has_dates(sheet):
            continue
        dates = with_centuries([(int(found[1]), 1, 0) for _, found in short], reading)
        for (row, found), (year, _, _) in zip(short, dates, strict=True):
            row[column] = f"{year}/{year + 1}" if found[2] else str(year)
        return
