"""The bound on made-up rivers, against answers that are known another way."""

from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.months import SCORES, LognormalMonths, TabulatedMonths
from reservoir._model.promises import criterion_named
from reservoir._model.rule import Curves
from reservoir._model.site import Curve, Site, Valuation
from reservoir._model.tally import by_month, tally
from reservoir._policies import lifetime_bounds
from reservoir._policies.lifetime_bounds import add_bounds
from reservoir._solvers.constrained.bound import Bounds, Point, Resolution, may_rest_on_spill
from reservoir._solvers.curves.problem import Goal
from reservoir._solvers.sdp.chain import Chain

MEAN, HEAD = 10.0, 50.0
YEAR = np.ones(12)


def river(months, last_month=0.0, last_year=0.0):
    memory = np.outer(YEAR, [last_month, 0.0, last_year])
    return Generator(months, memory, np.sqrt(1 - last_month**2 - last_year**2) * YEAR, YEAR / 5)


STEADY = river(LognormalMonths(MEAN * YEAR, 0.5 * YEAR))
# Floods and dry months, with no flow at all for a third of the year.
SEASON = np.array([2, 3, 2, 1, 0.3, 0, 0, 0, 0, 0.2, 0.5, 1])
FLASHY = river(TabulatedMonths(np.outer(MEAN * SEASON, (np.exp(0.8 * SCORES) - 0.6).clip(min=0))), 0.4, 0.2)


def tank(target=0.0, head=None, responsive=False, **changes):
    none, flat = np.inf * YEAR, Curve.line(0.0, 0.0)
    site = Site(0, 0, 0, 0 * YEAR, target * YEAR, none, 0 * YEAR, flat, head or flat, 0.0, none, none)
    return replace(site, energy_factor=1.0 if head else 0.0, responsive=responsive, **changes)


def share_delivered(generator, capacity, target):
    """By the standard policy, which no rule can better, since water held back can only spill."""
    inflow = by_month(generator.runs(7, Stream.LONG_RUN, 1000, 300).inflow).reshape(-1, 1000)
    storage, delivered = np.full(1000, capacity / 2), []
    for month in inflow:
        release = np.minimum(storage + month, target)
        storage = np.minimum(storage + month - release, capacity)
        delivered.append(release.mean())
    return np.mean(delivered[1200:]) / target


@pytest.mark.parametrize("responsive", [False, True])
@pytest.mark.parametrize(
    ("generator", "capacity", "target", "nearness"),
    [(STEADY, 1.0, 7.0, 0.9), (STEADY, 100.0, 10.0, 0.95), (FLASHY, 45.0, 4.0, 0.9)],
    ids=["days", "a year", "dry months"],
)
def test_the_least_capacity_for_a_share_of_the_water_is_the_standard_policys(
    generator, capacity, target, nearness, responsive
):
    asked = {"target_volume": share_delivered(generator, capacity, target)}
    bounds = Bounds(tank(target, responsive=responsive), generator, 1, asked, capacity)
    assert nearness * capacity < bounds.on("capacity", Point(capacity, 0.0)) <= capacity


@pytest.mark.parametrize(("reliability", "responsive"), [(0.9, False), (0.97, True)])
def test_a_weir_can_promise_the_quantile_of_its_inflow(reliability, responsive):
    exact = HEAD * MEAN * np.exp(0.5 * norm.ppf(1 - reliability) - 0.125)
    site = tank(head=Curve.line(HEAD, 0.0), responsive=responsive)
    bounds = Bounds(site, STEADY, 1, {"firm_energy": reliability}, 1e-3)
    assert exact <= bounds.on("firm_energy", Point(1e-3, 0.97 * exact)) < 1.02 * exact


@pytest.mark.slow
@pytest.mark.parametrize("responsive", [False, True])
def test_a_lake_of_twelve_years_does_not_beat_its_bound(responsive):
    """Its steps of storage are larger than a month's inflow, and its head rewards a lake that stays full."""
    site, capacity = tank(head=Curve.line(10.0, 0.1), responsive=responsive), 144 * MEAN
    inflow = by_month(STEADY.runs(7, Stream.LONG_RUN, 200, 400).inflow)
    contract = 0.98 * MEAN * float(site.head(capacity))
    curves = Curves(capacity * YEAR, np.full((1, 12), 0.97 * capacity), np.ones(1), np.full(1, 0.5))
    follow, share = (site, capacity, contract, curves), (criterion_named("energy_share"),)
    counted = tally(*follow, inflow[50:], tally(*follow, inflow[:50], capacity).storage, share)
    asked = {"energy_share": 1 - counted.missed[0, -1].mean()}
    bound = Bounds(site, STEADY, 1, asked, capacity).on("firm_energy", Point(capacity, contract))
    # No rule makes more, on average, than all the inflow at full head.
    assert contract <= bound < 1.005 * MEAN * site.head(capacity) / asked["energy_share"]


