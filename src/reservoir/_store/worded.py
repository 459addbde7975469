"""Stored results with their reasons and notes in the reader's units. Their figures stay metric."""

from pathlib import Path
from typing import Any

from reservoir._store.parquet import read_details, read_table
from reservoir._util.notes import Note
from reservoir._util.rewording import Rewording
from reservoir._util.rows import Row
from reservoir._util.units import Units


def _worded(row: Row, units: Units) -> Row:
    def worded(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(worded, value))
        text = Rewording(units).sentence(value or "")
        return Note(text, value.level, value.kind) if isinstance(value, Note) else text

    return row | {key: worded(row[key]) for key in ("reason", "notes", "warnings") if key in row}


def worded_rows(path: Path, units: Units) -> list[Row]:
    return [_worded(row, units) for row in read_table(path).to_pylist()]


def worded_details(path: Path, units: Units) -> Row:
    return _worded(read_details(path), units)
