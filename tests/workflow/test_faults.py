"""Kills, full disks and builds side by side."""

import os
import random
import time
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest
from workflow.harness import (
    PATIENCE,
    build,
    call,
    current_results,
    finished,
    results,
    results_from_scratch,
    run_command,
    snakemake_command,
    started,
    tiny,
    wait_for,
    write_study,
)

from reservoir._study.view import merged

pytestmark = pytest.mark.slow


def job_of(process, rule):
    """The process that does the job's work, which has its log open."""
    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            if any(f"/logs/{rule}" in file.path for file in child.open_files()):
                return child
    return None


def is_waiting(process, rule):
    with suppress(psutil.Error):
        commands = (child.cmdline() for child in psutil.Process(process.pid).children(recursive=True))
        return any(f"/logs/{rule}" in word for command in commands for word in command)
    return False


def finished_so_far(output):
    with suppress(FileNotFoundError):
        return finished(output)
    return {}


def test_a_build_killed_again_and_again_ends_with_the_same_numbers(reference, tmp_path):
    settings, expected = reference
    output, dice = tmp_path / "out", random.Random(6)
    command = snakemake_command(write_study(tmp_path, settings), "--cores", "1")
    # Snakemake keeps one temporary folder in each of these places.
    (tmp_path / "temporary").mkdir()
    own = os.environ | {"TMPDIR": str(tmp_path / "temporary"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    for jobs in (2, 5, 8, 11, 14, 17):
        with started(command, tmp_path, env=own) as process:
            wait_for(lambda: len(finished_so_far(output)) >= jobs, process)  # noqa: B023
            time.sleep(dice.random())
        assert current_results(output).items() <= expected.items()
    survivors = finished(output)
    patterns = ("temporary/snakemake*", "cache/**/snakemake-runtime-cache/*", ".snakemake/reservoir/*/")
    assert [len(list(tmp_path.glob(pattern))) for pattern in patterns] == [1, 1, 1]
    call(command, tmp_path, env=own)
    assert results(output) == expected
    assert [list(tmp_path.glob(pattern)) for pattern in patterns] == [[], [], []]
    # The kill may fall after a job's last write, but before Snakemake has seen it end.
    assert len(survivors.items() - finished(output).items()) <= 1 < len(survivors)


def test_a_job_killed_as_it_writes_leaves_no_file_and_no_old_report(tmp_path):
    output, settings = tmp_path / "out", tiny()
    study = write_study(tmp_path, settings)
    build(study)
    design = results(output)["ccp/design.parquet"]
    write_study(tmp_path, merged(settings, {"simulation": {"years": 300_000, "shard_years": 300_000}}))
    with started(run_command(study), tmp_path) as process:
        job = wait_for(lambda: job_of(process, "simulate"), process)
        wait_for(lambda: list(output.glob("simulations/ccp/.*partial")), process)
        job.kill()
        assert process.wait(PATIENCE) == 1
    assert not list(output.glob("simulations/ccp/*.parquet"))
    assert not (output / "report.html").exists()
    assert (output / "superseded/report.html").exists()
    assert results(output)["ccp/design.parquet"] == design
    build(study)
    assert results(output) == results_from_scratch(study, tmp_path / "clean")
    assert not list(output.rglob(".*partial"))


def test_a_job_in_a_fork_ends_with_its_command_and_nothing_outlives_snakemake(tmp_path):
    study = write_study(tmp_path, tiny({"simulation": {"years": 10**7, "shard_years": 10**7}}))
    with started(run_command(study, "validate_ccp"), tmp_path) as process:
        job = wait_for(lambda: job_of(process, "simulate"), process)
        warm, everything = job.parent(), psutil.Process(process.pid).children(recursive=True)
        assert "--serve" in warm.cmdline()
        for other in (process, *(child for child in everything if child not in (job, warm))):
            with suppress(psutil.Error):
                other.kill()
        wait_for(lambda: not any(map(is_alive, everything)), SimpleNamespace(poll=lambda: None))
    assert not list(tmp_path.glob("out/simulations/ccp/*.parquet"))


def is_alive(process):
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_job_that_outlives_its_build_cannot_spoil_the_next(tmp_path):
    output, settings = tmp_path / "out", tiny()
    study = write_study(tmp_path, settings)
    with started(run_command(study), tmp_path) as first:
        orphan = wait_for(lambda: job_of(first, "simulate"), first)
        orphan.suspend()
        first.kill()
        write_study(tmp_path, merged(settings, {"seed": 7}))
        old_plan = (output / ".done/plan.json").read_text()
        with started(run_command(study), tmp_path) as second:
            wait_for(lambda: (output / ".done/plan.json").read_text() != old_plan, second)
            wait_for(lambda: is_waiting(second, "simulate"), second)
            orphan.resume()
            assert second.wait(PATIENCE) == 0
    assert results(output) == results_from_scratch(study, tmp_path / "clean")


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if os.geteuid() != 0:
        pytest.skip("mounting a small disk needs root")
    call(["mount", "-t", "tmpfs", "tmpfs", disk])
    yield disk
    call(["umount", "--lazy", disk])


def test_a_full_disk_costs_no_result_and_the_same_command_finishes(reference, small_disk, tmp_path):
    settings, expected = reference
    output = small_disk / "out"
    command = run_command(write_study(tmp_path, settings | {"output": str(output)}))
    for kilobytes in (16, 400, 900):
        call(["mount", "-o", f"remount,size={kilobytes}k", small_disk])
        assert "No space left on device" in call(command, small_disk, status=1)
    assert current_results(output).items() <= expected.items()
    call(["mount", "-o", "remount,size=100m", small_disk])
    call(command, small_disk)
    assert results(output) == expected


def test_two_studies_are_built_at_once_from_one_folder(reference, tmp_path):
    settings, expected = reference
    first = write_study(tmp_path, settings | {"name": "One", "output": None}, "one.yaml")
    second = write_study(tmp_path, tiny({"name": "Two", "output": None, "seed": 3}), "two.yaml")
    with started(snakemake_command(first), tmp_path) as one, started(run_command(second), tmp_path) as two:
        assert (one.wait(PATIENCE), two.wait(PATIENCE)) == (0, 0)
    assert results(tmp_path / "results/one") == expected
    assert results(tmp_path / "results/two") == results_from_scratch(second, tmp_path / "clean")


def test_a_job_of_one_thread_keeps_to_it(tmp_path, monkeypatch):
    """BLAS, Arrow and the kernels each keep a pool, and DuckDB would add one thread for every core."""
    study = write_study(tmp_path, tiny({"policies": ["aggregated"], "simulation.years": 50_000}))
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    busy = {}
    with started(run_command(study, "--cores", "1"), tmp_path) as process:
        while process.poll() is None:
            for rule in ("solve", "simulate", "validate"):
                with suppress(psutil.Error):
                    if job := job_of(process, rule):
                        working = sum(thread.user_time > 0.05 for thread in job.threads())
                        busy[rule] = max(working, busy.get(rule, 0))
            time.sleep(0.02)
        assert process.returncode == 0
    assert busy == {"solve": 1, "simulate": 1, "validate": 1}
