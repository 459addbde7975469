"""The Snakefile's view of a study: its jobs, their files, and what each job's results depend on.

A job is handed only the keys that its rule says it reads, so it cannot depend on one that would not rerun
it. Those keys, its code, its input data and the same for every job before it make up its digest.
"""

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from snakemake.io import unpack

from reservoir._runs.study import Study
from reservoir._store.files import content_hash
from reservoir._study.keys import leaves
from reservoir._study.paths import input_files
from reservoir._study.view import part_of
from reservoir._workflow.code_digest import code_of
from reservoir._workflow.location import script_path
from reservoir._workflow.plan import Recipe, Step, last_change

# Handing a job to a scheduler costs more than this, since a node starts Snakemake twice.
_TINY_SECONDS, _TINY_MEGABYTES = 3, 1000
# For slow nodes and shared disks, and for compiling where no kernel is cached.
_SLOWDOWN, _SPARE_MINUTES = 10, 5

_as_first_seen = cache(last_change)


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _flat(files: Mapping[str, str | list[str]]) -> list[str]:
    return [one for named in files.values() for one in ([named] if isinstance(named, str) else named)]


@dataclass
class Job:
    """One rule's part in a build, and the directives that the rule takes from it."""

    build: "Build"
    name: str
    reads: Sequence[str]
    script: str
    given: Mapping[str, Any]
    shards: Sequence[str]
    megabytes: float
    seconds: float
    inputs: dict[str, str | list[str]] = field(default_factory=dict)
    outputs: dict[str, str] = field(default_factory=dict)

    def needs(self, **files: str | list[str]) -> Any:
        """The rule's inputs, by their paths in the output folder. A script is handed the single ones."""
        self.inputs = files
        return unpack(
            lambda wildcards: self.build.snakemake_inputs(self, self.step_name(**dict(wildcards.items())))
        )

    def makes(self, **files: str) -> dict[str, str]:
        """The rule's outputs, by their paths in the output folder."""
        self.outputs = files
        return {name: self.build.path(file) for name, file in files.items()}

    @property
    def wildcards(self) -> list[dict[str, str]]:
        """For each job of the rule."""
        return [{"shard": shard} for shard in self.shards] or [{}]

    def outputs_for(self, wildcards: dict[str, str]) -> dict[str, str]:
        return {name: file.format(**wildcards) for name, file in self.outputs.items()}

    def step_name(self, shard: str = "{shard}") -> str:
        return f"{self.name}/{shard}" if self.shards else self.name

    @property
    def log(self) -> str:
        return self.build.path(f"logs/{self.step_name()}.log")

    @property
    def resources(self) -> dict[str, Callable[[Any, int], int]]:
        """Each retry asks for twice as much."""
        minutes = _SPARE_MINUTES + _SLOWDOWN * self.seconds / 60
        return {
            "mem_mb": lambda wildcards, attempt: int(self.megabytes * 2 ** (attempt - 1)),
            "runtime": lambda wildcards, attempt: math.ceil(minutes * 2 ** (attempt - 1)),
        }

    @property
    def is_tiny(self) -> bool:
        return 0 < self.seconds <= _TINY_SECONDS and self.megabytes <= _TINY_MEGABYTES


class Build:
    snakemake_inputs: Callable[[Job, str], dict[str, Any]]
    """A step's inputs as Snakemake is to see them. The supervisor sets this."""

    def __init__(self, study: Study, data: Iterable[str] | None = None, **changes: Any) -> None:
        """`data` takes the place of the files that the study names, and `changes` of its top keys."""
        self.study = study
        self.jobs: dict[str, Job] = {}  # by the name of the rule
        self.settings = study.model_dump(mode="json") | changes
        self._data = sorted(set(input_files(self.settings) if data is None else data))
        self._first_seen = {file: last_change(file) for file in self._data}

    @cached_property
    def data_hashes(self) -> dict[str, str]:
        """Contents decide, so touching a record reruns nothing and an edit that keeps its date does."""
        return {file: content_hash(Path(file)) for file in self._data}

    def path(self, name: str) -> str:
        """Spelt as Snakemake spells a target."""
        file = Path(self.settings["output"], name)
        return str(file) if file.is_absolute() else os.path.relpath(file)

    def job(
        self,
        name: str,
        reads: Iterable[str] = (),
        *,
        script: str | None = None,
        given: Mapping[str, Any] | None = None,
        shards: Sequence[str] = (),
        megabytes: float = 500,
        seconds: float = 0,
    ) -> Job:
        """Declare the job of the rule `name`, which runs `main` in the script of that name or in `script`.

        `reads` are dotted keys of the study, and `given` is further JSON for the script. `shards` are the
        values of the wildcard `shard`. `seconds` is the usual time on one core: it sets the time limit, and
        a job known to be tiny stays off a cluster.
        """
        self.jobs[name] = Job(
            self, name, tuple(reads), script or name, given or {}, shards, megabytes, seconds
        )
        return self.jobs[name]

    def _recipe(self, job: Job) -> Recipe:
        simulation = self.settings["simulation"]
        # A shard longer than the simulation is the same as one of its length.
        simulation = simulation | {"shard_years": min(simulation["shard_years"], simulation["years"])}
        study, code = (
            part_of(self.settings | {"simulation": simulation}, job.reads),
            code_of(script_path(job.script)),
        )
        basis = {key: json.dumps(value, sort_keys=True) for key, value in leaves(study).items()}
        basis["the study"] = json.dumps(job.given, sort_keys=True)
        sources = {str(file): _as_first_seen(file) for file in code.files}
        for file, contents in self.data_hashes.items():
            if naming := [key for key, text in basis.items() if json.dumps(file) in text]:
                sources[file] = self._first_seen[file]
                # Not its folder, which can be moved, or reached by another path.
                basis |= {
                    key: basis[key].replace(json.dumps(file), Path(file).name + contents) for key in naming
                }
        hashes = {
            (f"the file in {key}" if key.endswith(".path") else key): _hashed(text)
            for key, text in basis.items()
        }
        return Recipe(
            job.script,
            study,
            dict(job.given),
            hashes | {"its code or a library": code.digest},
            sources,
            sorted(code.libraries),
        )

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """Ask only once every rule is declared, as for `steps`."""
        return {name: self._recipe(job) for name, job in self.jobs.items()}

    @cached_property
    def steps(self) -> dict[str, Step]:
        """Each after those that it needs. No digest depends on where the folder is, so it can be moved."""
        declared = {job.step_name(**one): (job, one) for job in self.jobs.values() for one in job.wildcards}
        outputs = {name: job.outputs_for(wildcards) for name, (job, wildcards) in declared.items()}
        maker = {file: name for name, files in outputs.items() for file in files.values()}
        after = {
            name: list(dict.fromkeys(maker[file] for file in _flat(job.inputs)))
            for name, (job, _) in declared.items()
        }
        steps: dict[str, Step] = {}
        for name in TopologicalSorter(after).static_order():
            job, wildcards = declared[name]
            earlier = sorted(steps[one].digest for one in after[name])
            whole = [self.recipes[job.name].basis, job.inputs, outputs[name], earlier]
            digest = _hashed(json.dumps(whole, sort_keys=True))
            steps[name] = Step(name, job.name, wildcards, job.inputs, outputs[name], after[name], digest)
        return steps

    def results(self) -> list[str]:
        made = (job.outputs_for(one) for job in self.jobs.values() for one in job.wildcards)
        return [self.path(file) for files in made for file in files.values()]
