"""Small result tables, built a row at a time."""

from collections.abc import Iterable, Mapping
from typing import Any

Row = dict[str, Any]
Columns = dict[str, list[Any]]


def columns_of(rows: Iterable[Mapping[str, Any]], names: str) -> Columns:
    """The columns in `names`, with None for what a row lacks."""
    rows = list(rows)
    return {name: [row.get(name) for row in rows] for name in names.split()}
