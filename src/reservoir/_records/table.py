"""Find the table in a sheet: its dated rows, the headings above them and the prose around them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import compress
from sys import intern

from reservoir._records import words
from reservoir._records.clock import Clock, split_stamp
from reservoir._records.headings import RULE, Headings, find_headings
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.sheet import Sheet, filled, holds_number, is_comment, spread
from reservoir._records.shorthand import in_plain_form
from reservoir._records.spellings import is_dated, readings, year_label
from reservoir._records.words import fold
from reservoir._study.record_source import AnyFile
from reservoir._util.errors import InputError

_SPAN_OR_PERCENTILE = re.compile(r"\d{4} ?[-–] ?\d{4}|\d\d?(?:\.\d+)? ?(?:%.*|th)")
_HEADS_DATES = re.compile(r"(water )?year|date( ?time)?")
_LONGEST_LIST_IN_A_PREAMBLE = 60
_TOP = 2000  # rows, beyond which a sample will do
_NO_TABLE = (
    "holds no table of dates and flows. Each row needs a date such as 1990-01-31, a year and a month, "
    "or a year and twelve monthly values"
)
_Stamps = tuple[list[str], list[Clock | None]]


@dataclass(frozen=True)
class DataTable:
    names: list[str]  # empty texts where there is no heading
    labels: list[list[str]]  # the headings of each column, units included
    groups: list[list[str]]  # what stands above those, by which a user may also name the column
    columns: list[list[str]]
    lines: list[int]  # of each row
    anchor: int  # a column of dates or years, or else the first
    prose: list[str]
    delimiter: str
    ragged: dict[int, int]  # the number of cells on each line that has an unusual number
    _stamps: dict[int, _Stamps] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def sample(self, index: int) -> list[str]:
        """Some of a column's cells that are not blank."""
        cells = list(filter(None, self.columns[index]))
        return [cells[i] for i in spread(len(cells))]

    def stamps(self, index: int) -> _Stamps:
        """A column's dates and its times of day."""
        if index not in self._stamps:
            self._stamps[index] = _split_stamps(self.columns[index])
        return self._stamps[index]

    def title(self, index: int) -> str:
        return quoted(self.names[index]) if self.names[index] else str(index + 1)

    def description(self, index: int) -> str:
        return " ".join(map(words.spelt_out, self.labels[index]))

    def named(self, heading: str) -> int | None:
        return next((i for i, name in enumerate(self.names) if fold(name) == heading), None)

    def keeping(self, kept: Iterable[bool]) -> "DataTable":
        kept = list(kept)
        if all(kept):
            return self
        columns = [list(compress(column, kept)) for column in self.columns]
        return replace(self, columns=columns, lines=list(compress(self.lines, kept)))

    def filled_down(self, index: int) -> "DataTable":
        cells = filled(self.columns[index])
        return replace(self, columns=[*self.columns[:index], cells, *self.columns[index + 1 :]])


def _split_stamps(cells: Iterable[str]) -> _Stamps:
    dates, clocks = [], []
    for date, clock in map(split_stamp, cells):
        dates.append(intern(str(date)))
        clocks.append(clock)
    return dates, clocks


def holds_dates(sheet: Sheet) -> bool:
    """Whether the top of a sheet or a file looks like a record."""
    return _date_column(in_plain_form(sheet, Reading(AnyFile(path=""))), 5) is not None


def _date_column(sheet: Sheet, fewest: int = 2) -> int | None:
    """The leftmost of the columns that hold most dates or years."""
    some = [*sheet.rows[:_TOP], *(sheet.rows[i] for i in spread(len(sheet.rows), 5 * _TOP) if i >= _TOP)]
    rows = [row for row in some if len(row) > 1 and not is_comment(row)]
    found: dict[int, list[str]] = {}
    for i in spread(len(rows)):
        for column, cell in enumerate(rows[i][:60]):
            if is_dated(cell):
                found.setdefault(column, []).append(cell)
    # A station's number can look like a year, but it does not change.
    counts = {column: len(cells) for column, cells in found.items() if len(set(cells)) > 1}
    for row in rows[:200]:
        for column, cell in enumerate(row[:60]):
            if len(found.get(column, ())) >= fewest and _HEADS_DATES.fullmatch(fold(cell)):
                return column
    best = max(counts.values(), default=0)
    return min(c for c, count in counts.items() if count >= 0.8 * best) if best >= fewest else None


def find_table(sheets: Iterable[Sheet], reading: Reading, refusal: str = _NO_TABLE) -> DataTable:
    for given in sheets:
        sheet = in_plain_form(given, reading)
        if (anchor := _date_column(sheet)) is not None:
            return _dated_table(sheet, anchor, reading)
    raise InputError(refusal)


