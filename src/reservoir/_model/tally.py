"""How often rule curves break their promises over unbroken runs, counted without keeping any traces."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reservoir._model.paths import (
    END,
    ENERGY,
    INFLOW,
    RELEASE,
    ROW_OF,
    ROWS,
    START,
    copy_paths,
    draw_paths,
    hydropower_paths,
)
from reservoir._model.physics import Reservoir, limits_at, reservoir_of
from reservoir._model.promises import Criterion, Period
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import Zoning, fill_and_plan, zoning_of
from reservoir._model.site import Site
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined, kernel, routine

_YEAR, _LIFE = Period.YEAR.value, Period.LIFE.value


class Tally(NamedTuple):
    """Means over the years of each run, which is the last axis."""

    # (promises, months, runs): the share of years, or for a `Period.LIFE` of what is asked, that is missed.
    # A promise has figures only at its period's `steps`.
    missed: Floats
    surplus_energy: Floats  # (months, runs): MWh above the contract
    storage: Floats  # (runs,): as each run ends


def by_month(inflow: Floats) -> Floats:
    """Runs of (runs, years, steps) laid out as `tally` takes them: (years, steps, runs)."""
    return np.ascontiguousarray(inflow.transpose(1, 2, 0))


class _Judging(NamedTuple):
    """Promises as compiled code takes them. One is missed where its sign times its row is under its floor."""

    rows: Ints
    signs: Floats
    floors: Floats  # (promises, months)
    periods: Ints
    wholes: Floats  # what a year's misses are a share of


@lru_cache(maxsize=32)  # most steps of a search leave the dam and the contract as they are
def _judging(site: Site, capacity: float, firm_energy: float, criteria: tuple[Criterion, ...]) -> _Judging:
    promised = [criterion.promise(site, capacity, firm_energy) for criterion in criteria]
    signs = np.array([-1.0 if promise.ceiling else 1.0 for promise in promised])
    limits = [promise.level if promise.period is Period.LIFE else promise.limit for promise in promised]
    return _Judging(
        np.array([ROW_OF[promise.trace] for promise in promised], dtype=np.int64),
        signs,
        signs[:, np.newaxis] * np.reshape(limits, (-1, MONTHS)),
        np.array([promise.period.value for promise in promised], dtype=np.int64),
        np.array([promise.whole for promise in promised]),
    )


@inlined
def _judge(judging: _Judging, step: int, month: Floats, broken: Floats, missed: Floats) -> None:
    """Add the month to `missed`. `broken` marks the runs that have missed a yearly promise this year."""
    runs, last = month.shape[1], MONTHS - 1
    for promise, period in enumerate(judging.periods):
        row, sign, floor = judging.rows[promise], judging.signs[promise], judging.floors[promise, step]
        if period == _LIFE:
            for i in range(runs):
                missed[promise, last, i] += max(floor - sign * month[row, i], 0.0)
        elif period == _YEAR:
            for i in range(runs):
                broken[promise, i] = 1.0 if sign * month[row, i] < floor else broken[promise, i]
            if step == last:
                for i in range(runs):
                    missed[promise, last, i] += broken[promise, i]
                    broken[promise, i] = 0.0
        else:
            for i in range(runs):
                missed[promise, step, i] += 1.0 if sign * month[row, i] < floor else 0.0


@routine
def _sum_steps(ends_month: bool, flow: Floats, so_far: Floats) -> None:
    """Promises are judged by the month, so its last step is left with the `flow` of all its steps."""
    for i in range(len(flow)):
        flow[i] += so_far[i]
        so_far[i] = 0.0 if ends_month else flow[i]


@kernel
def _count(reservoir: Reservoir, zoning: Zoning, judging: _Judging, inflow: Floats, sums: Tally) -> None:
    years, steps, runs = inflow.shape
    so_far = np.zeros((2, runs))
    month, broken = np.zeros((ROWS, runs)), np.zeros((len(judging.rows), runs))
    start, arriving, energy, end = month[START], month[INFLOW], month[ENERGY], month[END]
    missed, surplus_energy, storage = sums
    copy_paths(storage, end)
    for year in range(years):
        for step in range(steps):
            limits, contract = limits_at(reservoir.limits, step), zoning.energy[0]
            for i in range(runs):
                start[i], arriving[i] = end[i], inflow[year, step, i]
            fill_and_plan(limits, reservoir, zoning, step, month)
            draw_paths(limits, reservoir, step, month)
            if limits.energy_factor:
                hydropower_paths(limits, month)
            if limits.share < 1:
                _sum_steps(limits.ends_month, month[RELEASE], so_far[0])
                _sum_steps(limits.ends_month, energy, so_far[1])
            if not limits.ends_month:
                continue
            if limits.energy_factor:
                for i in range(runs):
                    surplus_energy[limits.month, i] += max(energy[i] - contract, 0.0)
            _judge(judging, limits.month, month, broken, missed)
    copy_paths(end, storage)


def tally(
    site: Site,
    capacity: float,
    firm_energy: float,
    curves: Curves,
    inflow: Floats,
    storage: Floats | float,
    criteria: tuple[Criterion, ...] = (),
) -> Tally:
    """Follow the curves through `inflow`, laid out `by_month`, with each run starting from its `storage`."""
    years, steps, runs = inflow.shape
    if steps != len(site.calendar):  # compiled code checks no index
        raise ValueError(f"the inflows have {steps} steps a year, and the calendar {len(site.calendar)}")
    rule = reservoir_of(site, capacity, site.calendar), zoning_of(site, firm_energy, curves)
    judging = _judging(site, capacity, firm_energy, criteria)
    closing = np.full(runs, np.minimum(storage, capacity), float)
    missed, surplus = np.zeros((len(criteria), MONTHS, runs)), np.zeros((MONTHS, runs))
    _count(*rule, judging, inflow, Tally(missed, surplus, closing))
    missed /= years
    missed[:, -1] /= judging.wholes[:, np.newaxis]
    return Tally(missed, surplus / years, closing)
