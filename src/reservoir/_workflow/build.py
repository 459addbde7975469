"""The Snakefile's view of a study: where results go, and what makes each job out of date.

A job is handed only the keys that its rule says it reads, so it cannot depend on one that would not rerun
it. Those keys, its code and its input data are hashed into the name of a stamp that it writes last. The
stamp is asked for like any result, so a stale one is noticed even where Snakemake's own records are gone.
"""

import hashlib
import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reservoir._errors import USER_MISTAKE, InputError, complain
from reservoir._study.loading import load
from reservoir._study.schema import Dam, Study
from reservoir._study.view import part_of
from reservoir._threads import THREADS_VARIABLE
from reservoir._workflow.code_digest import code_digest
from reservoir._workflow.location import named_study, script_path, workflow_root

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
VALUATION = tuple(
    f"economics.{key}" for key in ("fixed_cost", "capacity_cost", "cost_table", "firm_energy_value")
)
PROBLEM = (*SITE, *VALUATION, "dam.max_capacity", "reliability")


@dataclass(frozen=True)
class Job:
    """The directives that a rule takes from the study."""

    settings: str
    stamp: str
    log: str
    benchmark: str
    megabytes: float
    minutes: float

    def memory(self, wildcards: Any, attempt: int) -> int:
        return int(self.megabytes * 2 ** (attempt - 1))

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return int(self.minutes * attempt) + 1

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
    def __init__(self, study: Study) -> None:
        self.study = study
        self.stamps: dict[str, str] = {}
        self._settings = study.model_dump(mode="json")

    def path(self, name: str) -> str:
        return str(Path(self._settings["output"], name))

    @property
    def data_hashes(self) -> dict[str, str]:
        """Contents decide, so touching a record reruns nothing and an edit that keeps its date does."""
        source = self.study.inflow.record or self.study.inflow.grouped
        return {source.path: hashlib.sha256(Path(source.path).read_bytes()).hexdigest()} if source else {}

    def job(
        self,
        name: str,
        reads: Iterable[str],
        *,
        script: str | None = None,
        given: Mapping[str, Any] | None = None,
        wildcard: str = "",
        megabytes: float = 500,
        minutes: float = 5,
    ) -> Job:
        """`reads` are dotted keys, `given` further JSON for the script, and `script` defaults to `name`."""
        script = script or name
        task = {
            "script": script,
            "code": code_digest(script_path(script)),
            "study": part_of(self._settings, reads),
            "given": given or {},
        }
        settings = json.dumps(task, sort_keys=True)
        instance = f"{name}/{{{wildcard}}}" if wildcard else name
        self.stamps[name] = self.path(
            f".done/{instance}/{hashlib.sha256(settings.encode()).hexdigest()[:20]}"
        )
        log, benchmark = self.path(f"logs/{instance}.log"), self.path(f"logs/{instance}.tsv")
        return Job(settings, self.stamps[name], log, benchmark, megabytes, minutes)


def build_of(config_files: Iterable[Any], overrides: Mapping[str, Any]) -> Build:
    """The study that the command line names. A mistake in it ends the run before any job starts."""
    files = [*named_study(), *map(Path, config_files)]
    try:
        return Build(load(files or [workflow_root() / "config" / "config.yaml"], overrides))
    except InputError as error:
        complain(error)
        sys.exit(USER_MISTAKE)
