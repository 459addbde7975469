"""The parts of the search, each against an answer found another way."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from designs import FLAT_BROOK, PLANNED, posed, samples_for
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._solvers.curves import step
from reservoir._solvers.curves.candidate import Candidate, Stop
from reservoir._solvers.curves.estimate import Estimator
from reservoir._solvers.curves.filling import fills_in_time
from reservoir._solvers.curves.frontier import rough_design
from reservoir._solvers.curves.pruning import in_whole_percents, pruned
from reservoir._solvers.curves.search import at_edge, improved
from reservoir._solvers.curves.stages import SHORT
from reservoir._solvers.curves.starts import standard_policy
from reservoir._solvers.curves.variables import TERMS, Variables, values_of

SEEDS = st.integers(0, 2**32)


def candidate(study, capacity, firm_energy, *zones):
    """Each zone is its level, as a share of the lake, and its shares of the water and of the energy."""
    problem, (levels, water, energy) = posed(study, capacity), np.reshape(zones, (-1, 3)).T
    values = {
        "firm_energy": np.log(firm_energy),
        "below": np.outer(levels, np.eye(TERMS)[0]),
        "water_shares": water,
        "energy_shares": energy,
    }
    return Candidate.of(problem, samples_for(study, problem, brief=True), values)


@given(SEEDS)
def test_a_step_is_the_optimum_that_a_general_solver_finds(seed):
    rng, groups = np.random.default_rng(seed), np.array([0, 0, 0, 1, 1, 2])
    cost, excess, slopes = rng.normal(size=4), rng.normal(0, 0.3, 6), rng.normal(size=(6, 4))
    curvature, penalties, order = rng.uniform(0.2, 5, 4), rng.uniform(1, 20, 3), rng.normal(size=(2, 4))
    limit, room = np.full(4, 0.2), rng.uniform(0, 0.1, 2)

    def value(move, slack):
        return cost @ move + curvature @ move**2 / 2 + penalties @ slack + slack @ slack / 2

    def kept(z):
        return np.append(z[4:][groups] - excess - slopes @ z[:4], order @ z[:4] + room)

    general = minimize(
        lambda z: value(z[:4], z[4:]),
        np.append(np.zeros(4), np.full(3, 2.0)),
        bounds=[(-0.2, 0.2)] * 4 + [(0, None)] * 3,
        constraints={"type": "ineq", "fun": kept},
        method="SLSQP",
        tol=1e-9,
    )
    found = step.solve_step(
        step.QuadraticProgramme(
            cost, curvature, -limit, limit, excess, slopes, groups, penalties, order, room
        )
    )
    assert found.move == pytest.approx(general.x[:4], abs=1e-3)
    assert found.multipliers == pytest.approx(general.multipliers[:6], abs=0.02)


def test_a_step_that_its_solver_fails_is_not_taken_and_the_log_says_why_the_search_stopped(
    monkeypatch, caplog
):
    start = candidate(FLAT_BROOK, 100.0, 600, (0.3, 0.6, 0.6))
    monkeypatch.setattr(step, "_MOST_PIVOTS", 0)
    with caplog.at_level(logging.INFO, "reservoir"):
        found = improved(start, SHORT)
    assert "solver ended with: Iteration limit reached" in caplog.text
    assert found.stop is Stop.NO_SOLUTION
    assert Stop.NO_SOLUTION in caplog.messages[-1]
    assert found.feasible
    np.testing.assert_array_equal(found.design.curves.below, start.design.curves.below)


def test_a_search_that_is_cut_short_says_so():
    start = candidate(FLAT_BROOK, 100.0, 200, (0.3, 0.6, 0.6))
    assert improved(start, SHORT._replace(most_iterations=2)).stop is Stop.ITERATIONS
    assert improved(start, SHORT).stop is Stop.CONVERGED


@given(SEEDS, st.integers(0, 3), st.sampled_from([PLANNED, FLAT_BROOK]))
def test_any_vector_makes_curves_that_a_study_could_state(seed, zones, study):
    rng = np.random.default_rng(seed)
    problem = posed(study)
    problem = replace(problem, site=replace(problem.site, flood_reserve=rng.uniform(0, 10, 12)))
    variables = Variables(problem, zones)
    x = rng.uniform(*variables.bounds)
    design = variables.design(x)
    curves = design.curves
    assert problem.capacities[0] <= design.capacity <= problem.capacities[1]
    assert (
        np.diff([design.capacity - problem.site.flood_reserve, curves.top, *curves.below], axis=0) <= 0
    ).all()
    for shares in (curves.target, curves.firm_energy):
        assert (np.diff([1, *shares, 0.5]) <= 0).all()
    np.testing.assert_array_equal(variables.vector(variables.values(x)), x)
    held = variables.bounds_at(x, harmonics=1, moves_shares=False)
    assert not np.ptp(held[:, variables.shares], axis=0).any()


def test_a_stored_design_gives_back_its_variables():
    found = candidate(PLANNED, 150.0, 800, (0.5, 0.8, 1), (0.3, 0.6, 0.5))
    found = found.changed({"top": [0.1, 0.02, 0, 0, 0.01, 0, 0], "below": found.values["below"] + 0.01})
    assert found.variables.vector(values_of(found.problem, found.design)) == pytest.approx(found.x, abs=1e-3)


def test_the_rows_on_the_filling_are_what_the_simulator_gives_around_year_50():
    study = PLANNED.replace({"dam.max_capacity": 900})
    found = candidate(study, 700.0, 2000, (0.7, 1, 0.5))
    site, design, inflow = found.problem.site, found.design, found.samples.long[0].counted[:55]
    measures = Estimator(replace(found.problem, judges_filling=True)).measure(
        design, inflow, np.full(64, 600.0)
    )

    def energy_failures(storage):
        rule = curve_rule(site, 700.0, design.firm_energy, design.curves)
        traces = simulate(
            replace(site, initial_storage=storage), rule, np.zeros(64), inflow.transpose(2, 0, 1)
        )
        return (traces.energy < design.firm_energy * (1 - 1e-6)).reshape(64, 55, 12)

    rows = found.estimator.constraint_of == list(found.problem.asked).index("firm_energy")
    steady, filling = (part[rows].mean(axis=1) for part in np.split(measures.failures, 2))
    high, low = energy_failures(600.0), energy_failures(40.0)
    lag = low[:, 45:].mean(axis=(0, 1)) - high[:, 45:].mean(axis=(0, 1))
    assert lag.min() > 0.3  # the lake is still filling
    assert steady == pytest.approx(high.mean(axis=(0, 1)))
    assert filling - steady == pytest.approx(lag)


def test_a_large_lake_fills_in_time_only_from_a_high_start():
    def fills(storage):
        study = PLANNED.replace(
            {"dam.max_capacity": 900, "dam.initial_storage": storage, "reliability.flood": 0}
        )
        found = at_edge(candidate(study, 700.0, 2000, (0.7, 1, 0.5)), 0.01)
        assert found.feasible
        return fills_in_time(found)

    assert [fills(40), fills(650)] == [False, True]


def test_idle_zones_and_cuts_are_dropped_and_one_that_pays_is_kept():
    # The first zone cuts only water that the turbines release anyway, and the lake never reaches the last.
    study = FLAT_BROOK.replace({"targets": 0.5})
    found = at_edge(candidate(study, 200.0, 1000, (0.8, 0.6, 1), (0.55, 0.6, 0.5), (0.01, 0.5, 0.5)), 0.001)
    plain = pruned(found, SHORT._replace(precision=0.001))
    assert (plain.design.curves.target.tolist(), plain.design.curves.firm_energy.tolist()) == ([1], [0.5])
    assert plain.design.firm_energy == pytest.approx(found.design.firm_energy, rel=0.002)
    assert at_edge(candidate(study, 200.0, 1000), 0.001).design.firm_energy < 0.97 * plain.design.firm_energy


@pytest.mark.parametrize("water", [(0.5, 0.5), (0.8, 0.5, 0.5), (0.8, 0.8, 0.5)])
def test_no_zone_is_left_that_rations_as_the_one_above_it_does(water):
    zones = [(0.3 - 0.1 * zone, share, 1) for zone, share in enumerate(water)]
    found = at_edge(candidate(FLAT_BROOK.replace({"targets": 7}), 100.0, 300, *zones), 0.01)
    for curves in (pruned(found, SHORT).design.curves, in_whole_percents(found).design.curves):
        assert (np.diff([1, *curves.target]) < 0).all()


def test_a_dam_too_low_to_have_a_head_gets_no_contract():
    survey = {"dam.levels": {"storage": [0, 200], "elevation": [100, 140]}}
    study = FLAT_BROOK.replace({**survey, "plant.head": None, "plant.tailwater": 112, "targets": 2})
    problem = posed(study)
    neighbour = candidate(study, 100.0, 100, (0.2, 1, 0.5)).values
    found = rough_design(problem.at_capacity(40.0), samples_for(study, problem, brief=True), neighbour)
    assert (found.feasible, found.design.firm_energy) == (True, 0)


def test_the_plainest_rule_draws_down_for_a_flood_reserve_that_it_would_never_keep():
    study = PLANNED.replace(
        {"targets": 1, "plant": None, "reliability.firm_energy": 0, "dam.max_capacity": 900}
    )
    problem = posed(study, 900.0)
    samples = samples_for(study, problem, brief=True)
    assert Candidate.of(problem, samples, {}).violations.max() > 1.5
    assert improved(standard_policy(problem, samples), SHORT).feasible
