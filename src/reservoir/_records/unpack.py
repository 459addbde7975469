"""A file's bytes, out of whatever they were packed in, if what they unpack to will fit in memory."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reservoir._util.errors import InputError

MOST_BYTES, MOST_CELLS = 200_000_000, 30_000_000
TOO_BIG = "Save the one series that you need in a file of its own"
ZIP = b"PK\x03\x04"
_COMPRESSED = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_OF_THE_SYSTEM = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^/.]|Thumbs\.db$)|/$")
_MOST_EMPTY_CELLS = 10_000_000  # half a gigabyte, which a third as many take in an ods file
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*)?>")
# The records in which the binary formats declare a sheet's first and last row and column.
_DECLARED = {
    ".xls": (rb"\x00\x02\x0e\x00(.{12})\x00\x00", "<IIHH", 0),
    ".bin": (rb"\x94\x01\x10(.{16})", "<4I", 1),
}


def file_bytes(path: Path) -> bytes:
    try:
        data = b""
        if (size := path.stat().st_size) <= MOST_BYTES:
            with path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}); check the path") from None
    _limit(max(size, len(data)), "is")
    for mark, codec in _COMPRESSED.items():
        if data.startswith(mark):
            with _unpacking(), codec.open(io.BytesIO(data)) as packed:
                data = packed.read(MOST_BYTES + 1)
            _limit(len(data), "unpacks to")
    if not data or data.isspace():
        raise InputError("is empty")
    return data


def members(data: bytes) -> dict[str, bytes]:
    """The files in a zip archive, which may be the parts of a workbook."""
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if not _OF_THE_SYSTEM.search(part.filename)]
        _limit(sum(part.file_size for part in archive.infolist()), "unpacks to")
        return {part.filename: archive.open(part).read(part.file_size + 1) for part in parts}


def _limit(size: int, verb: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{verb} over the limit of {MOST_BYTES // 10**6} MB. {TOO_BIG}")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"is damaged or has a password ({error}); save it again") from None


def refuse_stray_cells(parts: dict[str, bytes]) -> None:
    """A sheet is loaded as one full rectangle, so a value typed far out in it could take all the memory."""
    for name, part in parts.items():
        most = _MOST_EMPTY_CELLS // 3 if name == "content.xml" else _MOST_EMPTY_CELLS
        for rows, columns in _extents(name, part):
            if rows * columns > min(MOST_CELLS, max(most, len(part))):  # a cell with a value takes bytes
                raise InputError(
                    f"has a nearly empty sheet that reaches column {_letters(columns)} and row {rows}; "
                    "delete the stray cell, to which Ctrl+End goes, or save the table as CSV"
                )


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _extents(name: str, part: bytes) -> Iterator[tuple[int, int]]:
    if name == "content.xml":
        yield from _of_ods(part)
    elif name == "book.xls" or ("worksheets/" in name and name.endswith(".bin")):
        record, layout, first = _DECLARED[name[-4:]]
        for found in re.findall(record, part if name == "book.xls" else part[:500], re.DOTALL):
            _, rows, _, columns = struct.unpack(layout, found)
            if rows <= 2**20 and columns <= 2**14:  # or the bytes only happen to look like that record
                yield rows + first, columns + first
    elif "worksheets/" in name:
        cells = re.findall(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>(?!</)""", part)
        last = max({letters for letters, _ in cells}, key=lambda text: (len(text), text), default=b"")
        columns = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last)))
        yield max((int(row) for _, row in cells), default=0), columns


def _of_ods(content: bytes) -> Iterator[tuple[int, int]]:
    """The extent so far, at each cell with a value. A row or a cell may stand for many like it."""
    row = column = widest = 0
    for tag, attributes in (found.groups(b"") for found in _ODS_TAG.finditer(content)):
        repeated = re.search(rb"""-repeated=["'](\d{1,12})""", attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = widest = 0
        elif tag == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes or b"formula" in attributes:
                widest = max(widest, column)
                yield row, widest
