"""Reading a lake's survey: a row for each level, with the storage or the area there, or both."""

import re

import numpy as np

from reservoir._records import choice, decode, stated_unit, totals, undated_table, words
from reservoir._records.numbers import looks_numeric, numbers_in
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.table import DataTable
from reservoir._records.words import AREA, ELEVATION, STORAGE, Measured
from reservoir._study.survey import SurveySource, completed
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in
from reservoir._util.units import METRIC, Units, converted

# In the order in which they claim a heading such as "Area at this level". A letter may be the whole name.
_LETTERS = {AREA: "a", STORAGE: "v", ELEVATION: "hz"}
_NOT_A_TOTAL = re.compile(r"\b(?:incr\w*|inc|diff\w*|delta|interval|partial|parcial|change|loss|catchment)\b")
_BESIDE = re.compile(rf"{words.NAMING.pattern}|depth")
_SECONDARY = re.compile(r"\b(?:dead|flood|inactive|percent|pct|sediment\w*|tail\w*|mean|average|avg|no)\b")


def read_survey(
    source: SurveySource, units: Units = METRIC, has_dead_storage: bool = False
) -> tuple[dict[str, tuple[float, ...]], list[str]]:
    """The lists of `dam.levels` in MCM, m and km², and notes. A column is in `units` unless the file says."""
    named = tuple(words.fold(name) for name in (source.area, source.storage, source.elevation) if name)

    def is_heading(row: list[str]) -> bool:
        cells, found = [cell for cell in row if cell and not words.is_unit(cell)], set(map(_quantity, row))
        is_named = any(map(str.isdecimal, named)) or any(words.fold(cell).startswith(named) for cell in cells)
        is_named = is_named and len(cells) > 1 and (ELEVATION in found or not any(map(looks_numeric, row)))
        return is_named or (ELEVATION in found and len(found - {None}) > 1)

    with Reading(source, units) as reading:
        sheets = decode.sheets_in(reading, lambda sheet: undated_table.holds_table(sheet, is_heading))
        if not (table := undated_table.find_undated_table(sheets, is_heading, reading)):
            raise InputError("has no survey. Head its columns elevation, storage and, for evaporation, area")
        columns = _columns(table, reading)
        is_live = STORAGE in columns and choice.is_live_storage(table, columns[STORAGE])
        if is_live and has_dead_storage and not source.storage:
            raise InputError(
                f"column {table.title(columns[STORAGE])} is live storage, and the study's is gross; give "
                "gross storages or, if these hold its dead storage, name the column in dam.levels.storage"
            )
        if STORAGE not in columns:
            reading.warn("no_storage", "storages were summed from the areas, from 0 at the lowest level.")
        survey = completed(_in_metric(table, columns, reading), table.lines)
        reading.account_for_options()
    return survey, reading.notes


def _quantity(heading: str) -> Measured | None:
    for quantity, letters in _LETTERS.items():
        if re.search(rf"{quantity.words.pattern}|^[{letters}](?: \w{{1,4}}){{0,3}}$", words.parted(heading)):
            return quantity
    return None


def _columns(table: DataTable, reading: Reading) -> dict[Measured, int]:
    named = [quantity for quantity in _LETTERS if reading.given(quantity.name)]
    columns = {q: choice.find_column(table, reading.given(q.name), q.name, reading) for q in named}
    if len(set(columns.values())) < len(columns):
        raise InputError("has one column named in two keys of dam.levels; name each once")
    headings = [words.parted(" ".join(labels)) for labels in table.labels]
    found = {}
    for column, name in enumerate(table.names):
        is_free = column not in columns.values() and not _NOT_A_TOTAL.search(headings[column])
        if is_free and any(map(looks_numeric, table.sample(column))):
            # A heading may span several columns, as "Storage" does over "live" and "gross".
            spanning = name or "".join(table.groups[column][-1:])
            found[column] = _quantity(spanning) or _quantity(headings[column])
    # Storage is worked out from the areas only if no column may hold it.
    has_unknown = any(c > 0 and not found[c] and not _BESIDE.search(headings[c]) for c in found)
    for quantity in (quantity for quantity in _LETTERS if quantity not in named):
        rivals = [column for column in found if found[column] is quantity]
        if quantity is AREA and not rivals:  # under any name, a column in km² or hectares
            rivals = [c for c in found if not found[c] and units_in(table.description(c), "area")]
        rivals = [column for column in rivals if not _SECONDARY.search(headings[column])] or rivals
        rivals = [column for column in rivals if not choice.is_live_storage(table, column)] or rivals
        may_lack = quantity is AREA or (quantity is STORAGE and AREA in columns and not has_unknown)
        if len(rivals) == 1:
            columns[quantity] = rivals[0]
        elif rivals or not may_lack:
            key, names = f"dam.levels.{quantity.name}", listed(map(table.title, rivals or found))
            raise InputError(f"has no one column of {quantity.name}; set {key} to one of {names}")
    return columns


def _in_metric(table: DataTable, columns: dict[Measured, int], reading: Reading) -> dict[str, Floats]:
    survey = dict(zip(columns, numbers_in(table, list(columns.values()), reading).T, strict=True))
    for quantity, column in columns.items():
        gaps, heading = np.isnan(survey[quantity]), [table.description(column)]
        if quantity is AREA and STORAGE in columns:  # those of the bed and above the last one are worked out
            gaps &= (survey[STORAGE] > 0) & (survey[STORAGE] <= survey[STORAGE][~gaps].max(initial=0))
        for row in np.flatnonzero(gaps)[:1]:
            cell = quoted(table.columns[column][row])
            raise InputError(f"line {table.lines[row]}: {cell} is not a number; fill in every cell")
        unit, _ = stated_unit.settle_unit(table, quantity, column, totals.Frequency.MONTH, reading, heading)
        survey[quantity] = np.array([converted(value, unit.size) for value in survey[quantity].tolist()])
    return {quantity.name: values for quantity, values in survey.items()}
