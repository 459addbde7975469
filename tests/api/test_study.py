"""A study is checked however it is made, and takes Python's own values."""

import copy
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from studies import CONFIG, settings_of

import reservoir
from reservoir import InputError, Study
from reservoir._records import reader

SAI_BURI, FLAT_BROOK = reservoir.example("sai_buri"), reservoir.example("flat_brook")
RECORD = reservoir.read_record(CONFIG / "flat_brook.csv", unit="mcm")
WAYS = {
    "constructor": lambda keys: Study(**keys),
    "model_validate": Study.model_validate,
    "load_study": reservoir.load_study,
    "model_copy": lambda keys: SAI_BURI.model_copy(update=keys),
    "replace": lambda keys: SAI_BURI.replace({"plant": None, "operation": None}).replace(keys),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"dam.evaporation": 100}, "dam.evaporation: needs the lake's surface"),
        ({"plant.head": None}, "plant: give exactly one"),
        ({"dam.dead_storage": np.float32(-1)}, "dam.dead_storage: must be greater"),
        ({"dam.dead_storage": np.True_}, "dam.dead_storage: must be a number"),
        ({"targets": np.full(12, np.nan)}, "targets: must be a finite number"),
        ({"inflow": {"record": {"path": "absent.csv"}}}, "inflow.record.path: there is no file"),
        ({"inflow": {"record": {"unit": "cfs"}}}, "inflow.record.path: is missing"),
        ({"policies": ["own"]}, "policies: own needs operation.rule"),
    ],
)
def test_every_way_to_make_a_study_checks_it(way, changes, problem):
    with pytest.raises(InputError) as raised:
        WAYS[way](settings_of("config.yaml", changes))
    [found] = raised.value.problems
    assert found.startswith(problem)


def test_a_section_changed_behind_the_checks_is_checked_with_its_study():
    with pytest.raises(InputError, match=r"dam.dead_storage: 9999 MCM does not fit"):
        SAI_BURI.model_copy(update={"dam": SAI_BURI.dam.model_copy(update={"dead_storage": 9999})})


def test_replace_gives_the_design_of_the_edited_file():
    study = SAI_BURI.replace({"reliability.carryover": 0.8})
    assert reservoir.size(study).firm_energy == pytest.approx(6232.5, abs=0.05)
    assert study == Study(**settings_of("config.yaml", {"reliability.carryover": 0.8}))
    assert SAI_BURI.reliability.carryover == 0.95


def test_replace_lays_sections_over_and_takes_keys_away():
    study = SAI_BURI.replace({"dam": {"dead_storage": 150}, "operation": None, "dam.flood_reserve": None})
    assert (study.dam.dead_storage, study.dam.max_capacity, study.operation.capacity) == (150, 2500, None)
    assert not any(study.dam.flood_reserve)
    for value in (1, None):
        with pytest.raises(InputError, match=r"did you mean reliability.carryover"):
            SAI_BURI.replace({"reliability.carry_over": value})


def test_defaults_follow_the_keys_that_they_come_from():
    study = SAI_BURI.replace({"name": "Other", "operation.rule.top": 1800})
    assert (study.output, study.policies) == ("results/other", (*SAI_BURI.policies, "own"))
    assert study.replace({"operation.rule": None}).policies == SAI_BURI.policies


def test_a_study_survives_copying_and_writing_out():
    study = FLAT_BROOK.replace({"inflow.record": RECORD, "dam.capacity": 150, "operation.rule.top": 140})
    copies = [copy.deepcopy(study), pickle.loads(pickle.dumps(study)), Study(**study.model_dump())]
    assert {*copies, Study.model_validate_json(study.model_dump_json())} == {study}


def test_numpy_values_are_the_same_as_lists_and_numbers():
    study = SAI_BURI.replace(
        {"targets": np.array(SAI_BURI.targets), "seed": np.int64(2000), "dam.dead_storage": np.float32(140)}
    )
    assert study == SAI_BURI


def test_twelve_values_by_calendar_month_are_not_taken_for_steps():
    by_month = RECORD.groupby(RECORD.index.month).mean() / 4
    with pytest.raises(InputError, match="targets: an index of 1 to 12"):
        FLAT_BROOK.replace({"targets": by_month})
    assert SAI_BURI.replace({"targets": by_month}).targets == tuple(by_month)
    with pytest.raises(InputError, match="targets: an index of 1 to 12"):
        SAI_BURI.replace({"targets": by_month.sort_values()})


