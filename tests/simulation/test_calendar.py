"""Steps shorter than a month, through the same simulator and tally."""

from dataclasses import replace

import numpy as np
import plain
import pytest

from reservoir._model.calendar import Calendar
from reservoir._model.promises import CRITERIA
from reservoir._model.rule import Classes, Curves, Rule
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.tally import by_month, tally

CAPACITY, FIRM_ENERGY, RUNS, YEARS = 8.0, 30.0, 5, 3
CURVES = Curves(np.linspace(5, 7, 12), np.linspace(4, 2, 12)[np.newaxis], np.full(1, 0.6), np.full(1, 0.5))
calendars = pytest.mark.parametrize("calendar", [Calendar.of(10, (10, 20)), Calendar.of(1, range(1, 31))])


def inflow_in(calendar):
    rng = np.random.default_rng(1)
    return calendar.spread(rng.gamma(0.5, 4, (RUNS, YEARS, 12))) * rng.gamma(2, 0.5, len(calendar))


def test_a_month_is_cut_by_its_days():
    thirds = Calendar.of(2, (10, 20))
    assert (len(thirds), len(Calendar.of(1, range(1, 31)))) == (36, 366)
    assert (thirds.hours[:6] / 24).tolist() == [10, 10, 8.25, 10, 10, 11]
    assert thirds.months[:6].tolist() == [0, 0, 0, 1, 1, 1]


@calendars
@pytest.mark.parametrize("responsive", [False, True])
def test_each_step_balances_and_is_a_month_on_its_share_of_the_volumes(calendar, responsive):
    site, inflow = plain.working_site(responsive=responsive, calendar=calendar), inflow_in(calendar)
    traces = simulate(site, curve_rule(site, CAPACITY, FIRM_ENERGY, CURVES), np.zeros(RUNS), inflow)
    lost = traces.evaporation + traces.release + traces.spill
    np.testing.assert_allclose(
        traces.storage_start + inflow.reshape(RUNS, -1) - lost, traces.storage_end, atol=1e-12
    )
    np.testing.assert_array_equal(traces.storage_start[:, 1:], traces.storage_end[:, :-1])

    for step in range(0, YEARS * len(calendar), len(calendar) // 7):
        month, share = calendar.months[step % len(calendar)], calendar.shares[step % len(calendar)]
        volumes = ("targets", "max_release", "evaporation", "max_turbine_volume", "max_energy")
        short = replace(
            site,
            calendar=Calendar(np.arange(12), share * calendar.monthly.hours),
            demands=[replace(demand, volume=share * demand.volume) for demand in site.demands],
            **{name: share * getattr(site, name) for name in volumes},
        )
        start, arriving = traces.storage_start[0, step], traces.inflow[0, step]
        plan = plain.curve_plan(short, CAPACITY, share * FIRM_ENERGY, CURVES, month, start, arriving)
        found = [trace[0, step] for trace in (traces.release, traces.storage_end, traces.energy)]
        assert found == pytest.approx(plain.month(short, CAPACITY, month, start, plan, arriving), abs=1e-5)


@calendars
def test_a_table_is_read_as_the_month_starts_and_spread_over_its_steps(calendar):
    site, inflow = plain.toy_site(calendar=calendar), inflow_in(calendar)
    releases = np.random.default_rng(2).uniform(0, 3, (24, 4))
    rule = Rule(CAPACITY, 0.0, Classes("last_inflow", (np.full(1, 3.0),) * 12), releases)
    traces = simulate(site, rule, np.zeros(RUNS), inflow)
    month_of = (12 * np.arange(YEARS)[:, np.newaxis] + calendar.months).ravel()
    for month in range(1, 12 * YEARS):
        row, steps = 2 * (month % 12) + (traces.inflow[0, month_of == month - 1].sum() > 3), month_of == month
        planned = np.interp(traces.storage_start[0, steps][0], rule.storages, releases[row])
        shares = calendar.shares[calendar.months == month % 12]
        assert traces.planned_release[0, steps] == pytest.approx(planned * shares)


@calendars
def test_the_tally_judges_whole_months(calendar):
    site, inflow = plain.working_site(responsive=True, calendar=calendar), inflow_in(calendar)
    traces = simulate(site, curve_rule(site, CAPACITY, FIRM_ENERGY, CURVES), np.zeros(RUNS), inflow)
    criteria = CRITERIA["target"], CRITERIA["firm_energy"], CRITERIA["dead_storage"]
    counted = tally(site, CAPACITY, FIRM_ENERGY, CURVES, by_month(inflow), site.initial_storage, criteria)
    for month in range(12):
        release, energy, storage = (
            trace.reshape(inflow.shape)[..., calendar.months == month]
            for trace in (traces.release, traces.energy, traces.storage_end)
        )
        shares = (
            release.sum(axis=2) / site.targets[month],
            energy.sum(axis=2) / FIRM_ENERGY,
            storage[..., -1] / 2,
        )
        np.testing.assert_allclose(counted.missed[:, month], (np.array(shares) < 1 - 1e-6).mean(axis=2))
    assert counted.missed.any(axis=(1, 2)).all()

    with pytest.raises(ValueError, match="12 steps a year"):
        tally(site, CAPACITY, FIRM_ENERGY, CURVES, np.ones((1, 12, 1)), 1.0)
