"""Each month's inflow as a rising function of a standard normal score z.

From moments it is lognormal, mean × exp(σz − σ²/2). From a record it is a table over `SCORES`, read by
straight lines.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservoir._util.arrays import Floats, Ints
from reservoir._util.bisection import rising_root

_SCORE_LIMIT = 4.5
_NODES_PER_UNIT = 32
SCORES = np.linspace(-_SCORE_LIMIT, _SCORE_LIMIT, round(2 * _SCORE_LIMIT * _NODES_PER_UNIT) + 1)
# Quadrature weights: a table's mean is its product with these.
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class LognormalMonths:
    mean: Floats
    log_sd: Floats

    @property
    def sd(self) -> Floats:
        return self.mean * np.sqrt(np.expm1(self.log_sd**2))

    def covariance(self, score_correlation: Floats) -> Floats:
        """(12, 12): between the inflows of months whose scores correlate so."""
        spreads = np.outer(self.log_sd, self.log_sd)
        return np.outer(self.mean, self.mean) * np.expm1(spreads * score_correlation)

    def inflow(self, score: Floats, step: int | Ints, out: Floats | None = None) -> Floats:
        log_sd = self.log_sd[step]
        inflow = np.asarray(np.subtract(score, log_sd / 2, out=out))
        inflow *= log_sd  # in place, since new memory costs more than the arithmetic
        return np.multiply(np.exp(inflow, out=inflow), self.mean[step], out=inflow)

    def score_range(self, inflow: Floats, step: int) -> tuple[Floats, Floats]:
        """The least and greatest score that give each inflow."""
        mean, log_sd = self.mean[step], self.log_sd[step]
        if mean == 0 or log_sd == 0:
            return np.full_like(inflow, -_SCORE_LIMIT), np.full_like(inflow, _SCORE_LIMIT)
        score = np.clip(
            np.log(np.maximum(inflow / mean, 1e-300)) / log_sd + log_sd / 2, -_SCORE_LIMIT, _SCORE_LIMIT
        )
        return score, score

    def stressed(self, mean_factor: float, spread_factor: float) -> "LognormalMonths":
        log_sd = np.sqrt(np.log1p(spread_factor**2 * np.expm1(self.log_sd**2)))
        return LognormalMonths(self.mean * mean_factor, log_sd)


@dataclass(frozen=True, eq=False)
class TabulatedMonths:
    table: Floats  # (12, len(SCORES))

    @property
    def mean(self) -> Floats:
        return self.table @ WEIGHTS

    @property
    def sd(self) -> Floats:
        return np.sqrt((self.table - self.mean[:, None]) ** 2 @ WEIGHTS)

    @cached_property
    def _rises(self) -> Floats:
        return np.diff(self.table, append=self.table[:, -1:])

    def inflow(self, score: Floats, step: int | Ints, out: Floats | None = None) -> Floats:
        place = (np.clip(score, -_SCORE_LIMIT, _SCORE_LIMIT) + _SCORE_LIMIT) * _NODES_PER_UNIT
        node = place.astype(np.intp)
        place -= node
        node += step * len(SCORES)
        place *= self._rises.take(node)
        return np.add(self.table.take(node), place, out=out)

    def score_range(self, inflow: Floats, step: int) -> tuple[Floats, Floats]:
        """The least and greatest score that give each inflow. They differ for a dry month."""
        row = self.table[step]
        inflow = np.clip(inflow, row[0], row[-1])
        return np.interp(-inflow, -row[::-1], SCORES[::-1]), np.interp(inflow, row, SCORES)

    def at_scores(self, shift: Floats, spread: Floats) -> "TabulatedMonths":
        """The months of a river whose score z gives what `shift` + `spread` × z gives here, by step."""
        steps = np.arange(len(self.table))[:, None]
        return TabulatedMonths(self.inflow(shift[:, None] + spread[:, None] * SCORES, steps))

    def stressed(self, mean_factor: float, spread_factor: float) -> "TabulatedMonths":
        rows = zip(self.table, self.mean, self.sd * spread_factor, strict=True)
        return TabulatedMonths(mean_factor * np.array([with_moments(*row) for row in rows]))


def with_moments(row: Floats, mean: float, sd: float) -> Floats:
    """A month's table, power-transformed to a mean and, as nearly as can be, an sd. No value changes sign.

    Values on the mean's side of zero become a·|x|^k. Those on the other side are scaled with the spread.
    """
    if mean < 0:
        return -with_moments(-row[::-1], -mean, sd)[::-1]
    present_sd = np.sqrt((row - row @ WEIGHTS) ** 2 @ WEIGHTS)
    if row[-1] <= 0 or sd <= 1e-9 * mean or present_sd <= 1e-9 * mean:
        return np.full_like(row, mean)
    losses = row[row <= 0] * sd / present_sd
    loss_weights, gain_weights = np.split(WEIGHTS, [len(losses)])
    log_gains = np.log(row[len(losses) :] / row[-1])
    gain_mean = mean - losses @ loss_weights
    gain_square = sd**2 + mean**2 - losses**2 @ loss_weights

    def excess(log_power: float) -> float:
        gains = np.exp(np.exp(log_power) * log_gains)
        weighted = gains * gain_weights
        return gain_mean**2 * (weighted @ gains) - gain_square * weighted.sum() ** 2

    gains = np.exp(np.exp(rising_root(excess, -3, 3, halvings=26)) * log_gains)
    return np.concatenate([losses, gains * gain_mean / (gains @ gain_weights)])
