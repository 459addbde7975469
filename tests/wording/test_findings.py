"""Findings are stored as data, and worded last."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml
from ccp.cases import random_changes
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from studies import settings_of
from workflow.harness import call_scripts, declared, tiny, write_study

import reservoir
from reservoir._cli.main import main
from reservoir._policies.registry import POLICIES
from reservoir._runs.models import Models
from reservoir._solvers.ccp.problem import problem_of
from reservoir._store.worded import worded_details, worded_rows
from reservoir._study.conversion import as_typed
from reservoir._study.view import merged
from reservoir._util.findings import Sentence, finding, from_json, in_units, to_json
from reservoir._util.notes import Level, warning
from reservoir._util.units import VOLUME, Quantity, Units, length, volume
from reservoir._wording.reader import Reader
from reservoir._wording.sentences import SENTENCES, worded

PACKAGE = Path(reservoir.__file__).parent
TAF = 1.23348183754752
US = Units({"volume": "taf", "length": "ft"})
VOLUME_UNITS = ["mcm", "taf", "af", "maf", "ML", "km3", "m3"]


def typed_in(unit, changes):
    """Sai Buri's settings, as a user of that unit would type them."""
    return as_typed(settings_of("config.yaml", {"operation": None, **changes, "units.volume": unit}))


def offers_in(reason):
    for offer in reason.partition("would work: ")[2].split("; "):
        settings = re.findall(r"(\w+\.\w+) (\d+(?:\.\d+)?)(?: in the months that have (\w+))?", offer)
        yield [(key, float(value), months) for key, value, months in settings]


def typed_back(study, offer):
    eased = {"more": np.minimum, "less": np.maximum}
    for key, value, months in offer:
        if months:
            value = eased[months](study["dam"][key.removeprefix("dam.")], value).tolist()
        study = merged(study, {key: value})
    return study


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.floats(905, 1200))
@example(None, 730 * TAF)
def test_each_remedy_works_when_typed_back_as_printed(seed, largest):
    changes = {} if seed is None else random_changes(np.random.default_rng(seed))
    changes["dam.max_capacity"] = largest
    found = Models(reservoir.load_study(typed_in("mcm", changes))).design.reason
    assume(found)
    for unit in VOLUME_UNITS:
        typed, reason = typed_in(unit, changes), worded(found, Reader(Units({"volume": unit})))
        for offer in offers_in(reason):
            assert offer
            study = reservoir.load_study(typed_back(typed, offer))
            assert problem_of(study, Models(study).cumulative).requirements.feasible, (offer, reason)


def test_the_command_offers_the_nearest_dam_that_works(tmp_path, capsys):
    typed = merged(typed_in("taf", {"name": "100 MCM scheme"}), {"dam.max_capacity": 730})
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(typed))
    assert main(["size", str(tmp_path / "study.yaml")]) == 0
    printed = capsys.readouterr().out
    assert printed.count("MCM") == printed.count("100 MCM scheme") == 1
    assert "With a dam of 730.0 taf" in printed
    assert "Those volumes are in taf." in printed
    offered = float(re.search(r"dam\.max_capacity ([\d.]*\d)", printed)[1])
    assert 1912.901 < offered * TAF < 1913.1


def test_a_board_is_told_words_and_not_keys():
    study = reservoir.load_study(typed_in("taf", {"dam.max_capacity": 1500, "inflow.first_month": 10}))
    told = worded(Models(study).design.reason, Reader(US, plain=True))
    assert "keeping the flood reserve empty in Sep (the flood reserve's reliability at 80%)" in told
    assert re.search(r"With a dam of 1,216 taf.*the largest dam allowed at 1,550\.\d+ taf", told)
    assert not re.search(r"[a-z]\.[a-z]", told)


@pytest.mark.parametrize("unit", ["taf", "af"])
def test_a_users_words_are_never_converted(unit):
    wrong = {"inflow": {"moments": None, "record": {"path": "gauge 2 m.csv"}}, "dam.dead_storage": 3000 * TAF}
    demand = {"name": "5 MCM {town}", "volume": 1}
    with pytest.raises(reservoir.InputError) as raised:
        reservoir.load_study(typed_in(unit, {**wrong, "demands": [demand, demand]}))
    assert "gauge 2 m.csv" in str(raised.value)
    assert "two are named 5 MCM {town};" in str(raised.value)
    assert f"dam.dead_storage: {3000 if unit == 'taf' else 3_000_000} {unit} does not" in str(raised.value)


