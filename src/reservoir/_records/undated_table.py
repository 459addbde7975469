"""Find a table whose rows have no dates, such as a survey, by its row of headings."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise, takewhile

from reservoir._records import spellings, words
from reservoir._records.headings import RULE, Headings
from reservoir._records.numbers import looks_numeric
from reservoir._records.reading import Reading, listed
from reservoir._records.sheet import SPREADSHEET_ERROR, Sheet, is_comment
from reservoir._records.table import DataTable, assembled
from reservoir._util.errors import InputError

_GAP = re.compile(rf"(?i:n/?a|nan|null|missing)|{SPREADSHEET_ERROR.pattern}")
_IsHeading = Callable[[list[str]], bool]


def count_values(row: list[str]) -> int:
    """A row of years under a blank or a unit has none, since it belongs to the headings."""
    values = [cell for cell in row if _GAP.fullmatch(cell) or (cell[:1] not in "eE" and looks_numeric(cell))]
    opens_blank = row[0].lower() in ("", "year") or words.is_unit(row[0])
    return 0 if is_comment(row) or (opens_blank and all(map(spellings.year_label, values))) else len(values)


def _tables_in(sheet: Sheet, is_heading: _IsHeading) -> dict[int, list[int]]:
    """The rows of values under each row of headings. A faulty row stays among them, to be refused."""
    rows, lines, start, is_open = sheet.rows, sheet.lines, 0, False
    tables: dict[int, list[int]] = {}
    for at, row in enumerate(rows):
        body = tables.get(start, [])
        if all(map(RULE.fullmatch, row)) or (body and (is_comment(row) or row in rows[start : body[0]])):
            is_open = is_open or row == rows[start]  # a new page repeats the headings
        elif is_heading(row) and not row[0].lower().startswith("sep="):
            start, tables[at], is_open = at, [], True
        elif is_open and (count_values(row) or (body and sum(map(bool, row)) > 1)):
            # After a blank line, a row of words heads a table of something else.
            is_open = bool(count_values(row)) or lines[at] == lines[body[-1]] + 1
            body += [at] if is_open else []
    for start, body in tables.items():
        while len(body) > 1 and _ends_in_a_note(sheet, start, body, is_heading):
            body.pop()
    return {start: body for start, body in tables.items() if body}


def _ends_in_a_note(sheet: Sheet, start: int, body: list[int], is_heading: _IsHeading) -> bool:
    """Such as "Surveyed in,2019", which opens with words and lacks numbers, and is no member with a gap."""
    heading, first, last = (sheet.rows[at] for at in (start, body[0], body[-1]))
    column, opening = next((column, cell) for column, cell in enumerate(last) if cell)
    gaps = [sheet.lines[later] - sheet.lines[earlier] for earlier, later in pairwise(body)]
    usual = count_values(first)
    if column == 0 and is_heading(["", *heading[1:]]):  # the first column only names the rows
        usual = count_values(["x", *first[1:]]) if max(gaps[-10:]) > gaps[0] or opening[-1] == ":" else 1
    return count_values(last) < usual and not re.fullmatch(rf"[-+]?\d\S*|{_GAP.pattern}", opening)


def holds_table(sheet: Sheet, is_heading: _IsHeading) -> bool:
    return any(len(body) > 1 for body in _tables_in(sheet, is_heading).values())


def find_undated_table(sheets: Iterable[Sheet], is_heading: _IsHeading, reading: Reading) -> DataTable | None:
    """The longest table under such headings. Any other must be a note, such as a list of key levels."""
    for sheet in sheets:
        if not (tables := _tables_in(sheet, is_heading)):
            continue
        rows, start = sheet.rows, max(tables, key=lambda at: (len(tables[at]), -at))
        body = tables.pop(start)
        for at, other in tables.items():
            if len(other) > 2 and rows[other[0]][0][:1].isdigit() >= rows[body[0]][0][:1].isdigit():
                raise InputError(f"line {sheet.lines[at]}: another table starts; keep one table in a file")
        below = zip(rows[body[-1] + 1 :], sheet.lines[body[-1] + 1 :], strict=True)
        if alike := [str(line) for row, line in below if count_values(row) >= count_values(rows[body[0]])]:
            reading.warn("footer", f"lines of numbers under the table were left out: {listed(alike)}.")
        between = [row for row in rows[start + 1 : body[0]] if not all(map(RULE.fullmatch, row))]
        headings = [rows[start][:], *(row[:] for row in between if any(row[1:]) and not is_comment(row))]
        stacked = takewhile(lambda row: any(row[1:]) and not count_values(row), reversed(rows[:start]))
        around = [rows[at] for at in sorted(set(range(len(rows))) - set(body)) if rows[at] not in headings]
        values = Sheet([rows[at][:] for at in body], [sheet.lines[at] for at in body], sheet.delimiter)
        return assembled(values, 0, Headings(headings, [row[:] for row in stacked], around), [])
    return None
