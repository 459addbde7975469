"""Writing, vouching for and clearing the files of an output folder."""

import fcntl
import json
import os
import shutil
import socket
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from studies import CONFIG
from workflow.harness import call
from workflow.toy import Toy, as_first_release_left_it, names_in

from reservoir._evaluation.database import Database, literal_paths
from reservoir._store.files import replacing
from reservoir._store.parquet import VERSION_KEY, read_table, write_batches, write_table
from reservoir._study.paths import input_files
from reservoir._util.errors import InputError
from reservoir._util.locking import temporary
from reservoir._workflow.location import TAKE_OVER_VARIABLE
from reservoir._workflow.locks import sole_build
from reservoir._workflow.tidying import begin


@pytest.fixture
def toy(tmp_path):
    """Built once."""
    made = Toy(tmp_path, policies=["ccp", "standard"])
    assert made.run() == 0
    return made


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def table_at(file, version=None):
    write_table(file, {"value": [1.0]})
    if version:
        pq.write_table(pq.read_table(file).replace_schema_metadata({VERSION_KEY: str(version)}), file)
    return file


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def batches():
        yield pa.table({"value": [2.0]})
        raise OSError("No space left on device")

    file = table_at(tmp_path / "table.parquet")
    with pytest.raises(OSError, match="No space"):
        write_batches(file, batches())
    assert read_table(file)["value"].to_pylist() == [1.0]
    assert names_in(tmp_path) == {"table.parquet"}


def test_two_writers_of_one_file_do_not_mix(tmp_path):
    with replacing(tmp_path / "file") as first, replacing(tmp_path / "file") as second:
        first.write_text("first")
        second.write_text("the second")
    assert (tmp_path / "file").read_text() == "first"


@pytest.mark.parametrize("name", ["a[1]", "a*?", "a\\b", "a\\b[1]", "a[\\]*"])
def test_duckdb_reads_the_very_file_whatever_its_folder_is_called(name, tmp_path):
    for folder in (name, "a1", "abc"):
        write_table(tmp_path / folder / "batch.parquet", {"point": [1], "folder": [folder]})
    found = Database().query("sweep", files=literal_paths([tmp_path / name / "batch.parquet"]))
    assert found["folder"].to_pylist() == [name]


def test_a_path_that_duckdb_would_take_for_another_is_refused(tmp_path):
    table_at(tmp_path / "a/b1/batch.parquet")
    with pytest.raises(InputError, match=r"would read .*a/b1/batch\.parquet"):
        literal_paths([table_at(tmp_path / "a\\b[1]/batch.parquet")])


def test_a_newer_format_is_neither_read_nor_cleared(toy, out):
    with pytest.raises(InputError, match=r"b\.parquet: result format 2 is newer .* upgrade"):
        read_table(table_at(out / "b.parquet", version=2))
    before = names_in(out)
    (out / ".done/plan.json").write_text(json.dumps({"format_version": 2}))
    toy.edit(seed=5)
    assert toy.run() == 2
    assert names_in(out) == before


def test_only_our_own_strays_are_cleared(toy, out):
    copies = [
        "comparison_2025.parquet",
        "policies/markov.csv",
        "simulations/standard/2.parquet",
        "logs/my.log",
    ]
    for name in copies:
        shutil.copy(out / "comparison.parquet", out / name)
    for scratch in ("simulations/ccp/.3.parquet", ".done/.plan.json"):
        (out / f"{scratch}.ab.reservoir-partial").touch()
    (out / "policies/standard.csv").write_text("the result of a dropped policy, with the user's notes")
    outside = out.parent / "outside"
    outside.touch()
    record = json.loads((out / ".done/plan.json").read_text())
    (out / ".done/plan.json").write_text(
        json.dumps(record | {"logs": [*record["logs"], "../outside", str(outside)]})
    )
    toy.edit(policies=["ccp"])
    assert toy.run() == 0
    plan = toy.plan()
    assert names_in(out) == {
        *plan.results(),
        *(step.log for step in plan.steps.values()),
        *copies,
        "policies/standard.csv",
    }
    assert outside.exists()
    assert not list(out.rglob("*partial"))


