"""What one run of Snakemake means to do in one output folder.

It is written once, while the Snakefile is parsed. Jobs and cluster nodes read it and never the study file,
which may have been edited since. Files are named by their paths within the output folder.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Recipe:
    """What the jobs of one rule share."""

    script: str
    study: dict[str, Any]  # only the keys that the rule reads
    given: dict[str, Any]
    basis: dict[str, str]  # a hash of each thing that the results depend on, by its name in words
    sources: dict[str, int]  # the files of its code and data, and when each was last changed
    libraries: list[str]  # that its code may import


@dataclass(frozen=True)
class Step:
    """One job: a rule with its wildcards filled in."""

    name: str
    rule: str
    wildcards: dict[str, str]
    inputs: dict[str, str | list[str]]
    outputs: dict[str, str]
    after: list[str]  # the steps that make its inputs
    digest: str  # of its basis and that of every step before it

    @property
    def log(self) -> str:
        return f"logs/{self.name}.log"

    @property
    def benchmark(self) -> str:
        return f"logs/{self.name}.tsv"

    @property
    def logs(self) -> tuple[str, str]:
        return self.log, self.benchmark


@dataclass(frozen=True)
class Plan:
    folder: str
    run: str  # names this run
    follows: str  # the run that had last begun in the folder when this plan was made
    study: dict[str, Any]
    origin: str  # a hash of the study, its data and all the code
    study_file: str  # from the folder; empty for a study that came as a mapping
    inputs: list[str]  # the files that the study is read from or names, with links resolved
    recipes: dict[str, Recipe]
    steps: dict[str, Step]  # each after those that it needs
    due: dict[str, str]  # why each step that is out of date is so

    def current(self) -> Iterator[Step]:
        return (step for name, step in self.steps.items() if name not in self.due)

    def results(self) -> Iterator[str]:
        return (file for step in self.steps.values() for file in step.outputs.values())

    def logs(self) -> Iterator[str]:
        return (file for step in self.steps.values() for file in step.logs)


def read_plan(file: Path) -> Plan:
    fields = json.loads(file.read_bytes())
    fields["recipes"] = {name: Recipe(**recipe) for name, recipe in fields["recipes"].items()}
    fields["steps"] = {name: Step(**step) for name, step in fields["steps"].items()}
    return Plan(**fields)


def last_change(file: str | Path) -> int:
    try:
        return Path(file).stat().st_mtime_ns
    except OSError:
        return -1
