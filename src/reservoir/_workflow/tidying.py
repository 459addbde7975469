"""Removing the results that an earlier version of a study had and this one has not."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from reservoir._errors import InputError
from reservoir._stored.parquet import read_details

_FOLDERS = (
    "inflows",
    "ccp",
    "adaptive",
    "policies",
    "simulations",
    "replay",
    "validation",
    "record",
    "sweep",
)


def _is_ours(file: Path) -> bool:
    """The output folder may be one that holds the user's own files too."""
    try:
        read_details(file)
    except InputError:
        return False
    return True


def remove_strays(output: Path, expected: Iterable[Path]) -> None:
    keep = set(expected)
    found = [
        *output.glob("*.parquet"),
        *(file for name in _FOLDERS for file in (output / name).rglob("*.parquet")),
    ]
    for file in found:
        if file not in keep and _is_ours(file):
            file.unlink()
            if file.parent.name in ("policies", "sweep") or file.name == "sweep.parquet":
                file.with_suffix(".csv").unlink(missing_ok=True)
            if not any(file.parent in kept.parents for kept in keep):
                with suppress(OSError):
                    file.parent.rmdir()
