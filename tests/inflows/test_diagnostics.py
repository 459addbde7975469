import numpy as np
import pyarrow as pa
import pytest
from inflows.rivers import flat_brook_record, grouped_section, record_of, record_section, river
from scipy import stats
from studies import CONFIG, sai_buri

from reservoir._inflows.comparison import chi_square, family_comparison
from reservoir._inflows.diagnostics import (
    fit_warnings,
    fitted_against_observed,
    synthetic_against_observed,
    year_statistics,
)
from reservoir._inflows.distributions.classes import FrequencyTable
from reservoir._inflows.distributions.grouped_file import read_grouped
from reservoir._inflows.distributions.sample_fit import fit_sample
from reservoir._inflows.fitting import fit_cumulative, fit_generator, observations_of
from reservoir._wording.sentences import worded


def rows_by(columns, *keys):
    return {tuple(row[key] for key in keys): row for row in pa.table(columns).to_pylist()}


def warnings_for(table, family="auto", stress=(1, 1)):
    section, record = record_section(family), record_of(table)
    generator = fit_generator(section, record, None).stressed(*stress)
    fitted = fit_cumulative(section, record, None)
    return " ".join(
        worded(
            fit_warnings(section, record, None, fitted, year_statistics(section, record, fitted, generator))
        )
    )


def test_the_criteria_have_their_closed_forms():
    section, record = record_section("auto", 10), flat_brook_record()
    columns = family_comparison(observations_of(section, record, None), fit_cumulative(section, record, None))
    rows, annual = rows_by(columns, "family", "step"), record.whole_years(10).sum(axis=1)
    deviance = len(annual) * (np.log(2 * np.pi * annual.var()) + 1)
    assert rows["normal", 12]["aic"] == pytest.approx(deviance + 4)
    # The inverse information of (mean / sd, ln sd) is diag(1, 1/2).
    assert rows["normal", 12]["icomp"] == pytest.approx(deviance + 2 * np.log(0.75) - np.log(0.5), abs=0.005)
    poisson = stats.poisson.logpmf(annual.round(), annual.mean()).sum()
    assert rows["poisson", 12]["log_likelihood"] == pytest.approx(poisson)
    totals = {family: sum(rows[family, t]["aic"] for t in range(1, 13)) for family in columns["family"]}
    assert {family for (family, _), row in rows.items() if row["chosen"]} == {min(totals, key=totals.get)}
    assert len(rows) == 8 * 12


def test_chi_square_seldom_rejects_the_true_family_and_often_a_false_one():
    samples = np.random.default_rng(0).lognormal(0, 0.8, (200, 80))

    def rejected(family):
        return np.mean(
            [chi_square(fit_sample(x, family), FrequencyTable.of(x), 80)[2] < 0.05 for x in samples]
        )

    assert 0.01 < rejected("lognormal") < 0.1
    assert rejected("normal") > 0.8


def test_a_record_stands_beside_its_models():
    table = river("arid")
    table[:, 0] = 0
    section, record = record_section(), record_of(table)
    fitted, generator = fit_cumulative(section, record, None), fit_generator(section, record, None)
    assert (
        rows_by(family_comparison(observations_of(section, record, None), fitted), "family", "step")[
            "gamma", 1
        ]["aic"]
        is None
    )
    points = fitted_against_observed(observations_of(section, record, None), fitted)
    assert points["observed"][-60:] == pytest.approx(np.sort(table.sum(axis=1)))
    assert points["fitted"][-1] == pytest.approx(fitted.quantile(60 / 61)[11])
    rows = rows_by(
        synthetic_against_observed(year_statistics(section, record, fitted, generator)), "statistic", "step"
    )
    assert rows["annual_sd", None]["observed"] == pytest.approx(table.sum(axis=1).std(ddof=1))
    assert rows["month_correlation", 5]["observed"] == pytest.approx(np.corrcoef(table.T[3:5])[0, 1])
    assert rows["month_correlation", 11]["observed"] is None
    assert rows["dry_share", 11]["synthetic"] == 1


def test_moments_and_tables_are_shown_too():
    section = sai_buri().inflow
    fitted, generator = fit_cumulative(section, None, None), fit_generator(section, None, None)
    assert family_comparison(observations_of(section, None, None), fitted)["aic"] == []
    assert set(fitted_against_observed(observations_of(section, None, None), fitted)["observed"]) == {None}
    row = rows_by(
        synthetic_against_observed(year_statistics(section, None, fitted, generator)), "statistic", "step"
    )
    assert row["annual_sd", None]["observed"] == pytest.approx(534.32)
    assert row["annual_sd", None]["synthetic"] == pytest.approx(534.32, rel=0.02)
    section, tables = grouped_section("lognormal"), read_grouped(CONFIG / "sai_buri_grouped.csv")
    fitted = fit_cumulative(section, None, tables)
    assert fitted_against_observed(observations_of(section, None, tables), fitted)["observed"][:2] == [20, 35]
    statistics = year_statistics(section, None, fitted, fit_generator(section, None, fitted))
    assert fit_warnings(section, None, tables, fitted, statistics) == []


def test_warnings_come_only_with_cause():
    table = river("plain")
    assert warnings_for(table) == ""
    assert "exponential family fits the cumulative inflow poorly" in warnings_for(table, "exponential")
    missed = warnings_for(table, stress=(1.5, 0.5))
    for words in ("annual mean is", "annual standard deviation is", "drier than the synthetic"):
        assert words in missed
    droughts = 10 + np.random.default_rng(0).random((100, 12))
    droughts[:14] /= 2
    assert "dry quantiles are wetter" in warnings_for(droughts, "normal")
    table[:20] *= 3
    table[:20, 5] = np.nan
    assert "months of incomplete years" in warnings_for(table)
