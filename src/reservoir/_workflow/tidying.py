"""Keeps an output folder to one version of a study.

Before any job starts, results that are out of date, or that the study no longer has, are moved to
`superseded/`. They go once the build is whole. So a failed or partial build never leaves old numbers beside
new ones, and does not lose the last report either.
"""

import errno
import json
import os
from contextlib import suppress
from pathlib import Path

from reservoir._store.files import SCRATCH_PATTERN, write_text
from reservoir._store.version import FORMAT_VERSION
from reservoir._util.errors import InputError
from reservoir._util.locking import waiting_for
from reservoir._workflow.ownership import NOT_KEPT, NOTICE, RECORD, SUPERSEDED, Inventory
from reservoir._workflow.plan import Plan
from reservoir._workflow.stamps import STATE_FOLDER, read_json, result_fingerprint, stamp_file

_NOTICE_TEXT = (
    "These results are from an earlier version of the study. The next whole build removes this folder.\n"
)
_TIDYING_LOCK = f"{STATE_FOLDER}/tidying.lock"


def _remove(folder: Path, name: str | Path) -> None:
    """Also the folders that this leaves empty."""
    (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _set_aside(folder: Path, name: str) -> None:
    """Of two versions the older is kept, as it belongs with the last whole build. A full disk keeps none."""
    kept = folder / SUPERSEDED / name
    try:
        if not os.path.lexists(kept):
            kept.parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(kept)
        if not os.path.lexists(folder / NOTICE):
            write_text(folder / NOTICE, _NOTICE_TEXT)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
    _remove(folder, name)


def _clear_for(plan: Plan, inventory: Inventory) -> None:
    """The record is written before any file moves or any stamp goes, so a kill orphans no file."""
    folder, old = inventory.folder, inventory.old(plan)
    for scratch in (folder / STATE_FOLDER).rglob(SCRATCH_PATTERN):
        scratch.unlink(missing_ok=True)
    for place in inventory.places(plan):
        for scratch in (folder / place).glob(SCRATCH_PATTERN):
            _remove(folder, scratch.relative_to(folder))
    for name in old:
        if name.startswith(NOT_KEPT):
            _remove(folder, name)
    earlier = {name: result_fingerprint(name, folder / name) for name in old if not name.startswith(NOT_KEPT)}
    moving = {name: made for name, made in earlier.items() if not name.startswith(f"{SUPERSEDED}/")}
    record = {
        "format_version": FORMAT_VERSION,
        "run": plan.run,
        "study": plan.study,
        "origin": plan.origin,
        "study_file": plan.study_file,
        "digests": {name: step.digest for name, step in plan.steps.items()},
        "places": sorted({str(Path(name).parent) for name in plan.results()}),
        "logs": list(plan.logs()),
        "earlier": {f"{SUPERSEDED}/{name}": made for name, made in moving.items()} | earlier,
    }
    write_text(folder / RECORD, json.dumps(record))
    valid = {stamp_file(folder, step.name) for step in plan.current()}
    for file, contents in inventory.stamps.items():
        if file not in valid and "digest" in contents:
            file.unlink(missing_ok=True)
    for stamp in inventory.first_release_stamps:
        for file in (Path(f"{stamp.parent}.lock"), stamp):
            _remove(folder, file.relative_to(folder))
    for name in moving:
        _set_aside(folder, name)


def begin(plan: Plan) -> bool:
    """Make the folder this run's, unless it already is. False if another run has begun there meanwhile."""
    folder = Path(plan.folder)
    with waiting_for(folder / _TIDYING_LOCK):
        last = read_json(folder / RECORD).get("run", "")
        if last == plan.follows:
            inventory = Inventory(folder)
            if obstacles := inventory.obstacles(plan):
                raise InputError(*obstacles)
            _clear_for(plan, inventory)
        return last in (plan.follows, plan.run)


def _is_whole(plan: Plan) -> bool:
    """Whether every job that was due has finished. The last are looked at first, being the last to finish."""
    return all(
        read_json(stamp_file(Path(plan.folder), name)).get("digest") == plan.steps[name].digest
        for name in reversed(plan.due)
    )


def drop_superseded(plan: Plan) -> None:
    """Once the build is whole. What the user has put in that folder stays."""
    folder = Path(plan.folder)
    if (folder / SUPERSEDED).is_dir() and _is_whole(plan):
        with waiting_for(folder / _TIDYING_LOCK):
            for name in Inventory(folder).old(plan):
                if name.startswith(f"{SUPERSEDED}/"):
                    _remove(folder, name)
            with suppress(OSError):
                if (folder / NOTICE).read_bytes() == _NOTICE_TEXT.encode():
                    _remove(folder, NOTICE)
