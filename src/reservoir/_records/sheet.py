"""A file's cells, as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reservoir._util.arrays import Ints

# Such as #N/A or #DIV/0!, in a cell or at the start of a line. It stands for a value, and opens no comment.
SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|NV|[^\sa-z,;|#]+[!?])(?![^\s,;|])")


class Exact(str):
    """A cell that its file stores as a number, so that its point is surely a decimal point."""


@dataclass(frozen=True)
class Sheet:
    rows: list[list[str]]
    lines: list[int]  # where each row stands in the file
    delimiter: str = ""  # empty where the file itself keeps cells apart


def is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "//", "%", "!")) and not SPREADSHEET_ERROR.match(row[0])


def holds_number(row: list[str]) -> bool:
    return any(re.fullmatch(r"[-+]?[\d., ]*\d", cell) for cell in row)


def filled(cells: Iterable[str]) -> list[str]:
    """With each blank standing for the cell before it, as under or beside a merged cell."""
    last = ""
    return [last := cell or last for cell in cells]


def spread(count: int, most: int = 200) -> range:
    """Some positions from all over a sequence. The odd step keeps clear of the calendar's rhythm."""
    step = count // most + 1
    while step > 1 and (step % 2 == 0 or step % 3 == 0):
        step += 1
    return range(0, count, step)


def count_distinct(numbers: Ints) -> int:
    """By sorting, which is far faster than `np.unique` on numbers that are nearly in order."""
    return int(np.count_nonzero(np.diff(np.sort(numbers, kind="stable")))) + 1
