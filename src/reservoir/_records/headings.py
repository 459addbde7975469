"""Tell the rows that head a table's columns from the titles above them."""

import re
from typing import NamedTuple

from reservoir._records import words
from reservoir._records.sheet import is_comment
from reservoir._records.spellings import readings
from reservoir._records.words import fold

RULE = re.compile(r"[-=_+:* ]*|\d+[sdn]", re.IGNORECASE)  # a ruled line, or the field sizes of an RDB file
_HEADING_ROWS = 8


class Headings(NamedTuple):
    rows: list[list[str]]  # the one with the columns' names first
    stacked: list[list[str]]  # full rows above the names, which may be headings too
    titles: list[list[str]]


def find_headings(above: list[list[str]], anchor: int, width: int) -> Headings:
    above = [row for row in above if not all(RULE.fullmatch(cell) for cell in row)]
    near: dict[int, list[str]] = {}
    for at in reversed(range(max(0, len(above) - _HEADING_ROWS), len(above))):
        row = [above[at][0].lstrip("#%!/ "), *above[at][1:]]
        if is_comment(above[at]) and not (len(row) >= width and any(map(words.names_time, row))):
            continue
        cells = (cell for cell in row if not words.third_number(cell) and not words.month_and_third(cell))
        if any(readings(cell) for cell in cells if not cell.isdecimal()):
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
        return Headings([], [], above)
    while main - 1 in near and _has_the_names(near[main - 1], near[main], anchor):
        main -= 1
    used = [at for at in sorted(near) if at >= main]
    if main - 1 in near and not any(near[main - 1][: anchor + 1]):
        used.append(main - 1)
    names = near[main]
    if len(names) == width - 1 and _is_shifted(names, anchor):
        for row in (near[at] for at in used if len(near[at]) == width - 1):
            row.insert(0, "")
    stacked = []
    while (main := main - 1) in near:
        stacked.append(near[main])
    titles = [row for at, row in enumerate(above) if at not in used]
    return Headings([near[at] for at in used], stacked, titles)


def _has_the_names(upper: list[str], lower: list[str], anchor: int) -> bool:
    """A row of units or date patterns may pass for the names, which then stand just above it."""
    if len(upper) != len(lower) or len(upper) <= anchor:
        return False
    if words.names_time(upper[anchor]) and len(fold(upper[anchor]).split()) <= 2:
        return True
    units = [cell for cell in lower[anchor + 1 :] if cell]
    # Over one column, a pair such as "Capacity, 500 MCM" is no heading.
    return bool(units) and all(map(words.is_unit, units)) and (len(units) > 1 or not lower[anchor])


def _is_shifted(names: list[str], anchor: int) -> bool:
    """Whether the first column has no heading at all, as R writes its row names."""
    if words.names_time(name := "".join(names[anchor : anchor + 1])) and not words.MONTH.search(fold(name)):
        return False
    return bool(words.month_number(names[0])) or (anchor > 0 and words.names_time(names[anchor - 1]))
