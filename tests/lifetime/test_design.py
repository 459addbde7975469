"""The lifetime design, judged on runs that it never saw, and against answers found another way."""

from dataclasses import replace

import numpy as np
import plain
import pytest
import yaml
from designs import (
    FLAT_BROOK,
    SUPPLY,
    answered,
    assert_keeps_its_promises,
    designed,
    posed,
    solved,
)
from hypothesis import given
from hypothesis import strategies as st
from studies import CONFIG

import reservoir
from reservoir._model.criteria import kept
from reservoir._model.promises import Period, criterion_named, promises
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._model.tally import by_month, tally
from reservoir._runs.models import Models
from reservoir._solvers.curves.filling import filling_of
from reservoir._wording.curve_files import curves_yaml

SAI_BURI = reservoir.load_study(CONFIG / "config.yaml").replace({"lifetime.target_volume": 0.992})


@given(st.integers(0, 2**32), st.booleans())
def test_a_tally_counts_what_the_simulator_traces(seed, responsive):
    site, rng = plain.working_site(responsive=responsive), np.random.default_rng(seed)
    curves = Curves(np.full(12, 7.0), rng.uniform(0, 7, (1, 12)), *rng.uniform(0, 1, (2, 1)))
    inflow, promised = rng.gamma(0.7, 3, (5, 4, 12)), list(promises(site, 8.0, 30.0).values())
    traces = simulate(site, curve_rule(site, 8.0, 30.0, curves), np.zeros(5), inflow)
    criteria = tuple(map(criterion_named, promises(site, 8.0, 30.0)))
    counted = tally(site, 8.0, 30.0, curves, by_month(inflow), site.initial_storage, criteria)
    missed = [1 - kept(promise, traces).reshape(5, 4, 12).mean(axis=1).T for promise in promised]
    np.testing.assert_allclose(counted.missed, missed, atol=1e-12)
    np.testing.assert_array_equal(counted.storage, traces.storage_end[:, -1])

    def over(period):
        longer = tuple(replace(criterion, period=period) for criterion in criteria[:4])
        return tally(site, 8.0, 30.0, curves, by_month(inflow), site.initial_storage, longer).missed[:, -1]

    failed = [1 - kept(promise, traces).reshape(5, 4, 12).all(axis=2).mean(axis=1) for promise in promised]
    np.testing.assert_allclose(over(Period.YEAR), failed[:4], atol=1e-12)
    water = (np.tile(site.targets, 4) - traces.release).clip(0).sum(axis=1) / (4 * site.targets.sum())
    energy = (1 - traces.energy / 30).clip(0).mean(axis=1)
    np.testing.assert_allclose(over(Period.LIFE)[2:4], [water, energy], atol=1e-12)


@pytest.mark.slow
def test_the_curves_keep_every_promise_and_an_operator_could_follow_them():
    outcome = designed(FLAT_BROOK, 200.0)
    assert_keeps_its_promises(FLAT_BROOK, outcome)
    assert outcome.design.firm_energy >= 0.99 * 1017  # what release 1.1 found
    assert {"firm_energy", "energy_share"} & set(outcome.binding)
    curves = outcome.design.curves
    assert (np.diff([curves.top, *curves.below], axis=0) <= 0).all()
    assert np.abs(np.diff(curves.below, 2, append=curves.below[:, :2])).max() < 0.1 * 200
    for shares in (curves.target, curves.firm_energy):
        assert (np.diff([1, *shares, 0.5]) <= 0).all()


def test_with_no_zones_the_smallest_dam_is_the_one_that_bisection_finds():
    """The standard policy in plain NumPy, on other runs."""
    study = SUPPLY.replace({"lifetime": {"zones": 0, "target_volume": 0}, "dam.flood_reserve": 0})
    inflow = reservoir.synthetic_inflows(study, runs=1000, years=110, seed=5).T

    def worst_month(capacity):
        storage, met = np.full(1000, capacity), []
        for month in inflow:
            met.append(np.mean(storage + month >= 5))
            storage = (storage + month - 5).clip(0, capacity)
        return np.reshape(met[120:], (-1, 12)).mean(axis=0).min()

    capacity = designed(study).design.capacity
    assert worst_month(0.95 * capacity) < 0.95 <= worst_month(capacity)


