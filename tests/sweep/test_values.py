"""What a sweep may list, and what makes a batch out of date."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import CONFIG

from reservoir._policies.registry import POLICIES
from reservoir._runs.loading import load
from reservoir._runs.sweep.batches import batches_of, boxes
from reservoir._runs.sweep.changes import count_of, points_of
from reservoir._runs.sweep.uses import keys_used
from reservoir._study.keys import touches
from reservoir._study.validation import dotted_keys
from reservoir._util.errors import InputError

FLOOD = "reliability.flood: [0.7, 0.8]"


def tasks(study, most=None):
    return [json.dumps(batch.given, sort_keys=True) for batch in batches_of(study, most)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            "reliability.flod: [0.8]",
            "sweep.values.reliability.flod: unknown key; did you mean reliability.flood?",
        ),
        ("reliability: [{flod: 0.8}]", "did you mean reliability.flood?"),
        (
            "reliability.flood: [0.8, 90]",
            "sweep.values.reliability.flood: is a probability, not a percentage",
        ),
        ("reliability.flood: 0.8", "must be a list"),
        ("reliability.flood: []", "at least 1"),
        ("reliability.flood: [null]", "not nothing"),
        ("reliability: [0.8]", "must hold `key: value` lines"),
        ("targets: [[1, 2]]", "has 2 values; give twelve"),
        ("targets: [[[1], 2]]", "must be a number"),
        ("targets: [{a: 1}]", "unknown key"),
        ("dam.dead_storage: [.nan]", "must be a plain number"),
        ("sdp.aggregated.stages: [5]", "must divide the year evenly"),
        ("dam.dead_storage: [100, 100.0]", "100.0 is listed twice"),
        ("{dam: [{dead_storage: 1}], dam.dead_storage: [2]}", "both set dam.dead_storage"),
        ("inflow.record.path: [gone.csv]", "there is no file"),
        ("name: [a, b]", "sweep.values.name: changes none of the sweep's results; remove it"),
        ("output: [a, b]", "changes none"),
        ("dam: [{}]", "changes none"),
        ("economics.currency: [a, b]", "changes none"),
        ("sweep.years: [100, 200]", "changes none"),
        ("simulation.years: [100, 200]", "set sweep.years"),
        ("sdp.markov.states: [3, 5]", "add markov to sweep.policies"),
        ("seed: [1, 2]", "add a policy to sweep.policies"),
    ],
)
def test_a_mistake_is_refused_with_its_mend(swept, values, message):
    with pytest.raises(InputError) as refusal:
        swept(values)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("values", "changes", "why"),
    [
        ("inflow.month_correlation: [0, 0.5]", {}, "a record gives its own"),
        ("sdp.independent.spread: [2, 3]", {}, "outcome_method is generator"),
        ("economics.firm_energy_value: [2, 3]", {"plant": None}, "there is no plant"),
    ],
)
def test_a_key_that_the_study_leaves_idle_is_refused(swept, values, changes, why):
    with pytest.raises(InputError, match=why):
        swept(values, changes, "flat_brook.yaml", policies=["independent"])


def test_mistakes_in_the_study_and_its_sweep_come_together(swept):
    with pytest.raises(InputError) as refusal:
        swept("{targts: [1], reliability.flood: [-1], name: [a]}", {"dam.dead_storage": "deep"})
    assert len(refusal.value.problems) == 4


def test_absurd_sweeps_are_refused(swept):
    hundred = list(range(100))
    with pytest.raises(InputError, match="1,000,000 points"):
        swept({"targets": hundred, "dam.dead_storage": hundred, "dam.flood_reserve": hundred})
    with pytest.raises(InputError, match="20,000 simulations"):
        swept({"targets": hundred, "dam.dead_storage": hundred}, policies=["ccp", "markov"])
    with pytest.raises(InputError, match=r"at one of the points, sdp\.aggregated: this grid needs"):
        swept("sdp.aggregated.stages: [2, 12]", policies=["aggregated"])


def test_every_key_is_used_by_some_row_or_known_to_change_none():
    """A key added to the schema and forgotten here would take its default in every sweep."""
    apart = ["units", "name", "output", "policies", "simulation", "uncertainty", "sweep"]
    apart += ["economics.currency", "sdp.memory_limit", "operation.observed"]
    assert [key for key in dotted_keys() if not touches(key, [*keys_used(POLICIES), *apart])] == []


def test_spelling_and_order_rerun_nothing(swept):
    plain = swept({"targets": [1, 20], "dam": [{"dead_storage": 100, "flood_reserve": 5}]})
    other = swept(
        {"dam": [{"flood_reserve": [5] * 12, "dead_storage": "1e2"}], "targets": [[1.0] * 12, "20.0"]}
    )
    assert tasks(plain) == tasks(other)
    assert tasks(swept(FLOOD)) == tasks(swept("reliability: {flood: [0.7, 0.8]}"))


@pytest.mark.parametrize(
    ("changes", "policies", "reruns"),
    [
        ({"seed": 5, "name": "x", "simulation.years": 500, "sweep.years": 500}, [], False),
        ({"reliability.flood": 0.5, "operation.capacity": 1900, "inflow.month_correlation": 0.3}, [], False),
        ({"sdp.restricted.states": 5, "economics.currency": "x"}, ["markov"], False),
        ({"reliability.target": 0.5}, [], True),
        ({"seed": 5}, ["ccp"], True),
        ({"sweep.years": 500}, ["ccp"], True),
        ({"sdp.markov.states": 5}, ["markov"], True),
    ],
)
def test_a_batch_reruns_only_for_what_it_uses(swept, changes, policies, reruns):
    assert (
        tasks(swept(FLOOD, policies=policies)) != tasks(swept(FLOOD, changes, policies=policies))
    ) == reruns


def test_an_edited_record_reruns_its_own_batch(swept, tmp_path):
    record = (CONFIG / "flat_brook.csv").read_text()
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(record)
    study = swept("inflow.record.path: [a.csv, b.csv]", example="flat_brook.yaml")
    before = tasks(study, 1)
    (tmp_path / "b.csv").write_text(record.rstrip().rpartition("\n")[0])
    assert [old == new for old, new in zip(before, tasks(study, 1), strict=True)] == [True, False]


@given(st.lists(st.integers(1, 7), min_size=1, max_size=4), st.integers(1, 60))
def test_boxes_give_every_point_once_and_in_order(sizes, most):
    values = {f"key{index}": list(range(size)) for index, size in enumerate(sizes)}
    parts = list(boxes(values, most))
    assert [point for box in parts for point in points_of(box)] == list(points_of(values))
    assert max(map(count_of, parts)) <= most
    assert len(parts) <= 1 + 4 * count_of(values) / most


def test_the_example_has_500_points_and_fills_two_cores():
    study = load([CONFIG / "config.yaml", CONFIG / "sai_buri_sweep.yaml"])
    assert [batch.name for batch in batches_of(study)] == ["000001-000250", "000251-000500"]
