"""The Snakefile's view of a study: where results go, and what makes each job out of date.

A job is handed only the keys that its rule says it reads, so it cannot depend on one that would not rerun
it. Those keys, its code and its input data are hashed into the name of a stamp that it writes last.
"""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from reservoir._model.site import VALUATION
from reservoir._runs.loading import load
from reservoir._runs.study import Study
from reservoir._store.files import content_hash
from reservoir._study.schema import Dam
from reservoir._study.view import merged, part_of
from reservoir._util.errors import InputError
from reservoir._util.threads import THREADS_VARIABLE
from reservoir._workflow.code_digest import code_of
from reservoir._workflow.exits import exiting_on_mistakes
from reservoir._workflow.location import PLAN_VARIABLE, STUDY_VARIABLE, decoded, script_path, workflow_root
from reservoir._workflow.overrides import with_nulls
from reservoir._workflow.stamps import STATE_FOLDER, read_plan

# The command of every rule. Not `script:`, which fails where the interpreter's path holds a space.
RUN_SCRIPT = (
    THREADS_VARIABLE + "={threads} {PYTHON:q} -P -m reservoir._workflow.job {params.task:q} {params.files:q}"
)
# What `site_of` reads.
SITE = (
    "targets",
    "plant",
    "inflow.first_month",
    *(f"dam.{key}" for key in Dam.model_fields if key != "max_capacity"),
)
PROBLEM = (*SITE, *VALUATION, "dam.max_capacity", "reliability")
# Handing a job to a scheduler costs more than this, since a node starts Snakemake twice.
_TINY_SECONDS, _TINY_MEGABYTES = 3, 1000
# For slow nodes and shared disks, and for compiling where no kernel is cached.
_SLOWDOWN, _SPARE_MINUTES = 10, 5


def _last_change(file: Path) -> int:
    try:
        return file.stat().st_mtime_ns
    except OSError:
        return -1


_as_first_seen = cache(_last_change)


@dataclass(frozen=True)
class Job:
    """The directives that a rule takes from the study."""

    settings: str
    stamp: str
    log: str
    benchmark: str
    megabytes: float
    minutes: float
    is_tiny: bool
    sources: dict[Path, int]  # its code and data, and when each was last changed

    def sources_edited(self) -> bool:
        return any(_last_change(file) != seen for file, seen in self.sources.items())

    def memory(self, wildcards: Any, attempt: int) -> int:
        return int(self.megabytes * 2 ** (attempt - 1))

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return math.ceil(self.minutes * 2 ** (attempt - 1))

    def task(self, wildcards: Any) -> str:
        """A function, because Snakemake would take the braces of a plain string for wildcards."""
        return self.settings

    def files(self, wildcards: Any, input: Any, output: Any) -> str:
        names = dict(wildcards.items())
        return json.dumps(
            {
                "input": {name: file for name, file in input.items() if isinstance(file, str)},
                "output": dict(output.items()),
                "log": self.log.format(**names),
                "wildcards": names,
            }
        )


class Build:
    def __init__(self, study: Study, data_hashes: dict[str, str] | None = None) -> None:
        self.study = study
        self.jobs: dict[str, Job] = {}  # by the name of the rule
        self._settings = study.model_dump(mode="json")
        simulation = self._settings["simulation"]
        simulation["shard_years"] = min(simulation["shard_years"], simulation["years"])
        source = study.inflow.record or study.inflow.grouped
        data = [source.path] if source else []
        # Contents decide, so touching a record reruns nothing and an edit that keeps its date does.
        self.data_hashes = data_hashes or {file: content_hash(Path(file)) for file in data}

    def path(self, name: str) -> str:
        """Spelt as Snakemake spells a target."""
        file = Path(self._settings["output"], name)
        return str(file) if file.is_absolute() else os.path.relpath(file)

    def job(
        self,
        name: str,
        reads: Iterable[str],
        *,
        script: str | None = None,
        given: Mapping[str, Any] | None = None,
        wildcard: str = "",
        megabytes: float = 500,
        seconds: float = 0,
        minutes: float = _SPARE_MINUTES,
    ) -> Job:
        """`reads` are dotted keys, `given` further JSON for the script, and `script` defaults to `name`.

        `seconds` is the usual time on one core. It lengthens the limit of `minutes`, and a job known to be
        tiny stays off a cluster.
        """
        script = script or name
        code = code_of(script_path(script))
        task = {
            "script": script,
            "code": code.digest,
            "study": part_of(self._settings, reads),
            "given": given or {},
        }
        identity = settings = json.dumps(task, sort_keys=True)
        data = [file for file in self.data_hashes if json.dumps(file) in settings]
        for file in data:
            # Not its folder, which can be moved, or reached by another path.
            identity = identity.replace(json.dumps(file), Path(file).name + self.data_hashes[file])
        instance = f"{name}/{{{wildcard}}}" if wildcard else name
        stamp = self.path(f"{STATE_FOLDER}/{instance}/{hashlib.sha256(identity.encode()).hexdigest()[:20]}")
        sources = code.files.union(map(Path, [*data, *(given or {}).get("data", ())]))
        self.jobs[name] = Job(
            settings,
            stamp,
            self.path(f"logs/{instance}.log"),
            self.path(f"logs/{instance}.tsv"),
            megabytes,
            minutes + _SLOWDOWN * seconds / 60,
            is_tiny=0 < seconds <= _TINY_SECONDS and megabytes <= _TINY_MEGABYTES,
            sources={file: _as_first_seen(file) for file in sources},
        )
        return self.jobs[name]


def _planned_build() -> Build:
    """On a node. The study may have been edited since, and checking it would read its record again."""
    file = Path(decoded(PLAN_VARIABLE))
    if not (plan := read_plan(file)):
        raise InputError(f"{file}: this node cannot read the plan; build on a disk that the nodes share")
    return Build(Study.model_validate(plan["study"]), plan["data"])


def build_of(workflow: Any) -> Build:
    """The study that the command line names. A mistake in it ends the run before any job starts."""
    with exiting_on_mistakes():
        if not workflow.is_main_process:
            return _planned_build()
        named = json.loads(decoded(STUDY_VARIABLE) or '{"files": [], "overrides": {}}')
        files = [Path(file) for file in (*named["files"], *workflow.config_settings.configfiles)]
        overrides = with_nulls(merged(workflow.config_settings.config, named["overrides"]))
        return Build(load(files or [workflow_root() / "config" / "config.yaml"], overrides))
