"""Confidence intervals for simulated reliabilities."""

import numpy as np
from numpy.typing import ArrayLike

from reservoir._arrays import Floats

Z_95 = 1.959963984540054


def wilson(successes: ArrayLike, trials: ArrayLike, z: float = Z_95) -> tuple[Floats, Floats]:
    """Wilson's score interval, which stays honest when every trial succeeds."""
    count = np.asarray(trials, dtype=float)
    share = np.asarray(successes, dtype=float) / count
    shrink = 1 + z * z / count
    centre = (share + z * z / (2 * count)) / shrink
    half = z * np.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / shrink
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)
