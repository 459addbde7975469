"""A swept value as the keys that it sets, and the settings that result."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

from reservoir._study.view import merged

Values = Mapping[str, list[Any]]  # by dotted key; the last key varies fastest
Point = dict[str, Any]

_SOURCES = ("moments", "grouped", "record")


def count_of(values: Values) -> int:
    return prod(map(len, values.values()))


def points_of(values: Values) -> Iterator[Point]:
    return (dict(zip(values, chosen, strict=True)) for chosen in product(*values.values()))


def leaves(changes: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """With each section spread into dotted keys."""
    spread: dict[str, Any] = {}
    for key, value in changes.items():
        name = f"{prefix}{key}"
        spread |= leaves(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return spread


def keys_set(values: Values) -> set[str]:
    """Every dotted key that some point sets."""
    return {leaf for key, listed in values.items() for value in listed for leaf in leaves({key: value})}


def within(key: str, sections: Iterable[str]) -> bool:
    return any(key == section or key.startswith(f"{section}.") for section in sections)


def touches(key: str, others: Iterable[str]) -> bool:
    """Whether the key is one of the others, lies under one or holds one."""
    return any(within(key, [other]) or within(other, [key]) for other in others)


def settings_at(base: Mapping[str, Any], point: Point) -> dict[str, Any]:
    """A section is laid over the study's own, and a source of inflow takes the place of another."""
    changes = leaves(point)
    given = [key for key, value in changes.items() if value is not None]
    if any(touches(f"inflow.{source}", given) for source in _SOURCES):
        base = merged(
            base, {f"inflow.{one}": None for one in _SOURCES if not touches(f"inflow.{one}", given)}
        )
    return merged(base, changes)


def data_files(values: Values) -> list[str]:
    """The records and frequency tables that these values name."""
    paths = [f"inflow.{source}.path" for source in _SOURCES]
    stated = (leaves({key: value}) for key, listed in values.items() for value in listed)
    return sorted({changes[path] for changes in stated for path in paths if path in changes})
