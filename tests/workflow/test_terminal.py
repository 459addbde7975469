"""What a run prints, and Snakemake's own commands on a finished build."""

import csv
import logging
import os
import pty
import re
import subprocess
import threading
from contextlib import suppress
from types import SimpleNamespace
from unittest import mock

import pytest
from snakemake_interface_logger_plugins.common import LogEvent
from workflow.harness import build, call, finished, results, run_command, snakemake_command, tiny, write_study

from reservoir._runs.loading import load
from reservoir._util.compiling import COMPILING
from reservoir._workflow import freshness, progress, terminal
from reservoir._workflow.freshness import is_up_to_date

slow = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A study, and what its first run printed."""
    study = write_study(tmp_path_factory.mktemp("run"), tiny())
    return study, build(study)


@slow
def test_a_run_prints_little_and_ends_with_the_headline_even_with_nothing_to_do(built):
    study, printed = built
    assert len(printed.encode()) < 5000
    assert re.search(r"^\[\d+/\d+\] size$", printed, re.MULTILINE)
    assert printed.count("needs a dam of 1,913 MCM") == 1
    assert printed.endswith(f"Report: {study.parent / 'out' / 'report.html'}\n")
    assert "rule size:" in "".join(log.read_text() for log in study.parent.glob(".snakemake/log/*"))
    again = call(snakemake_command(study), study.parent)
    assert "Nothing to be done" in again
    assert again.endswith(printed[printed.index("\nSai Buri\n") :])
    assert "Report:" not in build(study, "size")
    assert "Report:" not in build(study, "--dry-run")


@slow
def test_every_job_leaves_its_time_and_memory(built):
    output = built[0].parent / "out"
    for job in finished(output):
        (row,) = csv.DictReader((output / f"logs/{job}.tsv").read_text().splitlines(), delimiter="\t")
        assert 10 < float(row["max_rss"]) < 2000
        assert float(row["cpu_time"]) < float(row["s"]) * os.cpu_count() + 1


@slow
def test_a_dry_run_says_why_each_job_would_run(built):
    study, _ = built
    printed = build(study, "--dry-run", "--config", "reliability.flood=0.7")
    for line in (
        "size: reliability.flood changed",
        "solve_ccp: it follows size",
        "provenance: the study changed",
    ):
        assert f"\n{line}\n" in printed
    assert "fit_generator" not in printed
    assert "rule size:" in build(study, "--dry-run", "--verbose", "--config", "reliability.flood=0.7")


@slow
def test_a_terminal_gets_a_bar_in_place_of_lines(built):
    study, _ = built
    screen, device = pty.openpty()
    command, shown = run_command(study, "--force", "provenance"), b""
    with subprocess.Popen(
        command, cwd=study.parent, stderr=device, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(device)
        with suppress(OSError):  # how a terminal says that the writer has gone
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert run.returncode == 0
    assert re.search(rb"\r\033\[K\[-+\] 0/1 \d+ s  provenance", shown)
    assert b"[1/1]" not in shown
    assert shown.endswith(b"\r\033[K")


@slow
def test_snakemakes_own_report_has_the_captions_and_is_never_stale(built):
    study, _ = built
    assert "Report:" not in build(study, "--report", "made.html")
    made = (study.parent / "made.html").read_text()
    for text in ("The full report", "The headline and its warnings", "How large a dam", "Decision"):
        assert text in made
    assert "build them before --report" in build(
        study, "--report", "old.html", "--config", "seed=3", status=1
    )
    assert not (study.parent / "old.html").exists()


@slow
def test_touch_is_refused_and_moves_nothing(built):
    study, _ = built
    before = results(study.parent / "out")
    assert "--touch cannot make" in build(study, "--touch", "--config", "seed=3", status=2)
    assert results(study.parent / "out") == before


@slow
def test_a_result_is_up_to_date_exactly_when_a_build_would_keep_it(built):
    study, _ = built
    before = {file: file.stat().st_mtime_ns for file in study.parent.rglob("*")}
    for changes, expected in (({}, True), ({"seed": 3}, True), ({"reliability.flood": 0.7}, False)):
        assert is_up_to_date(load([study], changes), "policies/ccp.parquet") == expected
    assert not is_up_to_date(load([study], {"seed": 3}), "comparison.parquet")
    assert not is_up_to_date(load([study]), "policies/markov.parquet")
    with mock.patch.object(freshness, "declared_build", side_effect=AssertionError("the rules were read")):
        assert is_up_to_date(load([study]), "comparison.parquet")
    assert {file: file.stat().st_mtime_ns for file in study.parent.rglob("*")} == before


def test_the_linter_misses_only_conda_environments(tmp_path):
    study = write_study(
        tmp_path, tiny({"sweep.values": {"seed": [1, 2]}, "sweep.policies": ["ccp"]}, "flat_brook.yaml")
    )
    lints = re.findall(
        r"^ +\* (.*)", call(snakemake_command(study, "--lint"), tmp_path, status=1), re.MULTILINE
    )
    assert set(lints) == {"Specify a conda environment or container for each rule.:"}


def test_compiling_is_said_once_and_a_failure_in_full(tmp_path, monkeypatch, capsys):
    log = tmp_path / "size.log"
    log.write_text(f"reservoir job size\n{COMPILING}\nTraceback\n  a line\nValueError: the cause\n")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(terminal, "IS_SHOWN", threading.Event())
    monkeypatch.setattr(terminal, "announce", lambda: print("Headline"))
    monkeypatch.setattr(terminal, "planned", lambda file: (SimpleNamespace(due={}), SimpleNamespace(name="")))
    shown = progress.Progress(SimpleNamespace(dryrun=False, verbose=False, quiet=None, debug_dag=False))
    job = {"log": [str(log)], "wildcards": {}, "reason": "", "rule_msg": None}
    for event, fields in [
        (LogEvent.WORKFLOW_STARTED, {}),
        (LogEvent.RUN_INFO, {"stats": {"total": 3}}),
        *((LogEvent.JOB_INFO, job | {"jobid": number, "rule_name": f"job{number}"}) for number in (1, 2, 3)),
        *((LogEvent.JOB_FINISHED, {"job_id": number}) for number in (1, 2)),
        *[(LogEvent.JOB_ERROR, job | {"jobid": 3})] * 2,
    ]:
        shown.take(
            logging.makeLogRecord({"event": event, "levelno": logging.INFO} | fields), "Snakemake's words"
        )
    shown.close()
    failure = f"job3 failed; its log is {log}\nTraceback\n  a line\nValueError: the cause\n"
    assert capsys.readouterr() == ("", f"{COMPILING}\n[1/3] job1\n[2/3] job2\n{failure}")
