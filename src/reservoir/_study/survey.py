"""A lake's survey: the options for its file, and what its levels, areas and storages imply of each other."""

from typing import Literal

import numpy as np

from reservoir._study.record_source import AnyFile
from reservoir._study.schema import Settings
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError
from reservoir._util.notes import Note, warning
from reservoir._util.units import AREA, LENGTH, Units

_TOLERANCE = 1.25
_ROUNDING = 0.01  # of the range of storage, under which rows may show the same one


class SurveySource(AnyFile):
    """The keys of `dam.levels` beside a `path`, where the three lists give way to the names of columns."""

    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    storage: str | None = None
    elevation: str | None = None
    area: str | None = None


def completed(columns: dict[str, Floats], lines: list[int]) -> dict[str, tuple[float, ...]]:
    """A file's columns in order of level, with storages that rise, and an area in every row or in none.

    The area is taken to change in a straight line between two levels.
    """
    rows = np.argsort(columns["elevation"], kind="stable")
    is_repeat = ~np.diff(np.nan_to_num([values[rows] for values in columns.values()])).any(axis=0)
    rows = rows[np.append(True, ~is_repeat)]
    survey = {name: values[rows] for name, values in columns.items()}
    if "storage" not in survey:
        slices = np.diff(survey["elevation"]) * (survey["area"][1:] + survey["area"][:-1]) / 2
        survey["storage"] = np.append(0, np.cumsum(slices))
    storage = survey["storage"]
    is_flat = (np.diff(storage) == 0) & (storage[1:] <= storage[0] + _ROUNDING * np.ptp(storage))
    for name, values in survey.items():
        stays = (np.diff(values) == 0) & ~is_flat & (name != "area")
        for row in np.flatnonzero(stays | (np.diff(values) < 0))[:1]:
            pair = f"lines {lines[rows[row]]} and {lines[rows[row + 1]]}"
            raise InputError(f"{pair}: the {name} must rise from one to the other; mend one of them")
    if is_flat.all():
        raise InputError("has fewer than two rows with different storages; give more")
    level, area = survey["elevation"], survey.get("area", np.empty(0))
    area[np.isnan(area) & (storage[: area.size] == 0)] = 0
    for row in np.flatnonzero(np.isnan(area)):
        mean = (storage[row] - storage[row - 1]) / max(level[row] - level[row - 1], 1e-9)
        area[row] = max(2 * mean - area[row - 1], area[row - 1])
    return {name: tuple(values[np.append(~is_flat, True)].tolist()) for name, values in survey.items()}


def area_doubts(study: Settings) -> list[Note]:
    """The rise in storage over the rise in level is a slice's mean area, and a lake widens as it rises.

    So a row's area lies between the means of the slices under and over it. Where most rows fail, a unit is
    wrong, which is said elsewhere.
    """
    levels = study.dam.levels
    if not (levels and levels.area and levels.elevation[-1] > levels.elevation[0]):
        return []
    level, storage, area = map(np.array, (levels.elevation, levels.storage, levels.area))
    # In a fine table the rounding of the storages would swamp a slice of one row.
    thinnest = np.ptp(level) / 20
    low = np.maximum(level[0], np.minimum(np.append(level[0], level[:-1]), level - thinnest))
    high = np.minimum(level[-1], np.maximum(np.append(level[1:], level[-1]), level + thinnest))
    with np.errstate(invalid="ignore", divide="ignore"):
        under = np.nan_to_num((storage - np.interp(low, level, storage)) / (level - low))
        over = (np.interp(high, level, storage) - storage) / (high - level)
    # No slice lies over the top. A cone's area there is three times its mean, and a higher slice's far less.
    over[-1] = 3 * under[-1] - 2 * min(under[-1], np.interp(low[-1], level, area))
    slack = under[-1] / 50
    odd = np.flatnonzero((area < under / _TOLERANCE - slack) | (area > over * _TOLERANCE + slack))
    if not 0 < odd.size <= level.size / 2:
        return []
    row, written = odd[0], Units.of(study).written
    where, bounds = written(level[row], LENGTH, "{:g}".format), (under[row], over[row])
    text = (
        f"dam.levels: the area at {where} is {written(area[row], AREA)}, but the storages around it imply "
        f"{' to '.join(written(bound, AREA) for bound in bounds)}. Check that row"
    )
    return [warning("survey_area", text + (f", and {odd.size - 1} more like it." if odd.size > 1 else "."))]