def test_the_last_whole_builds_results_are_kept_until_the_next(toy, out):
    whole = (out / "policies/ccp.csv").read_text()
    for seed in (5, 6):
        toy.edit(seed=seed)
        assert toy.run(until=1) == 0
    assert not (out / "report.html").exists()
    kept = {
        "report.html",
        "comparison.parquet",
        "policies/ccp.csv",
        "policies/standard.csv",
        "OUT_OF_DATE.txt",
    }
    assert names_in(out / "superseded") == kept
    assert (out / "superseded/policies/ccp.csv").read_text() == whole
    assert toy.run() == 0
    assert not (out / "superseded").exists()


@pytest.mark.parametrize("stray", [".DS_Store", "Thumbs.db", "policies/desktop.ini", "OUT_OF_DATE.txt"])
@pytest.mark.parametrize("comes_first", [False, True])
def test_a_stray_file_in_superseded_is_left_alone_and_costs_no_old_result(stray, comes_first, toy, out):
    report, file = (out / "report.html").read_text(), out / "superseded" / stray
    toy.edit(name="Another")
    if not comes_first:
        assert toy.run(until=0) == 0
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("mine")
    toy.edit(seed=5)
    assert toy.run(until=1) == 0
    assert (out / "superseded/report.html").read_text() == report
    assert (out / "superseded/policies/standard.csv").exists()
    assert toy.run() == 0
    assert names_in(out / "superseded") == {stray}
    assert file.read_text() == "mine"


@pytest.mark.parametrize("name", ["superseded", "superseded/report.html", "superseded/policies"])
def test_a_users_file_where_an_old_result_would_be_kept_is_named_and_nothing_is_lost(name, toy, out):
    (out / name).parent.mkdir(exist_ok=True)
    (out / name).write_text("mine")
    before = names_in(out)
    assert not toy.plan().due
    toy.edit(seed=5)
    with pytest.raises(InputError, match=f"^out/{name}: .*move .*away"):
        toy.plan()
    assert toy.run() == 2
    assert names_in(out) == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("report.html", "no record of making this"),
        ("logs/report.tsv", "no record of making this"),
        ("policies", "needs a folder of this name"),
        (".done/plan.json", "not reservoir's record"),
    ],
)
def test_a_first_run_refuses_to_replace_a_users_file(name, message, tmp_path, out):
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    with pytest.raises(InputError, match=f"^out/{name}: .*{message}.*move .* away, or set another output$"):
        Toy(tmp_path).plan()
    assert [file for file in out.rglob("*") if file.is_file()] == [out / name]


def test_a_file_that_appears_after_planning_is_not_replaced(tmp_path, out):
    plan = Toy(tmp_path).plan()
    out.mkdir()
    (out / "report.html").write_text("mine")
    with pytest.raises(InputError, match="no record of making this"):
        begin(plan)


def test_an_edited_result_is_the_users_until_it_is_moved(toy, out):
    (out / "policies/ccp.csv").write_text((out / "policies/ccp.csv").read_text().swapcase())
    with pytest.raises(InputError, match=r"ccp\.csv: this has been changed since reservoir made it"):
        toy.plan()
    (out / "policies/ccp.csv").rename(out / "policies/mine.csv")
    assert toy.plan().due == {"ccp": "policies/ccp.csv is missing", "report": "it follows ccp"}


@pytest.mark.parametrize("text", ["", "PA", "PAR1 trac"])
def test_a_result_cut_short_is_due_with_all_that_follows(text, toy, out):
    (out / "simulations/ccp/1.parquet").write_text(text)
    assert list(toy.plan().due) == ["ccp", "report"]
    assert toy.run() == 0
    assert not toy.plan().due