@given(st.floats(1e-4, 1e9), st.sampled_from(VOLUME_UNITS))
def test_a_limit_is_rounded_towards_the_side_that_works(limit, unit):
    units = Units({"volume": unit})
    quantity = Quantity(limit, VOLUME, units).bare
    least, most = (float(format(quantity, side)) * units.size(VOLUME) for side in ("at_least", "at_most"))
    assert limit * (1 - 1e-5) <= most <= limit * (1 + 1e-11)
    assert limit * (1 - 1e-11) <= least <= limit * (1 + 1e-5)


def test_findings_survive_storing_and_copying():
    problem = Sentence(
        "{name}: {low.bare:g} to {high:g}", name="{2 m}", low=length(3.048), high=length(6.096)
    )
    found = [
        finding("curves_do_not_fit", Level.GRAVE, problem=problem),
        finding("slow_filling", years=np.int64(50), start=volume(100 * TAF)),
        warning("of_a_file", "Row 2 has 5 MCM."),
    ]
    assert (problem, in_units(problem, US)) == ("{2 m}: 3.048 to 6.096 m", "{2 m}: 10 to 20 ft")
    for again in (from_json(to_json(found)), copy.deepcopy(found), pickle.loads(pickle.dumps(found))):
        curves, filling, file = worded(again, Reader(US))
        assert (curves.level, curves.endswith("{2 m}: 10 to 20 ft.")) == (Level.GRAVE, True)
        assert filling.endswith("within 50 years of its initial storage, 100.0 taf.")
        assert (file, file.kind) == ("Row 2 has 5 MCM.", "of_a_file")


def test_the_kinds_that_are_found_are_those_that_have_a_sentence():
    found, named = set(), set()
    for file in (file for file in PACKAGE.rglob("*.py") if "_wording" not in file.parts):
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
        named |= {node.value for node in nodes if isinstance(node, ast.Constant)}
        calls = (
            node for node in nodes if getattr(getattr(node, "func", None), "id", "") in ("finding", "_note")
        )
        found |= {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    assert len(found) > 40
    assert found <= set(SENTENCES)
    assert set(SENTENCES) - named == {"annual_mean_missed", "annual_sd_missed"}  # named after their statistic


def test_rewording_reruns_only_the_jobs_that_write_words(tmp_path):
    swept = {
        "sweep.values": {"reliability.flood": [0.7]},
        "sweep.policies": ["lifetime"],
        "policies": list(POLICIES),
    }
    build = declared(write_study(tmp_path, tiny(swept | {"operation.rule": {}}, "flat_brook.yaml")))
    rerun = set()
    for name, step in build.steps.items():
        if any("_wording" in Path(file).parts for file in build.recipes[step.rule].sources) or rerun & {
            *step.after
        }:
            rerun.add(name)
    assert {"solve_lifetime", "solve_own"} < set(build.steps)
    assert {name.partition("_")[0] for name in rerun - {"check_inflows"}} <= {
        *("describe", "compare", "sweep", "report", "provenance")
    }
    assert not [name for name in rerun if name.startswith("sweep_")]


def test_stored_tables_hold_metric_sentences_and_can_be_worded_again(tmp_path):
    changes = {
        "policies": ["ccp"],
        "dam.max_capacity": 1500,
        "operation.capacity": None,
        "units.volume": "taf",
    }
    swept = {"sweep.values": {"dam.max_capacity": [500]}}
    output = tmp_path / "out"
    call_scripts(declared(write_study(tmp_path, as_typed(tiny(changes | swept)))), output)
    results = reservoir.open_results(output)
    reason = reservoir.size(results.study).reason
    assert reason.startswith("With a dam of 1500 MCM")
    assert results.ccp.design.reason[0] == results.ccp.design.attrs["details"]["reason"] == reason
    assert (
        results.comparison.reason[0]
        == results.policy("ccp").reason
        == f"No fixed schedule is feasible. {reason}"
    )
    stored = json.loads(pq.read_schema(output / "policies/ccp.parquet").metadata[b"reservoir.details"])
    assert (stored["reason"], stored["notes"]) == (results.comparison.reason[0], [])
    assert "669 MCM does not fit" in results.sweep.reason[0]
    assert "542.367 taf does not fit" in worded_rows(output / "sweep.parquet", US)[0]["reason"]
    for shown in (
        worded_rows(output / "comparison.parquet", US)[0]["reason"],
        worded_details(output / "ccp/design.parquet", US)["reason"],
        (output / "policies/ccp.csv").read_text(),
    ):
        assert "With a dam of 1216 taf" in shown
    assert not [name for name in results if name.startswith("solved")]


def test_a_releases_sentences_are_shown_as_they_were_stored(released_results):
    file = released_results / "comparison.parquet"
    assert [row["notes"] for row in worded_rows(file, US)] == pq.read_table(file)["notes"].to_pylist()
    notes = worded_details(released_results / "ccp/design.parquet", US)["notes"]
    assert "MCM" in notes[0]
    assert notes[0].level == Level.WARNING
