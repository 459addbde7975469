"""A swept value as the keys that it sets."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

from reservoir._study.keys import leaves
from reservoir._study.paths import paths_in

Values = Mapping[str, list[Any]]  # by dotted key; the last key varies fastest
Point = dict[str, Any]


def count_of(values: Values) -> int:
    return prod(map(len, values.values()))


def points_of(values: Values) -> Iterator[Point]:
    return (dict(zip(values, chosen, strict=True)) for chosen in product(*values.values()))


def keys_set(values: Values) -> set[str]:
    """Every dotted key that some point sets."""
    return {leaf for key, listed in values.items() for value in listed for leaf in leaves({key: value})}


def data_files(values: Values) -> list[str]:
    """The input files that these values name."""
    stated = (paths_in({key: value}) for key, listed in values.items() for value in listed)
    return sorted({path for paths in stated for path in paths.values()})
