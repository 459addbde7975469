"""Measures of a supply, from traces held in memory."""

from collections.abc import Sequence

import numpy as np

from reservoir._model.criteria import kept
from reservoir._model.promises import CRITERIA, promises
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import HOURS_A_YEAR, MONTHS
from reservoir._util.intervals import error_of_mean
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
    """The usual measures over unbroken time (after Hashimoto, and McMahon and Adeloye).

    `release` has an array for each unbroken stretch, which begins at its `first_steps`. Resilience is runs of
    failure for each failed month, and vulnerability the mean of each run's worst relative deficit. Neither
    exists where nothing fails.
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


def summary_of(site: Site, rule: Rule, traces: Traces) -> Row:
    """A policy's figures for the comparison, which `validation.py` gets from files.

    `traces` hold whole planning years, singly or in runs. Each path is one sample of the shares.
    """
    years = Traces(*(trace.reshape(-1, MONTHS) for trace in traces))
    target = promises(site, rule.capacity, rule.firm_energy)["target"]

    def by_path(monthly: Floats) -> Floats:
        return np.asarray(monthly.reshape(len(traces.release), -1).mean(axis=1))

    water = 1 - by_path(np.maximum(site.targets - years.release, 0)) / (site.targets.mean() or 1)
    shares = {"target_volume": water}
    if rule.firm_energy:
        shares["energy_share"] = by_path(np.minimum(years.energy / rule.firm_energy, 1))
    return {
        "mean_annual_energy": float(years.energy.mean(axis=0).sum()),
        "mean_yearly_firm_energy": float(years.energy.min(axis=1).mean()),
        "mean_annual_spill": float(years.spill.mean(axis=0).sum()),
        "surplus_energy": np.maximum(years.energy - rule.firm_energy, 0).mean(axis=0).tolist(),
        **{name: float(share.mean()) for name, share in shares.items()},
        **{f"{name}_error": float(error_of_mean(share)) for name, share in shares.items()},
        "years_without_shortfall": float(kept(target, years).all(axis=1).mean()),
    }
