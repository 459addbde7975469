"""What the design would be on another river, against a whole search on that river."""

from dataclasses import replace

import numpy as np
import pytest
from designs import FLAT_BROOK, SUPPLY, designed, posed

from reservoir._evaluation.dependable import Question, dependable_row, water_needed
from reservoir._inflows.generators.generator import Generator
from reservoir._inflows.generators.months import LognormalMonths
from reservoir._model.rule import Curves
from reservoir._runs.models import Models
from reservoir._solvers.curves.problem import CurveDesign
from reservoir._util.intervals import middle_95

TANK = SUPPLY.replace({"lifetime": {"zones": 0, "target_volume": 0}, "dam.flood_reserve": 0})


def plain(capacity):
    return CurveDesign(
        capacity, 0.0, 1.0, Curves(np.full(12, capacity), np.empty((0, 12)), *np.empty((2, 0)))
    )


def test_a_river_that_is_a_multiple_of_the_fitted_one_is_matched_to_that_multiple():
    fitted, multiples = Models(TANK).generator, np.random.default_rng(0).uniform(0.6, 1.4, 45)
    problem, rivers = posed(TANK, 60.0), [fitted.stressed(multiple, 1) for multiple in multiples]
    usual = water_needed(problem, plain(60.0), [fitted], 1)["median"]
    assert water_needed(problem, plain(60.0), rivers, 1) == pytest.approx(
        middle_95(usual / multiples), rel=0.01
    )


def test_yield_and_capacity_have_their_closed_forms_on_a_river_that_never_varies():
    months = LognormalMonths(np.array([20.0] * 6 + [2.0] * 6), np.zeros(12))
    river = Generator(months, np.zeros((12, 3)), np.ones(12), np.zeros(12))
    problem = replace(posed(TANK), mean_inflow=11.0)

    def row(quantity, problem):
        return dependable_row(Question(quantity, problem, None), plain(30.0), river, [], 1)

    # The lake must carry what the six dry months lack.
    capacity, supply = row("capacity", problem), row("yield", problem.at_capacity(30.0).for_yield())
    assert [capacity["fitted"], capacity["drier"]] == pytest.approx([6 * (5 - 2), 6 * (5 - 1.8)], rel=0.005)
    assert [supply["fitted"], supply["drier"]] == pytest.approx([2 + 30 / 6, 1.8 + 30 / 6], rel=0.005)


@pytest.mark.slow
def test_a_drier_river_gives_what_a_design_for_it_would_though_the_same_curves_would_fail():
    study = FLAT_BROOK.replace({"targets": 7.4, "reliability.target": 0.85})
    outcome, fitted = designed(study, 80.0), Models(study).generator
    rivers = [fitted.stressed(multiple, 1) for multiple in (0.9, 1.0, 1.05)]
    question = Question("firm_energy", outcome.problem, outcome.design.firm_energy)
    row = dependable_row(question, outcome.design, fitted, rivers, study.seed)

    drier = designed(study.replace({"inflow.record.scale": 0.9}), 80.0)
    assert row["fitted"] == outcome.design.firm_energy
    assert row["drier"] == pytest.approx(drier.design.firm_energy, rel=0.05)
    assert 0 < row["drier"] < row["fitted"]
    assert row["drier_target_volume"] == pytest.approx(drier.problem.asked["target_volume"], abs=0.005)
    assert row["drier_target_volume"] < outcome.problem.asked["target_volume"]
    assert [row["low"], row["median"]] == pytest.approx([row["drier"], row["fitted"]], rel=0.04)
    assert row["high"] > row["fitted"]
