"""What we rely on in other packages: that each is declared, and Snakemake's behaviour beyond its manual."""

import ast
import json
import re
import signal
import sys
import threading
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from studies import ROOT
from workflow.harness import call

from reservoir._workflow import internals

_RULES = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]


def _normal(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def _imported_in(*folders):
    """Top-level names, wherever in a file they are imported."""
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_every_package_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    distributions, extras = packages_distributions(), project["optional-dependencies"]
    in_rules = re.findall(
        r"^ *(?:from|import) (\w+)", "".join(file.read_text() for file in _RULES), re.MULTILINE
    )

    def undeclared(modules, *more):
        declared = set(map(_normal, [*project["dependencies"], *more, "reservoir"]))
        foreign = set(modules) - sys.stdlib_module_names
        return {
            name for name in foreign if declared.isdisjoint(map(_normal, distributions.get(name, [name])))
        }

    assert undeclared([*_imported_in("src", "workflow"), *in_rules]) == set()
    own = [file.stem for file in (ROOT / "tests").iterdir()]
    tools = [*extras["dev"], *extras["docs"], *extras["benchmarks"], *own, "benchmarks", "docs"]
    assert undeclared(_imported_in("tests", "benchmarks", "docs"), *tools) == set()


def test_one_module_knows_snakemakes_internals():
    files = {*_RULES, *ROOT.glob("src/reservoir/_workflow/*.py")} - {Path(internals.__file__)}
    private = r"\b(workflow|rules|api)(\.\w+)*\._|from snakemake\S* import .*\b_|snakemake\S*\._"
    assigned = r"\bworkflow(\.\w+)+ *[|+]?= "
    assert [file.name for file in files if re.search(f"{private}|{assigned}", file.read_text())] == []
    undocumented = r"(?<![_/])\bworkflow\.(?!cores|md\b|rst\b)[a-z]"
    assert [file.name for file in files if re.search(undocumented, file.read_text())] == ["Snakefile"]


# Notes what our module makes of each run, and what Snakemake has done to the process.
_PROBE = """
import json, signal, sys, threading
from reservoir._workflow import internals

configfile: "named.yaml"

seen = internals.Snakemake(workflow)
facts = {
    "node": seen.is_on_node,
    "files": [file.name for file in seen.config_files],
    "temporary": [folder.is_dir() for folder in seen.temporary_folders],
    "imported": workflow.snakefile != workflow.main_snakefile,
}

def note(**more):
    print("FACTS", json.dumps(facts | more))

def live_timers():
    timers = [thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)]
    return sum(not timer.finished.is_set() for timer in timers)

if seen.is_on_node:
    note()

rule only:
    output: "made"
    localrule: True
    params: word="shown"
    shell: "echo {params.word} >made"

internals.untrack_params(rules.only)

onsuccess:
    had_timers = live_timers() > 0
    internals.hasten_the_exit()
    handler = signal.getsignal(signal.SIGTERM).__qualname__
    timers = [had_timers, live_timers()]
    facts["pandas"] = "pandas" in sys.modules
    note(cluster=seen.uses_cluster(), touch=seen.only_touches(), handler=handler, timers=timers)
"""


@pytest.mark.slow
def test_snakemake_still_behaves_as_our_one_module_expects(tmp_path):
    """That a cluster is recognised is tested with the real executors, in test_clusters.py."""
    (tmp_path / "Snakefile").write_text(_PROBE)
    for name in ("named.yaml", "given.yaml"):
        (tmp_path / name).write_text("key: 1")

    def facts(*options):
        printed = call([sys.executable, "-m", "snakemake", "--cores", "1", *options], tmp_path)
        return json.loads(re.search("FACTS (.*)", printed)[1])

    assert facts("--max-jobs-per-timespan", "100/60s", "--configfile", "given.yaml") == {
        "node": False,
        "files": ["named.yaml", "given.yaml"],
        "temporary": [True, True],
        "imported": False,
        "cluster": False,
        "touch": False,
        "handler": "JobScheduler.exit_gracefully",
        "timers": [True, 0],
        "pandas": False,
    }
    assert (tmp_path / "made").read_text() == "shown\n"
    assert facts("--touch", "--forceall")["touch"]
    assert facts("--mode", "remote")["node"]


def test_sigterm_does_not_hang_a_scheduler_that_holds_its_lock():
    lock, handled = threading.Lock(), threading.Event()

    def exit_gracefully(*caught):
        if lock.acquire(timeout=5):
            handled.set()

    usual = signal.signal(signal.SIGTERM, exit_gracefully)
    try:
        internals.handle_sigterm_in_a_thread()
        with lock:
            signal.raise_signal(signal.SIGTERM)
        assert handled.wait(5)
    finally:
        signal.signal(signal.SIGTERM, usual)
