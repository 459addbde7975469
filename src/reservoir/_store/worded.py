"""Results whose reasons and notes are in words.

A solver stores its findings as data, and a later job writes the documented file from that. The file holds
metric sentences, and keeps the findings too, so that the report can write them in the reader's units.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from reservoir._store.parquet import read_details, read_findings, read_table, write_table
from reservoir._util.findings import from_json
from reservoir._util.rows import Row
from reservoir._util.units import Units
from reservoir._wording.reader import Reader
from reservoir._wording.sentences import worded

_OF_CELLS = "columns"  # the key, among a file's findings, of those behind its cells


def _cells_of(table: pa.Table) -> dict[str, list[str]]:
    return {name: table[name].to_pylist() for name in ("reason", "notes") if name in table.column_names}


def _sentences(cells: list[str], reader: Reader) -> list[str]:
    texts = (worded(from_json(cell), reader) if cell else cell for cell in cells)
    return [" ".join(text) if isinstance(text, list) else text for text in texts]


def worded_table(table: pa.Table) -> pa.Table:
    """From one whose `reason` and `notes` hold `packed` findings."""
    for name, cells in _cells_of(table).items():
        words = pa.array(_sentences(cells, Reader()), pa.string())
        table = table.set_column(table.column_names.index(name), name, words)
    return table


def write_worded(
    path: Path,
    columns: pa.Table | Mapping[str, Any],
    details: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    findings: Mapping[str, Any] | None = None,
) -> None:
    """As `write_table`, with the table's packed findings in words, and the `findings` among its details."""
    table = pa.table(columns)
    details = {**(details or {}), **worded(dict(findings or {}))}
    write_table(path, worded_table(table), details, units, {**(findings or {}), _OF_CELLS: _cells_of(table)})


def copy_in_words(solved: Path, path: Path) -> None:
    write_worded(path, read_table(solved), read_details(solved), findings=read_findings(solved))


def worded_rows(path: Path, units: Units, plain: bool = False) -> list[Row]:
    """Figures stay metric. So do the sentences of releases up to 1.1, which stored no findings."""
    rows = read_table(path).to_pylist()
    for name, cells in read_findings(path).get(_OF_CELLS, {}).items():
        for row, sentence in zip(rows, _sentences(cells, Reader(units, plain)), strict=True):
            row[name] = sentence
    return rows


def worded_details(path: Path, units: Units, plain: bool = False) -> Row:
    findings = {name: found for name, found in read_findings(path).items() if name != _OF_CELLS}
    return read_details(path) | worded(findings, Reader(units, plain))
