"""`reservoir init` and `reservoir run` from an installed package, on the oldest and newest Python."""

import os
import pwd
import tempfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from studies import ROOT
from workflow.environments import find_python, install, wheel_in
from workflow.harness import call

import reservoir

pytestmark = pytest.mark.slow
_SMALL = [
    "policies=[ccp]",
    "simulation={years: 200, long_runs: 10}",
    "uncertainty={resamples: 2, years: 100}",
]


def check_first_steps(commands, folder, **user):
    """With the environment off PATH, and no home to write in."""
    bare = {"env": {"PATH": "/usr/bin:/bin", "HOME": "/nonexistent"}, **user}
    call([commands / "reservoir", "init", "mon étude"], folder, **bare)
    call([commands / "reservoir", "run", "mon étude/study.yaml", "--config", *_SMALL], folder, **bare)
    output = folder / "results/flat-brook"
    assert "Flat Brook" in (output / "report.html").read_text(encoding="utf-8")
    expected = reservoir.size(reservoir.load_study(folder / "mon étude/study.yaml"))
    capacity = pq.read_table(output / "ccp/design.parquet")["capacity"].to_pylist()
    assert capacity == [pytest.approx(expected.capacity, rel=1e-6)]


def test_a_wheel_that_the_user_cannot_write_to_on_the_oldest_python():
    if os.geteuid() != 0:
        pytest.skip("becoming another user needs root")
    # The system's own, since root's pyenv is closed to other users. So is pytest's temporary folder.
    python, nobody = find_python("3.11", ["/usr/bin/python3.11"]), pwd.getpwnam("nobody")
    with tempfile.TemporaryDirectory(prefix="réservoir à ") as name:
        top = Path(name)
        top.chmod(0o755)
        commands = install(top / "un environnement", python, wheel_in(top), compiled=True)
        (top / "travail").mkdir()
        os.chown(top / "travail", nobody.pw_uid, nobody.pw_gid)
        check_first_steps(commands, top / "travail", user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])


def test_pip_from_git_on_the_newest_python(tmp_path):
    commands = install(tmp_path / "venv", find_python("3.13"), "pip", "--requirement", "pyproject.toml")
    call([commands / "pip", "install", "--quiet", f"git+{ROOT.as_uri()}"])
    check_first_steps(commands, tmp_path)
