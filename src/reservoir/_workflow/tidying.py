"""Keeps an output folder to one version of a study.

Before any job starts, results that are out of date, or that the study no longer has, are moved to
`superseded/`. They go once the build is whole. So a failed or partial build never leaves old numbers beside
new ones, and does not lose the last report either.
"""

import json
from contextlib import suppress
from pathlib import Path

from reservoir._store.files import SCRATCH_PATTERN, write_text
from reservoir._store.version import FORMAT_VERSION
from reservoir._util.errors import InputError
from reservoir._util.locking import waiting_for
from reservoir._workflow.ownership import NOTICE, RECORD, SUPERSEDED, Holdings
from reservoir._workflow.plan import Plan
from reservoir._workflow.stamps import STAMP_FOLDER, STATE_FOLDER, read_json, result_fingerprint, stamp_file

_NOTICE_TEXT = (
    "These results are from an earlier version of the study. The next whole build removes this folder.\n"
)
_TIDYING_LOCK = f"{STATE_FOLDER}/tidying.lock"
# Too large to keep twice, or of no use without the rest.
_NOT_KEPT = ("simulations/", "logs/")


def _remove(folder: Path, name: str | Path) -> None:
    """Also the folders that this leaves empty."""
    (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _has_notice(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / NOTICE).read_bytes() == _NOTICE_TEXT.encode()
    return False


def _set_aside(folder: Path, name: str) -> None:
    """Of two versions the older is kept, since it belongs with the last whole build.

    Nothing is kept if the disk is too full, or if the user has a folder named `superseded`.
    """
    attic = folder / SUPERSEDED
    with suppress(OSError):
        if not attic.exists() or not any(attic.iterdir()):
            write_text(folder / NOTICE, _NOTICE_TEXT)
        if _has_notice(folder) and not (attic / name).exists() and not (attic / name).is_symlink():
            (attic / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(attic / name)
    _remove(folder, name)


def _clear_for(plan: Plan, holdings: Holdings) -> None:
    """The record is written before any file moves or any stamp goes, so a kill orphans no file."""
    folder, current = holdings.folder, [step for step in plan.steps.values() if step.name not in plan.due]
    staying = {file for step in current for file in (*step.outputs.values(), *step.logs)}
    old = [name for name in holdings.ours(plan) if name not in staying]
    for scratch in (folder / STAMP_FOLDER).rglob(SCRATCH_PATTERN):
        scratch.unlink(missing_ok=True)
    for place in holdings.places(plan):
        for scratch in (folder / place).glob(SCRATCH_PATTERN):
            _remove(folder, scratch.relative_to(folder))
    for name in old:
        if name.startswith(_NOT_KEPT):
            _remove(folder, name)
    earlier = {
        name: result_fingerprint(name, folder / name) for name in old if not name.startswith(_NOT_KEPT)
    }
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
    valid = {stamp_file(folder, step.name) for step in current}
    for stamp in holdings.stamps:
        if stamp not in valid and "digest" in read_json(stamp):
            stamp.unlink(missing_ok=True)
    for stamp in holdings.first_release_stamps:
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
            holdings = Holdings(folder)
            if obstacles := holdings.obstacles(plan):
                raise InputError(*obstacles)
            _clear_for(plan, holdings)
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
    if _has_notice(folder) and _is_whole(plan):
        with waiting_for(folder / _TIDYING_LOCK):
            for name in Holdings(folder).ours(plan):
                if name.startswith(f"{SUPERSEDED}/"):
                    _remove(folder, name)
            _remove(folder, NOTICE)
