from functools import cache

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from inflows.rivers import flat_brook_record, river, stored_copy
from studies import sai_buri

from reservoir._inflows.fitting import fit_generator
from reservoir._inflows.generators.generator import Stream
from reservoir._inflows.generators.moments import moment_problems
from reservoir._inflows.generators.record_generator import fit_generator_to_table

KINDS = ["flat_brook", "plain", "arid", "losing", "gappy"]
MOMENTS = sai_buri().inflow.moments


def table_of(kind):
    return flat_brook_record().by_planning_year(10) if kind == "flat_brook" else river(kind)


@cache
def generator_of(kind):
    if kind == "moments":
        return fit_generator(sai_buri().inflow, None, None)
    return fit_generator_to_table(table_of(kind))


def draw(generator, count=40_000):
    return generator.years(1, Stream.VALIDATION, 0, count)


def correlation(first, second):
    both = ~np.isnan(first + second)
    return np.corrcoef(first[both], second[both])[0, 1]


@pytest.mark.parametrize("rho", [0, 0.5, 0.95])
def test_lognormal_months_add_up_to_the_given_moments(rho):
    generator = fit_generator(sai_buri({"inflow.month_correlation": rho}).inflow, None, None)
    years = draw(generator, 200_000)
    totals = years.inflow.cumsum(axis=1)
    assert totals.mean(axis=0) == pytest.approx(MOMENTS.mean, rel=0.005)
    assert totals.std(axis=0) == pytest.approx(MOMENTS.sd, rel=0.03)
    assert correlation(np.log(years.previous), np.log(years.inflow[:, 0])) == pytest.approx(rho, abs=0.01)


def test_sai_buri_has_its_reference_spreads():
    assert generator_of("moments").months.log_sd[:3] == pytest.approx([0.6058, 0.6604, 0.6303], abs=5e-5)


def test_moments_that_no_generator_can_match_are_named():
    mean, sd = list(MOMENTS.mean), list(MOMENTS.sd)
    assert moment_problems(mean, sd, 0.5) == []
    assert (
        moment_problems([*mean[:11], mean[10]], [*sd[:11], sd[10]], 0.5) == []
    )  # a month that is always dry
    first, second = moment_problems([*mean[:11], 1000], [44, 40, *sd[2:]], 0.5)
    assert first.startswith("inflow.moments.mean: falls from 1618.09 MCM in month 11 to 1000 MCM in month 12")
    assert second.startswith("inflow.moments.sd: falls from 44 MCM in month 1 to 40 MCM in month 2")
    [problem] = moment_problems([*mean[:11], mean[10]], sd, 0.5)
    assert "month 12" in problem
    assert "Lower it to 510.81" in problem


@given(st.integers(0, 2500), st.integers(0, 1500), st.sampled_from(["moments", "arid"]))
def test_a_year_is_the_same_in_any_split(first, count, kind):
    whole, part = draw(generator_of(kind), 4000), generator_of(kind).years(1, Stream.VALIDATION, first, count)
    assert np.array_equal(part.inflow, whole.inflow[first : first + count])
    assert np.array_equal(part.previous, whole.previous[first : first + count])
    assert part.inflow.flags.c_contiguous


def test_seeds_streams_and_blocks_share_no_years():
    generator = generator_of("moments")
    years = [generator.years(seed, stream, 0, 2000).inflow for seed in (0, 1) for stream in Stream]
    years.append(generator.runs(0, Stream.VALIDATION, 1000, 2).inflow.reshape(-1, 12))
    assert len(np.unique(np.vstack(years)[:, 0])) == 2000 * len(years)


@pytest.mark.parametrize("kind", ["moments", "losing"])
def test_json_keeps_every_year(tmp_path, kind):
    copy = stored_copy(generator_of(kind), tmp_path)
    assert np.array_equal(draw(copy, 50).inflow, draw(generator_of(kind), 50).inflow)


@pytest.mark.parametrize("kind", KINDS)
def test_synthetic_years_keep_the_records_statistics(kind):
    table = table_of(kind)
    whole = table[~np.isnan(table).any(axis=1)]
    runs = generator_of(kind).runs(1, Stream.LONG_RUN, 4000, 10).inflow
    years, spread = runs.reshape(-1, 12), whole.std(axis=0, ddof=1)
    assert (np.abs(years.mean(axis=0) - whole.mean(axis=0)) <= 0.03 * spread).all()
    assert years.std(axis=0) == pytest.approx(spread, rel=0.05)
    assert years.cumsum(axis=1).std(axis=0) == pytest.approx(
        whole.cumsum(axis=1).std(axis=0, ddof=1), rel=0.08
    )
    for compare in (np.equal, np.less):
        seen = compare(table, 0).sum(axis=0) / np.isfinite(table).sum(axis=0)
        assert compare(years, 0).mean(axis=0) == pytest.approx(seen, abs=0.02)
    annual, observed = runs.sum(axis=2), table.sum(axis=1)
    assert np.quantile(annual, 0.1) == pytest.approx(np.nanquantile(observed, 0.1), abs=0.1 * annual.mean())
    persistence = correlation(annual[:, 1:], annual[:, :-1])
    assert persistence == pytest.approx(correlation(observed[1:], observed[:-1]), abs=0.05)
    across_the_end = correlation(runs[:, 1:, 0], runs[:, :-1, 11])
    assert across_the_end == pytest.approx(correlation(table[1:, 0], table[:-1, 11]), abs=0.08)


