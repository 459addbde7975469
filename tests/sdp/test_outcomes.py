import numpy as np
import plain
import pytest
from scipy import stats
from studies import sai_buri

from reservoir._inflows.generators.generator import Stream
from reservoir._runs.models import Models
from reservoir._solvers.sdp.candidates import candidate_releases, firm_releases
from reservoir._solvers.sdp.fitted_outcomes import banded_lattice, independent_cumulative_lattice
from reservoir._solvers.sdp.lattice import independent_lattice, markov_lattice, restricted_lattice
from reservoir._solvers.sdp.scenarios import grow_tree

MODELS = Models(sai_buri())
YEARS = MODELS.generator.years(1, Stream.TRAINING, 0, 40_000)
MEAN, SD = np.array(MODELS.study.inflow.moments.mean), np.array(MODELS.study.inflow.moments.sd)


def sample_paths(lattice, count=40_000):
    rng = np.random.default_rng(0)
    state = lattice.classes.states(YEARS.previous, YEARS.inflow)[:count, 0]
    paths = []
    for month in lattice.months:
        drawn = np.empty(count, dtype=int)
        for origin in np.unique(state):
            offset = origin - month.first_state
            possible = np.flatnonzero((offset >= 0) & (offset < month.probability.shape[1]))
            chances = month.probability[possible, offset[possible]]
            drawn[state == origin] = rng.choice(possible, (state == origin).sum(), p=chances)
        paths.append(month.inflow[drawn])
        state = month.next_state[drawn]
    return np.column_stack(paths)


def test_the_independent_lattice_keeps_each_months_law():
    paths = sample_paths(independent_lattice(YEARS.inflow, 50))
    assert paths.mean(axis=0) == pytest.approx(np.diff(MEAN, prepend=0), rel=0.03)
    assert paths.std(axis=0) == pytest.approx(YEARS.inflow.std(axis=0), rel=0.06)


def test_the_markov_lattice_keeps_the_correlation_between_months():
    logs = np.log(sample_paths(markov_lattice(YEARS.previous, YEARS.inflow, 15, 50)))
    assert np.diag(np.corrcoef(logs.T), 1) == pytest.approx(0.5, abs=0.03)


def test_the_restricted_lattice_keeps_the_cumulative_inflow():
    totals = sample_paths(restricted_lattice(YEARS.inflow, 50, 50)).cumsum(axis=1)
    assert totals.mean(axis=0) == pytest.approx(MEAN, rel=0.02)
    assert totals.std(axis=0) == pytest.approx(SD, rel=0.05)


def test_dry_months_make_a_state_of_their_own_and_none_is_empty():
    inflow = np.where(YEARS.inflow < 60, 0, YEARS.inflow)
    inflow[:, 3] = 0
    for lattice in (markov_lattice(inflow[:, -1], inflow, 7, 20), restricted_lattice(inflow, 50, 20)):
        assert lattice.classes.edges[1][0] == 0
        paths = sample_paths(lattice)
        assert not paths[:, 3].any()
        assert paths.mean(axis=0) == pytest.approx(inflow.mean(axis=0), rel=0.04)


def test_a_tree_keeps_the_moments_of_the_cumulative_inflow():
    tree = grow_tree(MODELS.generator, 1, 3, 30)
    totals, chances = np.zeros(1), np.ones(1)
    for stage, (inflow, probability) in enumerate(zip(tree.inflow, tree.probability, strict=True)):
        totals = (totals[:, None] + inflow.sum(axis=2)).ravel()
        chances = np.outer(chances, probability).ravel()
        mean = chances @ totals
        assert mean == pytest.approx(MEAN[4 * stage + 3], rel=0.02)
        assert np.sqrt(chances @ (totals - mean) ** 2) == pytest.approx(SD[4 * stage + 3], rel=0.08)


@pytest.mark.parametrize(("stages", "outcomes"), [(1, 1), (1, 5), (2, 2), (12, 1), (4, 3)])
def test_a_tree_with_fewer_branches_than_months_still_grows(stages, outcomes):
    tree = grow_tree(MODELS.generator, 1, stages, outcomes)
    assert tree.inflow[-1].shape == (outcomes ** (stages - 1), outcomes, 12 // stages)
    assert all((stage > 0).all() for stage in tree.inflow)


def test_uniform_outcomes_are_the_midpoints_of_equation_5_4():
    second = banded_lattice(MODELS.cumulative, "uniform", 2, 3.0, 0).months[1]
    top = 154.01 - 66.82 + 3 * np.sqrt(93.36**2 - 44.49**2)
    assert second.inflow == pytest.approx([top / 4, 3 * top / 4])
    assert second.probability.ravel().tolist() == [0.5, 0.5]


def test_lognormal_outcomes_weigh_each_band_by_its_chance():
    first = banded_lattice(MODELS.cumulative, "lognormal", 10, 3.0, 0).months[0]
    shape = np.sqrt(np.log1p((44.49 / 66.82) ** 2))
    chances = np.diff(
        stats.lognorm(shape, scale=66.82 / np.exp(shape**2 / 2)).cdf(np.linspace(0, 200.29, 11))
    )
    assert first.probability.ravel() == pytest.approx(chances / chances.sum())
    # Q_0 is 0, so the first month's differences are the same law.
    differences = banded_lattice(MODELS.cumulative, "cumulative_differences", 10, 3.0, 0).months[0]
    assert differences.probability == pytest.approx(first.probability, abs=1e-3)


def test_independent_cumulative_draws_make_a_third_of_months_negative():
    paths = sample_paths(independent_cumulative_lattice(MODELS.cumulative, 50, 50, 0))
    assert (paths[:, 1:] < 0).mean() == pytest.approx(0.32, abs=0.015)


@pytest.mark.parametrize("site", [plain.toy_site(), plain.surveyed_site()])
def test_the_firm_release_is_the_least_that_earns_the_firm_energy(site):
    releases = firm_releases(site, 8.0, 30.0, 17, np.full(12, 0.7))
    plans = np.linspace(0, 8, 8001)
    for step in (0, 11):
        for storage, found in zip(np.linspace(0, 8, 17), releases[step], strict=True):
            enough = plans[plain.month(site, 8.0, step, storage, plans, 0.7)[2] >= 30]
            assert found == pytest.approx(enough[0] if len(enough) else 0, abs=3e-3)


def test_the_candidates_hold_the_target_and_keep_to_the_outlet():
    site = plain.surveyed_site()
    candidates = candidate_releases(site, 8.0, 30.0, 9, 10, np.ones((4, 12)))
    assert (candidates == site.targets[:, None, None]).any(axis=2).all()
    assert (candidates[..., 0] == 0).all()
    assert candidates.max() == 4.5
