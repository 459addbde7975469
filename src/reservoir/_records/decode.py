"""From bytes to cells: text in any usual encoding, a workbook's sheet, or a Parquet file."""

import codecs
import datetime
import decimal
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from reservoir._records.grid import Exact, Grid
from reservoir._records.messages import listed, option, quoted
from reservoir._records.split import split_text
from reservoir._records.table import date_column
from reservoir._util.errors import InputError

MOST_BYTES = 200_000_000
MOST_CELLS = 30_000_000
_ROWS_TO_JUDGE_A_SHEET = 150
_TOO_BIG = "Save the one series that you need in a file of its own"
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; copy its table into a CSV file",
}


def decode(path: Path, sheet: str | None, notes: list[str]) -> Iterable[Grid]:
    """The ways to see the file as cells, likeliest first. Its content tells its kind, not its name."""
    data = _bytes_of(path)
    if data.startswith(b"PK\x03\x04"):
        return [_workbook(data, sheet, notes)]
    if sheet is not None:
        raise InputError(f"is not a workbook, so leave out {option('sheet')}")
    if data.startswith(b"PAR1"):
        return [_parquet(data)]
    for start, what in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(f"is {what}")
    return split_text(_text(data))


def _bytes_of(path: Path) -> bytes:
    try:
        data = b""
        if (size := path.stat().st_size) <= MOST_BYTES:
            with path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}); check the path") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"is over the limit of {MOST_BYTES // 10**6} MB. {_TOO_BIG}")
    if not data.strip():
        raise InputError("is empty")
    return data


def _text(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if encoding is None and even + odd > len(data[:2000]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Digits and delimiters are the same in every code page, so a wrong one can only garble a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if len(re.findall("[\x00-\x08]", text[:2000])) > 20:
        raise InputError("is not text, an xlsx workbook or Parquet; save it as one of these")
    return re.sub("[\x00\x1a\ufeff\u200b]", "", text)


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case str():
            return value.strip()
        case float() if value.is_integer():
            return Exact(int(value))
        case int() | float() | decimal.Decimal():
            return Exact(value)
        case datetime.date():
            return value.isoformat()
    return str(value)


def _grid(values: Iterable[Iterable[object]]) -> Grid:
    rows: list[list[str]] = []
    lines, cells = [], 0
    for line, row in enumerate(values, 1):
        texts = [_cell(value) for value in row]
        cells += len(texts)
        _limit_cells(cells)
        if any(texts):
            rows.append(texts)
            lines.append(line)
    return Grid(rows, lines)


def _limit_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"is over the limit of {MOST_CELLS // 10**6} million cells. {_TOO_BIG}")


def _workbook(data: bytes, wanted: str | None, notes: list[str]) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("is an archive or an OpenDocument file; unpack it, or save it as xlsx")
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise InputError(f"unpacks to over the limit of {MOST_BYTES // 10**6} MB. {_TOO_BIG}")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(book.worksheets, wanted)
            notes.append(f"Sheet: {quoted(sheet.title)}.")
            return _grid(_values(sheet))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file provokes
        raise InputError(f"is a damaged workbook ({error}); save it again") from None


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # some programs declare too few rows
    return sheet.iter_rows(values_only=True)


def _choose_sheet(sheets: list[Any], wanted: str | None) -> Any:
    if wanted is not None:
        named = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted.strip().casefold()]
        if not named:
            names = listed((quoted(sheet.title) for sheet in sheets), 40)
            raise InputError(f"has no sheet {quoted(wanted)}; set {option('sheet')} to one of {names}")
        return named[0]
    if len(sheets) > 1:
        tops = (_grid(islice(_values(sheet), _ROWS_TO_JUDGE_A_SHEET)) for sheet in sheets)
        sheets = [s for s, top in zip(sheets, tops, strict=True) if date_column(top, 5) is not None] or sheets
    if len(sheets) > 1:
        names = listed((quoted(sheet.title) for sheet in sheets), 40)
        raise InputError(
            f"has several sheets that may hold the record; set {option('sheet')} to one of {names}"
        )
    return sheets[0]


def _parquet(data: bytes) -> Grid:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        _limit_cells(file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
        columns = [column.to_pylist() for column in table.columns]
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"is a damaged Parquet file ({error}); save it again") from None
    headings = []
    for field, column in zip(table.schema, columns, strict=True):
        metadata = field.metadata or {}
        unit = (metadata.get(b"unit") or metadata.get(b"units") or b"").decode(errors="replace")
        headings.append(f"{field.name} ({unit})" if unit else field.name)
        # pandas stores a monthly period as a count of months since 1970.
        period = metadata.get(b"ARROW:extension:metadata", b"")
        if b'"M"' in period or getattr(field.type, "freq", None) == "M":
            column[:] = [None if n is None else f"{1970 + n // 12}-{n % 12 + 1:02}" for n in column]
    return _grid([headings, *zip(*columns, strict=True)])
