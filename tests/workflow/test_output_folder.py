"""Writing, vouching for and clearing the files of an output folder."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from reservoir._store.files import replacing
from reservoir._store.parquet import VERSION_KEY, read_table, write_batches, write_table
from reservoir._util.errors import InputError
from reservoir._workflow.stamps import planned_digest, stamp_text
from reservoir._workflow.steps import Step, digests_of, outdated
from reservoir._workflow.tidying import drop_superseded, set_aside, strays


def table_at(file, version=None):
    write_table(file, {"value": [1.0]})
    if version:
        pq.write_table(pq.read_table(file).replace_schema_metadata({VERSION_KEY: str(version)}), file)
    return file


def names_in(folder):
    return {str(file.relative_to(folder)) for file in folder.rglob("*") if file.is_file()}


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


def test_a_newer_format_is_neither_read_nor_cleared(tmp_path):
    older, newer = table_at(tmp_path / "a.parquet"), table_at(tmp_path / "b.parquet", version=2)
    for use in (
        lambda: read_table(newer),
        lambda: strays(tmp_path, set(), []),
        lambda: set_aside(tmp_path, [older, newer]),
    ):
        with pytest.raises(InputError, match=r"b\.parquet: result format 2 is newer .* upgrade"):
            use()
    assert names_in(tmp_path) == {"a.parquet", "b.parquet"}


def test_strays_are_ours_alone(tmp_path):
    output = tmp_path / "out"
    kept = table_at(output / "simulations/ccp/1.parquet")
    ours = [table_at(output / name) for name in ("simulations/ccp/2.parquet", "replay/ccp.parquet")]
    scratch = output / "simulations/ccp/.3.parquet.ab.reservoir-partial"
    scratch.touch()
    pq.write_table(pa.table({"mine": [1]}), output / "simulations/mine.parquet")
    table_at(output / "my copies/design.parquet")
    table_at(output / "sweep/comparison.parquet")
    (output / "sweep/.done").mkdir()  # the folder of a study named Sweep
    planned = ["logs/old.log", "../outside", str(tmp_path / "outside")]
    assert set(strays(output, {kept}, planned)) == {*ours, scratch, output / "logs/old.log"}


def test_the_last_whole_builds_results_are_kept_until_the_next(tmp_path):
    report = tmp_path / "report.html"
    for text in ("whole", "partial"):
        report.write_text(text)
        set_aside(tmp_path, [report, table_at(tmp_path / "simulations/ccp/1.parquet")])
    assert {file.name for file in tmp_path.iterdir()} == {"superseded"}
    assert names_in(tmp_path / "superseded") == {"report.html", "OUT_OF_DATE.txt"}
    assert (tmp_path / "superseded/report.html").read_text() == "whole"
    drop_superseded(tmp_path)
    assert not names_in(tmp_path)


def test_a_users_folder_named_superseded_is_left_alone(tmp_path):
    table_at(tmp_path / "superseded/mine.parquet")
    set_aside(tmp_path, [table_at(tmp_path / "comparison.parquet")])
    drop_superseded(tmp_path)
    assert names_in(tmp_path) == {"superseded/mine.parquet"}


def _chain(folder, first_stamp):
    def step(name, stamp, *inputs):
        return Step(
            name, str(folder / stamp), tuple(str(folder / one) for one in inputs), (str(folder / name),), ()
        )

    return [step("last", "c", "middle"), step("first", first_stamp), step("middle", "b", "first")]


def _finish(folder, steps, *names):
    digests = digests_of(steps)
    for step in steps:
        if step.rule in names:
            (folder / step.rule).write_text("result")
            (folder / step.stamp).write_text(stamp_text(digests[step.stamp], [folder / step.rule]))


def _due(steps):
    return [step.rule for step in outdated(steps, digests_of(steps))]


def test_a_build_that_stops_between_two_jobs_leaves_the_second_due(tmp_path):
    _finish(tmp_path, _chain(tmp_path, "a"), "first", "middle", "last")
    assert _due(_chain(tmp_path, "a")) == []
    edited = _chain(tmp_path, "edited")
    _finish(tmp_path, edited, "first")
    assert _due(edited) == ["middle", "last"]


@pytest.mark.parametrize(("file", "text"), [("middle", "res"), ("middle", "RESULT"), ("b", "")])
def test_a_damaged_result_or_stamp_is_due_with_all_that_follows(file, text, tmp_path):
    steps = _chain(tmp_path, "a")
    _finish(tmp_path, steps, "first", "middle", "last")
    (tmp_path / file).write_text(text)
    assert _due(steps) == ["middle", "last"]


def test_a_job_of_an_earlier_plan_is_refused(tmp_path):
    plan, stamp = tmp_path / "plan.json", tmp_path / "stamp"
    plan.write_text(json.dumps({"digests": {str(stamp): "new"}}))
    assert planned_digest(plan, stamp, was="new") == "new"
    for earlier in ((stamp, "old"), (tmp_path / "another",)):
        with pytest.raises(InputError, match="has changed since this job was planned"):
            planned_digest(plan, *earlier)
