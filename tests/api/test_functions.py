"""The public functions, against arithmetic by hand and against each other."""

import doctest
import importlib
import pkgutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from studies import CONFIG

import reservoir
from reservoir import InputError, Policy
from reservoir._api.policy import policy_of
from reservoir._model.wetness import Wetness
from reservoir._util.notes import Level, Note, warning

GRID = {"storages": 20, "releases": 10, "outcomes": 6}
STUDY = reservoir.example("flat_brook").replace(
    {
        "operation": {"capacity": 100, "firm_energy": 300},
        "simulation": {"years": 400, "long_runs": 20, "long_run_years": 10},
        "sdp": dict.fromkeys(("markov", "restricted", "aggregated"), GRID),
    }
)
RECORD = reservoir.read_record(CONFIG / "flat_brook.csv", unit="mcm")


def hedge(month, storage):
    return storage / 10 + (month == 7)


@pytest.fixture(scope="module")
def markov():
    return reservoir.solve_policy(STUDY, "markov")


def test_the_examples_in_the_docstrings(released_results, monkeypatch):
    monkeypatch.chdir(released_results.parents[1])
    package = importlib.import_module("reservoir._api")
    names = [f"_api.{module.name}" for module in pkgutil.iter_modules(package.__path__)]
    runs = [doctest.testmod(importlib.import_module(f"reservoir.{name}")) for name in [*names, "_runs.study"]]
    assert sum(run.failed for run in runs) == 0
    assert sum(run.attempted for run in runs) > 40


@pytest.mark.parametrize("name", [name for name in reservoir.__all__ if name.islower()])
def test_every_function_documents_its_parameters_and_has_an_example(name):
    function = getattr(reservoir, name)
    code, lines = function.__code__, [line.strip() for line in function.__doc__.splitlines()]
    assert set(code.co_varnames[: code.co_argcount]) <= set(lines)
    assert "Examples" in lines


def test_a_function_runs_as_a_loop_by_hand_would():
    months = RECORD["1960-03":"1963-07"]
    traces = reservoir.simulate(STUDY, Policy.from_function(STUDY, hedge), inflow=months).to_pandas()
    storage, ends = 40.0, []
    for month, inflow in months.items():
        storage = min(storage + inflow - hedge(month.month, storage), 100)
        ends.append(storage)
    assert traces.storage_end.tolist() == pytest.approx(ends)
    assert (traces.year[0], traces.month[0], traces.step[0]) == (1960, 3, 6)


@pytest.mark.parametrize("returned", [-1, np.nan, None, "5"])
def test_a_function_that_returns_no_release_is_refused_with_where(returned):
    with pytest.raises(InputError, match=r"function\(3, 50\)"):
        Policy.from_function(STUDY, lambda month, storage: returned if (month, storage) == (3, 50) else 1)


@pytest.mark.parametrize("name", ["ccp", "standard", "markov", "restricted", "aggregated"])
def test_release_is_what_the_simulator_plans(name):
    policy = reservoir.solve_policy(STUDY, name)
    inflow = reservoir.synthetic_inflows(STUDY, runs=1, years=2, seed=3)[0]
    year = reservoir.simulate(STUDY, policy, inflow=inflow).to_pandas()[12:].reset_index()
    for step, row in year.iterrows():
        storage = year.storage_start[step - step % 3 * (name == "aggregated")]
        planned = policy.release(
            int(row.month), storage, inflow[11 + step], year_so_far=inflow[12 : 12 + step]
        )
        assert planned == pytest.approx(row.planned_release)


def test_release_refuses_what_it_cannot_answer(markov):
    with pytest.raises(InputError, match="year_so_far: restricted looks at"):
        reservoir.solve_policy(STUDY, "restricted").release(7, 55, last_inflow=4)
    for month, storage, key in [
        (0, 5, "month"),
        (7.5, 5, "month"),
        (7, 101, "storage"),
        (7, np.nan, "storage"),
    ]:
        with pytest.raises(InputError, match=f"^{key}:"):
            markov.release(month, storage)


def test_policies_are_equal_only_if_their_rules_are(markov):
    assert {markov, reservoir.solve_policy(STUDY, "markov")} == {markov}
    assert markov != reservoir.solve_policy(STUDY.replace({"sdp.penalties.target.weight": 1}), "markov")
    assert Policy.from_function(STUDY, hedge) != Policy.from_function(STUDY, lambda month, storage: 1)


def test_runs_are_simulated_side_by_side_as_they_are_alone(markov):
    runs = reservoir.synthetic_inflows(STUDY, runs=3, years=2, seed=7)
    together = reservoir.simulate(STUDY, markov, inflow=runs).to_pandas()
    alone = reservoir.simulate(STUDY, markov, inflow=runs[2, :17]).to_pandas()
    assert together.storage_end[together.run == 3][:17].tolist() == alone.storage_end.tolist()


