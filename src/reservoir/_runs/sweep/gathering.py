"""A sweep's batches as one table, and that table for a spreadsheet."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from reservoir._evaluation.database import Database, literal_paths
from reservoir._store.files import replacing
from reservoir._store.parquet import read_details

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"  # without it, Excel misreads accents


def _column(values: list[Any]) -> pa.Array:
    """Numbers where all are numbers. Otherwise text, with lists and sections as JSON."""
    if all(value is None or isinstance(value, int | float) for value in values):
        return pa.array(values)
    return pa.array(
        [
            value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            for value in values
        ]
    )


def gathered(batches: Sequence[Path], keys: Sequence[str]) -> pa.Table:
    """Every row in the order of the points, with a column for each swept key."""
    for batch in batches:
        read_details(batch)
    return with_swept_keys(Database().query("sweep", files=literal_paths(batches)), keys)


def with_swept_keys(table: pa.Table, keys: Sequence[str]) -> pa.Table:
    points = [json.loads(text) for text in table["settings"].to_pylist()]
    for place, key in enumerate(keys, start=1):
        table = table.add_column(place, key, _column([point[key] for point in points]))
    return table


def write_csv(path: Path, table: pa.Table) -> None:
    """Text is quoted, and gains an apostrophe where a spreadsheet would take it for a formula."""
    columns = [
        pc.replace_substring_regex(column, r"^(\s*[-+=@]|[\t\r])", r"'\1")
        if pa.types.is_string(column.type)
        else column
        for column in table.columns
    ]
    with replacing(path) as scratch, scratch.open("wb") as sink:
        sink.write(_BYTE_ORDER_MARK)
        pyarrow.csv.write_csv(pa.table(columns, table.column_names), sink)
