"""Settings from `--config`, read as a study file's would be."""

from collections.abc import Iterable
from typing import Any

import yaml

from reservoir._study.view import merged
from reservoir._util.errors import InputError

_NOTHING = ("", "~", "null", "Null", "NULL")


def with_nulls(value: Any) -> Any:
    """Snakemake hands `null` over as text."""
    if isinstance(value, dict):
        return {key: with_nulls(below) for key, below in value.items()}
    return None if value in _NOTHING else value


def parsed_overrides(entries: Iterable[str]) -> dict[str, Any]:
    """From KEY=VALUE. Snakemake itself refuses a dotted key, and reads a name such as 007 as a number."""
    overrides: dict[str, Any] = {}
    for entry in entries:
        key, equals, text = entry.partition("=")
        if not (key and equals):
            raise InputError(f"--config {entry}: write KEY=VALUE, and put targets before --config")
        try:
            value = yaml.load(text, yaml.BaseLoader) if text.startswith(("[", "{", "'", '"')) else text
        except yaml.YAMLError:
            raise InputError(f"--config {key}: {text} is not YAML; close its brackets and quotes") from None
        overrides = merged(overrides, {key: value})
    return overrides
