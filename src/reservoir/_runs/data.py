"""The data files of a study that is held in memory."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from reservoir._inflows.sources import Sources, read_sources
from reservoir._store.files import content_hash
from reservoir._study.conversion import units_named
from reservoir._study.keys import without
from reservoir._study.paths import is_file, missing_files, paths_in
from reservoir._study.schema import Inflow
from reservoir._study.view import merged
from reservoir._util.errors import InputError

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
        return raw, []
    from reservoir._records.survey_file import read_survey

    rest = without(raw, ["dam.levels"])
    if others := [key for key, value in raw["dam"]["levels"].items() if key != "path" and value is not None]:
        return rest, [f"{_SURVEY}: replaces {' and '.join(others)}; give the file or the lists, not both"]
    if missing := list(missing_files({_SURVEY: path})):
        return rest, missing
    try:
        return merged(rest, {"dam.levels": read_survey(Path(path), units_named(raw))}), []
    except InputError as error:
        return rest, list(error.problems)
