"""Reading an ensemble forecast: a row for each member and a column for each month."""

import re
from pathlib import Path

import numpy as np

from reservoir._records.decode import decode
from reservoir._records.gaps import may_mark_a_gap
from reservoir._records.grid import Grid, is_comment
from reservoir._records.messages import listed
from reservoir._records.plain_number import plain_number
from reservoir._records.words import month_number
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.errors import InputError
from reservoir._util.flow_units import has_lone_multiple, units_in
from reservoir._util.units import METRIC, VOLUME, Units

_MOST_MEMBERS = 5000
_NOT_A_MEMBER = re.compile(
    r"(?i)\b(mean|average|avg|median|(min|max)(imum)?|total|sum|st?d|"
    r"percentile|pctl?|quantile|quartile|tercile|decile|exceedance|probability|prob|weight|"
    r"low(er|est)?|high(er|est)?|upper|dry|wet|normal|best|worst|probable|likely|pessimistic|optimistic)s?\b|%"
)
_RANKED = re.compile(r"(?i)(?:p|q|pc|pe|poe|e|ex)?[ _-]?(\d*\.?\d+) ?(?:st|nd|rd|th|p|pc)?")


def read_forecast(path: Path, month: int, units: Units = METRIC) -> Floats:
    """MCM by member and month. The header must name the months, so that none is taken for another."""
    try:
        for grid in decode(path, None, []):
            for start, row in enumerate(grid.rows):
                named = {column: number for column, cell in enumerate(row) if (number := month_number(cell))}
                if named and 2 * len(named) >= sum(map(bool, row)) and not row[0].lower().startswith("sep="):
                    return _members(grid, start, named, month) * _unit_size(grid, start, units)
        example = ",".join(MONTH_NAMES[number - 1] for number in calendar_months(month)[:3])
        raise InputError(
            f"needs a header of months, like member,{example}, and under it a row for each member"
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _unit_size(grid: Grid, start: int, units: Units) -> float:
    """In MCM, of the volume that the file states, or else of the study's."""
    sizes = set()
    for line, row in zip(grid.lines[: start + 1], grid.rows, strict=False):
        stated = units_in(text := " ".join(row))
        sizes |= {unit.mcm for unit in stated}
        if len(sizes) > 1 or any(unit.is_rate for unit in stated) or has_lone_multiple(text):
            raise InputError(
                f"line {line}: states another unit; give each month's volume in {units.label(VOLUME)}"
            )
    return sizes.pop() if sizes else units.size(VOLUME)


def _members(grid: Grid, start: int, named: dict[int, int], month: int) -> Floats:
    columns = sorted(named)
    if [named[column] for column in columns] != calendar_months(month)[: len(columns)]:
        raise InputError(
            f"line {grid.lines[start]}: the months must run on from {MONTH_NAMES[month - 1]}, once each"
        )
    header = grid.rows[start]
    below = zip(grid.lines[start + 1 :], grid.rows[start + 1 :], strict=True)
    rows = [(line, row) for line, row in below if not is_comment(row) and row != header]
    if not 1 <= len(rows) <= _MOST_MEMBERS:
        raise InputError(f"has {len(rows)} members; give 1 to {_MOST_MEMBERS}")
    for line, row in [(grid.lines[start], header), *rows]:
        labels = [cell for column, cell in enumerate(row) if column not in named]
        if any(_NOT_A_MEMBER.search(label.replace("_", " ")) for label in labels) or (
            row != header and "year" in map(str.lower, labels)
        ):
            raise InputError(f"line {line}: is not one of equally likely members; give those alone")
        if any(row[len(header) :]):
            raise InputError(
                f"line {line}: has more cells than the header; remove them, or quote decimal commas"
            )
    padded = [row + [""] * len(header) for _, row in rows]
    volumes = np.array(
        [
            [_volume(row[column], line) for column in columns]
            for (line, _), row in zip(rows, padded, strict=True)
        ]
    )
    for labels in ([row[column] for row in padded] for column in range(len(header)) if column not in named):
        if _are_percentiles(labels, volumes):
            raise InputError(
                f"has rows named {listed(labels, 4)}, which are percentiles and not equally likely members; "
                "give the members themselves"
            )
    # A net inflow may be negative, but not by one of the numbers that mark a gap.
    for member, step in np.argwhere(np.vectorize(may_mark_a_gap)(volumes))[:1]:
        raise _no_inflow(padded[member][columns[step]], rows[member][0])
    return volumes


def _are_percentiles(labels: list[str], volumes: Floats) -> bool:
    """Members are numbered 1, 2, 3. Percentiles skip numbers, and are in order of size in every month."""
    ranks = np.array([float(found[1]) if (found := _RANKED.fullmatch(label)) else np.inf for label in labels])
    if ranks.max() > 100:
        return False
    if ranks.size == 1:
        return bool(re.fullmatch(r"(?i)[pq]\D?[1-9]\d", labels[0]))
    rises = np.diff(volumes[ranks.argsort()].sum(axis=1))
    is_marked = all(label[0] in "PpQq" for label in labels)
    in_order = bool((rises >= 0).all() or (rises <= 0).all())
    is_round = bool((ranks % 5 == 0).mean() > 0.5 or ranks.max() < 1)
    return bool((np.diff(np.sort(ranks)) != 1).all()) and (is_marked or (in_order and is_round))


def _no_inflow(cell: str, line: int) -> InputError:
    return InputError(f"line {line}: {cell!r} is not an inflow; give each member a number for every month")


def _volume(cell: str, line: int) -> float:
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"line {line}: {cell} may hold decimals or thousands; write it with a decimal point")
    volume = plain_number(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")
    if not np.isfinite(volume) or cell.endswith("%"):
        raise _no_inflow(cell, line)
    return volume
