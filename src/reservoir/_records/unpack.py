"""A file's bytes, out of whatever they were packed in. The limit on size holds for what is unpacked."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reservoir._util.errors import InputError

MOST_BYTES = 200_000_000
TOO_BIG = "Save the one series that you need in a file of its own"
ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_OF_THE_SYSTEM = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^/.]|Thumbs\.db$)|/$")


def file_bytes(path: Path) -> bytes:
    try:
        data = b""
        if (size := path.stat().st_size) <= MOST_BYTES:
            with path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}); check the path") from None
    _limit(max(size, len(data)), "is")
    for mark, opened in _COMPRESSED.items():
        if data.startswith(mark):
            with _unpacking(), opened(io.BytesIO(data)) as packed:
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
    except (
        OSError,
        EOFError,
        RuntimeError,
        ValueError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
    ) as error:
        raise InputError(f"is damaged or has a password ({error}); save it again") from None
