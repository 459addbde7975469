"""Tiny studies, and ways to plan, build and compare them."""

import hashlib
import json
import os
import runpy
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import yaml
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, OutputSettings, Quietness, ResourceSettings
from studies import ROOT, settings_of

from reservoir._study.view import merged
from reservoir._workflow.location import script_path
from reservoir._workflow.steps import digests_of, steps_of
from reservoir._workflow.task import Task

PATIENCE = 900  # seconds; only a hang takes this long
_GRID = {"storages": 8, "releases": 5, "outcomes": 3}
TINY = {
    "simulation": {"years": 200, "long_runs": 10, "long_run_years": 10},
    "uncertainty": {"resamples": 2, "years": 100},
    "sdp": {
        "independent": _GRID,
        "aggregated": _GRID | {"stages": 2},
        **{policy: _GRID | {"states": 2} for policy in ("restricted", "markov", "adaptive")},
    },
    "policies": ["ccp"],
}


def tiny(changes=None, example="config.yaml"):
    return merged(merged(settings_of(example), TINY), changes or {})


def write_study(folder, settings, name="study.yaml"):
    """Unless the settings say otherwise, its results go to `out` beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    text = yaml.safe_dump({"output": str(folder / "out")} | settings, allow_unicode=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def run_command(study, *options, python=sys.executable):
    return [str(part) for part in (python, "-P", "-m", "reservoir", "run", study, *options)]


def snakemake_command(study, *options):
    own = ("--snakefile", ROOT / "Snakefile", "--configfile", study, "--cores", 2)
    return [str(part) for part in (sys.executable, "-m", "snakemake", *own, *options)]


def call(command, cwd=None, status=0, **options):
    """What the command printed."""
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=PATIENCE,
        **options,
    )
    assert done.returncode == status, done.stdout[-6000:]
    return done.stdout


def build(study, *options, status=0, **settings):
    return call(run_command(study, *options), study.parent, status, **settings)


def finished(output):
    """When each job last finished, by its name."""
    done = output / ".done"
    return {
        str(stamp.parent.relative_to(done)): stamp.stat().st_mtime_ns for stamp in done.rglob("[0-9a-f]" * 20)
    }


def rules_run(study, *options, output=None, **settings):
    """Build, and name the rules that ran."""
    output = output or study.parent / "out"
    before = finished(output)
    build(study, *options, **settings)
    return {job.partition("/")[0] for job, time in finished(output).items() if before.get(job) != time}


def results(output):
    """A hash of every table, wherever in the folder it lies."""
    found = {
        str(file.relative_to(output)): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in output.rglob("*")
        if file.suffix in (".parquet", ".csv")
    }
    assert found
    return found


def current_results(output):
    return {name: value for name, value in results(output).items() if not name.startswith("superseded/")}


@contextmanager
def parsed(study, snakefile=ROOT / "Snakefile"):
    """Snakemake's workflow object for a study."""
    with mock.patch.dict(os.environ), SnakemakeApi(OutputSettings(quiet={Quietness.ALL})) as api:
        settings = ResourceSettings(cores=8), ConfigSettings(configfiles=[study])
        yield api.workflow(*settings, snakefile=snakefile)._workflow


def plan(study):
    """The digests of each rule's jobs. A job reruns exactly when its digest changes."""
    with parsed(study) as workflow:
        steps = steps_of(workflow.get_rule(name) for name in _built_by_default(workflow))
        digests = digests_of(steps)
    by_rule = {}
    for step in steps:
        by_rule.setdefault(step.rule, set()).add(digests[step.stamp])
    return by_rule


def _built_by_default(workflow):
    names = [rule.name for rule in workflow.rules]
    return names[: names.index("all")]


def results_from_scratch(study, output):
    """Call each script once, in this process and with the whole study: no stamp or scheduler has a say."""
    settings = yaml.safe_load(study.read_text(encoding="utf-8")) | {"output": str(output)}
    with parsed(write_study(study.parent, settings, "from_scratch.yaml")) as workflow:
        planned = workflow.globals["build"]
        steps = steps_of(workflow.get_rule(name) for name in _built_by_default(workflow))
        by_stamp = {step.stamp: step for step in steps}
        for step in map(by_stamp.get, digests_of(steps)):
            rule = workflow.get_rule(step.rule)
            wildcards = rule.get_wildcards(step.stamp)
            task = json.loads(planned.jobs[rule.name].settings)
            inputs, outputs = rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]
            inputs, outputs = (
                {
                    name: Path(file)
                    for name, file in files.items()
                    if isinstance(file, str) and name != "stamp"
                }
                for files in (inputs, outputs)
            )
            if step.rule != "report":
                main = runpy.run_path(str(script_path(task["script"])))["main"]
                main(Task(planned.study, inputs, outputs, task["given"] | wildcards))
    return results(output)
