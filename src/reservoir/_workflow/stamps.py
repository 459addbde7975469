"""The stamp with which a job vouches for its files, and which jobs are out of date.

A stamp holds the digest of all that the job and the jobs before it depended on, and a fingerprint of each
file that it made. Neither the dates of files nor Snakemake's own records have a say.
"""

import hashlib
import json
import os
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoir._store.files import write_text
from reservoir._workflow.plan import Recipe, Step

STATE_FOLDER = ".done"
STAMP_FOLDER = f"{STATE_FOLDER}/jobs"
_TAIL_BYTES = 65_536
_MOST_NAMED = 3
_PARQUET_MARK = b"PAR1"


def fingerprint(file: Path, *, whole: bool) -> str:
    """The size and a hash, of the whole file or of its tail. Empty if there is no such file."""
    try:
        if not file.is_file():
            return ""
        with file.open("rb") as handle:
            size = handle.seek(0, os.SEEK_END)
            handle.seek(0 if whole else max(0, size - _TAIL_BYTES))
            return f"{size} {hashlib.file_digest(handle, 'sha256').hexdigest()[:16]}"
    except OSError:
        return ""


def result_fingerprint(name: str, file: Path) -> str:
    """Traces are too large to read at every run, and any tool that rewrites Parquet rewrites its footer."""
    return fingerprint(file, whole=not name.endswith(".parquet"))


def read_json(file: Path) -> dict[str, Any]:
    """Empty if there is no mapping to be read."""
    try:
        found = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def stamp_file(folder: Path, step: str) -> Path:
    return folder / STAMP_FOLDER / f"{step}.json"


def write_stamp(
    folder: Path, step: str, digest: str, basis: dict[str, str], made: Mapping[str, Path]
) -> None:
    """`made` gives, by the name of each result, the file that is about to take that name."""
    files = {name: result_fingerprint(name, file) for name, file in made.items()}
    texts = {
        name: b64encode(zlib.compress(file.read_bytes(), 1)).decode()
        for name, file in made.items()
        if not name.endswith(".parquet")
    }
    stamp = {"digest": digest, "basis": basis, "files": files, "texts": texts}
    write_text(stamp_file(folder, step), json.dumps(stamp))


def is_cut_short(file: Path, stamped_text: str | None) -> bool:
    """As an interrupted copy leaves a result, which is then nobody's work.

    Parquet has lost its footer. Text is the start of the stamp's copy, since no hash could tell that from
    an edit. A table or summary that stops at a line's end may have been shortened on purpose.
    """
    with file.open("rb") as handle:
        if stamped_text is None:
            opening = handle.read(len(_PARQUET_MARK))
            handle.seek(-len(opening), os.SEEK_END)
            return _PARQUET_MARK.startswith(opening) and handle.read() != _PARQUET_MARK
        whole, found = zlib.decompress(b64decode(stamped_text)), handle.read()
    at_line_end = bool(found) and (found.endswith(b"\n") or whole.startswith((b"\r", b"\n"), len(found)))
    return whole.startswith(found) and (file.suffix in (".html", ".json") or not at_line_end)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _why_due(folder: Path, step: Step, basis: dict[str, str], due_before: list[str]) -> str:
    stamp = read_json(stamp_file(folder, step.name))
    if not stamp:
        return "it has no finished result on record"
    was = stamp["basis"]
    if changed := [name for name in basis | was if basis.get(name) != was.get(name)]:
        return f"{_listed(changed)} changed"
    if due_before:
        return f"it follows {_listed(due_before)}"
    if stamp["digest"] != step.digest:
        return "what it was made from has changed"
    for name, made in stamp["files"].items():
        if (found := result_fingerprint(name, folder / name)) != made:
            return f"{name} {'has been altered' if found else 'is missing'}"
    return ""


def due_steps(folder: Path, steps: Mapping[str, Step], recipes: Mapping[str, Recipe]) -> dict[str, str]:
    """The steps whose stamps do not vouch for their results, and all that follow, each with the reason."""
    due: dict[str, str] = {}
    for name, step in steps.items():
        due_before = list(dict.fromkeys(steps[earlier].rule for earlier in step.after if earlier in due))
        if reason := _why_due(folder, step, recipes[step.rule].basis, due_before):
            due[name] = reason
    return due