@pytest.mark.slow
def test_the_yield_factor_is_the_edge_of_what_an_existing_dam_can_supply():
    study = SUPPLY.replace({"lifetime.target_volume": 0})
    factor = answered(study, 60.0).yield_factor
    under, over = (designed(study.replace({"targets": 5 * factor * k}), 60.0) for k in (0.98, 1.03))
    assert under.feasible
    assert set(over.missed) == {"target"}


@pytest.mark.slow
def test_a_default_share_that_is_out_of_reach_is_lowered_and_a_stated_one_is_not():
    study = SUPPLY.replace({"targets": 12, "reliability.target": 0})
    outcome = designed(study, 60.0)
    assert outcome.feasible
    # The river brings 104 MCM a year, of the 144 asked for.
    assert 0.6 < outcome.problem.asked["target_volume"] < 104 / 144
    assert set(designed(study.replace({"lifetime.target_volume": 0.75}), 60.0).missed) == {"target_volume"}


@pytest.mark.slow
def test_an_american_study_gets_lines_that_it_can_paste():
    design = designed(FLAT_BROOK, 200.0).design
    rule = curve_rule(site_of(FLAT_BROOK), 200.0, design.firm_energy, design.curves)
    text = curves_yaml(FLAT_BROOK.replace({"units": {"volume": "taf", "figures_in_metric": True}}), rule)
    pasted = yaml.safe_load(text.partition("first_month.\n")[2].replace("# ", ""))
    assert "do NOT paste" in text.splitlines()[0]
    assert (yaml.safe_load(text)["capacity"], pasted["capacity"]) == (200, pytest.approx(162.1426))
    assert pasted["rule"]["zones"][0]["below"] == pytest.approx(design.curves.below[0] / 1.2334818)


@pytest.mark.slow
def test_an_empty_lake_takes_years_to_fill_and_a_full_one_none():
    design = designed(FLAT_BROOK, 200.0).design

    def filling(storage):
        study = FLAT_BROOK.replace({"dam.initial_storage": storage})
        return filling_of(posed(study, 200.0), design, Models(study).generator, 1)

    empty = filling(0)
    assert filling(190).years == 0 < filling(100).years < empty.years
    assert empty.reliability["firm_energy"][0] == 0


@pytest.mark.slow
def test_sai_buri_reaches_the_reference_and_its_curves_run_as_own():
    study = SAI_BURI.replace({"simulation.years": 200})
    solution, design, frontier = solved(study)
    assert (design["capacity"], design["feasible"]) == (2500, True)
    assert design["firm_energy"] >= 0.99 * 12_613  # what release 1.1 found
    assert 0.9 * design["firm_energy_bound"] <= design["firm_energy"] <= design["firm_energy_bound"]
    assert np.all(np.diff([point["firm_energy"] for point in frontier if point["feasible"]]) > 0)

    pasted = study.replace({"operation": yaml.safe_load(curves_yaml(study, solution.policy.rule))})
    own = reservoir.simulate(pasted, reservoir.solve_policy(pasted, "own"))
    years = own["inflow"].to_numpy().reshape(-1, 12)
    traces = simulate(site_of(study), solution.policy.rule, np.zeros(len(years)), years)
    np.testing.assert_array_equal(own["storage_end"], traces.storage_end.ravel())
    np.testing.assert_array_equal(own["energy"], traces.energy.ravel())


@pytest.mark.slow
def test_only_the_river_the_dam_and_the_promises_move_the_design():
    def firm_energy(changes, capacity=160.0):
        study = FLAT_BROOK.replace({"operation.release": "planned"} | changes)
        outcome = designed(study, capacity)
        assert_keeps_its_promises(study, outcome)
        assert set(outcome.binding) - {"deepest_cut"}
        return outcome.design.firm_energy

    usual = firm_energy({})
    assert firm_energy({"dam.initial_storage": 150, "reliability.carryover": 0}) == usual
    assert firm_energy({"seed": 2}) == pytest.approx(usual, rel=0.01)
    assert firm_energy({}, 170.0) >= usual
    for looser in ({"reliability.target": 0.8}, {"reliability.flood": 0}, {"reliability.firm_energy": 0.85}):
        assert firm_energy(looser) >= 0.99 * usual
