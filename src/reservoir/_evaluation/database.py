"""Running the queries in sql/. Values reach DuckDB as parameters or tables, never as text in a query."""

import glob
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from reservoir._util.errors import InputError
from reservoir._util.threads import allowed_threads

_QUERIES = Path(__file__).parent / "sql"


def _literal(path: str) -> str:
    """DuckDB would take brackets and stars in a folder's name for a pattern.

    It splits a pattern at each backslash too, but reads one that matches nothing as a plain path.
    """
    if "\\" not in path:
        return glob.escape(path)
    with duckdb.connect() as connection:
        matches = {file for (file,) in connection.execute("FROM glob(?)", [path]).fetchall()}
    if others := matches - {path}:
        raise InputError(f"{path}: DuckDB would read {min(others)} for this; take the \\ out of the path")
    return path


def literal_paths(paths: Iterable[Path]) -> list[str]:
    return [_literal(str(path.absolute())) for path in paths]


class Database:
    def __init__(self, **tables: pa.Table) -> None:
        self._connection = duckdb.connect(
            config={"threads": allowed_threads(), "autoinstall_known_extensions": False, "temp_directory": ""}
        )
        self._connection.execute("SET enable_progress_bar = false")
        for name, table in tables.items():
            self._connection.register(name, table)

    def query(self, name: str, **parameters: Any) -> pa.Table:
        text = (_QUERIES / f"{name}.sql").read_text(encoding="utf-8")
        return self._connection.sql(text, params=parameters).to_arrow_table()
