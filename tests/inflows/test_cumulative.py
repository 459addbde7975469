import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from inflows.rivers import flat_brook_record, record_of, record_section, river
from scipy import stats
from studies import sai_buri

from reservoir._inflows.distributions.sample_fit import fit_sample
from reservoir._inflows.fitting import fit_cumulative
from reservoir._store.distribution import stored_distribution, write_distribution
from reservoir._util.errors import InputError

FAMILIES = ["lognormal", "normal", "exponential", "gamma", "weibull", "pearson3", "empirical"]
SCIPY = {
    "lognormal": (stats.lognorm, {"floc": 0}),
    "normal": (stats.norm, {}),
    "exponential": (stats.expon, {"floc": 0}),
    "gamma": (stats.gamma, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
}
EVEN = (np.arange(4000) + 0.5) / 4000


def fit_to_years(table, family):
    return fit_cumulative(record_section(family), record_of(table), None)


@pytest.mark.parametrize("family", SCIPY)
def test_a_fit_to_a_record_is_scipys_maximum_likelihood(family):
    record = flat_brook_record()
    fitted = fit_cumulative(record_section(family, 10), record, None)
    for step in (0, 11):
        sample = record.whole_years(10).cumsum(axis=1)[:, step]
        distribution, fixed = SCIPY[family]
        reference = distribution(*distribution.fit(sample, **fixed))
        p = [1e-4, 0.05, 0.5, 0.99]
        assert fitted.quantile(p)[:, step] == pytest.approx(reference.ppf(p), rel=1e-3)
        assert (fitted.mean[step], fitted.sd[step]) == pytest.approx(
            (reference.mean(), reference.std()), 1e-4
        )
        assert fit_sample(sample, family).log_likelihood == pytest.approx(reference.logpdf(sample).sum())
        grid = reference.ppf(EVEN)
        assert fitted.mode[step] == pytest.approx(
            grid[reference.pdf(grid).argmax()], abs=fitted.sd[step] / 100
        )


@pytest.mark.parametrize("skew", [0.6, -0.6])
def test_pearson3_is_scipys_where_the_likelihood_is_regular(skew):
    sample = stats.pearson3(skew, 100, 15).ppf((np.arange(80) + 0.5) / 80)
    fit = fit_sample(sample, "pearson3")
    reference = stats.pearson3(*stats.pearson3.fit(sample, skew, loc=100, scale=15))
    assert fit.log_likelihood == pytest.approx(reference.logpdf(sample).sum(), abs=0.1)
    same = stats.pearson3(fit.body.skew, fit.body.mean, fit.body.sd)
    assert fit.body.quantile(EVEN[::400]) == pytest.approx(same.ppf(EVEN[::400]))


@given(st.integers(0, 10_000))
def test_pearson3_leaves_room_for_a_year_drier_than_any_seen(seed):
    sample = 50 + 10 * np.random.default_rng(seed).gamma(
        0.6, size=20
    )  # unconstrained, the bound is the minimum
    fit = fit_sample(sample, "pearson3")
    assert np.isfinite(fit.log_likelihood)
    assert fit.body.cdf(sample.min()) >= 0.5 / 20 - 1e-9 or fit.body.quantile(np.array(0.0)) <= 0


@pytest.mark.parametrize("kind", ["plain", "arid", "losing"])
@pytest.mark.parametrize("family", FAMILIES)
def test_quantiles_moments_and_cdf_describe_one_distribution(tmp_path, family, kind):
    write_distribution(tmp_path / "fit.parquet", fit_to_years(river(kind), family))
    fitted = stored_distribution(tmp_path / "fit.parquet")
    x = fitted.quantile(EVEN)
    assert (fitted.cdf(x) >= EVEN[:, None] - 1e-9).all()
    assert (fitted.cdf(x - 1e-6) <= EVEN[:, None] + 1e-9).all()
    assert (np.abs(x.mean(axis=0) - fitted.mean) < 0.02 * fitted.sd).all()
    assert x.std(axis=0) == pytest.approx(fitted.sd, rel=0.1)
    assert fitted.quantile(0.3).shape == (12,)
    assert fitted.quantile(np.full((2, 3), 0.3)).shape == (2, 3, 12)


@pytest.mark.parametrize("family", FAMILIES)
def test_dry_years_keep_their_share(family):
    table = river("arid")
    fitted = fit_to_years(table, family)
    jump = fitted.cdf(np.zeros(12)) - fitted.cdf(np.full(12, -1e-12))
    assert jump[0] == pytest.approx(np.mean(table[:, 0] == 0), abs=0.02)


def test_likelihoods_with_zeros_and_negatives_change_alike_with_the_unit():
    sample = np.concatenate([np.zeros(5), river("losing")[:, 1]])
    for family in FAMILIES[:-1]:
        shift = fit_sample(sample, family).log_likelihood - fit_sample(1000 * sample, family).log_likelihood
        assert shift == pytest.approx(60 * np.log(1000))


@pytest.mark.parametrize(
    ("family", "distribution"),
    [("lognormal", stats.lognorm(0.8)), ("weibull", stats.weibull_min(2.5)), ("normal", stats.norm(1, 1))],
)
def test_auto_finds_the_family_that_made_the_data(family, distribution):
    totals = distribution.rvs((400, 12), random_state=1) * np.arange(1, 13)
    assert fit_to_years(np.diff(totals, prepend=0), "auto").family == family


@given(
    arrays(float, (10, 12), elements=st.sampled_from([0, 0, 0, -2, -0.1, 0.001, 0.1, 0.2, 1, 7, 900])),
    st.sampled_from(["auto", *FAMILIES]),
)
def test_any_short_record_gives_rising_quantiles(table, family):
    fitted = fit_to_years(table, family)
    x = fitted.quantile([0, 1e-4, 0.1, 0.5, 0.9, 0.9999, 1])
    assert np.isfinite([*x[1:-1], fitted.mean, fitted.sd, fitted.mode]).all()
    assert (x[1:] >= x[:-1]).all()


@pytest.mark.parametrize("family", ["auto", "normal", "gamma", "weibull"])
def test_moments_are_matched(family):
    section = sai_buri({"inflow.distribution": family}).inflow
    fitted = fit_cumulative(section, None, None)
    x = fitted.quantile(EVEN)
    assert fitted.family == family.replace("auto", "lognormal")
    assert x.mean(axis=0) == pytest.approx(section.moments.mean, rel=1e-3)
    assert x.std(axis=0) == pytest.approx(section.moments.sd, rel=1e-2)
    assert fitted.quantile([0, 1])[:, 0].tolist() == [-np.inf if family == "normal" else 0, np.inf]


@pytest.mark.parametrize("family", ["exponential", "pearson3", "empirical"])
def test_moments_refuse_a_family_that_they_cannot_set(family):
    with pytest.raises(InputError, match=f"inflow.distribution: {family} .* choose lognormal"):
        fit_cumulative(sai_buri({"inflow.distribution": family}).inflow, None, None)


def test_lognormal_sizing_and_generating_load_no_heavy_library():
    code = """
import sys, numpy as np
from reservoir._inflows.distributions.observations import RecordedTotals
from reservoir._inflows.fitting import fit_observations
from reservoir._inflows.generators.record_generator import fit_generator_to_table
table = np.random.default_rng(0).random((20, 12))
fit_observations(RecordedTotals.of(table), "lognormal").quantile(0.1)
fit_generator_to_table(table).years(0, 0, 0, 10)
print({"scipy", "numba", "pandas", "pydantic"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
