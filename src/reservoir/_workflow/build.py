"""The Snakefile's view of a study: its jobs, their files, and what each job's results depend on.

A job is handed only the keys that its rule says it reads, so it cannot depend on one that would not rerun
it. Those keys, its code, its input data and the same for every job before it make up its digest.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from reservoir._runs.study import Study
from reservoir._store.files import content_hash
from reservoir._study.keys import leaves
from reservoir._study.paths import input_files
from reservoir._study.view import part_of
from reservoir._workflow.code_digest import code_of
from reservoir._workflow.location import workflow_root
from reservoir._workflow.plan import Recipe, Step, last_change
from reservoir._workflow.shards import shard_names

_as_first_seen = cache(last_change)


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _flat(files: Mapping[str, str | list[str]]) -> list[str]:
    return [file for named in files.values() for file in ([named] if isinstance(named, str) else named)]


@dataclass(frozen=True)
class Declaration:
    """What a rule says: its files, by their paths in the output folder, and its `params`."""

    inputs: dict[str, str | list[str]]  # a script is handed the single ones
    outputs: dict[str, str]
    script: str  # from the Snakefile's folder
    reads: Sequence[str] = ()  # dotted keys of the study
    given: Mapping[str, Any] = field(default_factory=dict)


class Build:
    def __init__(self, study: Study, data: Iterable[str] | None = None, **changes: Any) -> None:
        """`data` takes the place of the files that the study names, and `changes` of its top keys."""
        self.study = study
        self.rules: dict[str, Declaration] = {}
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

    def _recipe(self, rule: Declaration) -> Recipe:
        simulation = self.settings["simulation"]
        # A shard longer than the simulation is the same as one of its length.
        simulation = simulation | {"shard_years": min(simulation["shard_years"], simulation["years"])}
        study = part_of(self.settings | {"simulation": simulation}, rule.reads)
        code, given = code_of(workflow_root() / rule.script), dict(rule.given)
        basis = {key: json.dumps(value, sort_keys=True) for key, value in leaves(study).items()}
        basis["the study"] = json.dumps(given, sort_keys=True)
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
        hashes["its code or a library"] = code.digest
        return Recipe(rule.script, study, given, hashes, sources, sorted(code.libraries))

    @cached_property
    def recipes(self) -> dict[str, Recipe]:
        """Ask only once every rule is declared, as for `steps`."""
        return {name: self._recipe(rule) for name, rule in self.rules.items()}

    @cached_property
    def _jobs(self) -> dict[str, tuple[str, dict[str, str], dict[str, str]]]:
        """The rule, wildcards and outputs of each. The one wildcard is the shard of the simulated years."""
        jobs = {}
        shards = shard_names(self.study.simulation.years, self.study.simulation.shard_years)
        for name, rule in self.rules.items():
            is_sharded = any("{shard}" in file for file in rule.outputs.values())
            for wildcards in [{"shard": shard} for shard in shards] if is_sharded else [{}]:
                outputs = {key: file.format(**wildcards) for key, file in rule.outputs.items()}
                jobs["/".join([name, *wildcards.values()])] = name, wildcards, outputs
        return jobs

    @cached_property
    def steps(self) -> dict[str, Step]:
        """Each after those that it needs. No digest depends on where the folder is, so it can be moved."""
        maker = {file: name for name, (*_, outputs) in self._jobs.items() for file in outputs.values()}
        after = {
            name: list(dict.fromkeys(maker[file] for file in _flat(self.rules[rule].inputs)))
            for name, (rule, *_) in self._jobs.items()
        }
        steps: dict[str, Step] = {}
        for name in TopologicalSorter(after).static_order():
            rule, wildcards, outputs = self._jobs[name]
            inputs, earlier = self.rules[rule].inputs, sorted(steps[step].digest for step in after[name])
            digest = _hashed(json.dumps([self.recipes[rule].basis, inputs, outputs, earlier], sort_keys=True))
            steps[name] = Step(name, rule, wildcards, inputs, outputs, after[name], digest)
        return steps

    def results(self) -> list[str]:
        return [self.path(file) for *_, outputs in self._jobs.values() for file in outputs.values()]
