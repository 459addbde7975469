"""Responsive release, demands and rule curves, against the plain reference and by hand."""

from dataclasses import replace

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import flat_brook

from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule import Curves, fixed_schedule
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of

CAPACITY, FIRM_ENERGY = 8.0, 30.0
seeds = st.integers(0, 2**32)
sites = st.builds(
    lambda make, responsive: make(responsive=responsive),
    st.sampled_from([plain.toy_site, plain.surveyed_site, plain.working_site]),
    st.booleans(),
)


def random_case(seed, site):
    rng = np.random.default_rng(seed)
    top, *below = -np.sort(-rng.uniform(0, CAPACITY, (3, 12)), axis=0)
    curves = Curves(top, np.array(below), *-np.sort(-rng.uniform(0, 1, (2, 2))))
    inflow = rng.gamma(0.7, 4, (12, 12)) - rng.choice([0, 1.5])
    return curve_rule(site, CAPACITY, FIRM_ENERGY, curves), np.zeros(12), inflow


def one_month(site, rule, inflow):
    traces = simulate(site, rule, np.zeros(1), np.full((1, 12), float(inflow)))
    return traces._make(trace[0, 0] for trace in traces)


@given(seeds, sites)
def test_water_is_conserved_and_energy_stays_within_the_plant(seed, site):
    traces = simulate(site, *random_case(seed, site))
    lost = traces.evaporation + traces.release + traces.spill
    np.testing.assert_allclose(traces.storage_start + traces.inflow - lost, traces.storage_end, atol=1e-12)
    assert ((traces.storage_end >= 0) & (traces.storage_end <= CAPACITY)).all()
    assert ((traces.release >= 0) & (traces.release <= site.max_release)).all()
    turbined = np.minimum(traces.release + traces.spill * site.responsive, site.max_turbine_volume)
    most = np.minimum(site.energy_factor * turbined * site.head(CAPACITY), site.max_energy)
    assert ((traces.energy >= 0) & (traces.energy <= most + 1e-9)).all()


@given(seeds, sites)
def test_rule_curves_plan_what_a_search_over_releases_finds(seed, site):
    rule, previous, inflow = random_case(seed, site)
    traces = simulate(site, rule, previous[:3], inflow[:3])
    for year, step in np.ndindex(3, 12):
        start, arriving = traces.storage_start[year, step], inflow[year, step]
        plan = plain.curve_plan(site, CAPACITY, FIRM_ENERGY, rule.curves, step, start, arriving)
        expected = plain.month(site, CAPACITY, step, start, plan, arriving)
        found = [trace[year, step] for trace in (traces.release, traces.storage_end, traces.energy)]
        assert found == pytest.approx(expected, abs=1e-5)


@given(seeds, sites)
def test_only_a_responsive_release_sees_its_months_inflow(seed, site):
    rule, previous, inflow = random_case(seed, site)
    wetter = inflow + 20 * (np.arange(12) == 5)
    before, after = (simulate(site, rule, previous, years).planned_release for years in (inflow, wetter))
    np.testing.assert_array_equal(before[:, :5], after[:, :5])
    assert (before[:, 5] == after[:, 5]).all() != site.responsive


@given(seeds, st.booleans())
def test_a_higher_demand_is_never_cut_before_a_lower_one(seed, responsive):
    site = plain.working_site(responsive=responsive)
    traces = simulate(site, *random_case(seed, site))
    promised = promises(site, CAPACITY, FIRM_ENERGY)
    town, fish, farms = (kept(promised[f"demand:{demand.name}"], traces) for demand in site.demands)
    assert (town >= fish).all()
    assert (fish >= farms)[:, site.demands[2].volume > 0].all()
    assert farms[:, site.demands[2].volume == 0].all()


@given(seeds, sites)
def test_a_responsive_dam_loses_its_flood_reserve_only_when_its_outlet_is_full(seed, site):
    site = replace(site, responsive=True)
    inflow = random_case(seed, site)[2]
    traces = simulate(site, fixed_schedule(CAPACITY, 0.0, np.zeros(12)), np.zeros(12), inflow)
    flooded = ~kept(promises(site, CAPACITY, 0.0)["flood"], traces)
    assert (traces.release == site.max_release)[flooded].all()


@pytest.mark.parametrize(
    ("responsive", "release", "spill", "turbined"), [(False, 1.0, 5.0, 1.0), (True, 3.0, 3.0, 5.0)]
)
def test_a_flood_by_hand(responsive, release, spill, turbined):
    limits = {"max_release": np.full(12, 3.0), "max_turbine_volume": np.full(12, 5.0)}
    month = one_month(
        plain.toy_site(responsive=responsive, **limits), fixed_schedule(8.0, 0.0, np.ones(12)), 10
    )
    assert (month.release, month.spill, month.storage_end) == (release, spill, 8.0)
    assert month.energy == pytest.approx(2 * turbined * (10 + 0.5 * 6))


def test_a_rating_curve_and_a_withdrawal_by_hand():
    study = flat_brook(
        {
            "targets": None,
            "reliability.target": None,
            "demands": [{"name": "town", "volume": 2, "turbined": False}, {"name": "farms", "volume": 1}],
            "dam.levels": {"storage": [0, 200], "elevation": [100, 140]},
            "plant": {"efficiency": 0.9, "tailwater": {"flow": [1, 11], "elevation": [60, 70]}},
        }
    )
    passing = 5 * 31 * 86400 / 1e6  # 5 m³/s through October
    rule = fixed_schedule(200.0, 0.0, np.full(12, 2 + passing))
    month = one_month(site_of(study), rule, 2 + passing)
    assert month.energy == pytest.approx(9.81 / 3.6 * 0.9 * passing * (108 - 64))