_LINES = "<html>\nmonth,release\n1,20\n2,30\n</html>\n"


@pytest.fixture
def writing_lines(tmp_path):
    toy = Toy(tmp_path)
    toy.script.write_text(
        f"def main(task):\n    for file in task.output.values():\n        file.write_text({_LINES!r})"
    )
    assert toy.run() == 0
    return toy


@pytest.mark.parametrize(
    ("name", "length"), [*(("report.html", length) for length in (0, 3, 7, -2)), ("policies/ccp.csv", 24)]
)
def test_a_text_that_was_cut_short_is_made_again(name, length, writing_lines, out):
    (out / name).write_text(_LINES[:length])
    assert writing_lines.run() == 0
    assert (out / name).read_text() == _LINES


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("report.html", _LINES.replace("20", "21")[:-5]),  # edited, and then cut short
        ("report.html", _LINES.replace("1,20\n", "")),
        ("report.html", _LINES + "a note"),
        ("policies/ccp.csv", "<html>\nmonth,release\n1,20\n"),  # the last rows deleted
        ("policies/ccp.csv", "<html>\nmonth,release\n1,20"),
    ],
)
def test_an_edit_is_not_taken_for_a_cut(name, text, writing_lines, out):
    (out / name).write_text(text)
    assert writing_lines.run() == 2
    assert (out / name).read_text() == text


def test_a_build_that_stops_between_two_jobs_leaves_the_second_due(toy):
    assert not toy.plan().due
    toy.edit(seed=5)
    assert toy.plan().due == {
        "ccp": "seed changed",
        "standard": "seed changed",
        "report": "it follows ccp, standard",
    }
    toy.run(until=1)
    assert list(toy.plan().due) == ["standard", "report"]


def test_a_dry_run_of_an_edit_that_is_then_undone_costs_nothing(toy):
    seed = toy.settings["seed"]
    toy.edit(seed=seed + 1)
    assert toy.plan().due
    toy.edit(seed=seed)
    assert not toy.plan().due


def test_a_job_of_an_earlier_plan_is_refused(toy, out):
    toy.edit(seed=5)
    earlier = toy.plan()
    toy.edit(seed=6)
    toy.run(until=0)
    assert not begin(earlier)
    with pytest.raises(InputError, match="has changed since this job was planned"):
        toy.run_step(earlier, "ccp")
    assert not (out / "policies/ccp.csv").exists()


def test_an_input_is_never_touched_even_if_a_build_made_it(tmp_path, out):
    gauge = (CONFIG / "flat_brook.csv").read_text()
    toy = Toy(tmp_path, policies=["ccp", "standard"])
    toy.script.write_text(
        f"def main(task):\n    for file in task.output.values():\n        file.write_text({gauge!r})"
    )
    assert toy.run() == 0
    (tmp_path / "link.csv").symlink_to(out / "policies/standard.csv")
    # First for a key that puts no job out of date.
    toy.edit(sweep={"values": {"inflow.record": [{"path": "link.csv", "unit": "mcm"}]}})
    with pytest.raises(InputError, match=r"standard\.csv: the study reads this file"):
        toy.plan()
    toy.edit(inflow={"record": {"path": "link.csv", "unit": "mcm"}})
    with pytest.raises(InputError, match=r"standard\.csv: the study reads this file"):
        toy.plan()
    toy.edit(policies=["ccp"])
    assert toy.run() == 0
    assert (out / "policies/standard.csv").read_text() == gauge


def test_every_key_called_path_names_an_input():
    swept = {"inflow.record.path": ["c", "d"], "dam.levels": [{"path": "e"}, None], "name": ["path"]}
    settings = {"dam": {"levels": {"path": "a"}}, "demands": [{"path": "b"}], "sweep": {"values": swept}}
    assert list(input_files(settings)) == list("abcde")


