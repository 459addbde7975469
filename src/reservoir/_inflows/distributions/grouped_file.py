"""Reading frequency tables: rows of `step,cumulative_inflow,probability`, however they were saved."""

import math
import re
import unicodedata
from itertools import pairwise
from pathlib import Path

import numpy as np

from reservoir._inflows.distributions.classes import FrequencyTable, GroupedTables
from reservoir._records.decode import sheets_in
from reservoir._records.reading import Reading
from reservoir._records.sheet import Exact, Sheet, is_comment
from reservoir._study.record_source import AnyFile
from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError

_COLUMNS = ("step", "cumulative_inflow", "probability")
_MOST_PROBLEMS = 10
_FEWEST_ROWS = 2

_Row = tuple[int, list[str]]  # a line's number, and its cells in the order of `_COLUMNS`


def read_grouped(path: str | Path) -> GroupedTables:
    rows = _rows(Path(path))
    # Probabilities have no thousands, so they show which mark is the decimal one.
    decimal = "," if any("," in cells[2] for _, cells in rows) else "."
    steps: list[dict[float, tuple[float, int]]] = [{} for _ in range(MONTHS)]
    problems = []
    for line, cells in rows:
        step, edge, probability = numbers = [_number(cell, decimal) for cell in cells]
        where = f"{path}, line {line}"
        if bad := [index for index, number in enumerate(numbers) if not math.isfinite(number)]:
            problems.append(f"{where}: {_COLUMNS[bad[0]]} is {cells[bad[0]]!r}. Write a number there.")
        elif step not in range(1, MONTHS + 1):
            problems.append(f"{where}: step is {cells[0]}. Number the months of the planning year 1 to 12.")
        elif not 0 <= probability <= 1:
            problems.append(f"{where}: probability is {cells[2]}. Give a share from 0 to 1, such as 0.95.")
        elif (first := steps[int(step) - 1].setdefault(edge, (probability, line)))[0] != probability:
            problems.append(
                f"{where}: gives another probability than line {first[1]} for {edge:g}. Keep one."
            )
    problems = problems or [problem for t, step in enumerate(steps) for problem in _faults(path, t + 1, step)]
    if problems:
        raise InputError(*problems[:_MOST_PROBLEMS])
    tables = (np.array([(edge, step[edge][0]) for edge in sorted(step)]) for step in steps)
    return tuple(FrequencyTable(*table.T) for table in tables)


def _faults(path: str | Path, step: int, rows: dict[float, tuple[float, int]]) -> list[str]:
    ordered = [rows[edge] for edge in sorted(rows)]
    always_dry = rows.get(0.0, (0.0, 0))[0] == 1
    if not always_dry and (len(rows) < _FEWEST_ROWS or ordered[-1][0] == 0):
        return [f"{path}: step {step} has no table. Give each of the 12 steps at least {_FEWEST_ROWS} rows."]
    return [
        f"{path}, line {line}: probability falls from {before:g} to {after:g} as the inflow rises. "
        "Give the share of years at or below each inflow."
        for (before, _), (after, line) in pairwise(ordered)
        if after < before
    ][:1]


def _rows(path: Path) -> list[_Row]:
    try:
        grids = list(sheets_in(Reading(AnyFile(path=str(path)))))
    except InputError as error:
        raise InputError(f"inflow.grouped.path: {path} {error}.") from None
    for grid in grids:
        for start, row in enumerate(grid.rows):
            header = [_name(cell) for cell in row]
            if all(name in header for name in _COLUMNS):
                return _rows_under(header, start, grid, path)
    raise InputError(f"{path}: has no table. Give the header {','.join(_COLUMNS)}, and rows under it.")


def _rows_under(header: list[str], start: int, grid: Sheet, path: Path) -> list[_Row]:
    if any(header.count(name) > 1 for name in _COLUMNS):
        raise InputError(f"{path}, line {grid.lines[start]}: a column is named twice. Keep one of each.")
    rows = []
    for line, cells in zip(grid.lines[start + 1 :], grid.rows[start + 1 :], strict=True):
        if is_comment(cells) or cells == grid.rows[start]:
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: has more cells than the header. Remove the extra ones, or quote "
                "numbers that hold a comma."
            )
        padded = cells + [""] * len(header)
        rows.append((line, [padded[header.index(name)] for name in _COLUMNS]))
    return rows


def _name(heading: str) -> str:
    """In lower case with underscores, and without the one unit that it may state."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"^#|[(\[]mcm[)\]]", "", heading.lower()).strip())


def _number(cell: str, decimal: str) -> float:
    """NaN if the cell is not one."""
    decimal = "." if isinstance(cell, Exact) else decimal
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removesuffix("%").strip()
    grouping = "[ '’." if decimal == "," else "[ '’,"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}]\d{{3}})+(\{decimal}\d*)?", text):
        text = re.sub(f"{grouping}]", "", text)
    try:
        return float(text.replace(decimal, ".")) / (100 if cell.endswith("%") else 1)
    except ValueError:
        return math.nan
