"""How well each family of distributions fits the cumulative inflow at each step.

    AIC   = −2 ln L + 2k
    ICOMP = −2 ln L + s ln(tr V / s) − ln det V        (Bozdogan's, on the inverse Fisher information)

V is the inverse information of the family's s parameters, taken as (mean / sd, ln sd, skew) so that it has no
unit. χ² is Pearson's, over classes joined until each expects max(2, 0.4 n^0.6) of the n years.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from reservoir._inflows.distributions.classes import FrequencyTable, class_probabilities
from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._inflows.distributions.estimate import FamilyFit, scalar_dry_years
from reservoir._inflows.distributions.families import FAMILIES, ContinuousDistribution, special
from reservoir._inflows.distributions.grouped_fit import central_differences
from reservoir._inflows.distributions.observations import Observations, RecordedTotals
from reservoir._util.arrays import Floats
from reservoir._util.normal import normal_cdf
from reservoir._util.rows import Columns, table_of

_FINE_CLASSES = normal_cdf(np.linspace(-3.5, 3.5, 141))
_NAMES = "family step log_likelihood aic icomp chi_square degrees_of_freedom p_value chosen"


def family_comparison(observations: Observations | None, cumulative: CumulativeInflow) -> Columns:
    """A row for each family and step, and none for moments. A step too dry to fit has null statistics."""
    if observations is None:
        return table_of(_NAMES, [])
    rows = []
    by_step = observations.tables
    for family in FAMILIES:
        for step, (estimate, table) in enumerate(zip(observations.estimates(family), by_step, strict=True)):
            statistics: tuple[Any, ...] = (None,) * 6
            if estimate.log_likelihood is not None:
                edges = None if isinstance(observations, RecordedTotals) else table.edges
                icomp = 2 * (_complexity(estimate, edges) - estimate.log_likelihood)
                test = chi_square(estimate, table, observations.years)
                statistics = (estimate.log_likelihood, estimate.aic, icomp, *test)
            rows.append((family, step + 1, *statistics, family == cumulative.family))
    return table_of(_NAMES, rows)


def chi_square(estimate: FamilyFit, table: FrequencyTable, years: int) -> tuple[float, int, float]:
    """The statistic, its degrees of freedom, and its p-value, which is NaN if none are left."""
    # Poisson and geometric can be so narrow that they would leave one class, so theirs follow the data.
    continuous = isinstance(estimate.body, ContinuousDistribution)
    guide = estimate.dry.cdf(estimate.body, table.edges) if continuous else table.probabilities
    merged = table.merged(guide, max(2, 0.4 * years**0.6) / years)
    edges, shares = merged.edges, merged.shares
    expected = class_probabilities(estimate.body, estimate.dry, edges)
    statistic = years * float(np.sum((shares - expected) ** 2 / expected))
    freedom = max(len(edges) - estimate.parameters, 0)
    return statistic, freedom, float(special().chdtrc(freedom, statistic)) if freedom else math.nan


def _complexity(estimate: FamilyFit, edges: Floats | None) -> float:
    """Half of ICOMP's penalty. Without `edges`, fine classes stand for exact observations."""
    body = estimate.body
    if body.parameters == 1 or not isinstance(body, ContinuousDistribution):
        return 0.0
    between = body.quantile(_FINE_CLASSES) if edges is None else edges
    unit = min(body.sd, 1e3 * body.mean) if body.positive else body.sd  # keeps a nudged mean positive

    def root_chances(point: Floats) -> Floats:
        shift, stretch, skew = np.append(point, 0.0)[:3]
        moved = replace(
            body, mean=body.mean + shift * unit, sd=body.sd * math.exp(stretch), skew=body.skew + 300 * skew
        )
        return np.sqrt(class_probabilities(moved, scalar_dry_years(0.0), between))

    # The skew takes a longer stride, to step over the flat stretch that Pearson III has next to the normal.
    strides = np.array([unit / body.sd, 1.0, 300.0])[: body.parameters, None]
    scores = central_differences(root_chances, np.zeros(body.parameters)) / strides
    information = np.linalg.eigvalsh(scores @ scores.T)
    if information[0] <= 1e-14 * information[-1]:
        return math.nan
    return float(body.parameters * np.log(np.mean(1 / information)) + np.log(information).sum()) / 2
