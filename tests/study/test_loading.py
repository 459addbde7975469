import json
import shutil
import subprocess
import sys

import pytest
import yaml
from studies import CONFIG, settings_of

import reservoir
from reservoir._runs.loading import load
from reservoir._runs.study import slug

SAI_BURI = (CONFIG / "config.yaml").read_text()
MEANS = settings_of("config.yaml")["inflow"]["moments"]["mean"]
SDS = settings_of("config.yaml")["inflow"]["moments"]["sd"]
LEVELS = {"storage": [0, 1000, 2500], "elevation": [10, 30, 45]}


def written(folder, changes, example="config.yaml"):
    file = folder / "study.yaml"
    file.write_text(yaml.safe_dump(settings_of(example, changes)))
    return file


def problems_of(file):
    with pytest.raises(reservoir.InputError) as caught:
        reservoir.load_study(file)
    return caught.value.problems


@pytest.mark.parametrize(
    ("changes", "key", "mend"),
    [
        ({"dam.dead_storage": "lots"}, "dam.dead_storage", "number"),
        ({"dam.dead_storage": True}, "dam.dead_storage", "number"),
        ({"dam.dead_storage": float("nan")}, "dam.dead_storage", "number"),
        ({"dam.dead_storage": -1}, "dam.dead_storage", "greater than or equal to 0"),
        ({"dam.max_capacity": None}, "dam.max_capacity", "add it"),
        ({"dam": 5}, "dam", "key: value"),
        ({"targets": [1] * 11}, "targets", "give twelve"),
        ({"targets": "1,5"}, "targets", "decimal point"),
        ({"reliability.flood": 95}, "reliability.flood", "write 0.95"),
        ({"reliability.flood": 1}, "reliability.flood", "0.9999"),
        ({"plant.efficiency": 72}, "plant.efficiency", "less than or equal to 1"),
        ({"inflow.moments.mean": [*MEANS[:5], 300, *MEANS[6:]]}, "inflow.moments.mean", "month 6"),
        ({"inflow.moments.sd": [*SDS[:5], 100, *SDS[6:]]}, "inflow.moments.sd", "month 6"),
        ({"inflow.moments": None}, "inflow", "exactly one"),
        ({"inflow.distribution": "empirical"}, "inflow.distribution", "lognormal"),
        ({"inflow": {"record": {"path": "absent.csv"}}}, "inflow.record.path", "relative to the study file"),
        ({"dam.dead_storage": 2200}, "dam.dead_storage", "operation.capacity"),
        ({"dam.initial_storage": 2200}, "dam.initial_storage", "operation.capacity"),
        ({"operation.capacity": 3000}, "operation.capacity", "dam.max_capacity"),
        ({"dam.evaporation": 100}, "dam.evaporation", "area"),
        ({"dam.levels": LEVELS | {"storage": [0, 1000, 2000]}}, "dam.levels.storage", "extend"),
        ({"dam.levels": LEVELS | {"elevation": [10, 9, 45]}}, "dam.levels.elevation", "must not fall"),
        ({"dam.levels": LEVELS | {"area": [1, 2]}}, "dam.levels.area", "give 3"),
        ({"dam.levels": LEVELS, "plant.head": None, "plant.tailwater": 50}, "plant.tailwater", "datum"),
        ({"dam.levels": LEVELS, "plant.head": None, "plant.tailwater": 42}, "plant.tailwater", "2000 MCM"),
        (
            {"dam.levels": LEVELS | {"storage": [300, 1000, 2500]}, "plant.head": None, "plant.tailwater": 0},
            "dam.levels.storage",
            "lower row",
        ),
        ({"plant.tailwater": 5}, "plant", "exactly one"),
        ({"plant": None}, "operation.firm_energy", "no plant"),
        ({"economics": None}, "economics.firm_energy_value", "above 0"),
        ({"economics.cost_table": {"capacity": [1, 2], "cost": [1, 2]}}, "economics.cost_table", "not both"),
        ({"dam.deadstorage": 1}, "dam.deadstorage", "did you mean dam.dead_storage?"),
        ({"first_month": 4}, "first_month", "did you mean inflow.first_month?"),
        ({"policies": ["markow"]}, "policies", "'markov'"),
        ({"sdp.aggregated.stages": 5}, "sdp.aggregated.stages", "divide the year"),
        ({"sdp.aggregated.stages": 12}, "sdp.aggregated", "GB of memory"),
        ({"simulation.years": "100.000"}, "simulation.years", "two ways"),
        ({"simulation": {"years": 10**7, "shard_years": 100}}, "simulation.shard_years", "at least 5000"),
        ({"output": "results/{name}"}, "output", "braces"),
    ],
)
def test_a_mistake_is_refused_with_its_key_and_the_mend(tmp_path, changes, key, mend):
    [problem] = problems_of(written(tmp_path, changes))
    assert problem.startswith(f"{key}:")
    assert mend in problem


