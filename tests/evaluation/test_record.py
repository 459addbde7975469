"""What is said of a rule on the record and in continuous use."""

import os
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import flat_brook, sai_buri

from reservoir._evaluation.foresight import perfect_foresight, total_cost
from reservoir._evaluation.long_run import long_run
from reservoir._evaluation.performance import performance
from reservoir._evaluation.replay import History, replay_performance, replay_table, run_through
from reservoir._evaluation.storage_yield import sequent_peak, storage_for, time_reliability, yield_for
from reservoir._evaluation.stress import Trial, stress_rows
from reservoir._model.rule import fixed_schedule
from reservoir._model.site import site_of
from reservoir._records.series import MonthlyRecord
from reservoir._runs.models import Models
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._study.solver_schema import Sdp


def history_of(inflow, first=0, first_month=1, without=()):
    serial = np.delete(24_000 + first + np.arange(len(inflow)), without)
    return History(
        MonthlyRecord(serial // 12, serial % 12 + 1, np.delete(inflow, without).astype(float)), first_month
    )


def test_sequent_peak_counts_the_last_month():
    assert sequent_peak(history_of(np.array([10, 10, 0])), np.full(12, 5.0)) == 5


@given(st.integers(0, 2**32), st.floats(0.5, 3))
def test_sequent_peak_is_the_least_storage_that_never_fails(seed, demand):
    inflow = np.random.default_rng(seed).gamma(1, 2, 60)
    history, demands = history_of(inflow), np.full(12, demand)
    worst_spell = max(0, *((demand - inflow[first:end]).sum() for end in range(61) for first in range(end)))
    assert sequent_peak(history, demands) == pytest.approx(worst_spell)
    assert storage_for(history, demands, 1.0) == pytest.approx(worst_spell, abs=1e-6)


def test_storage_and_yield_answer_each_other():
    history = History(Models(flat_brook()).sources.record, 10)
    found = yield_for(history, 30.0, 0.95)
    assert (
        time_reliability(history, np.full(12, found), 30.0)
        >= 0.95
        > time_reliability(history, np.full(12, found + 1e-5), 30.0)
    )
    assert storage_for(history, np.full(12, found), 0.95) == pytest.approx(30, abs=1e-4)


_LONG_PERFORMANCE = """
import numpy as np, plain
from reservoir._evaluation.performance import performance
site = plain.toy_site(targets=np.linspace(5, 11, 12))
for release in np.random.default_rng(0).uniform(0, 12, (8, 60_000)):
    print(performance(site, [0], [release], release, release))
"""


def test_performance_is_the_same_to_the_last_digit_on_any_number_of_threads():
    def on(threads):
        environment = os.environ | {"OPENBLAS_NUM_THREADS": threads}
        command = [sys.executable, "-c", _LONG_PERFORMANCE]
        return subprocess.check_output(command, cwd=Path(plain.__file__).parent, env=environment)

    assert on("1") == on("2")


def test_performance_by_hand():
    site = plain.toy_site(targets=np.full(12, 10.0), max_release=np.full(12, 12.0))
    first, second = np.full(24, 10.0), np.full(13, 12.0)
    first[[3, 4, 23]], second[0] = [5, 2, 9], 6
    found = performance(site, [0, 11], [first, second], np.ones(37), np.full(37, 730.5))
    assert found == pytest.approx(
        {
            "months": 37,
            "time_reliability": 33 / 37,
            "annual_reliability": 1 / 3,
            "volumetric_reliability": 1 - 18 / 370,
            "resilience": 3 / 4,  # the failures either side of the gap are separate runs
            "vulnerability": (0.8 + 0.1 + 0.4) / 3,
            "squared_deficits": 0.25 + 0.64 + 0.01 + 0.16,
            "spill": 37,
            "mean_annual_spill": 12,
            "mean_power": 1,
            "outflow_above_limit": 12 / 37,
        }
    )


def test_a_replay_starts_mid_year_and_restarts_after_a_gap():
    site, history = plain.toy_site(), history_of(np.full(40, 1.5), first=4, first_month=10, without=[20, 21])
    rule = fixed_schedule(8.0, 0.0, site.targets)
    traces = run_through(site, history, rule, history.rows(rule))
    table = replay_table(history, traces).to_pydict()
    assert (table["month"][0], table["step"][0]) == (5, 8)
    assert table["planned_release"] == site.targets[np.array(table["step"]) - 1].tolist()
    assert table["run"] == [1] * 20 + [2] * 18
    assert table["storage_start"] == [4, *table["storage_end"][:19], 4, *table["storage_end"][20:-1]]
    assert replay_performance(site, history, traces)["restarts"] == 1


def test_perfect_foresight_is_no_worse_than_the_best_of_many_schedules():
    site, sdp, inflow = plain.toy_site(), Sdp(), np.array([0, 0, 7, 0, 1, 0, 3.0])
    history = history_of(inflow, first=8)
    costs = penalty_costs(site, 8.0, 30.0, history.record.inflow.mean(), sdp)
    plans, storage, total = np.array(list(product([0, 1, 1.3, 2, 3.0], repeat=7))), 4.0, 0
    for month, step in enumerate(history.steps):
        release, storage, made = plain.month(site, 8.0, step, storage, plans[:, month], inflow[month])
        total = total + plain.cost(
            site, 8.0, 30.0, sdp.penalties, costs.energy_reward, step, release, storage, made
        )
    assert total_cost(costs, history.steps, perfect_foresight(site, history, 8.0, 30.0, costs)) <= total.min()


def test_in_the_long_run_sai_buris_schedule_fills_the_lake():
    models = Models(sai_buri())
    rows, measures = long_run(site_of(models.study), models.policy("ccp").rule, models.generator, 1, 100, 30)
    assert max(row["high"] for row in rows if row["criterion"] == "flood") < 0.5
    assert measures["mean_annual_spill"] == pytest.approx(1692.56 - sum(models.design.releases), rel=0.04)


def test_drier_rivers_strain_the_carryover_and_wetter_ones_the_flood_reserve():
    models = Models(sai_buri())
    trial = Trial(site_of(models.study), models.policy("ccp").rule, "year", 1, 2000)
    rows = stress_rows(trial, models.generator)

    def along(criterion, changed, held):
        found = sorted(
            (row[changed], row["simulated"])
            for row in rows
            if row["criterion"] == criterion and row[held] == 0
        )
        return np.diff([share for _, share in found])

    assert (along("carryover", "mean_change", "spread_change") > 0).all()
    assert (along("flood", "mean_change", "spread_change") < 0).all()
    assert (along("carryover", "spread_change", "mean_change") < 0).all()


def test_a_large_lake_is_warmed_up_until_it_has_forgotten_its_start():
    models, schedule = Models(flat_brook()), fixed_schedule(3000.0, 0.0, np.full(12, 5.0))
    _, measures = long_run(site_of(models.study), schedule, models.generator, 1, 50, 30)
    mean_inflow = models.sources.record.whole_years(10).sum(axis=1).mean()
    assert (measures["settled"], measures["warm_up_years"]) == (True, 160)
    assert measures["mean_annual_spill"] == pytest.approx(mean_inflow - 60, rel=0.05)
