"""From text to cells, by a delimiter or by the alignment of its columns."""

import csv
import re
from collections.abc import Iterator
from statistics import median_high, median_low

from reservoir._records.grid import Grid, is_comment, spread
from reservoir._records.spellings import is_dated
from reservoir._records.words import month_number
from reservoir._util.errors import InputError

# A quoted cell, a date with spaces in it that opens the line, or a run of anything but spaces.
_WORD = re.compile(
    r'"[^"]*"|^ *(?:\d{1,2} [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.?(?: \d{1,2},?)?) [12]\d{3}(?!\S)|[^ \t]+'
)
# The same, but a bracketed unit stays with its heading.
_HEADING = re.compile(r'"[^"]*"|(?i:(?:water|hydro\w*|calendar) )?\S+(?: [(\[][^)\]]*[)\]])?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_NUMERIC = re.compile(r'[ "]*[-+]?[.,]?\d')
_Span = tuple[int, int]


def split_text(text: str) -> Iterator[Grid]:
    lines = re.split(r"\r\n|\r|\n", text)
    filled = [line for line in lines if line.strip() and not is_comment([line])]
    sample = [filled[i] for i in spread(len(filled))]
    sample = [line for line in sample if re.search(r"\d", line)]
    # Commas come late, because they also stand in numbers.
    spaces_first = sum(map(_has_commas_only_in_numbers, sample)) > len(sample) / 3
    for delimiter in "\t;| ," if spaces_first else "\t;|, ":
        if delimiter == " ":
            yield _spaced(lines)
        elif sum(delimiter in line.strip() for line in sample) > len(sample) / 3:
            yield _delimited(lines, delimiter)


def _has_commas_only_in_numbers(line: str) -> bool:
    first = line.split(",")[0].strip()
    return " " in first and not is_dated(first) and not re.search(r"\D,|,\D|,$", line)


def _delimited(lines: list[str], delimiter: str) -> Grid:
    rows, numbers = [], []
    # A line at a time, so that a stray quotation mark cannot swallow the rows below it.
    joined = 0
    for number, line in enumerate(lines, 1):
        if joined:
            joined -= 1
            continue
        if '"' in line:
            joined = _lines_to_close_quote(lines, number, delimiter)
            cells = _unquoted(" ".join(lines[number - 1 : number + joined]), delimiter, number)
        else:
            cells = line.split(delimiter)
        cells = [cell.strip() for cell in cells]
        if "'" in line or "=" in line:
            cells = [re.sub(r"""^=?["']|["']$""", "", cell) for cell in cells]
        if any(cells):
            rows.append(cells)
            numbers.append(number)
    return Grid(rows, numbers, delimiter)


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


def _numeric(words: list[re.Match[str]]) -> int:
    return sum(bool(_NUMERIC.match(word[0])) for word in words)


def _is_data(words: list[re.Match[str]]) -> bool:
    if words[0][0].strip(' "')[:1].isdigit() and re.search(r"\d{4}|\d[-/.]\d+[-/.]\d", words[0].string):
        return True
    numeric = _numeric(words)
    opens_with_date = bool(month_number(words[0][0].strip()[:3])) and numeric > 0
    return opens_with_date or (numeric >= 2 and numeric >= len(words) / 2 and not _names(words))


def _names(words: list[re.Match[str]]) -> bool:
    """Whether a line that opens with a word is a heading, a title or a footer, not a station's row."""
    first = words[0][0].strip()
    return not (first[0].isdigit() or any(re.match(r"[12]\d{3}", word[0]) for word in words[1:4]))


def _fields(full: list[list[re.Match[str]]]) -> list[_Span] | None:
    """The usual stretch of the line for each column, if the rows that lack no cell are aligned."""
    sample = [full[i] for i in spread(len(full), 50)]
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


def _heading(line: str, width: int, fields: list[_Span] | None) -> list[str]:
    if is_comment([line]):
        line = re.sub(r"^[#%!/]+", lambda mark: " " * len(mark[0]), line)
        first, *others = _heading(line, width, None) or [""]
        return [f"#{first}", *others]
    phrases, words = list(_PHRASE.finditer(line)), list(_HEADING.finditer(line))
    for parts in (phrases, words):
        if len(parts) == width and not (parts and width > 12 and month_number(parts[0][0])):
            return [part[0].strip('"') for part in parts]
    months = [word for word in words if month_number(word[0])]
    if len(months) >= 12:
        if fields and "  " in line and _fit(months, fields[1:]):
            return _placed(words, fields)
        return [""] * (words[0] is months[0]) + [word[0].strip('"') for word in words]
    if fields and (len(phrases) > 1 or line.startswith(" " * fields[0][1])):
        return _placed(phrases, fields)
    if len(words) == width - 1 or (words and len(phrases) > 1):
        return [word[0].strip('"') for word in words]
    return [line.strip()]


def _spaced(lines: list[str]) -> Grid:
    texts = {n: line.expandtabs().rstrip() for n, line in enumerate(lines, 1) if line.strip()}
    words = {n: list(_WORD.finditer(line)) for n, line in texts.items() if not is_comment([line.lstrip()])}
    data = {n: found for n, found in words.items() if _is_data(found)}
    # A title that opens with a number must not blur the columns.
    usual = median_high([len(found) for found in data.values()] or [0])
    data = {
        n: found for n, found in data.items() if len(found) <= usual + 1 or _numeric(found) >= len(found) / 2
    }
    width = max(map(len, data.values()), default=0)
    fields = _fields([found for found in data.values() if len(found) == width])
    rows = []
    for number, line in texts.items():
        found = data.get(number)
        if found is None:
            rows.append(_heading(line, width, fields))
        elif fields and len(found) < width and "  " in line and _fit(found, fields):
            rows.append(_placed(found, fields))
        else:
            rows.append([word[0].strip(' "') for word in found])
    return Grid(rows, list(texts), " ")


def _fit(words: list[re.Match[str]], fields: list[_Span]) -> bool:
    """Whether each word lies in a field of its own, which then shows where the blank cells are."""
    homes = [[f for f in fields if f[0] < word.end() and word.start() < f[1]] for word in words]
    return all(len(home) == 1 for home in homes) and len({home[0] for home in homes}) == len(words)
