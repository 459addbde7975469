"""From text to cells, by a delimiter or by the alignment of its columns."""

import csv
import re
from collections.abc import Iterator

from reservoir._errors import InputError
from reservoir._inflows.records.grid import Grid, is_comment, spread
from reservoir._inflows.records.words import month_number

# A quoted cell, a date with spaces in it that opens the line, or a run of anything but spaces.
_WORD = re.compile(
    r'"[^"]*"|^ *(?:\d{1,2} [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.?(?: \d{1,2},?)?) [12]\d{3}(?!\S)|[^ \t]+'
)
# The same, but a bracketed unit stays with its heading.
_HEADING = re.compile(r'"[^"]*"|(?:(?i:water) )?\S+(?: [(\[][^)\]]*[)\]])?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_Span = tuple[int, int]


def split_text(text: str) -> Iterator[Grid]:
    lines = re.split(r"\r\n|\r|\n", text)
    filled = [line for line in lines if line.strip() and not is_comment([line])]
    sample = [filled[i] for i in spread(len(filled))]
    sample = [line for line in sample if re.search(r"\d", line)]
    # Commas come last, because they also stand in numbers.
    for delimiter in "\t;|,":
        if sum(delimiter in line.strip() for line in sample) > len(sample) / 3:
            yield _delimited(lines, delimiter)
    yield _spaced(lines)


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


def _is_data(words: list[re.Match[str]]) -> bool:
    numeric = sum(bool(re.match(r'[ "]*[-+]?[.,]?\d', word[0])) for word in words)
    opens_with_date = bool(month_number(words[0][0].strip()[:3])) and numeric > 0
    starts = re.match(r'[ "]*\d', words[0][0]) and re.search(r"\d{4}|\d[-/.]\d+[-/.]\d", words[0].string)
    return (
        bool(starts) or opens_with_date or (numeric >= 2 and numeric >= len(words) / 2 and not _names(words))
    )


def _names(words: list[re.Match[str]]) -> bool:
    """Whether a line that opens with a word is a heading, a title or a footer, not a station's row."""
    first = words[0][0].strip()
    return not (first[0].isdigit() or any(re.match(r"[12]\d{3}", word[0]) for word in words[1:4]))


def _fields(data: list[list[re.Match[str]]]) -> list[_Span]:
    """The stretches of the line that some row fills."""
    fields: list[_Span] = []
    for start, end in sorted({word.span() for words in data for word in words}):
        if fields and start < fields[-1][1]:
            fields[-1] = (fields[-1][0], max(end, fields[-1][1]))
        else:
            fields.append((start, end))
    return fields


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
        first, *others = _heading(line, width, None)
        return [f"#{first}", *others]
    phrases, words = list(_PHRASE.finditer(line)), list(_HEADING.finditer(line))
    for parts in (phrases, words):
        if len(parts) == width:
            return [part[0].strip('"') for part in parts]
    has_months = sum(month_number(word[0]) is not None for word in words) >= 12
    if fields and (has_months or len(phrases) > 1 or line.startswith(" " * fields[0][1])):
        return _placed(words if has_months else phrases, fields)
    if has_months or len(words) == width - 1 or (words and len(phrases) > 1):
        return [word[0].strip('"') for word in words]
    return [line.strip()]


def _spaced(lines: list[str]) -> Grid:
    texts = {n: line.expandtabs().rstrip() for n, line in enumerate(lines, 1) if line.strip()}
    words = {n: list(_WORD.finditer(line)) for n, line in texts.items() if not is_comment([line.lstrip()])}
    data = {n: found for n, found in words.items() if _is_data(found)}
    # Titles that happen to hold numbers must not blur the columns, so only rows of a usual kind count.
    counts = sorted(len(found) for found in data.values())
    width = counts[-1 - min(3, len(counts) // 4)] if counts else 0
    fields: list[_Span] | None = _fields([found for found in data.values() if len(found) == width])
    if fields is not None and len(fields) != width:
        fields = None
    rows = []
    for number, line in texts.items():
        found = data.get(number)
        if found is None:
            rows.append(_heading(line, width, fields))
        elif fields and len(found) < width and _fit(found, fields):
            rows.append(_placed(found, fields))
        else:
            rows.append([word[0].strip(' "') for word in found])
    return Grid(rows, list(texts), " ")


def _fit(words: list[re.Match[str]], fields: list[_Span]) -> bool:
    """Whether each word lies in a field of its own, which then shows where the blank cells are."""
    homes = [[f for f in fields if f[0] < word.end() and word.start() < f[1]] for word in words]
    return all(len(home) == 1 for home in homes) and len({home[0] for home in homes}) == len(words)
