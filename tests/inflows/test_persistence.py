import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from studies import CONFIG, sai_buri

import reservoir
from reservoir._inflows.fitting import fit_generator
from reservoir._inflows.generators.generator import Stream
from reservoir._inflows.generators.persistence import (
    cumulative_moments,
    generator_from_moments,
    other_correlations,
    with_year_correlation,
    year_correlation_of,
)
from reservoir._util.errors import InputError

MOMENTS = sai_buri().inflow.moments


def generator_of(year=None):
    return fit_generator(sai_buri({"inflow.year_correlation": year}).inflow, None, None)


def lag_one(runs):
    return np.corrcoef(runs[:, 1:].ravel(), runs[:, :-1].ravel())[0, 1]


@pytest.mark.parametrize("wanted", [0.3, 0.0, -0.2, 0.7])
def test_synthetic_years_have_the_correlation_asked_and_keep_their_moments(wanted):
    runs = generator_of(year=wanted).runs(1, Stream.LONG_RUN, 2000, 50).inflow
    years = runs.reshape(-1, 12)
    assert lag_one(runs.sum(axis=2)) == pytest.approx(wanted, abs=0.01)
    assert years.cumsum(axis=1).mean(axis=0) == pytest.approx(MOMENTS.mean, rel=0.01)
    assert years.cumsum(axis=1).std(axis=0) == pytest.approx(MOMENTS.sd, rel=0.02)
    assert years.std(axis=0) == pytest.approx(generator_of().months.sd, rel=0.03)
    assert lag_one(np.log(runs[:, :, [0, 11]]).reshape(2000, -1)[:, 1:3]) == pytest.approx(0.5, abs=0.04)


def test_without_the_key_the_generator_has_no_memory_of_last_year():
    generator = generator_of()
    assert generator.memory.tolist() == [[0.5, 0, 0]] * 12
    runs = generator.runs(1, Stream.LONG_RUN, 2000, 50).inflow.sum(axis=2)
    assert year_correlation_of(generator) == pytest.approx(lag_one(runs), abs=0.01)


@settings(max_examples=15)
@example(137, 0.99)
@example(14, 0.8)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.3, 0.8, 0.99]))
def test_the_range_offered_is_the_range_that_works(seed, monthly):
    rng = np.random.default_rng(seed)
    means = rng.lognormal(3, 1, 12) * np.append(1, rng.random(11) > 0.2)
    sd = np.sqrt(np.cumsum((means * rng.uniform(0.1, 1.5, 12)) ** 2))
    usual = generator_from_moments(means.cumsum().tolist(), sd.tolist(), monthly)
    with pytest.raises(InputError, match="be matched") as refusal:
        with_year_correlation(usual, 0.999)
    low, high = map(float, re.search(r"from (\S+) to (\S+)\.$", str(refusal.value)).groups())
    assert low - 0.001 < year_correlation_of(usual) < high + 0.001
    for wanted in (low, (3 * low + high) / 4, high):
        linked = with_year_correlation(usual, wanted)
        assert year_correlation_of(linked) == pytest.approx(wanted, abs=1e-3)
        assert linked.score_correlation == pytest.approx(usual.score_correlation, abs=1e-6)
    for wanted in (low - 0.001, high + 0.001):
        with pytest.raises(InputError):
            with_year_correlation(usual, wanted)


def test_a_study_that_cannot_have_the_correlation_is_refused_as_it_loads():
    moments, tables = (
        reservoir.example("sai_buri"),
        {"path": str(CONFIG / "sai_buri_grouped.csv"), "years": 20},
    )
    grouped = moments.replace({"inflow.moments": None, "inflow.grouped": tables})
    for study in (moments, grouped):
        runs = reservoir.synthetic_inflows(study.replace({"inflow.year_correlation": 0.3}), 400, 50)
        assert lag_one(runs.reshape(400, 50, 12).sum(axis=2)) == pytest.approx(0.3, abs=0.03)
        with pytest.raises(
            InputError, match=r"inflow\.year_correlation: 0\.99 cannot .* from -0\.8\d+ to 0\.9"
        ):
            study.replace({"inflow.year_correlation": 0.99})
    with pytest.raises(InputError, match="a record gives its own"):
        reservoir.example("flat_brook").replace({"inflow.year_correlation": 0.3})


def test_each_stress_changes_one_correlation_and_no_moment():
    rivers = list(other_correlations(generator_of(year=0.3)))
    assert sorted((between, value) for between, value, _ in rivers) == [
        *(("month", value) for value in (0, 0.25, 0.5, 0.75)),
        *(("year", value) for value in (0, 0.2, 0.3, 0.4)),
    ]
    for between, value, river in rivers:
        found = {"month": river.score_correlation[3, 4], "year": year_correlation_of(river)}
        assert found == pytest.approx({"month": 0.5, "year": 0.3} | {between: value}, abs=1e-4)
        assert np.array(cumulative_moments(river)) == pytest.approx(np.array([MOMENTS.mean, MOMENTS.sd]))
