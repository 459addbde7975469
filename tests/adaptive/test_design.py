from functools import cache

import numpy as np
import pytest
from scipy import stats
from studies import flat_brook, sai_buri

from reservoir._inflows.generators.generator import Stream
from reservoir._model.criteria import kept_by_path, worst_months
from reservoir._model.promises import required_of
from reservoir._model.rule import classify, first_rows
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of, valuation_of
from reservoir._runs.advice import Situation, solve_again
from reservoir._runs.models import Models
from reservoir._solvers.constrained.constraints import constraints_of
from reservoir._solvers.constrained.design import with_margin
from reservoir._util.notes import Level
from reservoir._wording.sentences import worded

COARSE = {"sdp.adaptive": {"storages": 40, "releases": 18, "outcomes": 24}}


@cache
def default_design():
    models = Models(sai_buri())
    return models, models.policy("adaptive")


def validated(models, policy):
    """The promises missed in the validation years, the share of the targets delivered, and the traces."""
    study, site = models.study, site_of(models.study)
    years = models.generator.years(study.seed, Stream.VALIDATION, 0, 100_000)
    traces = simulate(site, policy.rule, years.previous, years.inflow)
    rows = worst_months(kept_by_path(site, policy.rule, traces))
    missed = [row for row in rows if row["simulated"] < required_of(study)[row["criterion"]]]
    return missed, np.minimum(traces.release, site.targets).sum(axis=1).mean() / site.targets.sum(), traces


@pytest.mark.slow
def test_on_sai_buri_it_beats_the_schedule_and_keeps_every_promise_on_fresh_years():
    models, policy = default_design()
    missed, volume, traces = validated(models, policy)
    rule = policy.rule
    assert (policy.feasible, missed) == (True, [])
    assert valuation_of(models.study).net_benefit(rule.capacity, rule.firm_energy) >= 1520
    assert volume >= 1 - 7.74 / sum(models.study.targets)
    # A failing month is not abandoned.
    assert (traces.planned_release >= 0.49 * np.array(models.study.targets)).all()
    # The floor on energy gives way near the dead storage, which hardly a month may reach.
    low = traces.storage_start < 2 * models.study.dam.dead_storage
    assert traces.energy[~low].min() > 0.4 * rule.firm_energy
    assert low.mean() < 1e-4
    for share in (traces.energy / rule.firm_energy, traces.release / models.study.targets):
        assert share[share < 0.999].mean() > 0.6


def test_an_existing_dam_too_small_for_any_schedule_gets_the_most_firm_energy():
    models = Models(flat_brook(COARSE | {"dam.max_capacity": 95, "operation.capacity": 90}))
    policy = models.policy("adaptive")
    assert not models.design.feasible
    assert (policy.feasible, policy.rule.capacity, validated(models, policy)[0]) == (True, 90, [])
    assert policy.rule.firm_energy > 483.15  # what a schedule gets from 116 MCM


def test_with_no_plant_it_finds_a_smaller_dam_than_the_schedule_needs():
    models = Models(flat_brook(COARSE | {"plant": None, "adaptive.target_volume": 0.999}))
    policy = models.policy("adaptive")
    missed, volume, _ = validated(models, policy)
    assert (policy.feasible, policy.rule.firm_energy, missed) == (True, 0, [])
    assert volume >= 0.999
    assert policy.rule.capacity < 0.75 * models.design.capacity


def test_where_nothing_works_it_says_what_clashes_and_how_near_it_came():
    models = Models(flat_brook(COARSE | {"adaptive.capacity": 48}))
    policy = models.policy("adaptive")
    missed = validated(models, policy)[0]
    assert (policy.feasible, policy.rule.firm_energy) == (False, 0)
    assert {"flood", "carryover"} <= {row["criterion"] for row in missed}
    for row in missed:
        stated = float(worded(policy.reason).partition(f"reliability.{row['criterion']} ")[2].split()[0])
        assert stated == pytest.approx(row["simulated"], abs=0.01)


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.999])
def test_a_rate_at_the_margin_seldom_fails_a_validation(reliability):
    allowed = with_margin(constraints_of(site_of(sai_buri()), {"flood": reliability})).allowed[0]
    true_rate = stats.beta(allowed * 200_000 + 0.5, (1 - allowed) * 200_000 + 0.5).ppf(
        np.arange(0.5, 2000) / 2000
    )
    assert 1e-6 < stats.binom.sf((1 - reliability) * 100_000, 100_000, true_rate).mean() < 2e-4


def advice_for(situation):
    models, policy = default_design()
    study = models.study
    return solve_again(
        site_of(study),
        policy.rule,
        policy.pricing,
        study.sdp.adaptive,
        models.generator,
        study.seed,
        situation,
    )


@pytest.mark.slow
@pytest.mark.parametrize(("step", "storage", "last_inflow"), [(0, 669, 20), (4, 333.3, 150), (11, 1100, 90)])
def test_without_a_forecast_advice_is_the_stored_rule(step, storage, last_inflow):
    rule = default_design()[1].rule
    row = first_rows(rule.selector)[step] + classify(rule.selector.edges[step], last_inflow)
    stored = np.interp(storage, rule.storages, rule.releases[row])
    assert advice_for(Situation(step, storage, last_inflow)).release == pytest.approx(stored, rel=1e-12)


@pytest.mark.slow
def test_the_outlook_agrees_with_the_validation_years_that_began_alike():
    models, policy = default_design()
    years = models.generator.years(1, Stream.VALIDATION, 0, 100_000)
    alike = np.abs(years.previous - 60) < 4
    closing = simulate(
        site_of(models.study), policy.rule, years.previous[alike], years.inflow[alike]
    ).storage_end[:, -1]
    advice = advice_for(Situation(0, 669, 60))
    assert advice.missed_ever["carryover"] == pytest.approx((closing < 669).mean(), abs=0.01)
    assert advice.missed_by_month["carryover"] == [None] * 11 + [advice.missed_ever["carryover"]]


