"""Loading a study: its files merged, its paths resolved, and everything in it checked."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from reservoir._errors import InputError
from reservoir._inflows.sources import read_sources
from reservoir._study.checks import clashes
from reservoir._study.document import read_document
from reservoir._study.schema import POLICIES, Study
from reservoir._study.validation import checked
from reservoir._study.view import merged

_FILE_SOURCES = ("record", "grouped")
_LONGEST_SLUG = 60


def slug(name: str) -> str:
    """Letters and digits of any script, joined by hyphens: never a path, an option or a hidden folder."""
    composed = unicodedata.normalize("NFC", name).lower()
    kept = "".join(mark if unicodedata.category(mark)[0] in "LMN" else "-" for mark in composed)
    return re.sub("-+", "-", kept)[:_LONGEST_SLUG].strip("-") or "study"


def _anchored(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """With dotted keys spread out, and input paths made absolute from `folder`."""
    settings = merged({}, settings)
    for key in _FILE_SOURCES:
        source = settings["inflow"].get(key) if isinstance(settings.get("inflow"), dict) else None
        if isinstance(source, dict) and isinstance(source.get("path"), str):
            source["path"] = str(folder / source["path"])
    return settings


def _unreadable_inputs(study: Study) -> Iterator[str]:
    for key in _FILE_SOURCES:
        source = getattr(study.inflow, key)
        if source and not ("\0" not in source.path and Path(source.path).is_file()):
            yield f"inflow.{key}.path: there is no file {source.path}; give it relative to the study file"
            return
    try:
        read_sources(study.inflow).check(study.inflow)
    except InputError as error:
        yield from error.problems


def load(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Study:
    """Later files are laid over earlier ones, and `overrides` over all."""
    settings: dict[str, Any] = {}
    for file in files:
        settings = merged(settings, _anchored(read_document(file), file.absolute().parent))
    study, problems = checked(merged(settings, _anchored(overrides or {}, files[-1].absolute().parent)))
    if problems := problems + clashes(study, [_unreadable_inputs]):
        raise InputError(*problems)
    return study.model_copy(
        update={
            "output": study.output or f"results/{slug(study.name)}",
            "policies": tuple(name for name in POLICIES if name in study.policies),
        }
    )
