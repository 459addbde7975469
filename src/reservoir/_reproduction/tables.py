"""The experiments' tables, and looking things up in them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from reservoir._store.parquet import read_table, write_table
from reservoir._util.rows import Row, columns_of, where

Tables = dict[str, list[Row]]


def write_tables(files: Mapping[str, Path], tables: Tables) -> None:
    for name, rows in tables.items():
        write_table(files[name], columns_of(rows, " ".join({key: None for row in rows for key in row})))


def read_tables(files: Mapping[str, Path]) -> Tables:
    return {name: read_table(file).to_pylist() for name, file in files.items()}


def column(rows: Iterable[Row], name: str, **wanted: Any) -> list[Any]:
    return [row.get(name) for row in where(rows, **wanted)]


def distinct(rows: Iterable[Row], name: str) -> list[Any]:
    return list(dict.fromkeys(column(rows, name)))


def only(rows: Iterable[Row], **wanted: Any) -> Row:
    (row,) = where(rows, **wanted)
    return row
