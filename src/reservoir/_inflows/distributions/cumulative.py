"""The twelve marginal distributions of the cumulative inflow Q_t, which the sizing works on.

A fitted family G has a share p₀ of years at exactly zero beside it. If G cannot go below zero, a share p₋
of years is negative, with exponential depth of mean d:

    F(x) = p₋ exp(min(x, 0) / d) + p₀ [x ≥ 0] + (1 − p₋ − p₀) G(x)

The empirical family instead joins points (x, F(x)) by straight lines.

In both, `quantile(p)` has the shape S + (12,) for p of shape S, and gives the ends of the support at 0 and 1.
`cdf(x)` is P(Q_t ≤ x_t), for x of shape (..., 12).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reservoir._inflows.distributions.families import SIZING_FAMILIES, ContinuousDistribution, Distribution
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_MODAL_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class DryYears:
    """The years whose inflow is zero or negative, by step. `rest` is the share left to the fitted family."""

    zero_share: Floats
    negative_share: Floats
    negative_depth: Floats

    @property
    def rest(self) -> Floats:
        rest = 1 - self.zero_share - self.negative_share
        return np.where(rest < 1e-12, 0.0, rest)

    def cdf(self, body: Distribution, x: Floats) -> Floats:
        negative = self.negative_share * np.exp(np.minimum(x, 0) / self.negative_depth)
        return negative + self.zero_share * (x >= 0) + self.rest * body.cdf(x)


@dataclass(frozen=True, eq=False)
class FittedInflow:
    family: str
    body: ContinuousDistribution  # G
    dry: DryYears

    @classmethod
    def from_moments(cls, mean: ArrayLike, sd: ArrayLike, family: str = "lognormal") -> "FittedInflow":
        zeros = np.zeros(MONTHS)
        body = SIZING_FAMILIES[family](np.array(mean, dtype=float), np.array(sd, dtype=float), zeros)
        return cls(family, body, DryYears(zeros, zeros, np.ones(MONTHS)))

    @cached_property
    def _atom(self) -> tuple[Floats, Floats]:
        """F just below zero, and at zero."""
        at_zero = self.cdf(np.zeros(MONTHS))
        return at_zero - self.dry.zero_share, at_zero

    def quantile(self, p: ArrayLike) -> Floats:
        p = np.asarray(p, dtype=float)[..., None]
        dry, rest = self.dry, self.dry.rest
        if (rest == 1).all():
            return self.body.quantile(p)
        below, at_zero = self._atom
        scale = np.where(rest > 0, rest, 1)
        # Counted from the top above zero, so that p = 1 stays exactly 1.
        x = self.body.quantile(np.clip(np.where(p > at_zero, 1 - (1 - p) / scale, p / scale), 0, 1))
        x = np.where((rest == 0) | ((dry.zero_share > 0) & (p >= below) & (p <= at_zero)), 0.0, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            negative = dry.negative_depth * np.log(np.minimum(p / dry.negative_share, 1))
        return np.where((dry.negative_share > 0) & (p <= at_zero), negative, x)

    def cdf(self, x: ArrayLike) -> Floats:
        return self.dry.cdf(self.body, np.asarray(x, dtype=float))

    @property
    def mean(self) -> Floats:
        return self.dry.rest * self.body.mean - self.dry.negative_share * self.dry.negative_depth

    @property
    def sd(self) -> Floats:
        dry, mean = self.dry, self.mean
        return np.sqrt(
            dry.rest * (self.body.sd**2 + (self.body.mean - mean) ** 2)
            + dry.negative_share * (dry.negative_depth**2 + (dry.negative_depth + mean) ** 2)
            + dry.zero_share * mean**2
        )

    @property
    def mode(self) -> Floats:
        """The family's own, or zero where it describes fewer than half the years."""
        return np.where(self.dry.rest >= 0.5, self.body.mode, 0.0)


@dataclass(frozen=True, eq=False)
class EmpiricalInflow:
    family: str
    values: tuple[Floats, ...]  # for each step, never falling
    probabilities: tuple[Floats, ...]  # likewise, from 0 to 1

    @property
    def _steps(self) -> list[tuple[Floats, Floats]]:
        return list(zip(self.values, self.probabilities, strict=True))

    def quantile(self, p: ArrayLike) -> Floats:
        # Mirrored, since `interp` takes the last of tied points and a quantile is the first.
        mirrored = -np.asarray(p, dtype=float)
        return np.stack([np.interp(mirrored, -f[::-1], x[::-1]) for x, f in self._steps], axis=-1)

    def cdf(self, x: ArrayLike) -> Floats:
        at = np.asarray(x, dtype=float) + np.zeros(MONTHS)
        return np.stack([np.interp(at[..., t], *points) for t, points in enumerate(self._steps)], axis=-1)

    @property
    def mean(self) -> Floats:
        return np.array([np.trapezoid(x, f) for x, f in self._steps])

    @property
    def sd(self) -> Floats:
        centred = [(x - mean, f) for (x, f), mean in zip(self._steps, self.mean, strict=True)]
        return np.sqrt([np.diff(f) @ (x[1:] ** 2 + x[1:] * x[:-1] + x[:-1] ** 2) / 3 for x, f in centred])

    @property
    def mode(self) -> Floats:
        """The middle of the shortest range that holds a quarter of the years."""
        starts = np.linspace(0, 1 - _MODAL_SHARE, 151)
        low, high = self.quantile(starts), self.quantile(starts + _MODAL_SHARE)
        return ((low + high) / 2)[np.argmin(high - low, axis=0), np.arange(MONTHS)]


CumulativeInflow = FittedInflow | EmpiricalInflow