def test_a_series_restarts_after_a_gap_and_may_be_short(markov):
    months = RECORD["1970-01":"1970-05"].copy()
    months.iloc[2] = np.nan
    traces = reservoir.simulate(STUDY, markov, inflow=months).to_pandas()
    assert (traces.run.tolist(), traces.storage_start[2]) == ([1, 1, 2, 2], 40)


def test_synthetic_inflows_are_seeded_seasonal_and_unbroken():
    runs = reservoir.synthetic_inflows(STUDY, runs=200, years=20, seed=7)
    assert (runs == reservoir.synthetic_inflows(STUDY, runs=200, years=20, seed=7)).all()
    assert (runs != reservoir.synthetic_inflows(STUDY, runs=200, years=20, seed=8)).any()
    recorded = np.roll(RECORD.groupby(RECORD.index.month).mean(), -9)
    assert runs.reshape(-1, 12).mean(axis=0) == pytest.approx(recorded, rel=0.1)
    assert np.corrcoef(np.log(runs[:, 11:-1:12]).ravel(), np.log(runs[:, 12::12]).ravel())[0, 1] > 0.3


def test_reliability_counts_the_simulated_years(markov):
    table = reservoir.reliability(STUDY, markov, horizon="year")
    traces = reservoir.simulate(STUDY, markov).to_pandas()
    counted = (traces.storage_end <= 90 * (1 + 1e-6)).groupby(traces.step).mean()
    flood = table[table.criterion == "flood"]
    assert (flood.simulated.tolist(), set(flood.required)) == (pytest.approx(counted.tolist()), {0.8})
    lifetime = reservoir.reliability(STUDY, markov, horizon="lifetime")
    assert list(lifetime) == list(table)
    assert lifetime.simulated[lifetime.criterion == "flood"].tolist() != flood.simulated.tolist()
    with pytest.raises(InputError, match="horizon"):
        reservoir.reliability(STUDY, markov, horizon="decade")


def test_a_sweep_is_its_points_one_by_one():
    values = {"reliability.carryover": np.array([0.7, 0.8]), "dam.initial_storage": range(30, 50, 10)}
    table = reservoir.sweep(STUDY, values, policies=["standard"], years=100)
    assert table.policy.tolist() == ["ccp", "standard"] * 4
    for row in table[table.policy == "ccp"].to_dict("records"):
        assert row["capacity"] == reservoir.size(STUDY.replace({key: row[key] for key in values})).capacity
    with pytest.raises(InputError, match=r"did you mean dam.dead_storage"):
        reservoir.sweep(STUDY, {"dam.deadstorage": [1, 2]})


def test_a_sweep_over_series_sizes_each_river():
    rivers = [RECORD, 1.1 * RECORD]
    table = reservoir.sweep(STUDY, {"inflow.record": rivers})
    assert table.capacity.tolist() == [
        reservoir.size(STUDY.replace({"inflow.record": one})).capacity for one in rivers
    ]


def test_advice_follows_a_rule_of_ones_own():
    advice = reservoir.advise(STUDY, month=7, storage=30, policy=Policy.from_function(STUDY, hedge))
    assert (advice.release, advice.target, advice.water_value) == (pytest.approx(4), 8, None)
    assert advice.outlook.target[0] == advice.chance_of_missing["target"] == 1


def test_a_dry_forecast_worsens_the_outlook(markov):
    usual, dry = (
        reservoir.advise(STUDY, 7, 30, forecast=np.full((3, 6), inflow), policy=markov) for inflow in (8, 0.8)
    )
    assert dry.chance_of_missing["firm_energy"] > usual.chance_of_missing["firm_energy"] + 0.2
    with pytest.raises(InputError, match=r"^forecast:"):
        reservoir.advise(STUDY, 7, 30, forecast=[1, 2, 3], policy=markov)


def test_things_show_themselves_briefly_and_keep_text_as_text(markov):
    study = STUDY.replace({"name": "<script>"})
    for thing in (study, reservoir.size(study), markov):
        assert "MCM" in thing._repr_html_()
        assert len(thing._repr_html_()) < 2000
    assert "<script>" not in study._repr_html_()


def test_a_plot_draws_the_rule():
    rows = pd.DataFrame(Policy.from_function(STUDY, hedge).plot().to_dict()["data"]["values"])
    july = rows[rows.Month == "Jul"]
    assert july["Planned release (MCM)"].tolist() == pytest.approx(hedge(7, july["Storage (MCM)"]).tolist())


