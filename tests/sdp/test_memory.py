from functools import cache

import numpy as np
import plain
import pytest
from studies import sai_buri

import reservoir
from reservoir._inflows.generators.generator import Stream
from reservoir._model.rule import Classes, Rule, rows_for, states_after
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._policies.table import policy_from, policy_table
from reservoir._runs.models import Models
from reservoir._solvers.sdp.lattice import markov_lattice
from reservoir._solvers.sdp.memory import wetness_lattice
from reservoir._util.bisection import rising_root
from reservoir._wording.rule_table import operator_csv

GRID = {"signal": "wetness", "wetness_states": 7, "storages": 25, "releases": 12, "outcomes": 18}
STUDY = sai_buri({"inflow.year_correlation": 0.45, "operation.firm_energy": 10_000, "sdp.markov": GRID})


@cache
def river():
    generator = Models(STUDY).generator
    return generator, wetness_lattice(generator, 1, 21, 10)


@cache
def policy():
    return reservoir.solve_policy(STUDY, "markov")


def runs_on(lattice, runs, years):
    rng, state = np.random.default_rng(0), np.zeros(runs, dtype=int)
    inflow, summed = (
        np.empty((runs, years, 12)),
        [plain.chances(month).cumsum(axis=0).T for month in lattice.months],
    )
    for year, step in np.ndindex(years, 12):
        outcome = (summed[step][state] < rng.random((runs, 1)) * (1 - 1e-9)).sum(axis=1)
        inflow[:, year, step], state = (
            lattice.months[step].inflow[outcome],
            lattice.months[step].next_state[outcome],
        )
    return inflow


def steady_release(inflow):
    """The most that a lake of two years' inflow can release in 97 months of 100."""

    def excess(release):
        rule = Rule(3400.0, 0.0, Classes(), np.full((12, 2), release))
        released = simulate(site_of(STUDY), rule, inflow[:, 0, 0], inflow).release[:, 240:]
        return (released < release).mean() - 0.03

    return rising_root(excess, 80, 160, halvings=9)


@pytest.mark.slow
def test_one_rule_earns_the_same_on_the_lattice_as_on_the_generator():
    generator, lattice = river()
    years = generator.years(1, Stream.TRAINING, 0, 30_000)
    forgetful = markov_lattice(years.previous, years.inflow, 7, 35)
    true = steady_release(generator.runs(2, Stream.LONG_RUN, 300, 80).inflow)
    assert steady_release(runs_on(lattice, 300, 80)) == pytest.approx(true, rel=0.02)
    assert steady_release(runs_on(forgetful, 300, 80)) > 1.03 * true


def test_single_years_meet_the_rule_as_years_of_a_run_do():
    generator, lattice = river()
    wetness = lattice.classes.wetness
    years = generator.years(3, Stream.VALIDATION, 0, 30_000, recalled=12)
    plain = generator.years(3, Stream.VALIDATION, 0, 30_000)
    np.testing.assert_allclose(years.inflow, plain.inflow, rtol=1e-12)
    np.testing.assert_allclose(years.previous[:, -1], plain.previous, rtol=1e-12)
    runs = generator.runs(3, Stream.LONG_RUN, 30_000, 2).inflow
    figures = []
    for before, year in ((years.previous, years.inflow), (runs[:, 0], runs[:, 1])):
        index = wetness.of(before, year)
        figures.append([*index.std(axis=0), np.corrcoef(index[:, 0], year.sum(axis=1))[0, 1]])
    np.testing.assert_allclose(*figures, atol=0.025)
    np.testing.assert_allclose(figures[0][:12], 1, atol=0.02)


def test_the_class_depends_only_on_months_already_seen():
    generator, lattice = river()
    run = generator.runs(4, Stream.LONG_RUN, 1, 4).inflow
    states = rows_for(lattice.classes, np.ones(1), run)[0] % 21
    for month in range(12, 47):
        past, coming = run.ravel()[:month], run.reshape(1, -1)[:, month : month + 1]
        assert (
            states_after(lattice.classes, month % 12, past, coming)[0].tolist()
            == states[month : month + 2].tolist()
        )


def test_a_stored_rule_keeps_its_index():
    solved, runs = policy()._solved, river()[0].runs(4, Stream.LONG_RUN, 5, 6)
    rules = solved.rule, policy_from(*policy_table(solved)).rule
    np.testing.assert_array_equal(
        *(simulate(site_of(STUDY), rule, runs.previous, runs.inflow) for rule in rules)
    )
    assert "wetness index up to -1.6" in operator_csv(solved, 1)


@pytest.mark.slow
def test_advice_remembers_a_drought_that_last_month_does_not_show():
    usual = np.tile(policy()._solved.rule.selector.wetness.medians, 2)[:14]
    dry, wet = ([*(factor * usual[:-1]), usual[-1]] for factor in (0.6, 1.6))
    month = (STUDY.inflow.first_month + 1) % 12 + 1
    after_dry, after_wet = (
        reservoir.advise(STUDY, month, 1100, policy=policy(), past_inflows=past) for past in (dry, wet)
    )
    assert after_dry.release == policy().release(month, 1100, past_inflows=dry)
    assert after_dry.water_value > after_wet.water_value
    assert after_dry.chance_of_missing["firm_energy"] > after_wet.chance_of_missing["firm_energy"] + 0.1
    assert not any("looks back" in note for note in after_dry.notes)
    assert any(
        "looks back 14 months, and was given 1" in note
        for note in reservoir.advise(STUDY, month, 700, 80, policy=policy()).notes
    )
    with pytest.raises(reservoir.InputError, match="not both"):
        policy().release(month, 700, 80, past_inflows=dry)
