import csv
import io
from functools import cache

import numpy as np
import pytest
from studies import flat_brook, sai_buri

from reservoir._inflows.generators.generator import Stream
from reservoir._model.criteria import kept_by_path, worst_months
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._runs.models import Models
from reservoir._store.policy import stored_policy, write_policy
from reservoir._wording.rule_table import operator_csv
from reservoir._wording.sentences import worded

SMALL = {
    f"sdp.{name}": {"storages": 20, "releases": 12, "outcomes": 6}
    for name in ("independent", "restricted", "aggregated", "markov")
}


def traces_of(study, name, years):
    models = Models(study)
    rule, drawn = models.policy(name).rule, models.generator.years(study.seed, Stream.VALIDATION, 0, years)
    return rule, simulate(site_of(study), rule, drawn.previous, drawn.inflow)


def worst(study, name, years):
    return {
        row["criterion"]: row["simulated"]
        for row in worst_months(kept_by_path(site_of(study), *traces_of(study, name, years)))
    }


@pytest.mark.parametrize(
    ("name", "reported"),
    [
        ("independent", {"dead_storage": 0.9, "flood": 0.9, "target": 0.9, "firm_energy": 0.9}),
        ("restricted", {"dead_storage": 0.98, "flood": 0.65, "target": 0.99, "firm_energy": 0.9}),
        pytest.param(
            "aggregated", {"dead_storage": 0.9, "target": 0.975, "firm_energy": 0.9}, marks=pytest.mark.slow
        ),
    ],
)
def test_default_penalties_reach_what_the_thesis_reports(name, reported):
    reached = worst(sai_buri(), name, 100_000)
    assert {
        criterion: reached[criterion] for criterion in reported if reached[criterion] < reported[criterion]
    } == {}


def scaled(factor, changes):
    study = sai_buri()
    return sai_buri(
        {
            "inflow.moments": {key: [factor * v for v in values] for key, values in study.inflow.moments},
            "dam": {
                key: factor * value
                for key, value in {
                    "dead_storage": 140,
                    "flood_reserve": 124,
                    "max_capacity": 2500,
                    "initial_storage": 669,
                }.items()
            },
            "plant.head.slope": 0.016 / factor,
            "targets": [factor * target for target in study.targets],
            "operation": {"capacity": 2000 * factor, "firm_energy": 4000 * factor},
            **changes,
        }
    )


@pytest.mark.parametrize("name", ["markov", "aggregated"])
def test_a_pond_and_a_lake_get_the_same_rule_to_scale(name):
    pond, lake = (Models(scaled(factor, SMALL)).policy(name).rule.releases / factor for factor in (0.025, 15))
    assert np.isclose(pond, lake, rtol=1e-6, atol=1e-6).mean() > 0.999


@pytest.mark.parametrize("name", ["independent", "restricted", "markov"])
def test_targets_come_before_a_contract_that_cannot_be_kept(name):
    reached = worst(sai_buri({"operation.firm_energy": 12_000, "sdp.restricted.states": 8}), name, 5000)
    assert reached["firm_energy"] < 0.9
    assert reached["target"] > 0.98


def test_markov_does_not_drain_the_lake_at_the_year_end():
    closing = {
        name: traces_of(sai_buri(), name, 2000)[1].storage_end[:, -1].mean()
        for name in ("independent", "markov")
    }
    assert closing["markov"] > 1.3 * closing["independent"]


def test_the_standard_policy_releases_just_what_the_target_and_the_contract_need():
    study = sai_buri()
    _, traces = traces_of(study, "standard", 2000)
    ample = traces.storage_start > 400
    assert ((traces.release >= np.array(study.targets)) & (traces.energy >= 4000))[ample].all()
    for_energy = ample & (traces.release > np.array(study.targets) * 1.0001)
    # Only the head that the month's unforeseen inflow adds can lift the energy above the contract.
    head = 28.67 + 0.016 * (traces.storage_start - traces.release / 2)
    assert 1.962 * (traces.release * head)[for_energy] == pytest.approx(4000, rel=0.01)


@pytest.mark.parametrize("name", ["restricted", "aggregated", "markov"])
def test_results_do_not_depend_on_the_number_of_cores(name, monkeypatch):
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("RESERVOIR_THREADS", threads)
        rule, traces = traces_of(flat_brook(SMALL | {"sdp.markov": {}}), name, 500)
        found.append((rule.releases.tobytes(), np.array(traces).tobytes()))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("independent", "uniform"),
        ("independent", "cumulative_differences"),
        ("restricted", "independent_cumulative"),
    ],
)
def test_the_thesis_outcomes_are_options(name, method):
    usual, other = (
        Models(sai_buri(SMALL | {f"sdp.{name}": SMALL[f"sdp.{name}"] | extra})).policy(name)
        for extra in ({}, {"outcome_method": method})
    )
    assert not np.array_equal(usual.rule.releases, other.rule.releases)


@cache
def small_policy(name):
    return Models(flat_brook(SMALL)).policy(name)


@pytest.mark.parametrize("name", ["ccp", "standard", "restricted", "aggregated", "markov"])
def test_a_stored_rule_operates_like_the_original(name, tmp_path):
    write_policy(tmp_path / "policy", small_policy(name))
    years, site = Models(flat_brook()).generator.years(1, Stream.VALIDATION, 0, 300), site_of(flat_brook())
    rules = small_policy(name).rule, stored_policy(tmp_path / "policy").rule
    np.testing.assert_array_equal(*(simulate(site, rule, years.previous, years.inflow) for rule in rules))


def test_the_operators_table_names_months_and_states():
    rule = small_policy("markov").rule
    header, first, *rest = csv.reader(io.StringIO(operator_csv(small_policy("markov"), 10)))
    assert first[:3] == ["1", "Oct", f"last month's inflow up to {rule.selector.edges[0][0]:.5g} MCM"]
    assert f"{rule.capacity:.5g} MCM" in header[-1]
    assert np.array([row[3:] for row in [first, *rest]], dtype=float) == pytest.approx(
        rule.releases, rel=1e-5
    )


def test_without_a_design_a_policy_runs_only_if_operation_gives_it_a_dam():
    tight = {"dam.max_capacity": 1200, **SMALL}
    assert "operation.capacity" in worded(
        Models(sai_buri(tight | {"operation": None})).policy("markov").reason
    )
    policy = Models(sai_buri(tight | {"operation": {"capacity": 1100}})).policy("markov")
    assert (policy.rule.capacity, policy.rule.firm_energy) == (1100, 0)
    assert "operation.firm_energy" in worded(policy.notes[0])


@pytest.mark.parametrize("capacity", [2, 5])
def test_the_tree_serves_a_pond_that_is_small_beside_its_inflow(capacity):
    dam = {"dead_storage": 0.5, "initial_storage": capacity / 2, "max_capacity": 200}
    operation = {"capacity": capacity, "firm_energy": 100}
    study = flat_brook({"dam": dam, "operation": operation, "targets": 1, "sdp.aggregated.outcomes": 14})
    assert (
        worst(study, "aggregated", 3000)["firm_energy"]
        > worst(study, "independent", 3000)["firm_energy"] - 0.1
    )


def test_a_lake_of_many_years_inflow_is_not_dumped_at_the_year_end():
    lake = {"dam.max_capacity": 3000, "dam.initial_storage": 2400, "plant.head.slope": 0.01}
    _, traces = traces_of(
        flat_brook(lake | {"operation": {"capacity": 3000, "firm_energy": 480}}), "independent", 1000
    )
    assert traces.release.sum(axis=1).mean() == pytest.approx(traces.inflow.sum(axis=1).mean(), rel=0.1)
