"""The usual measures of a supply over unbroken time (after Hashimoto, and McMahon and Adeloye)."""

from collections.abc import Sequence

import numpy as np

from reservoir._model.promises import CRITERIA
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import HOURS_A_YEAR, MONTHS
from reservoir._util.rows import Row

PERFORMANCE_COLUMNS = """months time_reliability annual_reliability volumetric_reliability resilience
    vulnerability squared_deficits spill mean_annual_spill mean_power outflow_above_limit"""


def _year_failures(failed: Floats, first_step: int) -> Bools:
    """Whether each whole planning year holds a failure."""
    whole = failed[-first_step % MONTHS :]
    return whole[: len(whole) // MONTHS * MONTHS].reshape(-1, MONTHS).sum(axis=1) > 0


def performance(
    site: Site, first_steps: Sequence[int], release: Sequence[Floats], spill: Floats, energy: Floats
) -> Row:
    """`release` has an array for each unbroken stretch, which begins at its `first_steps`.

    Resilience is runs of failure for each failed month, and vulnerability the mean of each run's worst
    relative deficit. Neither exists where nothing fails.
    """
    promise = CRITERIA["target"].promise(site, np.inf, 0.0)
    targets, deficits, failed_years, limits = [], [], [], []
    for first, released in zip(first_steps, release, strict=True):
        steps = (first + np.arange(len(released))) % MONTHS
        target = promise.level[steps]
        limits.append(site.max_release[steps])
        deficit = 1 - np.divide(released, target, out=np.ones_like(target), where=target > 0)
        deficit[promise.holds(released, steps)] = 0
        failed_years.append(_year_failures(deficit, first))
        # A month without deficit after each stretch keeps runs of failure from joining across it.
        targets += [target, np.zeros(1)]
        deficits += [deficit, np.zeros(1)]
    target, deficit, years = np.concatenate(targets), np.concatenate(deficits), np.concatenate(failed_years)
    failed = deficit > 0
    runs: Ints = np.flatnonzero(np.diff(failed.astype(int), prepend=0) > 0)
    months, limit = spill.size, np.concatenate(limits)
    above_limit = np.concatenate(release) + spill.ravel() > limit * (1 + TOLERANCE)
    # Sums and not dot products: BLAS shares a long one out, so its last digit would depend on the threads.
    return {
        "months": months,
        "time_reliability": 1 - failed.sum() / months,
        "annual_reliability": 1 - years.mean() if len(years) else None,
        "volumetric_reliability": 1 - (deficit * target).sum() / (target.sum() or 1),
        "resilience": len(runs) / failed.sum() if len(runs) else None,
        "vulnerability": np.maximum.reduceat(deficit, runs).mean() if len(runs) else None,
        "squared_deficits": np.square(deficit).sum(),
        "spill": spill.sum(),
        "mean_annual_spill": spill.mean() * MONTHS,
        "mean_power": energy.mean() * MONTHS / HOURS_A_YEAR,
        # `max_release` cannot hold back a spill, so the river below can still get more.
        "outflow_above_limit": above_limit.mean() if np.isfinite(limit).any() else None,
    }