def _first_data_row(rows: list[list[str]], anchor: int, reading: Reading) -> int:
    """Past the dated lines of a preamble, which a text parts from the table and which are unlike it."""

    def is_data(row: list[str]) -> bool:
        return len(row) > anchor and is_dated(row[anchor]) and not is_comment(row)

    def form(row: list[str]) -> tuple[str, int]:
        return re.sub(r"\w+", "9", row[anchor]), len(row)

    def year(row: list[str]) -> int:
        return (year_label(row[anchor]) or next(iter(readings(row[anchor]).values())))[0]

    def is_heading(row: list[str]) -> bool:
        return sum(map(bool, row)) > 1 and any(map(words.names_time, row))

    block: list[int] = []
    texts: list[list[str]] = []  # since the last dated row
    for at, row in enumerate(rows):
        if not is_data(row):
            if block and not is_comment(row) and row not in rows[: block[0]] and not holds_number(row[1:2]):
                texts.append(row)
            continue
        if texts:
            last = rows[block[-1]]
            heads = any(text[0].endswith(":") or is_heading(text) for text in texts)
            follows_on = form(last)[0] == form(row)[0] and abs(year(last) - year(row)) <= 1
            is_table = form(last) == form(row) and (follows_on or any(map(is_heading, rows[: block[0]])))
            if (len(block) < 5 and (heads or not follows_on)) or (heads and not is_table):
                example = quoted(last[anchor])
                reading.remark("preamble", f"Dated lines above the table were left out, such as {example}.")
                block = []
            texts = []
        if block or len(row) > 1:
            block.append(at)
        if len(block) > _LONGEST_LIST_IN_A_PREAMBLE:
            break
    return block[0]


def _end_of_data(sheet: Sheet, anchor: int, start: int, reading: Reading) -> int:
    """Before a few dated lines that a caption such as "Datum history:" opens under the table."""
    end = len(sheet.rows)
    for at in range(max(end - 5, start + 5), end):
        dated = [row for row in sheet.rows[at + 1 :] if any(map(is_dated, row[anchor : anchor + 1]))]
        if dated and re.fullmatch(r"\D+:", "".join(sheet.rows[at])):
            reading.warn("footer", f"the dated lines under line {sheet.lines[at]} were left out as a footer.")
            return at
    return end


def _dated_table(sheet: Sheet, anchor: int, reading: Reading) -> DataTable:
    start = _first_data_row(sheet.rows, anchor, reading)
    rows = sheet.rows[start : _end_of_data(sheet, anchor, start, reading)]
    dates, clocks = _split_stamps(row[anchor] if len(row) > anchor else "?" for row in rows)
    dated = {date for date in set(dates) if is_dated(date) and not is_comment([date])}
    # A blank may stand for the year above it.
    in_body = [
        (date in dated or (not date and holds_number(row))) and not (anchor and is_comment(row))
        for row, date in zip(rows, dates, strict=True)
    ]
    body, lines = list(compress(rows, in_body)), list(compress(sheet.lines[start:], in_body))
    others = [(rows[at], sheet.lines[start + at]) for at, kept in enumerate(in_body) if not kept]
    found = find_headings(sheet.rows[:start], anchor, Counter(map(len, body)).most_common(1)[0][0])
    _check_other_rows(others, found.rows, anchor, lines[-1], reading)
    footers = [row for row, _ in others if not holds_number(row) and row not in found.rows]
    table = assembled(Sheet(body, lines, sheet.delimiter), anchor, found, footers)
    table._stamps[anchor] = list(compress(dates, in_body)), list(compress(clocks, in_body))
    return table


def assembled(body: Sheet, anchor: int, found: Headings, footers: list[list[str]]) -> DataTable:
    """The table of any kind of file, from its rows of values and those around them."""
    headings, stacked, titles = found
    widths = Counter(map(len, body.rows))
    width = max([*widths, *map(len, headings)])
    odd = {count for count in widths if body.delimiter and headings and count > len(headings[0])}
    if body.delimiter == " ":
        odd = set(widths) - {widths.most_common(1)[0][0]}
    ragged = {line: len(row) for row, line in zip(body.rows, body.lines, strict=True) if len(row) in odd}
    for row in (*headings, *stacked, *(body.rows if set(widths) != {width} else ())):
        row.extend([""] * (width - len(row)))
    # A merged cell is stored in the first of the columns that it spans.
    spanning = [filled(row) for row in [*stacked, *headings[:-1]]]
    return DataTable(
        names=headings[0] if headings else [""] * width,
        labels=[[row[column] for row in headings if row[column]] for column in range(width)],
        groups=[[row[c] for row in spanning if row[c] and c > anchor] for c in range(width)],
        columns=[[row[column] for row in body.rows] for column in range(width)],
        lines=body.lines,
        anchor=anchor,
        prose=[" ".join(filter(None, row)) for row in (*titles, *footers[:100])],
        delimiter=body.delimiter,
        ragged=ragged,
    )


def _check_other_rows(
    others: list[tuple[list[str], int]], headings: list[list[str]], anchor: int, last: int, reading: Reading
) -> None:
    """Refuse a broken date or the start of a different table, and own up to what is passed over."""
    passed = []
    for row, line in others:
        cell = row[anchor] if len(row) > anchor else ""
        if is_comment(row) or all(RULE.fullmatch(text) for text in row):
            continue
        if headings and line < last and [cell] == headings[0][anchor : anchor + 1]:
            if list(filter(None, row)) != list(filter(None, headings[0])):
                raise InputError(f"line {line}: a table with other headings starts; keep one table in a file")
        elif holds_number(row[:anchor] + row[anchor + 1 :]):
            is_summary = words.SUMMARY.search(fold(cell)) or _SPAN_OR_PERCENTILE.fullmatch(cell)
            if re.match(r"\d", cell) and not is_summary and (line < last or " " not in cell):
                raise InputError(f"line {line}: {quoted(cell)} is not a date; write it like those around it")
            if line < last and not is_summary:
                passed.append(str(line))
    if passed:
        reading.warn("undated_lines", f"lines with numbers but no date were left out: {listed(passed)}.")
