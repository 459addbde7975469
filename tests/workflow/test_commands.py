"""What `reservoir run` and `reservoir init` refuse, and what the rules ask of a machine."""

import json
import os
import re
import sys
import tomllib
from unittest import mock

import pytest
from studies import ROOT
from workflow.edits import POLICIES
from workflow.harness import build, call, copy_checkout, declared, snakemake_command, tiny, write_study

from reservoir._cli.main import main
from reservoir._runs.loading import load
from reservoir._workflow import freshness
from reservoir._workflow.locks import sole_build
from reservoir._workflow.supervision import Supervisor


def test_the_command_names_its_release(capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["--version"])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert capsys.readouterr().out == f"reservoir {project['version']}\n"


def test_init_writes_a_study_that_loads_and_never_overwrites_one(tmp_path, capsys):
    study = tmp_path / "río grande" / "study.yaml"
    assert main(["init", str(study.parent)]) == 0
    assert load([study]).inflow.record.path == str(study.parent / "flat_brook.csv")
    study.write_text("mine")
    assert main(["init", str(study.parent)]) == 2
    assert "exists already" in capsys.readouterr().err
    assert study.read_text() == "mine"


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_folder_takes_one_build_at_a_time(tmp_path):
    study = write_study(tmp_path, tiny())
    with sole_build(tmp_path / "out"):
        printed = call(snakemake_command(study), tmp_path, status=2)
    assert f"another build is writing here (process {os.getpid()} on " in printed


@pytest.mark.slow
def test_a_newer_releases_folder_is_not_overwritten(tmp_path):
    plan, report = tmp_path / "out/.done/plan.json", tmp_path / "out/report.html"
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


@pytest.mark.parametrize(
    ("options", "solvers"), [(["size"], {"design"}), (["--until", "solve_standard"], {"standard"})]
)
def test_asking_for_a_solver_gives_its_documented_files(options, solvers, tmp_path):
    study = write_study(tmp_path, tiny({"policies": ["ccp", "standard"]}))
    assert set(re.findall(r"^describe_(\w+):", build(study, "--dry-run", *options), re.MULTILINE)) == solvers


def _rules(folder, changes):
    """Snakemake's own view of each rule of a study."""
    study = write_study(folder, tiny({"policies": list(POLICIES)} | changes, "flat_brook.yaml"))
    with mock.patch.object(Supervisor, "check", autospec=True, side_effect=Supervisor.check) as check:
        declared(study)
    rules = check.call_args.args[0].snakemake.workflow.rules
    return {rule.name: rule.ruleinfo for rule in rules if rule.name != "all"}


def test_every_rule_shows_the_script_that_it_runs(tmp_path):
    rules = _rules(tmp_path, {"sweep.values": {"seed": [1, 2]}, "sweep.policies": ["ccp"]})
    assert len(rules) > 50
    for rule in rules.values():
        assert "def main(task" in (ROOT / rule.params[1]["script"]).read_text()
        assert rule.shellcmd.endswith(" {params.script}")


def test_the_keys_and_script_that_a_rule_shows_are_those_that_its_job_gets(tmp_path, monkeypatch):
    copy_checkout(tmp_path)
    rules, script = tmp_path / "workflow/rules/ccp.smk", "workflow/scripts/size.py"
    text = rules.read_text().replace("workflow/scripts/bounds.py", script)
    rules.write_text(text.replace('reads=["dam", "targets", ', 'reads=["seed", '))
    monkeypatch.setattr(freshness, "workflow_root", lambda: tmp_path)
    recipe = declared(write_study(tmp_path, tiny())).recipes["bounds"]
    assert recipe.script == script
    assert recipe.study.keys() == {"seed", "demands", "reliability", "inflow"}


def test_every_rule_has_resources_that_grow_with_the_study_and_with_each_retry(tmp_path):
    large = {
        "simulation": {"years": 10**7, "shard_years": 10**7, "long_runs": 5000, "long_run_years": 200},
        "uncertainty": {"years": 200_000, "resamples": 1000},
        "sdp.markov": {"storages": 400, "releases": 100, "states": 20, "outcomes": 50},
    }
    small, large = _rules(tmp_path, {}), _rules(tmp_path, large)
    for stage in ("solve", "simulate", "validate", "long_run", "stress"):
        less, more = small[f"{stage}_markov"], large[f"{stage}_markov"]
        for resource in ("mem_mb", "runtime"):
            assert more.resources[1][resource](None, 1) > less.resources[1][resource](None, 1)
        assert not more.localrule
    assert small["validate_markov"].localrule
    assert not small["simulate_markov"].localrule
    for rule in small.values():
        assert rule.resources[1].keys() == {"mem_mb", "runtime"}
        assert all(ask(None, 2) > 1.7 * ask(None, 1) for ask in rule.resources[1].values())
