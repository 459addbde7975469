"""From a study's `inflow` section to its two models: the cumulative inflows and the generator."""

from dataclasses import astuple, replace

import numpy as np

from reservoir._inflows.distributions.classes import GroupedTables
from reservoir._inflows.distributions.cumulative import CumulativeInflow, DryYears, FittedInflow
from reservoir._inflows.distributions.families import SIZING_FAMILIES
from reservoir._inflows.distributions.observations import GroupedTotals, Observations, RecordedTotals
from reservoir._inflows.generators.generator import Generator
from reservoir._inflows.generators.moments import family_problems, match_moments, moment_problems
from reservoir._inflows.generators.persistence import generator_from_moments, with_year_correlation
from reservoir._inflows.generators.record_generator import fit_generator_to_table, whole_rows
from reservoir._records.series import MonthlyRecord
from reservoir._study.hints import Inflow
from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError
from reservoir._util.findings import Sentence, finding
from reservoir._util.units import volume

# Tables fitted one by one can fall a little by chance. A mean that falls further is a mistake or a real loss.
_MOST_MEAN_FALL = 0.1


def fit_cumulative(
    inflow: Inflow, record: MonthlyRecord | None, tables: GroupedTables | None
) -> CumulativeInflow:
    observations = observations_of(inflow, record, tables)
    if observations is not None:
        return fit_observations(observations, inflow.distribution)
    assert inflow.moments is not None
    if problems := family_problems(inflow.distribution):
        raise InputError(*problems)
    family = "lognormal" if inflow.distribution == "auto" else inflow.distribution
    return FittedInflow.from_moments(inflow.moments.mean, inflow.moments.sd, family)


def observations_of(
    inflow: Inflow, record: MonthlyRecord | None, tables: GroupedTables | None
) -> Observations | None:
    """None for a study that gives moments."""
    if record is not None:
        years = record.by_planning_year(inflow.first_month)
        return RecordedTotals.of(years[whole_rows(years)])
    if tables is not None:
        assert inflow.grouped is not None
        return GroupedTotals(tables, inflow.grouped.years)
    return None


def fit_generator(
    inflow: Inflow, record: MonthlyRecord | None, cumulative: CumulativeInflow | None
) -> Generator:
    """`cumulative` is needed for frequency tables alone."""
    if record is not None:
        return fit_generator_to_table(record.by_planning_year(inflow.first_month))
    if inflow.moments is None:
        assert cumulative is not None
        generator = _generator_from_tables(cumulative, inflow.month_correlation)
    elif problems := moment_problems(inflow.moments.mean, inflow.moments.sd, inflow.month_correlation):
        raise InputError(*problems)
    else:
        generator = generator_from_moments(inflow.moments.mean, inflow.moments.sd, inflow.month_correlation)
    if inflow.year_correlation is None:
        return generator
    return with_year_correlation(generator, inflow.year_correlation)


def fit_observations(observations: Observations, family: str) -> CumulativeInflow:
    if family == "empirical":
        return observations.empirical()
    candidates = SIZING_FAMILIES if family == "auto" else [family]
    fits = {name: observations.estimates(name) for name in candidates}
    best = min(fits, key=lambda name: sum(fit.aic or 0.0 for fit in fits[name]))
    bodies = np.array([astuple(fit.body) for fit in fits[best]], dtype=float)
    dry = np.array([astuple(fit.dry) for fit in fits[best]], dtype=float)
    return FittedInflow(best, SIZING_FAMILIES[best](*bodies.T), DryYears(*dry.T))


def _generator_from_tables(cumulative: CumulativeInflow, correlation: float) -> Generator:
    mean, sd = cumulative.mean.tolist(), cumulative.sd.tolist()
    means, _, reached_sd = match_moments(tuple(mean), tuple(sd), correlation)
    reached_mean = np.cumsum(means)
    falls = np.flatnonzero(reached_mean - mean > _MOST_MEAN_FALL * reached_mean)
    if len(falls):
        t = falls[0]
        raise InputError(
            Sentence(
                "inflow.grouped: the mean cumulative inflow falls from {before:.4g} to {after:.4g} at step "
                "{step}. Each table must be of the inflow summed from step 1, not of a single month. For a "
                "river that loses water, give inflow.record.",
                before=volume(reached_mean[t]),
                after=volume(mean[t]),
                step=t + 1,
            )
        )
    notes = tuple(
        finding(
            "moments_adjusted", moment=name, step=t + 1, fitted=volume(fitted[t]), reached=volume(reached[t])
        )
        for name, fitted, reached in (("mean", mean, reached_mean), ("standard deviation", sd, reached_sd))
        for t in range(MONTHS)
        if abs(reached[t] - fitted[t]) > 1e-4 * abs(fitted[t])
    )
    return replace(generator_from_moments(mean, sd, correlation), notes=notes)
