"""Reading a lake's survey: a row for each level, with the storage and perhaps the area there."""

import re
from pathlib import Path

import numpy as np

from reservoir._records.decode import decode
from reservoir._records.grid import SPREADSHEET_ERROR, Grid, is_comment
from reservoir._records.headings import RULE
from reservoir._records.messages import listed, quoted
from reservoir._records.numbers import looks_numeric, read_numbers
from reservoir._records.reader import reading
from reservoir._records.words import MULTIPLE, fold
from reservoir._util.errors import InputError
from reservoir._util.flow_units import has_lone_multiple
from reservoir._util.units import AREA, LENGTH, METRIC, VOLUME, Dimension, Units, converted, sizes_stated

_COLUMNS = {
    "area": (AREA, r"areas?|superficie|\w*flache"),
    "storage": (VOLUME, r"storage|vol|volumen?|capacity|capacidade?|contents?|\w*inhalt"),
    "elevation": (LENGTH, r"elev\w*|levels?|stage|height|rl|cotas?|cote|nivel|niveau|\w*hohe"),
}
# These show that a heading has a unit, even where it is none that can be read.
_PART_OF_A_UNIT = re.compile(
    r"\b(?:ha|hect\w+|k?m[23]|ft[23]|gal(?:lons?)?|cu|cubic|sq|square|percent|pct)\b"
)


def read_survey(path: Path, units: Units = METRIC) -> dict[str, tuple[float, ...]]:
    """The lists of `dam.levels` in MCM, m and km². A column is in `units` unless its heading has one."""
    with reading(str(path)):
        for grid in decode(path, None, []):
            for start, row in enumerate(grid.rows):
                named = [(name, column) for column, cell in enumerate(row) if (name := _name(cell))]
                below = grid.rows[start + 1 : start + 4]
                if {"storage", "elevation"} <= dict(named).keys() and any(
                    _has_numbers(r, dict(named)) for r in below
                ):
                    return _survey(grid, start, named, units)
        raise InputError("has no survey. Head its columns elevation, storage and, for evaporation, area")


def _name(heading: str) -> str | None:
    return next(
        (name for name, (_, words) in _COLUMNS.items() if re.search(rf"\b(?:{words})\b", fold(heading))), None
    )


def _has_numbers(row: list[str], columns: dict[str, int]) -> bool:
    cells = (cell for column in columns.values() for cell in row[column : column + 1])
    return any(looks_numeric(cell) or SPREADSHEET_ERROR.match(cell) for cell in cells)


def _survey(
    grid: Grid, start: int, named: list[tuple[str, int]], units: Units
) -> dict[str, tuple[float, ...]]:
    columns, header = dict(named), grid.rows[start]
    if twice := [quoted(header[c]) for name, c in named if sum(name == other for other, _ in named) > 1]:
        raise InputError(f"line {grid.lines[start]}: {listed(twice)} may be the same thing; keep one of each")
    rows: list[list[str]] = []
    lines, headings = [], [header]
    for line, row in zip(grid.lines[start + 1 :], grid.rows[start + 1 :], strict=True):
        if is_comment(row) or all(map(RULE.fullmatch, row)):
            continue
        if not _has_numbers(row, columns):
            headings += [row] * (not rows)
        elif any(row[len(header) :]) or (grid.delimiter == " " and len(row) < len(header)):
            raise InputError(f"line {line}: has more or fewer cells than there are headings; mend it")
        else:
            lines.append(line)
            rows.append(row + [""] * len(header))
    cells = [row[column] for row in rows for column in columns.values()]
    where = np.repeat(lines, len(columns))
    try:
        values = read_numbers(cells, where, None, grid.delimiter, [], [])
    except InputError as error:  # its advice is an option that only a record has
        cause = re.split(r"; (?:mend it, or )?set ", str(error))[0]
        raise InputError(
            cause if cause == str(error) else f"{cause}; write it with a decimal point alone"
        ) from None
    for at in np.flatnonzero(np.isnan(values))[:1]:
        raise InputError(f"line {where[at]}: {quoted(cells[at])} is not a number; fill in every cell")
    table = dict(zip(columns, values.reshape(len(rows), -1).T, strict=True))
    order = np.argsort(table["elevation"], kind="stable")
    survey, title = {}, "; ".join(" ".join(row) for row in grid.rows[:start])
    for name, column in columns.items():
        heading = " ".join(cell for row in headings for cell in row[column : column + 1])
        size = _size(heading, title, _COLUMNS[name][0], units)
        survey[name] = tuple(converted(value, size) for value in table[name][order].tolist())
    return survey


def _size(heading: str, title: str, dimension: Dimension, units: Units) -> float:
    """A title may speak of any column, so it never gives the unit. It can put the study's in doubt."""
    stated, usual, label = sizes_stated(dimension.of, heading), units.size(dimension), units.label(dimension)
    scaled = has_lone_multiple(heading) or (dimension != VOLUME and MULTIPLE.search(fold(heading)))
    unread = not stated and (re.search(r"[(\[%]", heading) or _PART_OF_A_UNIT.search(fold(heading)))
    if scaled or unread or len(stated) > 1:
        raise InputError(
            f"the unit in {quoted(heading)} is not understood; write one like {label} there, or none"
        )
    if stated:
        return stated.pop()
    if has_lone_multiple(title) or usual not in (sizes_stated(dimension.of, title) or {usual}):
        raise InputError(
            f"the lines above the table suggest that {quoted(heading)} is not in {label}; "
            "write its unit in that heading"
        )
    return usual
