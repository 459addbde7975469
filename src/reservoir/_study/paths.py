"""The files that a study names. Any key called `path`, in any section, is an input file."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from reservoir._study.keys import leaves
from reservoir._study.view import merged


def _is_path(key: str, value: Any) -> bool:
    return key.endswith(".path") and isinstance(value, str)


def paths_in(settings: Mapping[str, Any]) -> dict[str, str]:
    """By dotted key. A sweep's lists of paths are not among them."""
    return {key: value for key, value in leaves(settings).items() if _is_path(key, value)}


def input_files(settings: Any, key: str = "") -> Iterator[str]:
    """Every file that a study names: in any section or list of sections, and in its sweep."""
    if isinstance(settings, Mapping):
        for name, inner in settings.items():
            yield from input_files(inner, f"{key}.{name}")
    elif isinstance(settings, list):
        for entry in settings:
            yield from input_files(entry, key)
    elif _is_path(key, settings):
        yield settings


def is_file(path: str) -> bool:
    return "\0" not in path and os.path.isfile(path)  # noqa: PTH113 (Path raises on a name that is too long)


def missing_files(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, path in paths_in(settings).items():
        if not is_file(path):
            yield f"{key}: there is no file {path}; give it relative to the study file"


def swept_values(settings: Mapping[str, Any]) -> dict[str, Any]:
    sweep = settings.get("sweep")
    return sweep["values"] if isinstance(sweep, dict) and isinstance(sweep.get("values"), dict) else {}


def _anchored(key: str, value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {name: _anchored(f"{key}.{name}", inner, folder) for name, inner in value.items()}
    return str(folder / value) if _is_path(key, value) else value


def anchored(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Nested, with every input path made absolute from `folder`."""
    settings = {key: _anchored(key, value, folder) for key, value in merged({}, settings).items()}
    if swept := swept_values(settings):
        settings["sweep"]["values"] = {
            key: [_anchored(key, value, folder) for value in listed] if isinstance(listed, list) else listed
            for key, listed in leaves(swept).items()
        }
    return settings
