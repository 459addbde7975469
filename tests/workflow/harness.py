"""Tiny studies, and ways to plan, build and compare them."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, suppress
from types import SimpleNamespace
from unittest import mock

import yaml
from studies import ROOT, settings_of

from reservoir._runs.loading import load
from reservoir._study.view import merged
from reservoir._workflow.freshness import declared_build
from reservoir._workflow.job import call_script, run_step
from reservoir._workflow.stamps import STAMP_FOLDER
from reservoir._workflow.supervision import Supervisor
from reservoir._workflow.tidying import begin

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


def copy_checkout(folder):
    """For tests that edit code. Gives the environment in which the copy is the one imported."""
    for name in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("kernels-*"))
    shutil.copy(ROOT / "Snakefile", folder)
    return os.environ | {"PYTHONPATH": str(folder / "src")}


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


@contextmanager
def started(command, cwd, **options):
    """A build in a process group of its own, none of which outlives the block."""
    # A shell's background jobs inherit a deafness to Ctrl-C.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=cwd, stdin=subprocess.DEVNULL, start_new_session=True, **options
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def finished(output):
    """When each job last finished, by its name."""
    done = output / STAMP_FOLDER
    return {
        str(stamp.relative_to(done).with_suffix("")): stamp.stat().st_mtime_ns
        for stamp in done.rglob("*.json")
        if json.loads(stamp.read_text())["digest"]
    }


def rules_run(study, *options, output=None, **settings):
    """Build, and name the rules that ran."""
    output = output or study.parent / "out"
    before = finished(output)
    build(study, *options, **settings)
    return {job.partition("/")[0] for job, time in finished(output).items() if before.get(job) != time}


def stand_in_workflow():
    """As much of Snakemake as the supervisor asks about."""
    workflow = SimpleNamespace(is_main_process=True, touch=False, non_local_exec=False, configfiles=[])
    workflow.overwrite_configfiles = workflow.snakemake_tmp_dir = None
    workflow.sourcecache = SimpleNamespace(runtime_cache=None)
    return workflow


def rules_run_here(study):
    """As `rules_run`, with the real plan, tidying, stamps and parts of the study, but in this process."""
    with chdir(study.parent), mock.patch.dict(os.environ):
        planned = Supervisor(stand_in_workflow(), None, declared(study), [study]).plan
        assert begin(planned)
        for name in planned.due:
            run_step(planned, planned.steps[name])
    return {planned.steps[name].rule for name in planned.due}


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


def declared(study):
    return declared_build(load([study]))


def plan(study):
    """The digests of each rule's jobs. A job reruns exactly when its digest changes."""
    by_rule = {}
    for step in declared(study).steps.values():
        by_rule.setdefault(step.rule, set()).add(step.digest)
    return by_rule


def call_scripts(planned, output, but=("report",)):
    """Call each script once, in this process and with the whole study: no stamp or scheduler has a say."""
    for step in planned.steps.values():
        if step.rule not in but:
            files = {name: output / file for name, file in step.outputs.items()}
            call_script(planned.recipes[step.rule], step, planned.study, output, files)


def results_from_scratch(study, output):
    call_scripts(declared(study), output)
    return results(output)
