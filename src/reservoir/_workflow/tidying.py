"""Keeps an output folder to one version of a study.

Before any job starts, results that are out of date, or that the study no longer has, are moved to
`superseded/`. That folder goes once the build is whole. So a failed or partial build never leaves old
numbers beside new ones, and does not lose the last report either.
"""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from reservoir._store.files import SCRATCH_PATTERN, write_text
from reservoir._store.version import NewerFormatError
from reservoir._util.errors import InputError
from reservoir._workflow.stamps import STATE_FOLDER

_SUPERSEDED = "superseded"
_NOTICE_NAME = "OUT_OF_DATE.txt"
_NOTICE = (
    "These results are from an earlier version of the study. The next whole build removes this folder.\n"
)
# Too large to keep twice, or of no use without the rest.
_NOT_KEPT = ("simulations", "logs", STATE_FOLDER)
# Folders that only some studies have. Searched too, in case the last build's plan is lost.
_OPTIONAL_FOLDERS = ("adaptive", "record", "replay", "sweep")


def is_result(file: Path) -> bool:
    """Whether reservoir wrote this Parquet file. Raises if a newer one did."""
    from reservoir._store.parquet import read_details

    try:
        read_details(file)
    except NewerFormatError:
        raise
    except InputError:
        return False
    return True


def _found(output: Path, expected: set[Path], pattern: str) -> Iterator[Path]:
    """The output folder may hold the user's own files too, and other studies' folders."""
    used = {file.relative_to(output).parts[0] for file in expected if file.is_relative_to(output)}
    yield from output.glob(pattern)
    for name in sorted(used.union(_OPTIONAL_FOLDERS)):
        if not (output / name / STATE_FOLDER).exists():
            yield from (output / name).rglob(pattern)


def strays(output: Path, expected: set[Path], planned_before: Iterable[str]) -> list[Path]:
    """Files of an earlier build, or of a killed job, that this build does not have."""
    found = {output / name for name in planned_before if not Path(name).is_absolute()}
    found = {file for file in found if ".." not in file.relative_to(output).parts}
    for file in _found(output, expected, "*.parquet"):
        if file not in expected and file not in found and is_result(file):
            found.add(file)
            if file.parent.name in ("policies", "sweep") or file.name == "sweep.parquet":
                found.add(file.with_suffix(".csv"))
    return sorted(found.union(_found(output, expected, SCRATCH_PATTERN)) - expected)


def _has_attic(attic: Path) -> bool:
    """False if the disk is too full for one, or the user has a folder of that name."""
    with suppress(OSError):
        if not attic.exists() or not any(attic.iterdir()):
            write_text(attic / _NOTICE_NAME, _NOTICE)
    return (attic / _NOTICE_NAME).exists()


def set_aside(output: Path, files: Iterable[Path]) -> None:
    """Of two versions of a file the older is kept, since it belongs with the last whole build."""
    present = [file for file in files if file.is_file()]
    for file in present:
        if file.suffix == ".parquet":
            is_result(file)
    attic = output / _SUPERSEDED
    for file in present:
        name = Path(os.path.relpath(file, output))
        worth_keeping = name.parts[0] not in (*_NOT_KEPT, "..") and not file.match(SCRATCH_PATTERN)
        if worth_keeping and _has_attic(attic) and not (attic / name).exists():
            with suppress(OSError):
                (attic / name).parent.mkdir(parents=True, exist_ok=True)
                file.replace(attic / name)
        file.unlink(missing_ok=True)
        with suppress(OSError):
            for folder in name.parents[:-1]:
                (output / folder).rmdir()


def drop_superseded(output: Path) -> None:
    if (output / _SUPERSEDED / _NOTICE_NAME).exists():
        shutil.rmtree(output / _SUPERSEDED)
