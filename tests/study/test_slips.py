"""Slips in a study: each gets a message that names its cause, and a sound study gets none."""

import os
import subprocess
import sys

import pytest
import yaml
from studies import CONFIG

import reservoir
from reservoir._cli.main import main
from reservoir._runs.models import Models
from reservoir._study.document import read_document
from reservoir._util.errors import InputError, InputWarning
from reservoir._wording.scale import scale_doubts

SURVEY = {"storage": [0, 40, 100, 200], "elevation": [135, 141, 150, 165], "area": [6, 6.6, 6.7, 7]}
SURVEYED = {"dam.levels": SURVEY, "plant.head": None, "plant.tailwater": 100, "dam.evaporation": 80}


@pytest.fixture
def read(tmp_path):
    def document(text):
        (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
        return read_document(tmp_path / "study.yaml")

    return document


def swept(values):
    return f"sweep:\n  values:\n    dam.max_capacity: {values}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (swept(values), "the comma in")
            for values in (
                "[1,800, 2,500]",
                "[900, 1,200]",
                "[0,8, 0,9]",
                "[1,800,2,500]",
                "[12,000]",
                "[0,8; 0,9]",
            )
        ),
        ("operation: {capacity: 2,000, firm_energy: 4,000}", "the comma in 2,000"),
        ("plant: {efficiency: 0,85}", "the comma in 0,85"),
        ("levels: {storage: [0, 1,500], elevation: [10, 20]}", "the comma in 1,500"),
        ("sweep: {values: {operation: [{capacity: 1,500}]}}", "the comma in 1,500"),
        (r'record: {path: "C:\Users\me\flows.csv"}', "single quotes"),
        (r'record: {path: "C:\temp\new.csv"}', "single quotes"),
        (r'output: "D:\results"', "single quotes"),
        (
            "dam.max_capacity: 1\ndam:\n  max_capacity: 2",
            "dam.max_capacity is given twice, here and on line 1",
        ),
        ("a.b: {c: [1]}\na: {b.c: [2]}", "a.b.c is given twice"),
        ("dam: {a: 1}\ndam: {b: 1}", "dam is given twice"),
        ("dam: &d {levels: *d}", "of itself"),
        ("a: &a [[*a]]", "of itself"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12)),
            "100,000",
        ),
        (
            "a0: &a0 {k: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(30)),
            "100,000",
        ),
    ],
)
def test_yaml_that_means_something_else(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        swept("[100,200,300]"),
        swept("[50,100]"),
        "name: Dams 1,2 and 3, north",
        swept("[0.8,0.85, 0.9]"),
        "targets: [3,2, 2, 2, 2, 2, 3, 4, 6, 8, 8, 5]",
        "levels: {storage: [0, 40,100], elevation: [1, 2, 3]}",
        "a: &a {k: 1}\nb: {<<: *a, k: 2}\nc: *a",
        "dam.max_capacity: 1\ndam: {dead_storage: 2}",
        "name: Dam  # a remark\n" + r'record: {path: "C:\\data\\d\xe9bit.csv"}',
    ],
)
def test_yaml_that_is_meant(read, text, recwarn):
    assert read(text).keys() == yaml.safe_load(text).keys()
    assert not recwarn


def test_a_name_cut_short_by_a_comment(read):
    with pytest.warns(InputWarning, match="write 'Dam #2' in quotes"):
        assert read("name: Dam #2") == {"name": "Dam"}


def doubted(study):
    return [note.partition(":")[0] for note in scale_doubts(study, Models(study).cumulative.mean[-1])]


def times(column, factor):
    return {f"dam.levels.{column}": [factor * value for value in SURVEY[column]]}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"dam.max_capacity": 162_140}, "dam.max_capacity"),
        (
            {"dam": {"max_capacity": 0.2, "initial_storage": 0.04, "dead_storage": 0, "flood_reserve": 0}},
            "dam.max_capacity",
        ),
        ({"targets": 3243}, "targets"),
        ({"targets": 0.004}, "targets"),
        ({"dam.max_release": 16_000}, "dam.max_release"),
        ({"plant.head.slope": 0.15 / 811}, "plant.head"),
        ({"plant.max_flow": 35.3 * 5}, "plant.max_flow"),
        ({"plant.max_power": 2500}, "plant.max_power"),
        ({"operation.firm_energy": 480_000}, "operation.firm_energy"),
        (SURVEYED | times("storage", 811), "dam.levels.storage"),
        (SURVEYED | times("area", 100), "dam.levels"),
        (SURVEYED | times("area", 0.386), "dam.levels"),
        (SURVEYED | times("elevation", 3.28), "dam.levels"),
        (SURVEYED | {"dam.evaporation": 3.1}, "dam.evaporation"),
        (SURVEYED | {"dam.evaporation": 960}, "dam.evaporation"),
    ],
)
def test_a_figure_in_another_unit(changes, key):
    assert key in doubted(reservoir.example("flat_brook").replace(changes))


def test_sound_studies_draw_no_doubt():
    brook = reservoir.example("flat_brook")
    for study in (reservoir.example("sai_buri"), brook, brook.replace(SURVEYED | {"plant.max_flow": 8})):
        assert doubted(study) == []


def saved(folder, **changes):
    study = yaml.safe_load((CONFIG / "flat_brook.yaml").read_text()) | changes
    study["inflow"]["record"]["path"] = str(CONFIG / "flat_brook.csv")
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return str(folder / "study.yaml")


def test_size_warns_and_does_not_advise_giving_the_targets_up(tmp_path, capsys):
    assert main(["size", saved(tmp_path, targets=3243)]) == 0
    printed = capsys.readouterr()
    assert "`units`" in printed.err
    assert "reliability.target" not in printed.out
    assert "104.2 MCM a year (3.3 m³/s). The largest dam allowed holds 1.92 years" in printed.out
    assert "from 36.2 to 65 m" in printed.out


def test_size_shows_a_pond_in_an_ascii_locale(tmp_path):
    inflow = {"record": {"unit": "1000 m3"}, "first_month": 10}
    dam = {"max_capacity": 0.2, "initial_storage": 0.02}
    file = saved(tmp_path, name="Étang", inflow=inflow, dam=dam, plant=None, targets=0.00312)
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [sys.executable, "-m", "reservoir", "size", file], env=ascii_only, capture_output=True
    )
    assert done.returncode == 0
    assert done.stdout.startswith(b"Etang")
    assert b" 0.0031 " in done.stdout
