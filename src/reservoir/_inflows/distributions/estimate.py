"""One family's fit to one step's cumulative inflows, and the twelve of them put together."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from reservoir._inflows.distributions.cumulative import DryYears, FittedInflow
from reservoir._inflows.distributions.families import FAMILIES, SIZING_FAMILIES, Distribution
from reservoir._util.arrays import Floats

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


def total_aic(estimates: Sequence[FamilyFit]) -> float:
    return sum(estimate.aic or 0.0 for estimate in estimates)


def assemble(family: str, estimates: Sequence[FamilyFit]) -> FittedInflow:
    bodies: Floats = np.array([astuple(estimate.body) for estimate in estimates], dtype=float)
    dry: Floats = np.array([astuple(estimate.dry) for estimate in estimates], dtype=float)
    return FittedInflow(family, SIZING_FAMILIES[family](*bodies.T), DryYears(*dry.T))
