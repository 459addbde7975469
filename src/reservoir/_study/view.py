"""A part of a study that reads like the whole, and fails loudly on any key outside it."""

from collections.abc import Iterable, Mapping
from typing import Any


class MissingKeyError(AttributeError):
    pass


class View:
    def __init__(self, values: Mapping[str, Any], prefix: str = "") -> None:
        self._prefix = prefix
        for key, value in values.items():
            setattr(self, key, _frozen(value, f"{prefix}{key}."))

    def __getattr__(self, key: str) -> Any:
        raise MissingKeyError(f"{vars(self).get('_prefix', '')}{key} is not in this part of the study")


def _frozen(value: Any, prefix: str) -> Any:
    if isinstance(value, Mapping):
        return View(value, prefix)
    return tuple(_frozen(entry, prefix) for entry in value) if isinstance(value, list) else value


def part_of(settings: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """The dotted `keys` of nested settings, with whatever lies under each."""
    part: dict[str, Any] = {}
    for key in keys:
        source, copy = settings, part
        *parents, last = key.split(".")
        for parent in parents:
            source, copy = source[parent], copy.setdefault(parent, {})
        copy[last] = source[last]
    return part


def merged(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`settings` with `changes` laid over them. A key of `changes` may be dotted."""
    result = dict(settings)
    for key, value in changes.items():
        key, _, rest = str(key).partition(".")
        below = result.get(key)
        if rest and key == "sweep" and rest.startswith("values."):
            value = {"values": {rest.removeprefix("values."): value}}
        elif rest:
            value = {rest: value}
        # The keys of a sweep's values are dotted by nature.
        if isinstance(value, Mapping) and key == "values":
            value = {**(below if isinstance(below, Mapping) else {}), **value}
        elif isinstance(value, Mapping):
            value = merged(below if isinstance(below, Mapping) else {}, value)
        result[key] = value
    return result