def test_all_mistakes_come_at_once_even_within_one_section(tmp_path):
    changes = {
        "dam.flood_reserve": [1] * 11,
        "dam.dead_storage": 9999,
        "reliability.target": 95,
        "seed": "x",
        "inflow.first_month": 13,
        "inflow.record.path": "absent.csv",
    }
    problems = problems_of(written(tmp_path, changes, "flat_brook.yaml"))
    assert {problem.partition(":")[0] for problem in problems} == set(changes)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (SAI_BURI + "seed: 1\n", "seed is given twice"),
        ("name: x\ndam:\n\tdead_storage: 1\n", "line 3"),
        ("", "key: value"),
        ("name: !!python/object/apply:os.getcwd []\n", "line 1"),
        ("name: Rivière\n".encode("cp1252"), "line 1: not UTF-8"),
    ],
)
def test_a_file_that_is_not_a_study_is_named_with_its_line(tmp_path, content, expected):
    (tmp_path / "s.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    [problem] = problems_of(tmp_path / "s.yaml")
    assert "s.yaml" in problem
    assert expected in problem


@pytest.mark.parametrize(
    "content",
    [
        SAI_BURI.encode("utf-16"),
        SAI_BURI.replace(": ", ":\xa0").encode(),
        SAI_BURI.replace("\n", "\t\r\n").encode("utf-8-sig"),
        SAI_BURI.replace("100000", "1e5").replace("140", "0140").replace("2500", "2.5e3").encode(),
    ],
)
def test_other_spellings_give_the_same_study(tmp_path, content):
    (tmp_path / "s.yaml").write_bytes(content)
    assert reservoir.load_study(tmp_path / "s.yaml") == reservoir.load_study(CONFIG / "config.yaml")


@pytest.mark.parametrize("name", ["No", "2024-01-01", "1.10"])
def test_a_name_stays_text(tmp_path, name):
    (tmp_path / "s.yaml").write_text(SAI_BURI.replace("name: Sai Buri", f"name: {name}"))
    assert reservoir.load_study(tmp_path / "s.yaml").name == name


def test_inputs_are_found_beside_the_study_file(tmp_path, monkeypatch):
    shutil.copytree(CONFIG, tmp_path / "else where")
    monkeypatch.chdir(tmp_path)
    study = reservoir.load_study("else where/flat_brook.yaml")
    assert (study.inflow.record.path, study.output) == (
        str(tmp_path / "else where/flat_brook.csv"),
        "results/flat-brook",
    )


def test_an_override_changes_its_key_alone():
    study = load(
        [CONFIG / "config.yaml"], {"sdp.penalties.target.exponent": "2", "dam": {"dead_storage": "150"}}
    )
    assert (study.sdp.penalties.target.weight, study.sdp.penalties.target.exponent) == (1000, 2)
    assert (study.dam.dead_storage, study.dam.max_capacity) == (150, 2500)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("../../etc", "etc"),
        ("..", "study"),
        ("$(rm -rf) 'x'", "rm-rf-x"),
        ("Río Ñ", "río-ñ"),
        ("สายบุรี", "สายบุรี"),
    ],
)
def test_a_slug_cannot_leave_the_results_folder(name, expected):
    assert slug(name) == expected


def command(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "reservoir", *map(str, arguments)], capture_output=True, text=True
    )


def test_size_prints_the_design_and_tells_a_mistake_from_an_infeasible_study(tmp_path):
    design = json.loads(command("size", CONFIG / "flat_brook.yaml", "--json").stdout)
    assert (design["capacity"], design["firm_energy"]) == pytest.approx((116.32, 483.15), abs=0.005)
    infeasible = command("size", written(tmp_path, {"dam.max_capacity": 1500, "operation": None}))
    assert (infeasible.returncode, "dam.max_capacity" in infeasible.stdout) == (0, True)
    mistaken = command("size", written(tmp_path, {"reliability.flood": 95}))
    assert (mistaken.returncode, mistaken.stderr.splitlines()) == (
        2,
        [f"error: {problems_of(tmp_path / 'study.yaml')[0]}"],
    )