def test_twelve_values_by_name_or_date_must_be_in_the_order_of_the_planning_year():
    water_year = RECORD["1990-10":"1991-09"] / 4
    by_name = water_year.set_axis(water_year.index.strftime("%B"))
    for series in (water_year, by_name):
        assert FLAT_BROOK.replace({"targets": series}).targets == tuple(water_year)
    for series in (RECORD["1991":"1991"], by_name.sort_index()):
        with pytest.raises(InputError, match="targets: the months of its index"):
            FLAT_BROOK.replace({"targets": series})


@pytest.mark.parametrize(
    "series", [RECORD, RECORD.to_timestamp(), RECORD.to_timestamp(how="end")[::-1], RECORD.astype("Float64")]
)
def test_a_series_gives_the_design_of_its_file(series):
    assert reservoir.size(FLAT_BROOK.replace({"inflow.record": series})) == reservoir.size(FLAT_BROOK)


def test_a_series_takes_the_place_of_any_source_and_of_its_options():
    assert SAI_BURI.replace({"inflow.record": RECORD}).inflow.moments is None
    scaled = FLAT_BROOK.replace({"inflow.record.scale": 2})
    assert scaled.replace({"inflow.record": RECORD}).inflow.record.scale == 1


@pytest.mark.parametrize(
    ("series", "problem"),
    [
        (RECORD.reset_index(drop=True), "a date for each month"),
        (pd.Series(1.0, pd.date_range("1950", "1980")), "several values in one month"),
        (RECORD.replace(RECORD.iloc[3], np.inf), "finite"),
        (RECORD.map("{} cfs".format), "must hold numbers"),
        (RECORD[:60], "at least 10"),
    ],
)
def test_a_series_that_is_no_monthly_record_is_refused(series, problem):
    with pytest.raises(InputError, match=problem):
        FLAT_BROOK.replace({"inflow.record": series})


def test_a_part_of_the_record_is_scaled_to_the_dam_site():
    part = {"inflow.record.from": "1960-10", "inflow.record.to": "1999-9", "inflow.record.scale": 1.2}
    by_hand = FLAT_BROOK.replace({"inflow.record": 1.2 * RECORD["1960-10":"1999-09"]})
    design = reservoir.size(FLAT_BROOK.replace(part))
    assert design == reservoir.size(by_hand) != reservoir.size(FLAT_BROOK)


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"from": "1990-01", "to": "1980-01"}, "inflow.record.from: 1990-01 is after"),
        ({"from": "2190-01"}, "inflow.record.from: leaves no month"),
        ({"from": "1990-01", "to": "1994-01"}, "inflow.record.from and inflow.record.to: the part kept"),
        ({"to": "10/1990"}, "inflow.record.to: must be a year and a month"),
        ({"scale": 0}, "inflow.record.scale: must be greater than 0"),
    ],
)
def test_a_wrong_part_of_the_record_is_refused(keys, problem):
    with pytest.raises(InputError) as raised:
        FLAT_BROOK.replace({"inflow.record": keys})
    [found] = raised.value.problems
    assert found.startswith(problem)


def test_a_record_is_read_once_and_again_when_it_changes(tmp_path, monkeypatch):
    reads, read = [], reader.read_record
    monkeypatch.setattr(reader, "read_record", lambda source: reads.append(source) or read(source))
    file = shutil.copy(CONFIG / "flat_brook.csv", tmp_path / "gauge.csv")
    study = FLAT_BROOK.replace({"inflow.record.path": file})
    before = reservoir.size(study.replace({"seed": 3}))
    assert len(reads) == 1
    file.write_text("\n".join(file.read_text().splitlines()[:400]))
    assert reservoir.size(study) != before


def test_a_relative_path_stays_where_it_was_given(tmp_path, monkeypatch):
    monkeypatch.chdir(CONFIG)
    study = FLAT_BROOK.replace({"inflow.record.path": "flat_brook.csv"})
    monkeypatch.chdir(tmp_path)
    assert reservoir.size(study.replace({"seed": 3})).feasible
