"""Find the table in a grid: its dated rows, the headings above them and the prose around them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reservoir._records import words
from reservoir._records.grid import Grid, is_comment, spread
from reservoir._records.messages import listed, quoted
from reservoir._records.shorthand import in_plain_form
from reservoir._records.spellings import is_dated, readings
from reservoir._records.words import fold
from reservoir._util.errors import InputError

_RULE = re.compile(r"[-=_+:* ]*|\d+[sdn]", re.IGNORECASE)  # a ruled line, or the field sizes of an RDB file
_SPAN_OR_PERCENTILE = re.compile(r"\d{4} ?[-–] ?\d{4}|\d\d?(?:\.\d+)? ?(?:%.*|th)")
_HEADING_ROWS = 8


@dataclass(frozen=True)
class Table:
    names: list[str]  # empty texts where there is no heading
    labels: list[list[str]]  # all that stands above each column, units included
    rows: list[list[str]]
    lines: list[int]
    anchor: int  # a column of dates or years
    prose: list[str]
    delimiter: str
    ragged: dict[int, int]  # the number of cells on each line that has an unusual number

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def sample(self, index: int) -> list[str]:
        """Some of a column's cells that are not blank."""
        filled = [row[index] for row in self.rows if row[index]]
        return [filled[i] for i in spread(len(filled))]

    def title(self, index: int) -> str:
        return quoted(self.names[index]) if self.names[index] else str(index + 1)

    def named(self, *headings: str) -> int | None:
        return next((i for i, name in enumerate(self.names) if fold(name) in headings), None)

    def keeping(self, kept: Iterable[bool]) -> "Table":
        rows = [i for i, keep in enumerate(kept) if keep]
        return replace(self, rows=[self.rows[i] for i in rows], lines=[self.lines[i] for i in rows])


def date_column(grid: Grid, fewest: int = 2) -> int | None:
    """The leftmost of the columns that hold most dates or years."""
    rows = [row for row in grid.rows if len(row) > 1 and not is_comment(row)]
    found: dict[int, list[str]] = {}
    for i in spread(len(rows)):
        for column, cell in enumerate(rows[i][:60]):
            if is_dated(cell):
                found.setdefault(column, []).append(cell)
    # A station's number can look like a year, but it does not change.
    counts = {column: len(cells) for column, cells in found.items() if len(set(cells)) > 1}
    for row in rows[:200]:
        for column, cell in enumerate(row[:60]):
            if column in found and not is_dated(cell) and _heads_dates(cell) and len(found[column]) >= fewest:
                return column
    best = max(counts.values(), default=0)
    return min(c for c, count in counts.items() if count >= 0.8 * best) if best >= fewest else None


def _heads_dates(cell: str) -> bool:
    return bool(re.fullmatch(r"(water )?year|date( ?time)?", fold(cell)))


def find_table(grids: Iterable[Grid], notes: list[str]) -> Table:
    for given in grids:
        grid = in_plain_form(given, notes)
        if (anchor := date_column(grid)) is not None:
            return _table(grid, anchor, notes)
    raise InputError(
        "holds no table of dates and flows. Each row needs a date such as 1990-01-31, a year and a month, "
        "or a year and twelve monthly values"
    )


def _first_data_row(rows: list[list[str]], anchor: int) -> int:
    dated: list[int] = []
    for at, row in enumerate(rows):
        cell = row[anchor] if len(row) > anchor else ""
        if is_dated(cell) and not is_comment(row):
            if dated or len(row) > 1:
                dated.append(at)
            if len(dated) > 5:
                break
        elif dated and words.names_time(cell) and sum(map(bool, row)) > 1 and len(dated) < 5:
            later = (other for other in rows[at + 1 :] if len(other) > anchor)
            if any(is_dated(other[anchor]) for other in later):
                dated = []  # they were dates in the titles
    return dated[0]