def test_a_record_keeps_its_gaps_and_its_unit(tmp_path):
    days = pd.date_range("2001-01-01", "2001-04-30").drop("2001-02-10")
    pd.Series(10.0, days, name="flow").rename_axis("date").to_csv(tmp_path / "gauge.csv")
    record = reservoir.read_record(tmp_path / "gauge.csv", unit="m3/s")
    assert record.tolist() == pytest.approx([26.784, np.nan, 26.784, 25.92], nan_ok=True)
    with pytest.raises(InputError, match=r"did you mean inflow.record.column"):
        reservoir.read_record(tmp_path / "gauge.csv", colum="flow")


def test_a_responsive_release_is_never_less_than_keeps_the_flood_reserve():
    study = STUDY.replace({"operation.release": "responsive", "operation.firm_energy": 0})
    policy = Policy.from_function(study, lambda month, storage: 2)
    assert [policy.release(1, 80), policy.release(1, 97), policy.release(1, 80, inflow=25)] == [2, 7, 15]
    advice = reservoir.advise(study, 1, 97, policy=policy)
    assert advice.release == 7
    assert "firm_energy" not in advice.chance_of_missing


def test_a_swept_survey_is_read_in_the_studys_units(tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("storage,elevation\n0,100\n100,160\n250,200\n")
    study = reservoir.Study(
        name="In feet",
        units={"volume": "taf", "length": "ft"},
        inflow=STUDY.inflow,
        dam={"capacity": 150, "initial_storage": 60, "levels": {"path": survey}},
        plant={"efficiency": 0.9, "tailwater": 90},
        reliability={"firm_energy": 0.9, "dead_storage": 0.9, "carryover": 0.7},
    )
    swept = reservoir.sweep(study, {"dam.levels.path": [survey]})
    assert swept.firm_energy.tolist() == [reservoir.size(study).firm_energy]


def test_a_swept_schedule_earns_the_worth_of_its_water():
    rows = reservoir.sweep(STUDY, {"economics.water_value": [0, 2]}, "ccp", years=100)
    delivered = rows.target_volume[1] * np.mean(STUDY.targets)
    sized = reservoir.size(STUDY).net_benefit
    assert rows.net_benefit.tolist() == pytest.approx([sized, sized + 2 * delivered])


def test_policies_on_the_wetness_are_equal_by_value(markov):
    def on_wetness(weight):
        rule = markov._solved.rule
        wetness = Wetness(np.ones((12, 37)), np.full((12, 24), weight))
        selector = replace(rule.selector, signal="wetness", wetness=wetness)
        return policy_of(STUDY, replace(markov._solved, rule=replace(rule, selector=selector)))

    assert on_wetness(1.0) == on_wetness(1.0) != on_wetness(2.0)


def test_a_rule_is_followed_and_not_solved_again_once_its_record_has_changed(tmp_path):
    file = tmp_path / "gauge.csv"
    RECORD.to_csv(file)
    study = STUDY.replace({"inflow.record.path": file})
    policy = reservoir.solve_policy(study, "markov")
    (RECORD / 4).to_csv(file)
    advice = reservoir.advise(study, 7, 30, last_inflow=2, policy=policy)
    assert advice.water_value is None
    assert advice.release == policy.release(7, 30, last_inflow=2)


def test_a_river_is_fitted_again_once_its_record_has_changed(tmp_path):
    file, found = tmp_path / "gauge.csv", []
    RECORD.to_csv(file)
    study = STUDY.replace({"inflow.record.path": file})
    policy = Policy.from_function(study, hedge, capacity=100, firm_energy=0)
    for record in (RECORD, RECORD / 4):
        record.to_csv(file)
        found.append((reservoir.simulate(study, policy)["inflow"].to_numpy(), reservoir.size(study)))
    (wet, wet_design), (dry, dry_design) = found
    np.testing.assert_allclose(dry, wet / 4, rtol=1e-4)
    quarter = reservoir.size(STUDY.replace({"inflow.record.scale": 0.25}))
    assert dry_design.capacity == pytest.approx(quarter.capacity, rel=1e-4)
    assert dry_design.capacity != pytest.approx(wet_design.capacity, rel=0.01)


def test_advice_on_a_lifetime_design_leaves_out_what_it_does_not_promise():
    mine = Policy.from_function(STUDY, hedge)._solved
    notes = Note("How it was found.", Level.INFO, "bound"), warning("no_contract", "A doubt.")
    design = policy_of(STUDY, replace(mine, horizon="lifetime", notes=notes))
    advice = reservoir.advise(STUDY, 7, 30, last_inflow=2, policy=design)
    assert list(advice.chance_of_missing) == ["dead_storage", "flood", "target", "firm_energy"]
    assert list(advice.outlook) == ["month", *advice.chance_of_missing]
    assert advice.notes == ["A doubt."]
