"""Maximum likelihood for one step's cumulative inflows in a record.

Every family gives the zeros the same point mass and every other value a density, so their likelihoods can be
compared. A family that cannot go below zero describes the positive values, beside an exponential depth for
the negative ones.

Pearson III's likelihood is infinite where its bound meets the sample. It is therefore maximised over bounds
that leave a finite density there (shape ≥ 1), and that leave the nearest observation at least the chance
1 / 2n of being passed. A bound at zero, which is the gamma, is always allowed.
"""

import math
from collections.abc import Callable

import numpy as np

from reservoir._inflows.distributions.estimate import (
    FEWEST_DISTINCT,
    FamilyFit,
    moments_matched,
    scalar_distribution,
    scalar_dry_years,
)
from reservoir._inflows.distributions.families import FAMILIES, Weibull, special
from reservoir._util.arrays import Floats
from reservoir._util.bisection import rising_root

_GAPS = np.geomspace(1e-3, 300, 48)  # from the sample to Pearson III's bound, in standard deviations
_TAIL_VALUES = 4


def fit_sample(sample: Floats, family: str) -> FamilyFit:
    count, zeros = len(sample), int(np.sum(sample == 0))
    positive = FAMILIES[family].positive
    values = sample[sample > 0] if positive else sample[sample != 0]
    negatives = count - zeros - len(values)
    depth = -sample[sample < 0].mean() if negatives else 1.0
    dry = scalar_dry_years(zeros / count, negatives / count, depth)
    wet = np.unique(sample[sample > 0])
    if len(wet) < FEWEST_DISTINCT or np.ptp(wet) < 1e-3 * wet[-1]:
        mean = values.mean() if len(values) else 1.0
        return moments_matched(family, mean, values.std() if len(values) > 1 else abs(mean), dry)
    body = scalar_distribution(family, *_ESTIMATORS.get(family, _moments)(values))
    shares = sum(part * math.log(part / count) for part in (zeros, negatives, len(values)) if part)
    return FamilyFit(body, dry, body.log_density(values).sum() + shares - negatives * (1 + math.log(depth)))


def empirical_points(sample: Floats) -> tuple[Floats, Floats]:
    """The i-th of n values at i / (n + 1), the chance that a new year falls below it.

    Past each end lies one more stretch, whose mean depth is that of the outer few values past the next.
    """
    values = np.sort(sample)
    outer = min(_TAIL_VALUES, len(values) - 1)
    lowest = values[0] - 2 * np.mean(values[outer] - values[:outer])
    highest = values[-1] + 2 * np.mean(values[-outer:] - values[-outer - 1])
    ends = [lowest if values[0] < 0 else max(lowest, 0.0)], [highest]
    return np.concatenate([ends[0], values, ends[1]]), np.linspace(0, 1, len(values) + 2)


def _moments(values: Floats) -> tuple[float, ...]:
    return values.mean(), values.std()


def _lognormal(values: Floats) -> tuple[float, ...]:
    logs = np.log(values)
    mean = math.exp(logs.mean() + logs.var() / 2)
    return mean, mean * math.sqrt(math.expm1(logs.var()))


def _gamma_shape(values: Floats) -> Floats:
    """Along the last axis, the root of ln k − ψ(k) = ln mean − mean ln, by Newton's method in 1 / k."""
    gap = -np.log(values / values.mean(axis=-1, keepdims=True)).mean(axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):
        excess = np.log(shape) - special().digamma(shape) - gap
        shape = 1 / (1 / shape + excess / (shape - shape**2 * special().zeta(2, shape)))
    return shape


def _gamma(values: Floats) -> tuple[float, ...]:
    return values.mean(), values.mean() / math.sqrt(_gamma_shape(values))


def _weibull(values: Floats) -> tuple[float, ...]:
    logs = np.log(values / values.max())
    mean_log = logs.mean()

    def score(log_shape: float) -> float:
        powers = np.exp(math.exp(log_shape) * logs)
        return powers @ logs / powers.sum() - mean_log - math.exp(-log_shape)

    shape = math.exp(rising_root(score, -4, 12, halvings=36))
    scale = values.max() * np.exp(shape * logs).mean() ** (1 / shape)
    return tuple(map(float, Weibull.moments(np.array(shape), scale)))


def _pearson3(values: Floats) -> tuple[float, ...]:
    candidates = [_bounded_below(values, 1.0), _bounded_below(-values, -1.0)]
    if values.min() > 0:
        mean, sd = _gamma(values)
        candidates.append((mean, sd, 2 * sd / mean))
    return max(
        candidates, key=lambda moments: scalar_distribution("pearson3", *moments).log_density(values).sum()
    )


def _bounded_below(values: Floats, sign: float) -> tuple[float, ...]:
    """The likeliest allowed Pearson III of positive skew, by its profile over the bound, times `sign`."""
    gaps = _GAPS * values.std()
    for _ in range(2):
        shifted = values - values.min() + gaps[:, None]
        shape, mean = _gamma_shape(shifted), shifted.mean(axis=1)
        scale = mean / shape
        likelihood = (shape - 1) * np.log(shifted / scale[:, None]).mean(axis=1) - shape
        likelihood -= np.log(scale) + special().gammaln(shape)
        allowed = (shape >= 1) & (special().gammainc(shape, gaps / scale) >= 0.5 / len(values))
        # The widest gap, all but a normal, stands if no other may.
        best = int(np.argmax(np.where(allowed, likelihood, -np.inf))) if allowed.any() else len(gaps) - 1
        gaps = np.geomspace(gaps[max(best - 1, 0)], gaps[min(best + 1, len(gaps) - 1)], 33)
    return sign * values.mean(), math.sqrt(shape[best]) * scale[best], sign * 2 / math.sqrt(shape[best])


_ESTIMATORS: dict[str, Callable[[Floats], tuple[float, ...]]] = {
    "lognormal": _lognormal,
    "gamma": _gamma,
    "weibull": _weibull,
    "pearson3": _pearson3,
}
