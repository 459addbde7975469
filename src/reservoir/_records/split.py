"""From text to cells, by a delimiter or by the alignment of its columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import compress
from statistics import median_high, median_low
from sys import intern

from reservoir._records.clock import is_clock
from reservoir._records.sheet import Sheet, is_comment, spread
from reservoir._records.spellings import is_dated
from reservoir._records.words import HOUR, fold, month_number, names_time
from reservoir._util.errors import InputError

# A quoted cell, a date with spaces in it that opens the line, a time with its a.m., or any other word.
_WORD = re.compile(
    r'"[^"]*"|^ *(?:\d{1,2} [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.?(?: \d{1,2},?)?) [12]\d{3}(?!\S)'
    r"|\d\d?:[\d:]+\s(?i:[ap]\.?\s?m\.?|utc|gmt)(?!\S)|[^ \t]+"
)
# The same, but a bracketed unit stays with its heading.
_HEADING = re.compile(r'"[^"]*"|(?i:(?:water|hydro\w*|calendar) )?\S+(?: [(\[][^)\]]*[)\]])?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_NUMERIC = re.compile(r'[ "]*[-+]?[.,]?\d')
_DATED = re.compile(r"\d{4}|\d[-/.]\d+[-/.]\d")
_Span = tuple[int, int]


def split_text(text: str) -> Iterator[Sheet]:
    lines = _lines(text)
    sample = [lines[i] for i in spread(len(lines), 2000)]
    sample = [line for line in sample if re.search(r"\d", line) and not is_comment([line])]
    del lines  # a generator would keep them for as long as its sheet is in use
    # Commas come late, because they also stand in numbers.
    spaces_first = sum(map(_has_commas_only_in_numbers, sample)) > len(sample) / 3
    for delimiter in "\t;| ," if spaces_first else "\t;|, ":
        if delimiter == " ":
            yield _spaced(_lines(text))
        elif sum(delimiter in line.strip() for line in sample) > len(sample) / 3:
            yield _delimited(_lines(text), delimiter)
            counts = Counter(line.count(delimiter) for line in sample)
            if delimiter != "," and max(counts.values()) > 0.9 * len(sample):
                yield _with_the_date_in_parts(_delimited(_lines(text), delimiter))


def _lines(text: str) -> list[str]:
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _with_the_date_in_parts(sheet: Sheet) -> Sheet:
    """Split the first column of several words, such as 1990 01 31. The others keep their own headings."""
    middle = sheet.rows[len(sheet.rows) // 2]
    column = next((c for c, cell in enumerate(middle) if " " in cell), 0)
    width = len(middle[column].split())
    for row in sheet.rows:
        if len(row) > max(column, 1):
            parts = row[column].split(None, width - 1)
            is_whole = len(row[column].split()) == width or row[column][:1].isdigit()
            row[column : column + 1] = ((parts if is_whole else [row[column]]) + [""] * width)[:width]
    return sheet


def _has_commas_only_in_numbers(line: str) -> bool:
    first = line.split(",")[0].strip()
    return " " in first and not is_dated(first) and not re.search(r"\D,|,\D|,$", line)


def _delimited(lines: list[str], delimiter: str) -> Sheet:
    rows, joined = {}, 0
    # A line at a time, so that a stray quotation mark cannot swallow the rows below it.
    for number, line in enumerate(lines, 1):
        if joined:
            joined -= 1
            continue
        if '"' in line:
            joined = _lines_to_close_quote(lines, number, delimiter)
            cells = _unquoted(" ".join(lines[number - 1 : number + joined]), delimiter, number)
        else:
            cells = line.split(delimiter)
        # The short cells of a long record repeat, and so are kept once.
        cells = [cell if len(cell) > 12 else intern(cell) for cell in map(str.strip, cells)]
        if "'" in line or "=" in line:
            cells = [re.sub(r"""^=?["']|["']$""", "", cell) for cell in cells]
        if any(cells):
            rows[number] = cells
    return Sheet(list(rows.values()), list(rows), delimiter)


def _lines_to_close_quote(lines: list[str], number: int, delimiter: str) -> int:
    """How many more lines a cell with line breaks takes up."""
    line = lines[number - 1]
    if line.count('"') % 2 and re.search(rf'(?:^|[{delimiter}])"[^"]*$', line):
        for extra, later in enumerate(lines[number : number + 5], 1):
            if '"' in later:
                return extra if later.count('"') % 2 else 0
    return 0


def _unquoted(line: str, delimiter: str, number: int) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number}: is not a row of a table ({error})") from None


def _numeric(words: list[str]) -> int:
    return sum(bool(_NUMERIC.match(word)) for word in words)


