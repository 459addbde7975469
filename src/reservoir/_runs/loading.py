"""Loading a study: its files merged, its paths resolved, and everything in it checked."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from reservoir._inflows.sources import read_sources
from reservoir._policies.registry import POLICIES
from reservoir._runs.study import Study
from reservoir._runs.sweep.changes import leaves
from reservoir._runs.sweep.values import checks_of, normalised
from reservoir._study.checks import clashes
from reservoir._study.document import read_document
from reservoir._study.schema import Settings
from reservoir._study.validation import checked
from reservoir._study.view import merged
from reservoir._util.errors import InputError

_FILE_SOURCES = ("record", "grouped")
_LONGEST_SLUG = 60


def slug(name: str) -> str:
    """Letters and digits of any script, joined by hyphens: never a path, an option or a hidden folder."""
    composed = unicodedata.normalize("NFC", name).lower()
    kept = "".join(mark if unicodedata.category(mark)[0] in "LMN" else "-" for mark in composed)
    return re.sub("-+", "-", kept)[:_LONGEST_SLUG].strip("-") or "study"


def _swept(settings: Mapping[str, Any]) -> dict[str, Any]:
    sweep = settings.get("sweep")
    return sweep["values"] if isinstance(sweep, dict) and isinstance(sweep.get("values"), dict) else {}


def _anchored_value(key: str, value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {name: _anchored_value(f"{key}.{name}", inner, folder) for name, inner in value.items()}
    is_path = isinstance(value, str) and key in (f"inflow.{source}.path" for source in _FILE_SOURCES)
    return str(folder / value) if is_path else value


def _anchored(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """With dotted keys spread out, and input paths made absolute from `folder`."""
    settings = merged({}, settings)
    if "inflow" in settings:
        settings["inflow"] = _anchored_value("inflow", settings["inflow"], folder)
    if swept := _swept(settings):
        settings["sweep"]["values"] = {
            key: [_anchored_value(key, one, folder) for one in listed] if isinstance(listed, list) else listed
            for key, listed in leaves(swept).items()
        }
    return settings


def _unreadable_inputs(study: Settings) -> Iterator[str]:
    for key in _FILE_SOURCES:
        source = getattr(study.inflow, key)
        if source and not ("\0" not in source.path and Path(source.path).is_file()):
            yield f"inflow.{key}.path: there is no file {source.path}; give it relative to the study file"
            return
    try:
        read_sources(study.inflow).check(study.inflow)
    except InputError as error:
        yield from error.problems


def _in_order(policies: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in POLICIES if name in policies)


def load(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Study:
    """Later files are laid over earlier ones, and `overrides` over all."""
    settings: dict[str, Any] = {}
    for file in files:
        settings = merged(settings, _anchored(read_document(file), file.absolute().parent))
    settings = merged(settings, _anchored(overrides or {}, files[-1].absolute().parent))
    study, problems = checked(settings)
    problems += clashes(study, [_unreadable_inputs])
    values, wrong_values = normalised(_swept(settings))
    problems += wrong_values + (clashes(study, checks_of(values)) if values else [])
    if problems:
        raise InputError(*problems)
    sweep = study.sweep and study.sweep.model_copy(
        update={"values": values, "policies": _in_order(study.sweep.policies)}
    )
    output = study.output or f"results/{slug(study.name)}"
    return study.model_copy(update={"output": output, "policies": _in_order(study.policies), "sweep": sweep})
