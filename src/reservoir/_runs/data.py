"""The data files of a study that is held in memory."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from reservoir._inflows.sources import Sources, read_sources
from reservoir._store.files import content_hash
from reservoir._study.conversion import units_named
from reservoir._study.keys import leaves, without
from reservoir._study.paths import is_file, missing_files, paths_in
from reservoir._study.schema import Inflow
from reservoir._study.survey import SurveySource
from reservoir._study.validation import validated_section
from reservoir._study.view import merged
from reservoir._util.errors import InputError, InputWarning
from reservoir._util.notes import Level, at_level

_SURVEY = "dam.levels.path"


@lru_cache(maxsize=8)
def _read(inflow: Inflow, contents: tuple[str, ...]) -> Sources:
    return read_sources(inflow)


def sources_of(inflow: Inflow) -> Sources:
    """Read once for a study and its variants, and again if a file's content has changed."""
    if not isinstance(inflow, Inflow):  # the sound part of a faulty section
        return read_sources(inflow)
    files = [path for path in paths_in({"inflow": inflow.model_dump()}).values() if is_file(path)]
    try:
        return _read(inflow, tuple(content_hash(Path(file)) for file in files))
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be opened ({error.strerror})") from None


def with_survey(raw: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[str]]:
    """With the table of `dam.levels.path` in the place of that key, and any faults in it.

    Every model then finds the survey in one form, and a job reruns when a figure in it changes.
    """
    if (path := paths_in(raw).get(_SURVEY)) is None:
        idle = [key for key in ("dam.levels.sheet", "dam.levels.decimal") if leaves(raw).get(key) is not None]
        return raw, [f"{key}: is for a file; give {_SURVEY} with it, or remove this" for key in idle]
    from reservoir._records.survey_file import read_survey

    rest, keys = without(raw, ["dam.levels"]), raw["dam"]["levels"]
    if lists := [key for key, value in keys.items() if isinstance(value, list)]:
        return rest, [f"{_SURVEY}: replaces {' and '.join(lists)}; give the file or the lists, not both"]
    if missing := list(missing_files({_SURVEY: path})):
        return rest, missing
    floors = (str(raw["dam"].get(key) or 0) for key in ("dead_storage", "min_storage"))
    try:
        source = validated_section(SurveySource, "dam.levels", keys)
        survey, notes = read_survey(source, units_named(raw), any(floor.strip("0.") for floor in floors))
    except InputError as error:
        return rest, list(error.problems)
    warn_of(path, notes)
    return merged(rest, {"dam.levels": survey}), []


def warn_of(path: str, notes: Iterable[str]) -> None:
    """Hand a reader's warnings to whoever is loading the study."""
    for note in at_level(notes, Level.WARNING):
        warnings.warn(f"{path}: {note.unlabelled}", InputWarning, stacklevel=2)
