"""Parquet files that carry a format version, their units and any details in their metadata."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from reservoir._store.files import replacing
from reservoir._store.notes import first_release_labels, labels_of, with_notes
from reservoir._store.version import FORMAT_VERSION, refuse_newer
from reservoir._util.columns import UNITS, typed
from reservoir._util.errors import InputError
from reservoir._util.findings import from_json, to_json

VERSION_KEY, UNITS_KEY, DETAILS_KEY = b"reservoir.format_version", b"reservoir.units", b"reservoir.details"
NOTES_KEY, FINDINGS_KEY = b"reservoir.notes", b"reservoir.findings"


def write_table(
    path: Path,
    columns: pa.Table | Mapping[str, Any],
    details: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    findings: Mapping[str, Any] | None = None,
) -> None:
    """`details` is any JSON for the file's metadata. `units` are for columns whose name does not tell."""
    write_batches(path, [typed(pa.table(columns))], details, units, findings)


def write_batches(
    path: Path,
    batches: Iterable[pa.Table],
    details: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    findings: Mapping[str, Any] | None = None,
) -> None:
    """Write one file from at least one table, holding only one in memory."""
    units = {**UNITS, **(units or {})}
    remaining = iter(batches)
    first = next(remaining)
    schema = first.schema.with_metadata(
        {
            VERSION_KEY: str(FORMAT_VERSION),
            UNITS_KEY: json.dumps({name: units[name] for name in first.column_names if name in units}),
            DETAILS_KEY: json.dumps(details or {}),
            NOTES_KEY: json.dumps(labels_of(details or {})),
            FINDINGS_KEY: to_json(findings or {}),
        }
    )
    # Dictionaries only slow down columns of floats that seldom repeat.
    repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
    with (
        replacing(path) as scratch,
        scratch.open("wb") as sink,
        pq.ParquetWriter(sink, schema, use_dictionary=repeating, write_statistics=repeating) as writer,
    ):
        writer.write_table(first)
        for batch in remaining:
            writer.write_table(batch)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as source:
            file = pq.ParquetFile(source)
            version = (file.schema_arrow.metadata or {}).get(VERSION_KEY, b"")
            if not version.isdigit():
                raise InputError(f"{path}: not written by reservoir; delete it and build again")
            refuse_newer(path, int(version))
            yield file
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{path}: cannot be read ({error}); delete it and build again") from error


def read_table(path: Path, columns: list[str] | None = None) -> pa.Table:
    with _opened(path) as file:
        return file.read(columns, use_threads=False)


def read_details(path: Path) -> dict[str, Any]:
    """The `details` that a file was written with, notes and all. Also checks its format version."""
    with _opened(path) as file:
        metadata = file.schema_arrow.metadata
    details = json.loads(metadata[DETAILS_KEY])
    labels = json.loads(metadata[NOTES_KEY]) if NOTES_KEY in metadata else first_release_labels(details)
    return with_notes(details, labels)


def read_findings(path: Path) -> dict[str, Any]:
    """The `findings` that a file was written with. They stand for the details of the same names."""
    with _opened(path) as file:
        return from_json(file.schema_arrow.metadata.get(FINDINGS_KEY, "{}"))
