"""What `reservoir run` and `reservoir init` refuse, and what the rules ask of a machine."""

import json
import sys

import pytest
from workflow.harness import build, call, parsed, snakemake_command, tiny, write_study

from reservoir._cli.main import main
from reservoir._policies.registry import POLICIES
from reservoir._runs.loading import load
from reservoir._workflow.locks import locked
from reservoir._workflow.stamps import plan_file


def test_init_writes_a_study_that_loads_and_never_overwrites_one(tmp_path, capsys):
    study = tmp_path / "río grande" / "study.yaml"
    assert main(["init", str(study.parent)]) == 0
    assert load([study]).inflow.record.path == str(study.parent / "flat_brook.csv")
    study.write_text("mine")
    assert main(["init", str(study.parent)]) == 2
    assert "exists already" in capsys.readouterr().err
    assert study.read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--config", "seed"], "--config seed: write KEY=VALUE"),
        (["--config", "policies=[ccp"], "--config policies: [ccp is not YAML"),
        (["--config", "simulation.yeras=200"], "did you mean simulation.years?"),
        (["--configfile", "absent.yaml"], "absent.yaml: cannot open"),
        (
            ["--config", "policies=[aggregated]", "sdp.aggregated={stages: 12, outcomes: 30}"],
            "GB; lower its stages",
        ),
        (["--config", "output=study.yaml/out"], "output: cannot write in study.yaml/out"),
    ],
)
def test_a_mistake_ends_the_run_before_any_job(options, message, tmp_path):
    printed = build(write_study(tmp_path, tiny()), *options, status=2)
    assert message in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "out").exists()


def test_a_profile_without_its_plugin_names_the_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    assert main(["run", str(write_study(tmp_path, tiny())), "--profile=slurm"]) == 2
    assert "needs reservoir's `slurm` extra" in capsys.readouterr().err


def test_a_folder_takes_one_build_at_a_time(tmp_path):
    study = write_study(tmp_path, tiny())
    with locked(tmp_path / "out/.done/build.lock", wait=False):
        assert "another build is writing here" in call(snakemake_command(study), tmp_path, status=2)


def test_a_newer_releases_folder_is_not_overwritten(tmp_path):
    plan, report = plan_file(tmp_path / "out"), tmp_path / "out/report.html"
    plan.parent.mkdir(parents=True)
    plan.write_text(json.dumps({"format_version": 2}))
    report.write_text("newer")
    assert "result format 2 is newer" in build(write_study(tmp_path, tiny()), "--forceall", status=2)
    assert report.read_text() == "newer"


@pytest.mark.parametrize("name", ["../../up", "/etc/passwd", "..", "-rf", ".hidden", "a\\b", "{x}"])
def test_a_name_cannot_leave_the_results_folder(name, tmp_path):
    parent, folder = load([write_study(tmp_path, tiny({"name": name, "output": None}))]).output.split("/")
    assert parent == "results"
    assert folder.replace("-", "").isalnum()
    assert folder[0] != "-"


def _jobs(folder, changes):
    study = write_study(folder, tiny({"policies": list(POLICIES)} | changes, "flat_brook.yaml"))
    with parsed(study) as workflow:
        rules = [rule for rule in workflow.rules if rule.output]
        for rule in rules:
            assert rule.log, rule.name
            assert rule.benchmark, rule.name
            assert {"mem_mb", "runtime", "_cores"} <= set(rule.resources), rule.name
        return {rule.name: workflow.globals["build"].jobs[rule.name] for rule in rules}


def test_every_rule_has_resources_that_grow_with_the_study_and_with_each_retry(tmp_path):
    large = {
        "simulation": {"years": 10**7, "shard_years": 10**7, "long_runs": 5000, "long_run_years": 200},
        "uncertainty": {"years": 200_000, "resamples": 1000},
        "sdp.markov": {"storages": 400, "releases": 100, "states": 20, "outcomes": 50},
    }
    small, large = _jobs(tmp_path, {}), _jobs(tmp_path, large)
    for stage in ("solve", "simulate", "validate", "long_run", "stress"):
        less, more = small[f"{stage}_markov"], large[f"{stage}_markov"]
        assert more.memory(None, 1) > less.memory(None, 1)
        assert more.minutes > less.minutes
        assert not more.is_tiny
    assert small["validate_markov"].is_tiny
    assert not small["simulate_markov"].is_tiny
    assert all(job.memory(None, 2) > 1.9 * job.memory(None, 1) for job in small.values())
