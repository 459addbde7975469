"""The inflow models beside what was observed: columns in long form, and warnings."""

import math
from typing import NamedTuple

import numpy as np

from reservoir._inflows.comparison import chi_square
from reservoir._inflows.distributions.classes import GroupedTables
from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._inflows.distributions.families import special
from reservoir._inflows.distributions.observations import Observations
from reservoir._inflows.fitting import observations_of
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.record_generator import correlation, whole_rows, year_before
from reservoir._records.series import MonthlyRecord
from reservoir._study.hints import Inflow
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import Finding, finding
from reservoir._util.rows import Columns, table_of
from reservoir._util.units import volume

_PLOTTED = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
_DRY_PERCENTS = (5, 10, 25)
_RUNS, _RUN_YEARS = 2000, 25
_POOR_FIT = 0.005  # p-values, low because twelve steps are tested
_TOO_MANY_DROUGHTS = 0.02
_TOLERANCES = {"annual_mean": 0.07, "annual_sd": 0.15}
_PARTIAL_YEARS_SHIFT = 0.07

_Statistics = dict[str, Floats]  # twelve values, or one for the year


class YearStatistics(NamedTuple):
    synthetic: _Statistics  # of 50,000 years
    observed: _Statistics  # of the record, or those that the cumulative distributions imply


def fitted_against_observed(observations: Observations | None, cumulative: CumulativeInflow) -> Columns:
    """Quantiles of the cumulative inflow at each observation's probability."""
    rows = []
    for step in range(MONTHS):
        seen, chances = observations.plotted(step) if observations else (_PLOTTED * np.nan, _PLOTTED)
        fitted = cumulative.quantile(chances)[:, step]
        rows += [(step + 1, *point) for point in zip(chances, fitted, seen, strict=True)]
    return table_of("step probability fitted observed", rows)


def synthetic_against_observed(statistics: YearStatistics) -> Columns:
    """Yearly statistics have a null step."""
    synthetic, observed = statistics
    rows = [
        (name, step + 1 if len(values) == MONTHS else None, value, observed.get(name, values * np.nan)[step])
        for name, values in synthetic.items()
        for step, value in enumerate(values)
    ]
    return table_of("statistic step synthetic observed", rows)


def fit_warnings(
    inflow: Inflow,
    record: MonthlyRecord | None,
    tables: GroupedTables | None,
    cumulative: CumulativeInflow,
    statistics: YearStatistics,
) -> list[Finding]:
    warnings: list[Finding] = []
    observations = observations_of(inflow, record, tables)
    if observations is not None and cumulative.family != "empirical":
        warnings += _family_warnings(observations, cumulative)
    synthetic, observed = statistics
    for name, tolerance in _TOLERANCES.items():
        made, seen = synthetic[name][0], observed[name][0]
        if abs(made - seen) > tolerance * abs(seen) + 1e-9 * abs(observed["annual_mean"][0]):
            warnings.append(finding(f"{name}_missed", made=volume(made), seen=volume(seen)))
    if record is not None:
        annual = record.whole_years(inflow.first_month).sum(axis=1)
        drier = int(np.sum(annual < synthetic["annual_q10"][0] - 1e-9 * np.abs(annual).max()))
        if _too_many(drier, len(annual), 0.1):
            warnings.append(finding("dry_years_too_rare", drier=drier, years=len(annual)))
        every_month = np.nanmean(record.by_planning_year(inflow.first_month), axis=0).sum()
        if abs(every_month - annual.mean()) > _PARTIAL_YEARS_SHIFT * abs(annual.mean()):
            means = {"whole": volume(annual.mean()), "every_month": volume(every_month)}
            warnings.append(finding("incomplete_years_differ", **means))
    return warnings


def _family_warnings(observations: Observations, cumulative: CumulativeInflow) -> list[Finding]:
    years, family = observations.years, cumulative.family
    dry_quantiles = cumulative.quantile([0.05, 0.1])
    unfitted, poor, too_wet = [], [], []
    estimates = observations.estimates(family)
    for t, (estimate, table) in enumerate(zip(estimates, observations.tables, strict=True)):
        if estimate.log_likelihood is None:
            if estimate.dry.rest > 0:
                unfitted.append(t + 1)
            continue
        if chi_square(estimate, table, years)[2] < _POOR_FIT:
            poor.append(t + 1)
        drier = observations.years_below(t, dry_quantiles[:, t])
        if _too_many(drier[0], years, 0.05) or _too_many(drier[1], years, 0.1):
            too_wet.append(t + 1)
    found = {"family_unfitted": unfitted, "family_fits_poorly": poor, "family_too_wet": too_wet}
    return [
        finding(kind, steps=steps, family=family, p_value=_POOR_FIT) for kind, steps in found.items() if steps
    ]


def _too_many(count: float, years: int, chance: float) -> bool:
    """Whether `count` or more such years would be a surprise, by the binomial distribution."""
    return count > 0 and bool(special().betainc(count, years - count + 1, chance) < _TOO_MANY_DROUGHTS)


def year_statistics(
    inflow: Inflow, record: MonthlyRecord | None, cumulative: CumulativeInflow, generator: Generator
) -> YearStatistics:
    runs = generator.runs(0, Stream.FIT_CHECK, _RUNS, _RUN_YEARS).inflow
    breaks = np.full((_RUNS, 1, MONTHS), math.nan)
    synthetic = _statistics(np.concatenate([runs, breaks], axis=1).reshape(-1, MONTHS))
    if record is not None:
        return YearStatistics(synthetic, _statistics(record.by_planning_year(inflow.first_month)))
    quantiles = cumulative.quantile(np.array(_DRY_PERCENTS) / 100)
    monthly = {"monthly_mean": np.diff(cumulative.mean, prepend=0)}
    return YearStatistics(synthetic, monthly | _of_totals(cumulative.mean, cumulative.sd, quantiles))


def _statistics(table: Floats) -> _Statistics:
    """Of successive years with NaN for missing months. Means and spreads are those of the whole years."""
    whole = table[whole_rows(table)]
    totals, before = whole.cumsum(axis=1), year_before(table)
    quantiles = np.percentile(totals, _DRY_PERCENTS, axis=0, method="hazen")
    return {
        "monthly_mean": whole.mean(axis=0),
        "monthly_sd": whole.std(axis=0, ddof=1),
        "dry_share": np.sum(table <= 0, axis=0) / np.sum(~np.isnan(table), axis=0),
        "month_correlation": correlation(table, np.column_stack([before[:, -1], table[:, :-1]])),
        **_of_totals(totals.mean(axis=0), totals.std(axis=0, ddof=1), quantiles),
        "year_correlation": correlation(table.sum(axis=1, keepdims=True), before.sum(axis=1, keepdims=True)),
    }


def _of_totals(mean: Floats, sd: Floats, quantiles: Floats) -> _Statistics:
    return {
        "cumulative_mean": mean,
        "cumulative_sd": sd,
        "cumulative_q05": quantiles[0],
        "annual_mean": mean[-1:],
        "annual_sd": sd[-1:],
        **{f"annual_q{percent:02}": row[-1:] for percent, row in zip(_DRY_PERCENTS, quantiles, strict=True)},
    }