def _is_data(line: str, words: list[str]) -> bool:
    if words[0][:1].isdigit() and _DATED.search(line):
        return True
    numeric = _numeric(words)
    opens_with_date = bool(month_number(words[0][:3])) and numeric > 0
    # Numbers in a heading, as in "date 1001 1002", follow a word and hold no year.
    is_heading = not (words[0][:1].isdigit() or any(re.match(r"[12]\d{3}", word) for word in words[1:4]))
    return opens_with_date or (numeric >= 2 and numeric >= len(words) / 2 and not is_heading)


def _fields(full: list[str]) -> list[_Span] | None:
    """The usual stretch of the line for each column, if the rows that lack no cell are aligned."""
    sample = [list(_WORD.finditer(full[i])) for i in spread(len(full), 50)]
    fields = [
        (median_low(word.start() for word in column), median_high(word.end() for word in column))
        for column in zip(*sample, strict=True)
    ]
    return fields if sum(_fit(words, fields) for words in sample) > 0.6 * len(sample) else None


def _placed(words: list[re.Match[str]], fields: list[_Span]) -> list[str]:
    cells = [""] * len(fields)
    for word in words:
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in fields]
        field = overlaps.index(max(overlaps))
        cells[field] = f"{cells[field]} {word[0]}".strip(' "')
    return cells


def _past_the_time(names: list[str], row: list[str]) -> list[str] | None:
    """Headings in their places, where those that are lacking can only be of a time of day and its zone."""
    at = next((c for c, cell in enumerate(row[: len(names)]) if c and is_clock(cell)), None)
    if at is None or not names_time(names[at - 1]):
        return None
    end = next((c for c in range(at + 1, len(row)) if not row[c].isalpha()), len(row))
    at += names_time(names[at]) or bool(HOUR.search(fold(names[at])))
    lacking = len(row) - len(names)
    return names[:at] + [""] * lacking + names[at:] if 0 < lacking <= end - at else None


def _heading(line: str, width: int, fields: list[_Span] | None, first_row: list[str]) -> list[str]:
    if is_comment([line]):
        line = re.sub(r"^[#%!/]+", lambda mark: " " * len(mark[0]), line)
        first, *others = _heading(line, width, None, first_row) or [""]
        return [f"#{first}", *others]
    phrases, words = list(_PHRASE.finditer(line)), list(_HEADING.finditer(line))
    by_phrase, by_word = ([part[0].strip('"') for part in parts] for parts in (phrases, words))
    for names in (by_phrase, by_word):
        if len(names) == width and not (width > 12 and month_number(names[0])):
            return names
    if placed := _past_the_time(by_phrase, first_row) or _past_the_time(by_word, first_row):
        return placed
    months = [word for word in words if month_number(word[0])]
    if len(months) >= 12:
        if fields and "  " in line and _fit(months, fields[1:]):
            return _placed(words, fields)
        return ["", *by_word] if words[0] is months[0] else by_word
    if fields and (len(phrases) > 1 or line.startswith(" " * fields[0][1])):
        return _placed(phrases, fields)
    return by_word if len(words) == width - 1 or len(phrases) > 1 else [line.strip()]


def _spaced(lines: list[str]) -> Sheet:
    numbers = [n for n, line in enumerate(lines, 1) if line and not line.isspace()]
    lines = [lines[n - 1].expandtabs().rstrip() for n in numbers]
    rows = [[intern(word.strip(' "')) for word in _WORD.findall(line)] for line in lines]
    data = [not is_comment(row) and _is_data(line, row) for line, row in zip(lines, rows, strict=True)]
    # A title that opens with a number must not blur the columns.
    usual = median_high([len(row) for row in compress(rows, data)] or [0])
    data = [
        is_data and (len(row) <= usual + 1 or _numeric(row) >= len(row) / 2)
        for row, is_data in zip(rows, data, strict=True)
    ]
    width = max(map(len, compress(rows, data)), default=0)
    full = [line for line, row in compress(zip(lines, rows, strict=True), data) if len(row) == width]
    fields, first_row = _fields(full), next(compress(rows, data), [])
    for at, line in enumerate(lines):
        if not data[at]:
            rows[at] = _heading(line, width, fields, first_row)
        elif fields and len(rows[at]) < width and "  " in line:
            found = list(_WORD.finditer(line))
            rows[at] = _placed(found, fields) if _fit(found, fields) else rows[at]
    return Sheet(rows, numbers, " ")


def _fit(words: list[re.Match[str]], fields: list[_Span]) -> bool:
    """Whether each word lies in a field of its own, which then shows where the blank cells are."""
    homes = [[f for f in fields if f[0] < word.end() and word.start() < f[1]] for word in words]
    return all(len(home) == 1 for home in homes) and len({home[0] for home in homes}) == len(words)
