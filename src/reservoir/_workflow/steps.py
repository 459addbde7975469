"""Every job that a study's rules stand for, in order, and which of them are out of date."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from reservoir._store.files import content_hash
from reservoir._workflow.stamps import vouches


@dataclass(frozen=True)
class Step:
    """A rule with its wildcards filled in. Paths are spelt as Snakemake spells them."""

    rule: str
    stamp: str
    inputs: tuple[str, ...]
    results: tuple[str, ...]
    logs: tuple[str, ...]


def _step(rule: Any, wildcards: dict[str, str]) -> Step:
    def filled(files: Iterable[Any]) -> tuple[str, ...]:
        return tuple(str(file.apply_wildcards(wildcards)) for file in files if file)

    (stamp,) = filled([rule.output.stamp])
    return Step(
        rule.name,
        stamp,
        tuple(map(str, rule.expand_input(wildcards)[0])),
        tuple(file for file in filled(rule.output) if file != stamp),
        filled([*rule.log, rule.benchmark]),
    )


def steps_of(rules: Iterable[Any]) -> list[Step]:
    """A rule with wildcards stands for the files that other rules ask of it."""
    stamped = [rule for rule in rules if rule.output.get("stamp")]
    patterns = [rule for rule in stamped if rule.has_wildcards()]
    steps = [_step(rule, {}) for rule in stamped if not rule.has_wildcards()]
    made = {file for step in steps for file in (step.stamp, *step.results)}
    for step in steps:  # which grows on the way
        for file in step.inputs:
            if file not in made and (rule := next((one for one in patterns if one.is_producer(file)), None)):
                steps.append(_step(rule, rule.get_wildcards(file)))
                made.update((steps[-1].stamp, *steps[-1].results))
    return steps


def files_of(rules: Iterable[Any]) -> list[str]:
    return [file for step in steps_of(rules) for file in (*step.results, step.stamp)]


def _in_order(steps: list[Step]) -> Iterator[tuple[Step, dict[str, Step]]]:
    """Each step after those that make its inputs, with the maker of each."""
    maker = {file: step for step in steps for file in (step.stamp, *step.results)}
    by_stamp = {step.stamp: step for step in steps}
    makers = {step.stamp: {file: maker[file] for file in step.inputs if file in maker} for step in steps}
    before = {stamp: [step.stamp for step in found.values()] for stamp, found in makers.items()}
    return ((by_stamp[stamp], makers[stamp]) for stamp in TopologicalSorter(before).static_order())


def digests_of(steps: list[Step]) -> dict[str, str]:
    """By stamp. None depends on where the output folder is, so it can be moved."""
    digests: dict[str, str] = {}
    for step, makers in _in_order(steps):
        home = Path(step.stamp).parent
        names = [os.path.relpath(file, home) for file in (step.stamp, *step.results, *makers)]
        contents = [
            digests[makers[file].stamp] if file in makers else content_hash(Path(file))
            for file in step.inputs
        ]
        digests[step.stamp] = hashlib.sha256(json.dumps([names, contents]).encode()).hexdigest()[:32]
    return digests


def outdated(steps: list[Step], digests: dict[str, str]) -> list[Step]:
    """Those whose stamps do not vouch for their results, and all that follow from them."""
    found: dict[str, Step] = {}
    for step, makers in _in_order(steps):
        if any(maker.stamp in found for maker in makers.values()) or not vouches(
            Path(step.stamp), digests[step.stamp], map(Path, step.results)
        ):
            found[step.stamp] = step
    return list(found.values())
