"""One family's fit to one step's cumulative inflows."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.distributions.cumulative import DryYears
from reservoir._inflows.distributions.families import FAMILIES, Distribution

# With fewer distinct wet values or classes than this, a likelihood cannot tell the families apart.
FEWEST_DISTINCT = 3


@dataclass(frozen=True, eq=False)
class FamilyFit:
    body: Distribution  # of the years that are not `dry`
    dry: DryYears
    log_likelihood: float | None  # None where the data are too few, and only the moments were matched

    @property
    def parameters(self) -> int:
        return self.body.parameters + int(self.dry.zero_share > 0) + 2 * int(self.dry.negative_share > 0)

    @property
    def aic(self) -> float | None:
        return None if self.log_likelihood is None else 2 * (self.parameters - self.log_likelihood)


def scalar_distribution(family: str, mean: float, sd: float, skew: float = 0.0) -> Distribution:
    return FAMILIES[family](np.array(mean), np.array(mean if family == "exponential" else sd), np.array(skew))


def scalar_dry_years(zero_share: float, negative_share: float = 0.0, negative_depth: float = 1.0) -> DryYears:
    return DryYears(np.array(zero_share), np.array(negative_share), np.array(negative_depth))


def moments_matched(family: str, mean: float, sd: float, dry: DryYears) -> FamilyFit:
    """The stand-in for a fit: the moments, and for Pearson III a bound at zero."""
    sd = max(sd, 1e-4 * abs(mean))
    return FamilyFit(scalar_distribution(family, mean, sd, 2 * sd / mean if mean else 0.0), dry, None)
