"""Confidence intervals for simulated reliabilities."""

import numpy as np
from numpy.typing import ArrayLike

from reservoir._util.arrays import Floats

Z_95 = 1.959963984540054


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats]:
    """Wilson's score interval, which stays honest when every trial succeeds."""
    z, count = Z_95, np.asarray(trials, dtype=float)
    share = np.asarray(successes, dtype=float) / count
    shrink = 1 + z * z / count
    centre = (share + z * z / (2 * count)) / shrink
    half = z * np.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / shrink
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def percentile_interval(resampled: ArrayLike) -> dict[str, float]:
    """The median of a bootstrap's results, and the range that holds the middle 95%."""
    quantiles = np.quantile(np.asarray(resampled, dtype=float), [0.025, 0.5, 0.975])
    return dict(zip(("low", "median", "high"), quantiles.tolist(), strict=True))
