"""Fitting the generator of synthetic inflows to a gauge record.

A month's n observations stand at the normal scores of (i − ½) / n, joined by straight lines and extended
past both ends. The table is then scaled to the mean and spread of the whole planning years, so that the
sizing and the simulations describe one river. Months outside whole years add to each month's shape, its share
of dry years and its correlation with the month before.

The dry years of most rivers are drier than a Gaussian dependence with the record's correlations makes them.
Where that shows, each month is tied more closely to the year so far, until the driest years match or the
annual standard deviation stands about 5% above the record's.
"""

import numpy as np

from reservoir._inflows.generators.dependence import fit_dependence
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.months import SCORES, TabulatedMonths, with_moments
from reservoir._util.arrays import Bools, Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError
from reservoir._util.normal import normal_cdf, normal_quantile

_PROBABILITIES = normal_cdf(SCORES)
_FEWEST_PAIRS = 5
_DRY_YEARS = (0.025, 0.05, 0.1, 0.15, 0.2)
_MOST_WIDENING = 0.03  # to first order; it compounds to about 5% through the year
_TRIAL_YEARS = 4000


def fit_generator_to_table(table: Floats) -> Generator:
    """Fit to successive planning years (n, 12), with NaN for missing months."""
    before = year_before(table)
    is_whole = whole_rows(table)
    whole = table[is_whole]
    moments = zip(table.T, whole.mean(axis=0), whole.std(axis=0, ddof=1), strict=True)
    months = TabulatedMonths(np.array([with_moments(_tabulate(seen), *rest) for seen, *rest in moments]))
    last_month = np.column_stack([before[:, -1], table[:, :-1]])
    so_far = np.column_stack([np.zeros(len(whole)), whole.cumsum(axis=1)[:, :-1]])
    last_year = np.repeat(before[is_whole].sum(axis=1, keepdims=True), MONTHS, axis=1)
    pairs = (table, last_month), (whole, so_far), (whole, last_year)
    correlations = np.nan_to_num(np.column_stack([correlation(*pair) for pair in pairs]))
    generator = Generator(months, *fit_dependence(months, correlations))
    tightening = _tightening(generator, whole, correlations[:, 1])
    if tightening == 0:
        return generator
    correlations[:, 1] += tightening * (1 - correlations[:, 1])
    return Generator(months, *fit_dependence(months, correlations))


def _tightening(generator: Generator, whole: Floats, with_year_so_far: Floats) -> float:
    """How far towards 1 the correlations with the year so far must move to deepen the dry years."""
    observed = whole.sum(axis=1)
    synthetic = generator.years(0, Stream.FIT_CHECK, 0, _TRIAL_YEARS).inflow.sum(axis=1)
    observed_depth, synthetic_depth = (
        annual.mean() - np.quantile(annual, _DRY_YEARS, method="hazen").mean()
        for annual in (observed, synthetic)
    )
    # The annual variance that would be gained if all those correlations were 1.
    spreads = whole.std(axis=0)[1:] * whole.cumsum(axis=1).std(axis=0)[:-1]
    room = 2 * spreads @ (1 - with_year_so_far[1:])
    if not (room > 0 and 0 < synthetic_depth < observed_depth):
        return 0.0
    widening = min(observed_depth / synthetic_depth, 1 + _MOST_WIDENING)
    return float(min((widening**2 - 1) * observed.var() / room, 0.5))


def whole_rows(table: Floats) -> Bools:
    is_whole = ~np.isnan(table.sum(axis=1))
    if is_whole.sum() < 2:
        raise InputError("inflow.record: has fewer than 2 whole planning years. Give a longer record.")
    return is_whole


def year_before(table: Floats) -> Floats:
    return np.vstack([np.full(MONTHS, np.nan), table[:-1]])


def correlation(first: Floats, second: Floats) -> Floats:
    """Column by column, over the rows that both have. NaN where they are too few, or one never varies."""
    both = ~np.isnan(first + second)
    count = both.sum(axis=0)
    known = count >= _FEWEST_PAIRS
    deviations = []
    for values in (np.where(both, first, 0.0), np.where(both, second, 0.0)):
        deviation = (values - values.sum(axis=0) / np.maximum(count, 1)) * both
        length = np.linalg.norm(deviation, axis=0)
        known &= length > 1e-12 * np.linalg.norm(values, axis=0)
        deviations.append(deviation / np.where(known, length, 1.0))
    return np.where(known, np.sum(deviations[0] * deviations[1], axis=0), np.nan)


def _tabulate(seen: Floats) -> Floats:
    values = np.sort(seen[~np.isnan(seen)])
    count = len(values)
    scores = normal_quantile((np.arange(count) + 0.5) / count)
    row = np.interp(SCORES, scores, values)
    span = max(count // 4, 1)  # the tails go on at the slope of the outer quarter
    run = scores[span] - scores[0]
    below, above = np.minimum(SCORES - scores[0], 0) / run, np.maximum(SCORES - scores[-1], 0) / run
    if values[0] > 0:
        row *= (values[span] / values[0]) ** below  # a month never seen dry nears zero but stays above it
    elif values[0] < 0:
        row += (values[span] - values[0]) * below
    row += (values[-1] - values[-1 - span]) * above
    if values[-1] <= 0:
        row = np.minimum(row, 0)
    row[(np.mean(values < 0) <= _PROBABILITIES) & (np.mean(values <= 0) > _PROBABILITIES)] = 0.0
    if row[0] < 0 < row[-2]:
        # With a node at zero, no power transform can change an inflow's sign.
        row[np.searchsorted(row, 0)] = 0.0
    return row
