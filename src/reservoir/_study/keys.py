"""Settings by dotted key: spreading them out, comparing keys, and changing some."""

from collections.abc import Iterable, Mapping
from typing import Any

from reservoir._study.view import merged

INFLOW_SOURCES = ("moments", "grouped", "record")
_SURVEY_COLUMNS = tuple(f"dam.levels.{column}" for column in ("storage", "elevation", "area"))
# A change that gives the first takes the others away, since a study cannot hold both.
_REPLACES = {
    **{
        f"inflow.{source}": tuple(f"inflow.{other}" for other in INFLOW_SOURCES if other != source)
        for source in INFLOW_SOURCES
    },
    "inflow.record.series": ("inflow.record",),
    "inflow.record.path": ("inflow.record.series",),
    "dam.capacity": ("dam.max_capacity",),
    "dam.max_capacity": ("dam.capacity",),
    "dam.levels.path": _SURVEY_COLUMNS,
}


def leaves(settings: Mapping[str, Any], prefix: str = "", keep_empty: bool = False) -> dict[str, Any]:
    """With each section spread into dotted keys. An empty section has none, unless it is kept as one."""
    spread: dict[str, Any] = {}
    for key, value in settings.items():
        name = f"{prefix}{key}"
        is_section = isinstance(value, Mapping) and (value or not keep_empty)
        spread |= leaves(value, f"{name}.", keep_empty) if is_section else {name: value}
    return spread


def within(key: str, sections: Iterable[str]) -> bool:
    return any(key == section or key.startswith(f"{section}.") for section in sections)


def touches(key: str, others: Iterable[str]) -> bool:
    """Whether the key is one of the others, lies under one or holds one."""
    return any(within(key, [other]) or within(other, [key]) for other in others)


def without(settings: Mapping[str, Any], keys: Iterable[str], prefix: str = "") -> dict[str, Any]:
    """Nested settings, less some dotted keys."""
    keys = set(keys)
    return {
        key: without(value, keys, f"{prefix}{key}.") if isinstance(value, Mapping) else value
        for key, value in settings.items()
        if f"{prefix}{key}" not in keys
    }


def changed(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A section of `changes` is laid over the base's, and a key takes the place of its alternatives."""
    given = [key for key, value in leaves(changes).items() if value is not None]
    replaced = [gone for key, others in _REPLACES.items() for gone in others if _gives(key, given)]
    return merged(without(base, replaced), changes)


def _gives(key: str, given: Iterable[str]) -> bool:
    return any(within(other, [key]) for other in given)
