"""The standard normal distribution without SciPy, whose import would double the time of a sizing."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from reservoir._util.arrays import Floats

_erfc = np.frompyfunc(math.erfc, 1, 1)
_inverse = np.frompyfunc(NormalDist().inv_cdf, 1, 1)


def normal_cdf(z: ArrayLike) -> Floats:
    return 0.5 * np.asarray(_erfc(np.asarray(z, dtype=float) / -math.sqrt(2)), dtype=float)


def normal_quantile(p: ArrayLike) -> Floats:
    p = np.asarray(p, dtype=float)
    inside = (p > 0) & (p < 1)
    z = np.asarray(_inverse(np.where(inside, p, 0.5)), dtype=float)
    return np.where(inside, z, np.copysign(np.inf, p - 0.5))
