"""Small result tables, built a row at a time."""

from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from typing import Any

Row = dict[str, Any]
Columns = dict[str, list[Any]]


def columns_of(rows: Iterable[Mapping[str, Any]], names: str) -> Columns:
    """The columns in `names`, with None for what a row lacks."""
    rows = list(rows)
    return {name: [row.get(name) for row in rows] for name in names.split()}


def table_of(names: str, rows: Iterable[Sequence[Any]]) -> Columns:
    """From rows in the order of `names`: plain Python values, with None for a number that is not finite."""
    columns: Columns = {name: [] for name in names.split()}
    for row in rows:
        for column, cell in zip(columns.values(), row, strict=True):
            value = cell.item() if hasattr(cell, "item") else cell
            column.append(None if isinstance(value, float) and not isfinite(value) else value)
    return columns


def rows_of(columns: Mapping[str, list[Any]]) -> list[Row]:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def where(rows: Iterable[Row], **wanted: Any) -> list[Row]:
    """The rows that have these values."""
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]
