"""Verdicts in continuous operation, on a river whose months are independent and normal."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from studies import sai_buri

from reservoir._evaluation.long_run import long_run, long_run_of
from reservoir._evaluation.stress import Trial, stress_rows
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.months import SCORES, TabulatedMonths
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.site import site_of
from reservoir._util.rows import where

RIVER = Generator(
    TabulatedMonths(np.tile(100 + 10 * SCORES, (12, 1))), np.zeros((12, 3)), np.ones(12), np.zeros(12)
)
BARE = {"dam.dead_storage": 0, "dam.flood_reserve": 0, "operation": {"release": "responsive"}}
WATER = BARE | {"plant": None, "dam.initial_storage": 0}
# With no storage to speak of, a month meets this target if its inflow does, as 90% of them do.
TARGET = float(stats.norm.isf(0.9, 100, 10))
WEIR = sai_buri(WATER | {"targets": TARGET, "simulation": {"years": 100, "long_runs": 10}})


def curves(site, capacity, contract=0.0, below=(), share=()):
    zones = np.repeat(below, 12).reshape(-1, 12).astype(float), np.array(share, float), np.ones(len(share))
    return curve_rule(site, capacity, contract, Curves(np.full(12, capacity), *zones))


def worst(rows, criterion):
    return min(row["simulated"] for row in where(rows, criterion=criterion))


@pytest.fixture(scope="module")
def weir():
    site = site_of(WEIR)
    rule = curves(site, 1e-6)
    return site, rule, *long_run_of(WEIR, rule, "lifetime", RIVER)


def test_a_short_validation_does_not_shorten_what_a_verdict_rests_on(weir):
    _, _, rows, measures = weir
    assert measures["months"] == 12 * 100_000
    assert worst(rows, "target") == pytest.approx(0.9, abs=0.003)


def test_a_share_delivered_has_the_normal_loss_and_its_error(weir):
    summary, z = weir[3]["summary"], (TARGET - 100) / 10
    loss = 10 * (z * stats.norm.cdf(z) + stats.norm.pdf(z))
    square = 100 * ((z * z + 1) * stats.norm.cdf(z) + z * stats.norm.pdf(z))
    error = 1.96 * np.sqrt((square - loss**2) / 1.2e6) / TARGET
    assert summary["target_volume_error"] == pytest.approx(error, rel=0.05)
    assert summary["target_volume"] == pytest.approx(1 - loss / TARGET, abs=2 * error)


@pytest.mark.parametrize("seed", range(3))
def test_a_short_stress_test_agrees_with_the_long_run_and_holds_the_truth(weir, seed):
    site, rule, known, _ = weir
    rows = stress_rows(Trial.of(site, rule, RIVER, "lifetime", seed, 100, 40), RIVER, known)
    found = {row["mean_change"]: row for row in where(rows, criterion="target", spread_change=0)}
    for name in ("simulated", "low", "high"):
        assert found[0][name] == pytest.approx(min(row[name] for row in where(known, criterion="target")))
    for change in (-0.1, -0.05, 0.05):
        truth, row = stats.norm.sf(TARGET / (1 + change), 100, 10), found[change]
        # Twelve months are alike here, so the worst of them lies near the bottom of its own interval.
        assert row["simulated"] == pytest.approx(truth, abs=row["high"] - row["low"])
        assert (row["high"] < 0.9, row["low"] > 0.9) == (change < 0, change > 0)


@pytest.mark.parametrize(("start", "kept", "warm_up"), [(0.0, 0, 50), (3500.0, 1, 40)])
def test_a_lake_is_not_given_a_century_to_fill(start, kept, warm_up):
    """In its zone it gains 24 MCM a year, and so needs 125 years to climb out."""
    site = replace(site_of(sai_buri(WATER | {"targets": 99})), initial_storage=start)
    rule = curves(site, 3500.0, below=[3000], share=[98 / 99])
    rows, measures = long_run(site, rule, RIVER, 0, 40, 50, "lifetime")
    assert worst(rows, "target") == pytest.approx(kept, abs=0.02)
    assert (measures["warm_up_years"], measures["settled"]) == (warm_up, bool(kept))


@pytest.mark.parametrize(("start", "kept"), [(1000.0, 0), (2000.0, 0.5), (3000.0, 1)])
@pytest.mark.parametrize("warm_up", [40, 160])
def test_a_lake_with_two_steady_states_is_stressed_in_those_that_it_reaches(start, kept, warm_up):
    """The mean inflow just makes the contract at 2,000 MCM. A higher lake fills, and a lower one empties."""
    survey = {"storage": [0, 4000], "elevation": [10, 110]}
    study = sai_buri(BARE | {"targets": 0, "plant": {"efficiency": 1, "tailwater": 0}, "dam.levels": survey})
    site = replace(site_of(study), initial_storage=start)
    rule = curves(site, 4000.0, contract=2.725 * 100 * 60)
    trial = Trial.of(site, rule, RIVER, "lifetime", 0, 10_000, warm_up)
    rows = trial.worst_months(trial.draw(RIVER, Stream.VALIDATION))
    assert worst(rows, "firm_energy") == pytest.approx(kept, abs=0.1)
