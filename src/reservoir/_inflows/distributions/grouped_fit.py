"""Maximum likelihood for one step's frequency table.

With n years, a share f_i of them in class i and a chance P_i of that class, the log-likelihood is
n Σ f_i ln P_i. Fisher scoring climbs it in (mean / sd₀, ln sd, skew). The shares at and below zero are read
from the table. Pearson III's lower bound may not lie above the foot of the driest class.
"""

import math
from collections.abc import Callable

import numpy as np

from reservoir._inflows.distributions.classes import FrequencyTable, class_probabilities
from reservoir._inflows.distributions.estimate import (
    FEWEST_DISTINCT,
    FamilyFit,
    moments_matched,
    scalar_distribution,
    scalar_dry_years,
)
from reservoir._inflows.distributions.families import FAMILIES, Distribution
from reservoir._util.arrays import Floats

_DIFFERENCE_STEP = 1e-5


def fit_table(table: FrequencyTable, years: int, family: str) -> FamilyFit:
    values, chances = table.points()
    middles, widths, masses = (values[1:] + values[:-1]) / 2, np.diff(values), np.diff(chances)
    zero = (middles == 0) & (widths == 0)
    negative = (middles <= 0) & ~zero & FAMILIES[family].positive
    below = masses[negative].sum()
    depth = np.average(np.maximum(-middles, widths / 4)[negative], weights=masses[negative]) if below else 1.0
    dry = scalar_dry_years(masses[zero].sum(), below, float(depth))
    rest = np.where(zero | negative, 0.0, masses)
    if not rest.any():
        return moments_matched(family, 1.0, 1.0, dry)
    mean = np.average(middles, weights=rest)
    sd = math.sqrt(np.average((middles - mean) ** 2 + widths**2 / 12, weights=rest))
    if np.count_nonzero(masses[middles > 0]) < FEWEST_DISTINCT:
        return moments_matched(family, mean, sd, dry)
    edges, shares = table.edges, table.shares

    def distribution(point: Floats) -> Distribution:
        shift, stretch, skew = np.append(point, [0.0, 0.0])[:3]
        new_mean = mean * math.exp(shift * sd / mean) if FAMILIES[family].positive else mean + shift * sd
        new_sd = sd * math.exp(stretch)
        return scalar_distribution(
            family, new_mean, new_sd, min(skew, 2 * new_sd / max(new_mean - values[0], 1e-3 * sd))
        )

    def log_chances(point: Floats) -> Floats:
        return np.log(class_probabilities(distribution(point), dry, edges))

    size = FAMILIES[family].parameters
    starts = [np.array([0.0, 0.0, skew]) for skew in (0.2, 50.0)] if size == 3 else [np.zeros(size)]
    best = max(
        (_fisher_scoring(log_chances, shares, start) for start in starts),
        key=lambda p: shares @ log_chances(p),
    )
    return FamilyFit(distribution(best), dry, years * float(shares @ log_chances(best)))


def central_differences(function: Callable[[Floats], Floats], point: Floats) -> Floats:
    """The derivatives of `function`, a row for each coordinate."""
    offsets = _DIFFERENCE_STEP * np.eye(len(point))
    return np.array([function(point + offset) - function(point - offset) for offset in offsets]) / (
        2 * _DIFFERENCE_STEP
    )


def _fisher_scoring(log_chances: Callable[[Floats], Floats], shares: Floats, point: Floats) -> Floats:
    logs = log_chances(point)
    for _ in range(60):
        scores = central_differences(log_chances, point)
        step = np.linalg.lstsq(scores * np.exp(logs) @ scores.T, scores @ shares, rcond=1e-10)[0]
        step /= max(1.0, 2 * float(np.abs(step).max()))
        while np.abs(step).max() > 1e-6:
            trial = log_chances(point + step)
            if shares @ trial > shares @ logs:
                break
            step /= 2
        else:
            break
        point, logs = point + step, trial
    return point
