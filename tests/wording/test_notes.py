import copy
import json
import pickle

import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from reservoir._store.parquet import DETAILS_KEY, VERSION_KEY, read_details, write_table
from reservoir._util.notes import Level, Note, at_level, warning

NOTES = (Note("Worded anew.", Level.GRAVE, "overflow"), warning("edge", "Do not rely on English."), "Read.")


def labels(notes):
    return [(note.level, note.kind) for note in at_level(notes, *Level)]


def test_notes_behave_as_plain_strings():
    plain = tuple(map(str, NOTES))
    assert {type(text) for text in plain} == {str}
    assert plain == NOTES
    for write in (repr, json.dumps, yaml.safe_dump, yaml.dump, " ".join, pa.array, hash):
        assert write(NOTES) == write(plain)


def test_level_and_kind_survive_copying_and_storing(tmp_path):
    write_table(tmp_path / "a.parquet", {"x": [1]}, {"notes": NOTES, "other": [[1], 2.5]})
    stored = read_details(tmp_path / "a.parquet")
    assert stored == {"notes": list(NOTES), "other": [[1], 2.5]}
    for notes in (stored["notes"], copy.deepcopy(NOTES), pickle.loads(pickle.dumps(NOTES))):
        assert labels(notes) == [("grave", "overflow"), ("warning", "edge"), ("info", "")]


def test_files_of_the_first_release_keep_their_levels(tmp_path):
    def levels(details):
        metadata = {VERSION_KEY: "1", DETAILS_KEY: json.dumps(details)}
        pq.write_table(pa.table({"x": [1]}, metadata=metadata), tmp_path / "old.parquet")
        return [note.level for note in read_details(tmp_path / "old.parquet")["notes"]]

    design = ["Do not rely on this capacity: the schedule counts on", "The capacity is at dam.max_capacity"]
    assert levels({"feasible": True, "notes": design}) == ["grave", "warning"]
    assert levels({"notes": ["Dates: read day first.", "Warning: two-digit years"]}) == ["info", "warning"]