def test_a_folder_of_the_first_release_is_rebuilt_around_the_users_files(toy, out):
    toy.edit(seed=5)
    toy.run(until=1)
    as_first_release_left_it(out)
    mine = {"copy.csv", "superseded/copy.csv"}
    for name in mine:
        shutil.copy(out / "policies/ccp.csv", out / name)
    record = json.loads((out / ".done/plan.json").read_text())
    record["files"] += [
        "report.html",
        "comparison.parquet",
        "policies/standard.csv",
    ]  # planned, and not yet made
    (out / ".done/plan.json").write_text(json.dumps(record))
    (out / "report.html").write_text("mine")
    assert toy.run() == 2
    (out / "report.html").unlink()
    toy.edit(policies=["standard"])
    assert toy.run() == 0
    plan = toy.plan()
    assert names_in(out) == {*plan.results(), *(step.log for step in plan.steps.values()), *mine}
    assert {file.name for file in (out / ".done").iterdir()} == {
        "jobs",
        "plan.json",
        "build.lock",
        "tidying.lock",
    }


@pytest.mark.parametrize("names", [("Demand +10%", "Demand -10%"), ("x" * 60 + " wet", "x" * 60 + " dry")])
def test_two_names_for_one_folder_do_not_share_it(names, tmp_path, monkeypatch):
    toy = Toy(tmp_path, name=names[0], output=None)
    assert toy.run() == 0
    toy.edit(name=names[1])
    with pytest.raises(
        InputError, match=r"holds the results of another study.*set another output.*--take-over"
    ):
        toy.plan()
    monkeypatch.setenv(TAKE_OVER_VARIABLE, "1")
    assert toy.run() == 0
    monkeypatch.delenv(TAKE_OVER_VARIABLE)
    assert not toy.plan().due


@pytest.mark.parametrize("change", [{"seed": 5}, {"name": "Another"}])
def test_a_changed_copy_of_a_study_does_not_take_its_folder(change, toy):
    original, toy.file = toy.file, toy.file.with_name("copy.yaml")
    toy.edit()
    assert not toy.plan().due
    toy.edit(**change)
    with pytest.raises(InputError, match=r"another study, .* in .*study\.yaml"):
        toy.plan()
    original.unlink()  # so it was moved, not copied
    assert toy.run() == 0


def test_a_renamed_study_keeps_its_results_in_the_renamed_folder(tmp_path):
    toy = Toy(tmp_path, name="One", output=None)
    toy.run()
    (tmp_path / "results/one").rename(tmp_path / "results/two")
    toy.edit(name="Two")
    assert toy.plan().due == {"report": "name changed"}


def test_without_flock_the_holders_name_is_the_lock(tmp_path, monkeypatch):
    def unsupported(*arguments):
        raise OSError("No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with sole_build(tmp_path), pytest.raises(InputError, match=f"process {os.getpid()} on .* delete"):
        sole_build(tmp_path).__enter__()
    (tmp_path / ".done/build.lock").write_text(
        f"{2**22 + 1} {socket.gethostname()}"
    )  # no process has this id
    with sole_build(tmp_path):
        assert (tmp_path / ".done/build.lock").read_text().startswith(f"{os.getpid()} ")


def test_a_temporary_folder_goes_with_its_process_or_else_with_the_next(tmp_path):
    killed = "import os, pathlib; from reservoir._util.locking import temporary\n"
    killed += "with temporary(pathlib.Path('killed')): os.mkdir('killed/inner'); os._exit(9)"
    (tmp_path / "mine").mkdir()
    with temporary(tmp_path / "in use"):
        call([sys.executable, "-c", killed], tmp_path, status=9)
        assert {folder.name for folder in tmp_path.iterdir()} == {"mine", "in use", "killed"}
        with temporary(tmp_path / "next"):
            assert {folder.name for folder in tmp_path.iterdir()} == {"mine", "in use", "next"}
    assert [folder.name for folder in tmp_path.iterdir()] == ["mine"]