@pytest.mark.slow
def test_a_forecast_moves_the_advice_the_way_it_should():
    ordinary = default_design()[0].generator.years(1, Stream.OUTLOOK, 0, 200).inflow[:, 6:10]
    dry, usual, wet = (advice_for(Situation(6, 700, None, factor * ordinary)) for factor in (0.5, 1, 2))
    assert dry.release <= usual.release < wet.release
    assert dry.water_value > usual.water_value > wet.water_value
    assert dry.missed_ever["carryover"] > usual.missed_ever["carryover"] > wet.missed_ever["carryover"]


TINY = {"sdp.adaptive": {"storages": 20, "releases": 9, "outcomes": 12}}


def test_with_nothing_that_can_fail_it_takes_the_smallest_dam():
    assert (
        Models(flat_brook(TINY | {"reliability": {}, "targets": None})).policy("adaptive").rule.capacity == 40
    )


def test_a_month_with_the_outlet_closed_leaves_a_design_with_no_firm_energy():
    closed = {"dam.max_release": [30] * 11 + [0], "targets": [2] * 11 + [0], "adaptive.capacity": 150}
    policy = Models(flat_brook(TINY | closed)).policy("adaptive")
    assert (policy.feasible, policy.rule.firm_energy) == (True, 0)
    assert "no firm energy" in worded(policy.notes[0])


@pytest.mark.slow
def test_a_site_with_no_real_limit_gets_a_sensible_dam():
    changes = {"plant": None, "adaptive.target_volume": 0.99}
    limited, unlimited = (
        Models(flat_brook(TINY | changes | {"dam.max_capacity": most})).policy("adaptive")
        for most in (200, 1e15)
    )
    assert unlimited.rule.capacity == pytest.approx(limited.rule.capacity, rel=0.05)


@pytest.mark.slow
def test_it_states_the_share_of_water_and_warns_of_what_the_default_costs():
    policy = default_design()[1]
    (note,) = worded(policy.notes)
    assert note.level == Level.WARNING
    assert f"{100 * policy.target_volume:.5g}% of the target water, as the fixed schedule does" in note
    stated = Models(sai_buri({"adaptive.capacity": policy.rule.capacity, "adaptive.target_volume": 0}))
    free = stated.policy("adaptive")
    assert free.notes[0].level == Level.INFO
    estimate = float(note.partition("offer about ")[2].split()[0].replace(",", ""))
    assert estimate == pytest.approx(free.rule.firm_energy, rel=0.05)


def existing(changes):
    """The firm energy of an existing dam, once it is seen to keep every promise and to be held by one."""
    models = Models(flat_brook(COARSE | {"adaptive.target_volume": 0.99} | changes))
    policy, asked = models.policy("adaptive"), required_of(models.study)
    missed, volume, traces = validated(models, policy)
    assert (policy.feasible, missed) == (True, [])
    assert volume >= policy.target_volume
    rows = worst_months(kept_by_path(site_of(models.study), policy.rule, traces))
    used = [(1 - row["simulated"]) / (1 - asked[row["criterion"]]) for row in rows if asked[row["criterion"]]]
    assert max(used) > 0.85
    return policy.rule.firm_energy


@pytest.mark.slow
def test_a_larger_dam_offers_no_less_when_carry_over_is_not_asked():
    full = {"dam.initial_storage": 150, "reliability.carryover": 0}
    assert existing(full | {"adaptive.capacity": 200}) >= 0.97 * existing(full | {"adaptive.capacity": 160})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_larger_dam_or_a_looser_promise_never_costs_more_than_3_per_cent(seed):
    rng = np.random.default_rng(seed)
    asked = {f"reliability.{name}": rng.uniform(0.75, 0.93) for name in ("flood", "firm_energy", "carryover")}
    study = asked | {
        "seed": seed,
        "adaptive.capacity": rng.uniform(100, 150),
        "operation.release": ("planned", "responsive")[seed % 2],
    }
    loosened = list(asked)[seed]
    easier = [{"adaptive.capacity": 1.3 * study["adaptive.capacity"]}, {loosened: study[loosened] - 0.02}]
    assert min(existing(study | change) for change in easier) >= 0.97 * existing(study)


def test_each_demand_keeps_its_own_reliability():
    demands = [
        {"name": "town", "volume": 1.5, "reliability": 0.995, "turbined": False},
        {"name": "farms", "volume": 5, "reliability": 0.7},
    ]
    changes = {"targets": None, "reliability.target": None, "demands": demands, "adaptive.target_volume": 0.9}
    models = Models(flat_brook(COARSE | changes | {"plant": None}))
    policy = models.policy("adaptive")
    missed, _, traces = validated(models, policy)
    assert (policy.feasible, missed) == (True, [])
    assert (traces.release < 6.49).mean(axis=0).max() > 0.1  # the farms' allowance is used


def test_under_responsive_release_it_does_not_draw_the_lake_down_for_a_flood():
    changes = {"operation.release": "responsive", "reliability.flood": 0.99, "reliability.carryover": 0}
    models = Models(
        flat_brook(TINY | changes | {"plant": None, "adaptive.capacity": 50, "adaptive.target_volume": 0})
    )
    site, traces = site_of(models.study), validated(models, models.policy("adaptive"))[2]
    beyond_target = traces.release > site.targets + 0.5
    assert beyond_target.any()
    assert traces.storage_end[beyond_target].min() > 0.9 * (50 - site.flood_reserve.max())
