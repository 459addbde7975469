"""95% intervals: on a simulated reliability, and on an answer found for many plausible rivers."""

import numpy as np
from numpy.typing import ArrayLike

from reservoir._util.arrays import Floats

Z_95 = 1.959963984540054
FEWEST_FOR_95 = 39


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats]:
    """Wilson's score interval, which stays honest when every trial succeeds."""
    z, count = Z_95, np.asarray(trials, dtype=float)
    share = np.asarray(successes, dtype=float) / count
    shrink = 1 + z * z / count
    centre = (share + z * z / (2 * count)) / shrink
    half = z * np.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / shrink
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def error_of_mean(samples: Floats) -> Floats:
    """Half the width of the interval on the mean of independent samples, which lie along the first axis."""
    return np.asarray(Z_95 * samples.std(axis=0, ddof=1) / np.sqrt(len(samples)))


def middle_95(answers: ArrayLike) -> dict[str, float]:
    """The median of equally likely answers, and the range in which one more would fall with a chance of 95%.

    Fewer than `FEWEST_FOR_95` answers cannot give that, and their range is then the least to the greatest.
    """
    quantiles = np.quantile(np.asarray(answers, dtype=float), [0.025, 0.5, 0.975], method="weibull")
    return dict(zip(("low", "median", "high"), quantiles.tolist(), strict=True))