def test_the_chain_keeps_the_dry_months_and_the_spread_of_the_years():
    drawn = Chain(FLASHY, 1, 9.0, 32).drawn(64)
    real = by_month(FLASHY.runs(7, Stream.LONG_RUN, 256, 400).inflow)
    assert (drawn == 0).mean(axis=(0, 2)) == pytest.approx((real == 0).mean(axis=(0, 2)), abs=0.02)
    mean = real.sum(axis=1).mean()
    for measure in (np.mean, np.std, partial(np.quantile, q=0.05)):
        assert measure(drawn.sum(axis=1)) == pytest.approx(measure(real.sum(axis=1)), abs=0.03 * mean)


def answered(site, goal, capacities, asked, design, others=(), generator=STEADY, water_value=0.0):
    """The kinds of the notes. The rows are given their bounds."""
    valuation = Valuation(Curve.line(0.0, 1.0), 1.0, water_value=water_value)
    problem = SimpleNamespace(
        site=site,
        valuation=valuation,
        goal=goal,
        capacities=capacities,
        asked=asked,
        promises_energy="firm_energy" in asked,
    )
    return [note.kind for note in add_bounds(problem, generator, 1, design, list(others))]


def row(capacity, firm_energy=0.0, feasible=True):
    net_benefit = firm_energy - capacity if feasible else None
    return {
        "capacity": capacity,
        "firm_energy": firm_energy,
        "feasible": feasible,
        "net_benefit": net_benefit,
        "yield_factor": None,
    }


PLANT = tank(head=Curve.line(HEAD, 0.0), responsive=True)
FIRM = {"firm_energy": 0.9, "energy_share": 0.99}
BEYOND_THE_RIVER = 1.1 * HEAD * MEAN


def test_a_bound_that_the_design_beats_is_withheld():
    design = row(20.0, BEYOND_THE_RIVER)
    assert answered(PLANT, Goal.FIRM_ENERGY, (20.0, 20.0), FIRM, design) == ["bound_withheld"]
    assert (design["firm_energy_bound"], design.get("net_benefit_bound")) == (None, None)


def test_a_frontier_row_that_beats_its_bound_loses_it_and_the_bound_on_net_benefit():
    design, fair, wild = row(20.0, 400.0), row(10.0, 330.0), row(30.0, BEYOND_THE_RIVER)
    kinds = answered(PLANT, Goal.NET_BENEFIT, (1.0, 30.0), FIRM, design, [fair, wild])
    assert kinds == ["bound", "frontier_bound_withheld", "benefit_bound_withheld"]
    assert 330 <= fair["firm_energy_bound"] < design["firm_energy_bound"]
    assert fair["net_benefit_bound"] == fair["firm_energy_bound"] - 10
    assert not any(
        [wild.get("firm_energy_bound"), wild.get("net_benefit_bound"), design.get("net_benefit_bound")]
    )


def test_net_benefit_has_no_bound_where_water_has_a_value():
    design = row(20.0, 400.0)
    kinds = answered(PLANT, Goal.NET_BENEFIT, (20.0, 20.0), FIRM, design, water_value=0.5)
    assert (kinds, design.get("net_benefit_bound")) == (["bound", "no_benefit_bound"], None)
    assert design["firm_energy_bound"] > 400


def test_the_least_dam_is_the_bound_where_no_larger_one_is_ruled_out():
    design = row(3.0)
    assert answered(tank(1.0), Goal.SMALLEST_DAM, (2.9, 50.0), {"target": 0.9}, design) == ["bound"]
    assert (design["capacity_bound"], design["net_benefit_bound"]) == (2.9, -2.9)


@pytest.mark.parametrize(
    ("missed", "kind"), [(0.8, "no_rule_bound"), (0.97, "unproved_bound"), (1.2, "unproved_bound")]
)
def test_no_rule_can_is_said_only_well_past_what_the_best_rule_does(missed, kind):
    """The study allows `missed` times the least shortfall of the largest dam."""
    asked = {"target_volume": 1 - missed * (1 - share_delivered(STEADY, 30.0, 10.0))}
    assert answered(tank(10.0), Goal.SMALLEST_DAM, (1.0, 30.0), asked, row(5.0, feasible=False)) == [kind]


def test_a_lattice_that_forgets_the_droughts_is_called_loose(monkeypatch):
    forgetful = partial(Bounds, resolution=Resolution(persistent_classes=1))
    asked = {"target_volume": share_delivered(FLASHY, 90.0, 5.0)}
    study = tank(5.0), Goal.SMALLEST_DAM, (1.0, 500.0), asked
    # The design is poor, so that the gap is wide on either lattice.
    assert answered(*study, row(110.0), generator=FLASHY) == ["bound"]
    monkeypatch.setattr(lifetime_bounds, "Bounds", forgetful)
    assert answered(*study, row(110.0), generator=FLASHY) == ["bound", "loose_bound"]


def test_only_a_responsive_plant_wider_than_its_outlet_can_rest_on_spill():
    narrow = replace(PLANT, max_release=2 * YEAR)
    assert may_rest_on_spill(narrow, 5.0, 3 * HEAD)
    assert not may_rest_on_spill(narrow, 5.0, 1.9 * HEAD)
    assert not may_rest_on_spill(replace(narrow, responsive=False), 5.0, 3 * HEAD)
    assert not may_rest_on_spill(replace(narrow, max_turbine_volume=2 * YEAR), 5.0, 3 * HEAD)
