"""Reading frequency tables: rows of `step,cumulative_inflow,probability`, as people and spreadsheets save them."""

import codecs
import csv
import math
import re
import unicodedata
from itertools import pairwise
from pathlib import Path

import numpy as np

from reservoir._calendar import MONTHS
from reservoir._errors import InputError
from reservoir._inflows.classes import FrequencyTable, GroupedTables

_COLUMNS = ("step", "cumulative_inflow", "probability")
_MOST_BYTES = 5_000_000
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
            problems.append(
                f"{where}: {_COLUMNS[bad[0]]} is {cells[bad[0]]!r}. Write a number like 0{decimal}5."
            )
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
    return GroupedTables(tuple(FrequencyTable(*table.T) for table in tables))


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
    lines = _text(path).splitlines()
    for start, line in enumerate(lines):
        for delimiter in ",;\t| ":
            header = [re.sub(r"[\s_-]+", "_", _bare(cell)) for cell in _cells(line, delimiter)]
            if not all(name in header for name in _COLUMNS):
                continue
            if any(header.count(name) > 1 for name in _COLUMNS):
                raise InputError(f"{path}, line {start + 1}: a column is named twice. Keep one of each.")
            rows = []
            for number, text in enumerate(lines[start + 1 :], start + 2):
                cells = _cells(text, delimiter)
                if any(cells[len(header) :]):
                    raise InputError(
                        f"{path}, line {number}: has more cells than the header. Remove the extra ones, or "
                        "quote numbers that hold a comma."
                    )
                if any(cells) and not cells[0].startswith("#") and text != line:
                    cells += [""] * len(header)
                    rows.append((number, [cells[header.index(name)] for name in _COLUMNS]))
            return rows
    raise InputError(f"{path}: has no header. Save it as CSV with the columns {','.join(_COLUMNS)}.")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"inflow.grouped.path: cannot read {path} ({error.strerror}). Check it.") from None
    if len(data) > _MOST_BYTES:
        raise InputError(f"{path}: is over {_MOST_BYTES // 10**6} MB, too large for twelve frequency tables.")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return unicodedata.normalize("NFKC", data.decode("utf-16" if utf16 else "utf-8-sig", errors="replace"))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line[:40]]


def _bare(name: str) -> str:
    """A column's name in lower case, without the one unit that it may state."""
    return re.sub(r"[(\[]mcm[)\]]", "", name.lower()).strip()


def _number(cell: str, decimal: str) -> float:
    """NaN if the cell is not one."""
    text = cell.replace("−", "-").removesuffix("%").strip()
    grouping = "[ '’." if decimal == "," else "[ '’,"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}]\d{{3}})+(\{decimal}\d*)?", text):
        text = re.sub(f"{grouping}]", "", text)
    try:
        return float(text.replace(decimal, ".")) / (100 if cell.endswith("%") else 1)
    except ValueError:
        return math.nan
