"""From bytes to cells: text in any usual encoding, a workbook's sheet, or a Parquet file."""

import codecs
import datetime
import decimal
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.sheet import Exact, Sheet
from reservoir._records.split import split_text
from reservoir._records.table import holds_dates
from reservoir._records.unpack import MOST_CELLS, TOO_BIG, ZIP, file_bytes, members, refuse_stray_cells
from reservoir._util.errors import InputError

_TOP_ROWS = 150  # by which a sheet is judged
_BYTES_TO_JUDGE_A_FILE = 100_000
_Holds = Callable[[Sheet], bool]
_XLS = b"\xd0\xcf\x11\xe0"
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_UNREADABLE = {
    rb"%PDF": "a PDF; copy its table into a CSV file",
    rb"(?i)\W{0,9}<(?:!doctype|html|table|\?xml)": "a web page or XML; save its table as CSV",
    rb"CDF[\x01\x02\x05]|\x89HDF|GRIB.{3}[\x01\x02]": "NetCDF, HDF or GRIB; save its table as CSV",
    rb"(?s).{257}ustar|7z\xbc\xaf|Rar!": "an archive other than zip; unpack it first",
}
_STRUCTURED = {r'(?:\{"|\[[\[{"\d]).*[\]}]': "JSON", r"<(?!pre)[\w?!].*>": "XML"}  # by their two ends


def sheets_in(reading: Reading, holds_table: _Holds = holds_dates) -> Iterable[Sheet]:
    """The ways to see the file as cells, likeliest first. Its content tells its kind, not its name."""
    data, sheet = file_bytes(Path(reading.source.path)), reading.given("sheet")
    if data.startswith(ZIP) and not _is_workbook(files := members(data)):
        if not files:
            raise InputError("is an empty archive")
        # `sheet` names the file or, where there is only one, a sheet in it.
        wanted = sheet if len(files) > 1 or sheet in files else None
        name = _choose(list(files), "file", wanted, lambda name: _may_hold(files[name], holds_table), reading)
        reading.remark("sheet" if wanted else "archive", f"File in the archive: {quoted(name)}.")
        data, sheet = files[name], None if wanted else sheet
    if data.startswith((ZIP, _XLS)):
        return [_workbook(data, sheet, holds_table, reading)]
    if sheet is not None:
        raise InputError(f"is not a workbook, so leave out {reading.option('sheet')}")
    if data.startswith(b"PAR1"):
        return [_parquet(data)]
    return split_text(_text(data))


def _is_workbook(parts: dict[str, bytes]) -> bool:
    return "[Content_Types].xml" in parts or "content.xml" in parts


def _may_hold(data: bytes, holds_table: _Holds) -> bool:
    try:
        start = data[:_BYTES_TO_JUDGE_A_FILE]
        return start.startswith((ZIP, _XLS, b"PAR1")) or any(map(holds_table, split_text(_text(start))))
    except InputError:
        return False


def _choose(
    names: list[str], noun: str, wanted: str | None, fits: Callable[[str], bool], reading: Reading
) -> str:
    """One sheet of a workbook, or one file of an archive."""
    if wanted is not None:
        found = [name for name in names if name.strip().casefold() == wanted.strip().casefold()][:1]
    else:
        found = names = (len(names) > 1 and list(filter(fits, names))) or names
    if len(found) != 1:
        has = f"several {noun}s that may hold the table" if found else f"no {noun} {quoted(wanted or '')}"
        mend = reading.advice("sheet", to=f"one of {listed(map(quoted, names), 40)}")
        raise InputError(f"has {has}; {mend}")
    return found[0]


def _text(data: bytes) -> str:
    for start, what in _UNREADABLE.items():
        if re.match(start, data):
            raise InputError(f"is {what}")
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if encoding is None and even + odd > len(data[:2000]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Digits and delimiters are the same in every code page, so a wrong one can only garble a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if len(re.findall("[\x00-\x08]", text[:2000])) > 20:
        raise InputError("is not text, a workbook or Parquet; save it as one of these")
    text = re.sub("[\x00\x1a\ufeff\u200b]", "", text)
    ends = "".join(text[:200].split())[:5] + text[-200:].rstrip()[-1:]
    for form, name in _STRUCTURED.items():
        if re.fullmatch(form, ends):
            raise InputError(f"is {name}, which is not read; save its table as CSV")
    return text


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case str():
            return value.strip()
        case float() if value.is_integer():
            return Exact(int(value))
        case int() | float() | decimal.Decimal() if not isinstance(value, bool):
            return Exact(value)
        case datetime.date():
            return value.isoformat()
        case datetime.timedelta():  # how a spreadsheet holds 24:00
            return "{:02.0f}:{:02.0f}".format(*divmod(value.total_seconds() // 60, 60))
    return str(value)


def _sheet(values: Iterable[Sequence[object]]) -> Sheet:
    rows = ((line, list(map(_cell, row))) for line, row in enumerate(values, 1) if row.count("") < len(row))
    filled = {line: row for line, row in rows if any(row)}
    return Sheet(list(filled.values()), list(filled))


def _workbook(data: bytes, wanted: str | None, holds_table: _Holds, reading: Reading) -> Sheet:
    from python_calamine import CalamineWorkbook

    parts = members(data) if data.startswith(ZIP) else {"book.xls": data}
    if data.startswith(ZIP) and not _is_workbook(parts):
        raise InputError("holds another archive; unpack it first")
    refuse_stray_cells(parts)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

        def cells(name: str, rows: int | None = None) -> Sheet:
            return _sheet(book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=rows))

        name = _choose(book.sheet_names, "sheet", wanted, lambda n: holds_table(cells(n, _TOP_ROWS)), reading)
        reading.remark("sheet", f"Sheet: {quoted(name)}.")
        return cells(name)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(f"is a damaged workbook, or has a password ({error}); save it again") from None


def _parquet(data: bytes) -> Sheet:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        if file.metadata.num_rows * file.metadata.num_columns > MOST_CELLS:
            raise InputError(f"is over the limit of {MOST_CELLS // 10**6} million cells. {TOO_BIG}")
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
    return _sheet(chain([headings], zip(*columns, strict=True)))
