"""How often rule curves break their promises over unbroken runs, counted without keeping any traces."""

from collections.abc import Sequence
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
    draw_paths,
    hydropower_paths,
)
from reservoir._model.physics import Reservoir, limits_at, reservoir_of
from reservoir._model.promises import Promise
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import Zoning, fill_and_plan, zoning_of
from reservoir._model.site import Site
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel


class Tally(NamedTuple):
    """Means over the years of each run, which is the last axis."""

    missed: Floats  # (promises, steps, runs): the share of years. A yearly promise has only the last step
    water_short: Floats  # (runs,): MCM a year under the targets
    energy_short: Floats  # (runs,): MWh a year under the contract
    surplus_energy: Floats  # (steps, runs): MWh above the contract
    storage: Floats  # (runs,): as each run ends


def by_month(inflow: Floats) -> Floats:
    """Runs of (runs, years, 12) laid out as `tally` takes them: (years, 12, runs)."""
    return np.ascontiguousarray(inflow.transpose(1, 2, 0))


class Judging(NamedTuple):
    """Promises as compiled code takes them. One is missed where its sign times its row is under its floor."""

    rows: Ints
    signs: Floats
    floors: Floats  # (promises, steps)
    yearly: Bools  # a year fails if any of its months does


def judging_of(promised: Sequence[Promise], yearly: Sequence[bool] = ()) -> Judging:
    signs = np.array([-1.0 if promise.ceiling else 1.0 for promise in promised])
    floors = signs[:, np.newaxis] * np.reshape([promise.limit for promise in promised], (-1, MONTHS))
    rows = np.array([ROW_OF[promise.trace] for promise in promised], dtype=np.int64)
    return Judging(rows, signs, floors, np.array(yearly or [False] * len(promised), dtype=bool))


@kernel
def _count(reservoir: Reservoir, zoning: Zoning, judging: Judging, inflow: Floats, sums: Tally) -> None:
    years, _, runs = inflow.shape
    month, this_year = np.zeros((ROWS, runs)), np.zeros((len(judging.rows), runs))
    start, arriving, release, energy, end = (
        month[START],
        month[INFLOW],
        month[RELEASE],
        month[ENERGY],
        month[END],
    )
    missed, water_short, energy_short, surplus_energy, storage = sums
    for year in range(years):
        for step in range(MONTHS):
            limits, target, contract = (
                limits_at(reservoir.limits, step),
                zoning.water[step, 0],
                zoning.energy[0],
            )
            for i in range(runs):
                start[i], arriving[i] = storage[i], inflow[year, step, i]
            fill_and_plan(limits, reservoir, zoning, step, month)
            draw_paths(limits, reservoir, step, month)
            for i in range(runs):
                storage[i] = end[i]
                water_short[i] += max(target - release[i], 0.0)
            if limits.energy_factor:
                hydropower_paths(limits, month)
                for i in range(runs):
                    energy_short[i] += max(contract - energy[i], 0.0)
                    surplus_energy[step, i] += max(energy[i] - contract, 0.0)
            for promise, yearly in enumerate(judging.yearly):
                row, sign, floor = (
                    judging.rows[promise],
                    judging.signs[promise],
                    judging.floors[promise, step],
                )
                count = this_year[promise] if yearly else missed[promise, step]
                for i in range(runs):
                    count[i] += 1.0 if sign * month[row, i] < floor else 0.0
                for i in range(runs if yearly and step == MONTHS - 1 else 0):
                    missed[promise, step, i] += min(count[i], 1.0)
                    count[i] = 0.0


def tally_of(
    reservoir: Reservoir, zoning: Zoning, judging: Judging, inflow: Floats, storage: Floats | float
) -> Tally:
    """`tally`, for a caller that prepares one rule for many runs."""
    years, _, runs = inflow.shape
    shapes = (len(judging.rows), MONTHS, runs), runs, runs, (MONTHS, runs)
    missed, water_short, energy_short, surplus = map(np.zeros, shapes)
    closing = np.full(runs, np.minimum(storage, reservoir.limits[0, 0]), float)
    _count(reservoir, zoning, judging, inflow, Tally(missed, water_short, energy_short, surplus, closing))
    return Tally(missed / years, water_short / years, energy_short / years, surplus / years, closing)


def tally(
    site: Site,
    capacity: float,
    firm_energy: float,
    curves: Curves,
    promised: Sequence[Promise],
    inflow: Floats,
    storage: Floats | float,
) -> Tally:
    """Follow the curves through `inflow`, laid out `by_month`, with each run starting from its `storage`."""
    rule = reservoir_of(site, capacity), zoning_of(site, firm_energy, curves)
    return tally_of(*rule, judging_of(promised), inflow, storage)
