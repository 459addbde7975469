"""Lognormal months that add up to given moments of the cumulative inflow.

The months' means m_t are the differences of E[Q_t]. Their logs have standard deviations σ_t and lag-1
correlation r, so

    Var Q_t − Var Q_{t−1} = m_t² (exp σ_t² − 1) + 2 m_t Σ_{j<t} m_j (exp(r^{t−j} σ_t σ_j) − 1).

The right side rises from 0 with σ_t, which fixes each σ_t in turn.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial

from reservoir._util.bisection import rising_root
from reservoir._util.findings import Sentence
from reservoir._util.units import volume

# Beyond this a month's variance comes from years rarer than one in 10⁹, which no simulation would show.
MAX_LOG_SD = 3.0


@lru_cache(maxsize=32)  # a study is checked and then fitted, and again by each function that is given it
def match_moments(
    mean: tuple[float, ...], sd: tuple[float, ...], correlation: float
) -> tuple[Sequence[float], Sequence[float], Sequence[float]]:
    """The months' means and log standard deviations, and the nearest cumulative sd that they can reach."""
    means: list[float] = []
    log_sds: list[float] = []
    reached: list[float] = []
    variance = 0.0

    def excess(wanted: float, log_sd: float) -> float:
        step = len(log_sds)
        shared = sum(
            means[j] * math.expm1(correlation ** (step - j) * log_sd * log_sds[j]) for j in range(step)
        )
        return means[step] ** 2 * math.expm1(log_sd**2) + 2 * means[step] * shared - wanted

    for total, spread in zip(mean, sd, strict=True):
        means.append(max(total - max(mean[: len(means)], default=0.0), 0.0))
        log_sd = rising_root(partial(excess, spread**2 - variance), 0.0, MAX_LOG_SD) if means[-1] else 0.0
        variance += excess(0.0, log_sd)
        log_sds.append(log_sd)
        reached.append(math.sqrt(variance))
    return means, log_sds, reached


def falling_moments(mean: Sequence[float], sd: Sequence[float]) -> list[str]:
    """The faults that no correlation can mend."""
    return [
        Sentence(
            f"inflow.moments.{key}: falls from {{before:typed}} in month {t} to {{after:typed}} in month "
            f"{t + 1}. {why} Give month {t + 1} at least {{before:at_least}}, or use inflow.record.",
            before=volume(values[t - 1]),
            after=volume(values[t]),
        )
        for key, values, why in (
            ("mean", mean, "These are means of the inflow summed from month 1, not of single months."),
            ("sd", sd, "No generator can match that: each month adds to the variance of the sum."),
        )
        for t in range(1, len(values))
        if values[t] < values[t - 1]
    ]


def moment_problems(mean: Sequence[float], sd: Sequence[float], correlation: float) -> list[str]:
    """Why no generator has these moments: a sentence for each fault."""
    if falls := falling_moments(mean, sd):
        return falls
    means, _, reached = match_moments(tuple(mean), tuple(sd), correlation)
    return [
        Sentence(
            "inflow.moments.sd: no generator can reach {asked:typed} in month {month}, which adds only "
            "{added:g} to the mean. Lower it to {reached:at_most} or less, or raise that month's "
            "inflow.moments.mean.",
            month=t + 1,
            asked=volume(sd[t]),
            added=volume(means[t]),
            reached=volume(reached[t]),
        )
        for t in range(len(sd))
        if reached[t] < sd[t] * (1 - 1e-5) and (t == 0 or sd[t] > sd[t - 1])
    ]


def family_problems(family: str) -> list[str]:
    """Why `family` cannot be set by a mean and a standard deviation, if it cannot."""
    reasons = {
        "exponential": "has one parameter, so it cannot match both a mean and an sd",
        "pearson3": "needs a skew, which moments do not give",
        "empirical": "needs observations, which moments do not give",
    }
    if family not in reasons:
        return []
    return [
        f"inflow.distribution: {family} {reasons[family]}. With inflow.moments choose lognormal, normal, "
        "gamma or weibull; or give inflow.record or inflow.grouped."
    ]