def test_months_pass_the_records_extremes_but_not_zero():
    table, years = table_of("flat_brook"), draw(generator_of("flat_brook")).inflow
    assert (years.max(axis=0) > np.nanmax(table, axis=0)).all()
    assert (years.min(axis=0) < np.nanmin(table, axis=0)).all()
    assert years.min() > 0


@pytest.mark.parametrize("seed", range(8))
def test_ten_years_are_enough_for_the_annual_mean_and_spread(seed):
    table = river(["plain", "arid"][seed % 2], 10, seed)
    annual = draw(fit_generator_to_table(table)).inflow.sum(axis=1)
    assert annual.mean() == pytest.approx(table.sum(axis=1).mean(), rel=0.02)
    assert annual.std() == pytest.approx(table.sum(axis=1).std(ddof=1), rel=0.15)


@example(np.where(np.isin(np.arange(120).reshape(10, 12), [17, 19, 24, 25]), 0.0, -2.0))
@given(arrays(float, (10, 12), elements=st.sampled_from([0, 0, 0, -2, 0.001, 0.1, 1, 7, 900])))
def test_any_short_record_gives_rising_months_with_its_means(table):
    generator = fit_generator_to_table(table)
    assert generator.months.mean == pytest.approx(table.mean(axis=0), abs=1e-9)
    assert (np.diff(generator.months.table) >= -1e-9).all()
    years = draw(generator.stressed(0.9, 1.2), 100).inflow
    assert np.isfinite(years).all()
    assert (years[:, table.min(axis=0) >= 0] >= 0).all()
    rng = np.random.default_rng(0)
    assert [generator.start(rng, 2000, t)[:, 0].std() for t in (0, 6)] == pytest.approx([1, 1], abs=0.08)


@pytest.mark.parametrize("kind", ["moments", "flat_brook"])
def test_stepping_from_mid_year_gives_the_law_of_whole_years(kind):
    generator, rng = generator_of(kind), np.random.default_rng(0)
    state, total = generator.start(rng, 40_000, step=5), 0
    for step in range(5, 12):
        state, inflow = generator.advance(state, step, rng.standard_normal(40_000))
        total = total + inflow
    p = [0.05, 0.5, 0.95]
    assert np.quantile(total, p) == pytest.approx(
        np.quantile(draw(generator).inflow[:, 5:].sum(1), p), rel=0.02
    )


@pytest.mark.parametrize(("kind", "share"), [("moments", 0.9), ("plain", 0.1), ("arid", 0.1)])
def test_starting_after_an_inflow_is_picking_the_years_that_had_it(kind, share):
    generator, rng = generator_of(kind), np.random.default_rng(0)
    years = draw(generator, 200_000).inflow
    low, last, high = np.quantile(years[:, 1], [share - 0.015, share, share + 0.015])
    picked = years[(years[:, 1] >= low) & (years[:, 1] <= high), 2:5].sum(axis=1)
    state, total = generator.start_after(rng, 20_000, 2, last), 0
    for step in (2, 3, 4):
        state, inflow = generator.advance(state, step, rng.standard_normal(20_000))
        total = total + inflow
    assert abs(picked.mean() / years[:, 2:5].sum(axis=1).mean() - 1) > 0.1
    assert total.mean() == pytest.approx(picked.mean(), rel=0.02)


@pytest.mark.parametrize("factors", [(0.8, 1.0), (1.0, 1.25), (1.1, 0.8)])
@pytest.mark.parametrize("kind", ["moments", "flat_brook", "losing"])
def test_stress_scales_the_same_years(kind, factors):
    mean_factor, spread_factor = factors
    base, stressed = draw(generator_of(kind)).inflow, draw(generator_of(kind).stressed(*factors)).inflow
    assert (np.abs(stressed.mean(axis=0) - mean_factor * base.mean(axis=0)) < 0.01 * base.std(axis=0)).all()
    assert stressed.std(axis=0) == pytest.approx(mean_factor * spread_factor * base.std(axis=0), rel=0.03)
    assert stressed.sum(1).std() == pytest.approx(mean_factor * spread_factor * base.sum(1).std(), rel=0.04)
    assert correlation(stressed.sum(axis=1), base.sum(axis=1)) > 0.98
    assert np.mean((stressed < 0) & (base >= 0)) == 0


def test_a_spring_fed_river_keeps_its_long_memory():
    noise = np.random.default_rng(0).standard_normal(1500)
    table = 100 + np.convolve(noise, 0.985 ** np.arange(301), "valid").reshape(100, 12)
    annual, observed = (
        fit_generator_to_table(table).runs(0, Stream.LONG_RUN, 2000, 10).inflow.sum(2),
        table.sum(1),
    )
    assert annual.std() == pytest.approx(observed.std(ddof=1), rel=0.07)
    persistence = correlation(annual[:, 1:], annual[:, :-1])
    assert persistence == pytest.approx(correlation(observed[1:], observed[:-1]), abs=0.05)


def test_rare_floods_in_a_short_record_are_not_made_to_coincide():
    rng = np.random.default_rng(0)
    for _ in range(25):
        table = rng.lognormal(0, 3, (10, 12)) * (rng.random((10, 12)) < 0.2)
        # Ten years of rare floods correlate negatively by chance, further than any generator can follow.
        most = max(table.sum(axis=1).std(ddof=1), np.sqrt(table.var(axis=0, ddof=1).sum()))
        assert draw(fit_generator_to_table(table), 10_000).inflow.sum(axis=1).std() < 1.15 * most