def _table(grid: Grid, anchor: int, notes: list[str]) -> Table:
    start = _first_data_row(grid.rows, anchor)
    body, lines, others = [], [], []
    for row, line in zip(grid.rows[start:], grid.lines[start:], strict=True):
        cell = row[anchor] if len(row) > anchor else None
        # A blank may stand for the year above it.
        if (
            cell is not None
            and (is_dated(cell) or (cell == "" and _holds_number(row)))
            and not is_comment(row)
        ):
            body.append(row)
            lines.append(line)
        else:
            others.append((row, line))
    usual = Counter(map(len, body)).most_common(1)[0][0]
    headings, above = _headings(grid.rows[:start], anchor, usual)
    _check_other_rows(others, headings, anchor, lines[-1], notes)
    width = max(map(len, [*body, *headings]))
    expected = usual if grid.delimiter == " " else len((headings or [body[0]])[0])
    ragged = {line: len(row) for row, line in zip(body, lines, strict=True) if len(row) != expected}
    if grid.delimiter == "," and headings:
        ragged = {line: count for line, count in ragged.items() if count > expected}
    elif grid.delimiter != " ":
        ragged = {}
    for row in (*body, *headings):
        row.extend([""] * (width - len(row)))
    footers = [row for row, _ in others if not _holds_number(row) and row not in headings]
    return Table(
        names=headings[0] if headings else [""] * width,
        labels=[[row[column] for row in headings if row[column]] for column in range(width)],
        rows=body,
        lines=lines,
        anchor=anchor,
        prose=[" ".join(filter(None, row)) for row in (*above, *footers[:100])],
        delimiter=grid.delimiter,
        ragged=ragged,
    )


def _holds_number(row: list[str]) -> bool:
    return any(re.fullmatch(r"[-+]?[\d., ]*\d", cell) for cell in row)


def _headings(above: list[list[str]], anchor: int, width: int) -> tuple[list[list[str]], list[list[str]]]:
    """The rows that head the columns, the one with their names first, and the other rows."""
    above = [row for row in above if not all(_RULE.fullmatch(cell) for cell in row)]
    near: dict[int, list[str]] = {}
    for at in reversed(range(max(0, len(above) - _HEADING_ROWS), len(above))):
        row = [above[at][0].lstrip("#%!/ "), *above[at][1:]]
        if is_comment(above[at]) and not (len(row) >= width and any(map(words.names_time, row))):
            continue
        if any(readings(cell) for cell in row if not cell.isdecimal()):
            break
        if any(row[1:]):
            near[at] = row
    naming = (
        at
        for at, row in near.items()
        if sum(words.month_number(cell[:3]) is not None for cell in row) >= 12
        or (any(map(words.names_time, row[: anchor + 3])) and len(row) >= min(width - 1, anchor + 2))
    )
    main = next(naming, len(above) - 1)
    if main not in near:
        return [], above
    # A row of units or date patterns may pass for the names, which then stand just above it.
    while main - 1 in near and len(near[main - 1]) == len(near[main]) and _same_headings(near, main, anchor):
        main -= 1
    used = [at for at in sorted(near) if at >= main]
    if main - 1 in near and not any(near[main - 1][: anchor + 1]):
        used.append(main - 1)
    names = near[main]
    if len(names) == width - 1 and _is_shifted(names, anchor):
        names.insert(0, "")
    return [near[at] for at in used], [row for at, row in enumerate(above) if at not in used]


def _same_headings(near: dict[int, list[str]], main: int, anchor: int) -> bool:
    upper = near[main - 1]
    return len(upper) > anchor and words.names_time(upper[anchor]) and len(fold(upper[anchor]).split()) <= 2


def _is_shifted(names: list[str], anchor: int) -> bool:
    """Whether the first column has no heading at all, as R writes its row names."""
    if (
        anchor < len(names)
        and words.names_time(names[anchor])
        and not words.MONTH.search(fold(names[anchor]))
    ):
        return False
    return bool(words.month_number(names[0])) or (anchor > 0 and words.names_time(names[anchor - 1]))


def _check_other_rows(
    others: list[tuple[list[str], int]], headings: list[list[str]], anchor: int, last: int, notes: list[str]
) -> None:
    """Refuse a broken date or the start of a different table, and own up to what is passed over."""
    passed = []
    for row, line in others:
        cell = row[anchor] if len(row) > anchor else ""
        if is_comment(row) or all(_RULE.fullmatch(text) for text in row):
            continue
        if headings and line < last and [cell] == headings[0][anchor : anchor + 1]:
            if list(filter(None, row)) != list(filter(None, headings[0])):
                raise InputError(f"line {line}: a table with other headings starts; keep one table in a file")
        elif _holds_number(row[:anchor] + row[anchor + 1 :]):
            is_summary = words.SUMMARY.search(fold(cell)) or _SPAN_OR_PERCENTILE.fullmatch(cell)
            if re.match(r"\d", cell) and not is_summary and (line < last or " " not in cell):
                raise InputError(f"line {line}: {quoted(cell)} is not a date; write it like those around it")
            if line < last and not is_summary:
                passed.append(str(line))
    if passed:
        notes.append(f"Warning: lines with numbers but no date were left out: {listed(passed)}.")
