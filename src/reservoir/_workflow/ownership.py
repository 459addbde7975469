"""Which files of an output folder reservoir made, and so may move, replace or delete.

A file is ours only if a stamp or the folder's record names it and it is still as it was made. What a file
looks like proves nothing: a user's copy of a result carries the same metadata.
"""

import os
import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path

from reservoir._store.version import refuse_newer
from reservoir._workflow import stamps
from reservoir._workflow.plan import Plan
from reservoir._workflow.stamps import STAMP_FOLDER, STATE_FOLDER, read_json, result_fingerprint

RECORD = f"{STATE_FOLDER}/plan.json"
SUPERSEDED = "superseded"
NOTICE = f"{SUPERSEDED}/OUT_OF_DATE.txt"
LOG_HEADING = "reservoir job "
_LOG_OPENINGS = (LOG_HEADING.encode(), b"s\th:m:s")  # the second opens a job's benchmark
# Too large to keep twice, or of no use without the rest.
NOT_KEPT = ("simulations/", "logs/")
_MOST_NAMED = 10


def _is_within(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts


class Inventory:
    """What the records in a folder say of it, as they stand when this is made."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record = read_json(folder / RECORD)
        refuse_newer(folder, self.record.get("format_version", 0))
        self.run: str = self.record.get("run", "")
        self._logs = set(self.record.get("logs", ()))
        self._made: dict[str, set[str]] = defaultdict(set)
        self.stamps = {file: read_json(file) for file in (folder / STAMP_FOLDER).rglob("*.json")}
        self._texts: dict[str, str] = {}
        for stamp in ({"files": self.record.get("earlier", {})}, *self.stamps.values()):
            self._texts |= stamp.get("texts", {})
            for name, made in stamp.get("files", {}).items():
                self._made[name].add(made)

    @cached_property
    def first_release_stamps(self) -> dict[Path, list[str]]:
        """Release 1.0 kept a digest and then its files' fingerprints, without their names."""
        files = (self.folder / STATE_FOLDER).rglob("[0-9a-f]" * 20)
        texts = {file: file.read_text(errors="replace") for file in files if file.is_file()}
        return {file: text.splitlines()[1:] for file, text in texts.items() if re.match(r"\w{32}\n", text)}

    @cached_property
    def _first_release_fingerprints(self) -> set[str]:
        return {made for listed in self.first_release_stamps.values() for made in listed}

    def _made_by_first_release(self, name: str) -> bool:
        if self.run or not (self.first_release_stamps or "files" in self.record):
            return False
        if name.startswith(f"{SUPERSEDED}/"):
            return (self.folder / NOTICE).exists()
        if name.startswith("logs/") and name.endswith((".log", ".tsv")):
            return "files" not in self.record or name in self.record["files"]
        return stamps.fingerprint(self.folder / name, whole=False) in self._first_release_fingerprints

    def is_ours(self, name: str) -> bool:
        file = self.folder / name
        if not file.is_file():
            return False
        if name in self._made and (
            result_fingerprint(name, file) in self._made[name]
            or stamps.is_cut_short(file, self._texts.get(name))
        ):
            return True
        if name in self._logs:
            with file.open("rb") as handle:
                opening = handle.read(len(LOG_HEADING))
            return any(opening[: len(ours)] == ours[: len(opening)] for ours in _LOG_OPENINGS)
        return self._made_by_first_release(name)

    def old(self, plan: Plan) -> list[str]:
        """Our files that the plan does not keep. An input is never moved or deleted, whoever made it."""
        released = [name for name in self.record.get("files", ()) if not name.startswith(STATE_FOLDER)]
        names = {*self._made, *self._logs, *released, *(f"{SUPERSEDED}/{name}" for name in released)}
        staying = {file for step in plan.current() for file in (*step.outputs.values(), *step.logs)}
        return [
            name
            for name in sorted(names.union(plan.results(), plan.logs()) - staying)
            if _is_within(name)
            and self.is_ours(name)
            and os.path.realpath(self.folder / name) not in plan.inputs
        ]

    def places(self, plan: Plan) -> list[str]:
        """The folders in which a killed job may have left a scratch file."""
        names = (*plan.results(), *plan.logs(), *self._logs, *self.record.get("files", ()), NOTICE)
        places = {str(Path(name).parent) for name in names}.union(self.record.get("places", ()))
        return list(filter(_is_within, places))

    def _obstacle_at(self, name: str, plan: Plan) -> str:
        file = self.folder / name
        if not os.path.lexists(file):
            return ""
        if os.path.realpath(file) in plan.inputs:
            return "the study reads this file, which the build would replace; let it read a copy"
        if self.is_ours(name):
            return ""
        if name in self._made:
            return "this has been changed since reservoir made it; move or delete it, and it is made again"
        return "reservoir has no record of making this, and would replace it; move it away"

    def obstacles(self, plan: Plan) -> list[str]:
        """A sentence for each file that the plan would overwrite and may not."""
        for place in (self.folder, *self.folder.parents):
            if os.path.lexists(place) and not place.is_dir():
                return [f"output: cannot write in {self.folder} ({place} is not a folder)"]
        names = [*(file for step in plan.due for file in plan.steps[step].outputs.values()), *plan.logs()]
        # A forced job replaces even a result that is up to date. The resolved study comes out the same.
        read = [name for name in plan.results() if os.path.realpath(self.folder / name) in plan.inputs]
        names += [name for name in read if name != plan.study_file]
        moving = [name for name in self.old(plan) if not name.startswith((*NOT_KEPT, f"{SUPERSEDED}/"))]
        names += [f"{SUPERSEDED}/{name}" for name in moving]
        found = {name: self._obstacle_at(name, plan) for name in names}
        parents = {parent for name in (*names, f"{STAMP_FOLDER}/*") for parent in Path(name).parents[:-1]}
        for parent in parents:
            if os.path.lexists(self.folder / parent) and not (self.folder / parent).is_dir():
                found[str(parent)] = "the build needs a folder of this name; move the file away"
        if os.path.lexists(self.folder / RECORD) and "format_version" not in self.record:
            found[RECORD] = "this is not reservoir's record of the folder; move it away"
        said = [f"{self.folder / name}: {why}, or set another output" for name, why in found.items() if why]
        if len(said) > _MOST_NAMED:
            said[_MOST_NAMED:] = [f"{self.folder}: {len(said) - _MOST_NAMED} more files are in the way"]
        return said
