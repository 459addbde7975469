"""Whatever happens to a study and its folder, no file of the user's changes."""

import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule
from workflow.harness import build, results, results_from_scratch, run_command, started, tiny, write_study
from workflow.toy import KILLED, Toy, names_in

from reservoir._util.errors import InputError

_RESULTS = ["report.html", "comparison.parquet", "policies/standard.csv", "simulations/standard/1.parquet"]
_PLACES = [
    *_RESULTS,
    *(f"superseded/{name}" for name in _RESULTS),
    *("comparison_2025.parquet", "comparison_2025.csv", "policies/mine.csv", "simulations/ccp/2.parquet"),
    *(
        "logs/standard.log",
        "logs/report.tsv",
        "logs/mine.log",
        "superseded/OUT_OF_DATE.txt",
        ".done/notes.json",
    ),
]


def state_of(file):
    """Dates and identity too, so that a file which is replaced by its like is noticed."""
    status = file.lstat()
    contents = file.readlink() if file.is_symlink() else None if file.is_dir() else file.read_bytes()
    return status.st_ino, None if file.is_dir() else status.st_mtime_ns, contents


class Folder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.toy, self.out, self.users = Toy(self.home, policies=["ccp", "standard"]), self.home / "out", {}
        self.moves = 0
        self.toy.run()

    @rule(
        change=st.one_of(
            st.fixed_dictionaries({"seed": st.integers(1, 3)}),
            st.fixed_dictionaries({"name": st.sampled_from(["Demand +10%", "Demand -10%"])}),
            st.fixed_dictionaries(
                {"policies": st.sampled_from([["ccp"], ["standard"], ["ccp", "standard"]])}
            ),
        ),
        until=st.none() | st.integers(0, 2),
        killed_after=st.none() | st.integers(1, 150),
    )
    def edit_and_build(self, change, until, killed_after):
        self.toy.edit(**change)
        assert self.toy.run(until, killed_after) in (0, KILLED, *([2] if self.users else []))

    @rule()
    def move_the_folder(self):
        self.moves += 1
        self.out = self.out.rename(self.home / f"out{self.moves}")
        self.toy.edit(output=self.out.name)

    @rule(name=st.sampled_from(_PLACES), kind=st.sampled_from(["text", "copy", "edit", "link", "folder"]))
    def put_a_file(self, name, kind):
        file, result = self.out / name, self.out / "inflows/record.parquet"
        if name in self.users:
            return
        file.parent.mkdir(parents=True, exist_ok=True)
        before = file.read_bytes() if file.is_file() else b""
        file.unlink(missing_ok=True)
        if kind == "link":
            file.symlink_to(self.home / "absent")
        elif kind == "folder":
            file.mkdir()
        elif kind == "copy" and result.exists():
            shutil.copy(result, file)
        else:
            file.write_bytes(b"mine" + (before[4:] if kind == "edit" else b""))
        self.users[name] = state_of(file)

    @invariant()
    def users_files_are_untouched(self):
        assert {name: state_of(self.out / name) for name in self.users} == self.users

    def teardown(self):
        """Doing what the refusals say is enough to finish the build, and then nothing stale is left."""
        try:
            self.toy.plan()
        except InputError as refusal:
            for problem in refusal.problems:
                name = str(Path(problem.partition(": ")[0]).relative_to(self.out.name))
                del self.users[name]
                (self.out / name).rename(self.home / name.replace("/", "-"))
        assert self.toy.run() == 0
        self.users_files_are_untouched()
        plan = self.toy.plan()
        self.toy.edit(output="clean")
        assert self.toy.run() == 0
        assert not plan.due
        for name in plan.results():
            assert (self.out / name).read_text() == (self.home / "clean" / name).read_text()
        left = {name for name in names_in(self.out) - set(self.users) if not name.startswith("superseded/")}
        assert left <= names_in(self.home / "clean")
        shutil.rmtree(self.home)


TestFolder = pytest.mark.slow(Folder.TestCase)
TestFolder.settings = settings(max_examples=20, stateful_step_count=15, phases=[Phase.generate])


@pytest.mark.slow
def test_a_kill_at_any_moment_leaves_a_folder_that_the_same_command_finishes(tmp_path):
    toy, moment = Toy(tmp_path, policies=["ccp"]), 0
    toy.run()
    whole, status = names_in(tmp_path / "out"), KILLED
    while status == KILLED:
        moment += 3
        toy.edit(seed=moment)
        status = toy.run(killed_after=moment)
        assert toy.run() == 0
        assert {name for name in names_in(tmp_path / "out") if not name.startswith("superseded/")} == whole
        assert f" {moment} " in (tmp_path / "out/report.html").read_text()
    assert status == 0
    assert moment > 60


@pytest.mark.slow
def test_real_builds_in_the_studys_own_folder_with_edits_kills_and_renames(tmp_path):
    home, dice, users = tmp_path / "dam", random.Random(11), {}
    study = tiny({"output": ".", "policies": ["ccp", "standard"]})
    file = write_study(home, study)
    for name in ("report.html", "summary.txt"):
        (home / name).write_text("mine")
    refusal = build(file, status=2)
    for name in ("report.html", "summary.txt"):
        assert f"error: {name}: reservoir has no record of making this" in refusal
        (home / name).rename(home / f"my {name}")
    build(file)

    shutil.copy(home / "comparison.parquet", home / "comparison_2025.parquet")
    pq.write_table(
        pq.read_table(home / "reliability.parquet").slice(0, 2), home / "policies/filtered.parquet"
    )
    (home / "policies/filtered.csv").write_text("mine")
    for name in (
        "my report.html",
        "comparison_2025.parquet",
        "policies/filtered.parquet",
        "policies/filtered.csv",
    ):
        users[name] = state_of(home / name)
    for edit in ({"policies": ["ccp"]}, {"name": "Renamed"}, {"seed": 3}):
        home = home.rename(home.with_name(f"{home.name}+"))
        study |= edit
        file = write_study(home, study)
        with started(run_command(file), home, stderr=subprocess.PIPE) as run:
            next(line for line in run.stderr if line.startswith(b"[1/"))
            time.sleep(dice.random() / 2)
        assert {name: state_of(home / name) for name in users} == users
    build(file)
    assert {name: state_of(home / name) for name in users} == users
    ours = {name: value for name, value in results(home).items() if name not in users}
    assert ours == results_from_scratch(file, tmp_path / "clean")
