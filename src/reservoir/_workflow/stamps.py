"""The plan of a build, and the stamp with which a job vouches for its files.

The plan gives each job a digest of all that it and the jobs before it depend on. A job that finishes
copies that digest into its stamp, with a fingerprint of each file that it wrote.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from reservoir._util.errors import InputError

STATE_FOLDER = ".done"
_TAIL_BYTES = 65_536


def plan_file(output: Path) -> Path:
    return output / STATE_FOLDER / "plan.json"


def read_plan(file: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    try:
        plan = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return {}
    return plan if isinstance(plan, dict) else {}


def planned_digest(plan: Path, stamp: Path, was: str | None = None) -> str:
    """Refuses a job that an earlier, killed build left running or queued for another study."""
    digest = read_plan(plan).get("digests", {}).get(str(stamp))
    if digest is None or was not in (None, digest):
        raise InputError("the study or the code has changed since this job was planned; build again")
    return digest


def _fingerprint(file: Path) -> str:
    """Size and tail: the whole of a small file and the footer of a large one, at no cost in time."""
    with file.open("rb") as handle:
        size = handle.seek(0, os.SEEK_END)
        handle.seek(max(0, size - _TAIL_BYTES))
        return f"{size} {hashlib.sha256(handle.read()).hexdigest()[:16]}"


def stamp_text(digest: str, files: Iterable[Path]) -> str:
    return "\n".join([digest, *sorted(map(_fingerprint, files)), ""])


def vouches(stamp: Path, digest: str, files: Iterable[Path]) -> bool:
    try:
        return stamp.read_bytes() == stamp_text(digest, files).encode()
    except OSError:
        return False
