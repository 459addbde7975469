"""Rivers whose truth is known, written apart from the product's generator.

All have the same mean seasons, of about 100 MCM a year.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from reservoir._inflows.generators.generator import Stream, SyntheticYears
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_MEANS = np.array([5, 7, 10, 10, 10, 16, 14, 10, 7, 4, 3.5, 3.5])
_WARM_UP = 12


def _autoregression(rng: np.random.Generator, shape: tuple[int, int], lag_one: float) -> Floats:
    return lfilter([np.sqrt(1 - lag_one**2)], [1, -lag_one], rng.standard_normal(shape), axis=1)


def _lognormal(score: Floats) -> Floats:
    return np.exp(0.55 * score - 0.55**2 / 2)


def _lognormal_river(rng: np.random.Generator, runs: int, years: int) -> Floats:
    """Log-sd 0.55 and a monthly correlation of 0.5: years have a CV of 0.3 and are nearly independent."""
    return _lognormal(_autoregression(rng, (runs, years * MONTHS), 0.5))


def _persistent_river(rng: np.random.Generator, runs: int, years: int) -> Floats:
    """A wetness of the year, with a lag-1 correlation of 0.6, gives its totals one of 0.36."""
    wetness = np.repeat(_autoregression(rng, (runs, years), 0.6), MONTHS, axis=1)
    return _lognormal(0.5 * wetness + np.sqrt(0.75) * _autoregression(rng, (runs, years * MONTHS), 0.3))


def _drought_prone_river(rng: np.random.Generator, runs: int, years: int) -> Floats:
    """Exponential storms on a base flow, times a uniform wetness: neither lognormal nor Gaussian in its
    dependence. Its dry years are drier, and its wet ones less wet, than a lognormal fit expects.
    """
    wetness = np.repeat(0.5 + ndtr(_autoregression(rng, (runs, years), 0.3)), MONTHS, axis=1)
    return wetness * (0.5 + 0.5 * rng.standard_exponential((runs, years * MONTHS)))


@dataclass(frozen=True)
class KnownRiver:
    """It draws years and runs as a `Generator` does."""

    shares_of_mean: Callable[[np.random.Generator, int, int], Floats]

    def runs(self, seed: int, stream: Stream, count: int, length: int) -> SyntheticYears:
        drawn = self.shares_of_mean(np.random.default_rng([seed, stream]), count, _WARM_UP + length)
        inflow = drawn.reshape(count, -1, MONTHS) * _MEANS
        return SyntheticYears(inflow[:, _WARM_UP - 1, -1], np.ascontiguousarray(inflow[:, _WARM_UP:]))

    def years(self, seed: int, stream: Stream, count: int) -> SyntheticYears:
        runs = self.runs(seed, stream, count // 100, 101).inflow
        return SyntheticYears(runs[:, :-1, -1].ravel(), runs[:, 1:].reshape(-1, MONTHS))


RIVERS = {
    "lognormal": KnownRiver(_lognormal_river),
    "persistent": KnownRiver(_persistent_river),
    "outside the family": KnownRiver(_drought_prone_river),
}
