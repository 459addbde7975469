"""The shipped profiles, from an installed package, against a local build."""

import os
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest
from workflow.environments import install, wheel_in
from workflow.harness import PATIENCE, call, results, run_command, started, wait_for, write_study

pytestmark = pytest.mark.slow
_PLUGINS = {
    "slurm": "snakemake-executor-plugin-slurm==2.7.1",  # the lowest that we declare
    "cluster": "snakemake-executor-plugin-cluster-generic==1.0.9",
}
_HOSTILE_NAME = "name=$(touch ran) `touch ran` it's"
# Notes each request, loses the first job, and spoils the study, which a node must not need.
_QSUB = """#!/bin/sh
for script; do :; done
echo "$(grep -o '"rule": "[a-z_]*"' "$script") $*" >>submitted
if mkdir lost 2>/dev/null; then echo 'not: [yaml' >study.yaml; exit 1; fi
env -i PATH=/usr/bin:/bin sh "$script" >>nodes.log 2>&1 &
echo $!
"""


@pytest.fixture(scope="module")
def installed_with(tmp_path_factory):
    """One environment, so that its kernels are compiled once. Gives its Python, with a profile's extra."""
    folder = tmp_path_factory.mktemp("installed")
    wheel = wheel_in(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv(
            "PYTHONDONTWRITEBYTECODE", raising=False
        )  # or each job would compile all that it imports
        yield (
            lambda extra: (
                install(folder / "venv", sys.executable, f"{wheel}[{extra}]", _PLUGINS[extra]) / "python"
            )
        )


def test_another_scheduler_gives_them_too_and_a_retry_asks_for_more(reference, installed_with, tmp_path):
    settings, expected = reference
    python, study = installed_with("cluster"), write_study(tmp_path, settings)
    for name, script in {"qsub": "#!/bin/sh\necho 17", "qdel": '#!/bin/sh\necho "$@" >cancelled'}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    scheduler = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}

    def submit(*options, status=0):
        command = run_command(
            study, "--profile", "cluster", "--seconds-between-status-checks", "1", *options, python=python
        )
        return call(command, tmp_path, status, env=scheduler)

    assert "a cluster cannot take quotes" in submit("--config", "output=$(touch ran)", status=2)
    queueing = run_command(study, "--profile", "cluster", "--config", "output=queued_out", python=python)
    with started(queueing, tmp_path, env=scheduler) as process:
        wait_for(
            lambda: any("external jobid" in log.read_text() for log in tmp_path.glob(".snakemake/log/*")),
            process,
        )
        time.sleep(1)  # for Snakemake to list the job that it has just logged
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
    assert "17" in (tmp_path / "cancelled").read_text()

    (tmp_path / "qsub").write_text(_QSUB)
    submit("--config", _HOSTILE_NAME)

    assert results(tmp_path / "out") == expected
    requests = (tmp_path / "submitted").read_text().splitlines()
    rule = requests[0].split()[1]
    megabytes = [int(line.split("mem=")[1].split("mb")[0]) for line in requests if rule in line]
    assert max(megabytes) == pytest.approx(2 * megabytes[0], abs=1)
    assert not list(tmp_path.rglob("ran"))


# Last, since its plugin slows every run outside a cluster.
def test_slurm_gives_the_numbers_of_a_local_build(reference, installed_with, tmp_path):
    if os.geteuid() != 0 or not shutil.which("sbatch"):
        assert not os.environ.get("CI"), "CI must run the real Slurm"
        pytest.skip("needs root, and Debian's slurm-wlm and munge")
    settings, expected = reference
    folder, state = tmp_path / "mon étude", tmp_path / "slurm"
    options = [
        "--profile",
        "slurm",
        "--slurm-status-command",
        "squeue",
        "--seconds-between-status-checks",
        "1",
    ]
    study = write_study(folder, settings | {"seed": 0})
    overrides = ["--config", _HOSTILE_NAME, f"seed={settings['seed']}"]
    command = run_command(study, *options, *overrides, python=installed_with("slurm"))
    call([Path(__file__).with_name("with_slurm.sh"), state, *command], folder)

    assert results(folder / "out") == expected
    jobs = (state / "jobs.txt").read_text().splitlines()
    # One solver, four shards and the report: the rest are too small to submit.
    assert [line.split("JobState=")[1].split()[0] for line in jobs] == ["COMPLETED"] * 6
    assert not list(tmp_path.rglob("ran"))
