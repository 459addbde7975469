"""Intervals for the record's luck, and rules on other rivers."""

from collections import defaultdict
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from studies import ROOT, flat_brook, sai_buri

from reservoir._evaluation.design_interval import design_intervals
from reservoir._evaluation.long_run import long_run
from reservoir._evaluation.stress import Trial, persistence_rows
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.months import SCORES, TabulatedMonths
from reservoir._inflows.generators.plausible import plausible_rivers
from reservoir._inflows.generators.record_generator import fit_generator_to_table
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.site import site_of
from reservoir._runs.models import Models
from reservoir._util.intervals import middle_95
from reservoir._util.rows import where


@pytest.mark.slow
def test_intervals_hold_the_truth_on_30_year_records_of_a_persistent_river(monkeypatch):
    """The coverage benchmark in small, with no plant so that each sizing is quick."""
    monkeypatch.syspath_prepend(ROOT)
    coverage = import_module("benchmarks.coverage")
    experiment = coverage.Experiment(coverage.RIVERS["persistent"], {"plant": None})
    held = defaultdict(list)
    for fit in experiment.fits(years=30, records=30, seed=1):
        for interval, holds in (*experiment.sizing(fit), *experiment.one_year(fit)):
            held[interval].append(holds)
    assert np.mean(held["fixed schedule: capacity"]) >= 0.9
    assert np.mean(held["one year: reliabilities"]) >= 0.9


def test_independent_normal_years_give_students_and_the_chi_square_intervals():
    months = TabulatedMonths(np.tile(100 + 10 * SCORES, (12, 1)))
    fitted = Generator(months, np.zeros((12, 3)), np.ones(12), np.zeros(12))
    # A record of 25 years counts as one of 15.
    middles = np.array([river.months.table[:, 144:146] for river in plausible_rivers(fitted, 25, 0, 400)])
    mean, sd = middles[..., 0].ravel(), np.diff(middles).ravel() / (SCORES[145] - SCORES[144])
    chances = [0.025, 0.5, 0.975]
    assert np.quantile(mean, chances) == pytest.approx(stats.t.ppf(chances, 14, 100, 10 / 15**0.5), abs=0.4)
    assert np.quantile(sd, chances) == pytest.approx(10 * np.sqrt(14 / stats.chi2.isf(chances, 14)), rel=0.02)


@settings(max_examples=10)
@given(arrays(float, (10, 12), elements=st.sampled_from([0, 0, -2, 0.001, 1, 7, 900])))
def test_any_short_record_gives_plausible_rivers_that_can_be_run(table):
    for river in plausible_rivers(fit_generator_to_table(table), 10, 0, 5):
        assert river.score_correlation.diagonal() == pytest.approx(1, abs=0.05)
        runs = river.runs(0, Stream.BOOTSTRAP, 5, 20).inflow
        assert np.isfinite(runs).all()
        assert (runs[..., table.min(axis=0) >= 0] >= 0).all()


def test_one_more_answer_falls_inside_the_interval_95_times_in_100():
    answers = np.random.default_rng(0).random((3000, 39))
    assert np.mean([found["high"] - found["low"] for found in map(middle_95, answers)]) == pytest.approx(
        0.95, abs=0.003
    )


def test_a_shorter_record_gives_a_wider_interval_around_the_same_answer():
    models = Models(flat_brook({"plant": None}))
    years, widths = models.sources.record.whole_years(10), []
    for length in (79, 20):
        rivers = plausible_rivers(models.generator, length, 1, 39)
        capacity = design_intervals(models.study, "lognormal", years, models.generator, rivers)[0]
        assert capacity["low"] < models.design.capacity < capacity["high"]
        widths.append(capacity["high"] - capacity["low"])
    assert 1.4 < widths[1] / widths[0] < 4


@pytest.fixture(scope="module")
def dam():
    models = Models(sai_buri())
    site = site_of(models.study)
    curves = Curves(np.full(12, 1876.0), np.full((1, 12), 500.0), np.array([0.9]), np.array([0.7]))
    rule = curve_rule(site, 2000.0, 11_000.0, curves)
    trial = Trial.of(site, rule, models.generator, "lifetime", 1, 10_000)
    return trial, models.generator


def worst(trial, river):
    rows = trial.worst_months(trial.draw(river, Stream.BOOTSTRAP))
    return {row["criterion"]: row["simulated"] for row in rows}


def test_continuous_operation_is_the_long_run_whatever_the_initial_storage(dam):
    trial, river = dam
    rows, _ = long_run(trial.site, trial.rule, river, 2, 1000, 50)
    empty = Trial.of(replace(trial.site, initial_storage=0.0), trial.rule, river, "lifetime", 1, 50_000)
    found = worst(empty, river)
    assert set(found) == {"dead_storage", "flood", "target", "firm_energy"}
    for name, share in found.items():
        assert share == pytest.approx(min(row["simulated"] for row in where(rows, criterion=name)), abs=0.015)


def test_a_correlation_between_years_harms_continuous_operation(dam):
    trial, river = dam
    rows = where(persistence_rows(replace(trial, horizon="year"), river), criterion="firm_energy")
    by_value = sorted((row["value"], row["simulated"]) for row in where(rows, setting="year_correlation"))
    assert len(by_value) == 3
    assert (np.diff([share for _, share in by_value]) < -0.01).all()
