"""Rule curves: a top of the conservation pool, and zones below it in which water and energy are rationed.

With S the storage as the month starts, the lowest zone whose curve lies above S gives a share a of the
target T and a share b of the firm energy L. Above every curve both are 1. The plan is the largest of

- a·T;
- the release that makes b·L, which never draws the lake below the dead storage;
- the water above the top curve.

A responsive release reckons the last two on the water held once the month's inflow has come. A planned
release reckons the energy on no inflow, and the water above the top curve on S.
"""

from typing import NamedTuple

import numpy as np

from reservoir._model.paths import (
    ENERGY_WANTED,
    HELD,
    INFLOW,
    PLAN,
    ROWS,
    START,
    UNSEEN,
    fill_paths,
    plan_for_energy,
)
from reservoir._model.physics import Limits, Reservoir, limits_at, reservoir_of
from reservoir._model.rule import Classes, Curves, Rule
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, routine

_STORAGES_SHOWN = 200


class Zoning(NamedTuple):
    """Rule curves on a site, as compiled code takes them. Zone 0 lies above every curve."""

    top: Floats  # (months,)
    below: Floats  # (months, curves), from the highest down
    water: Floats  # (months, zones): a·T
    energy: Floats  # (zones,): b·L
    responsive: bool


NO_ZONING = Zoning(np.empty(0), np.empty((0, 0)), np.empty((0, 0)), np.empty(0), False)


def zoning_of(site: Site, firm_energy: float, curves: Curves) -> Zoning:
    return Zoning(
        np.array(curves.top, dtype=float),
        np.array(curves.below.T, dtype=float, order="C"),
        np.outer(site.targets, [1.0, *curves.target]),
        firm_energy * np.array([1.0, *curves.firm_energy]),
        site.responsive,
    )


@routine
def fill_and_plan(limits: Limits, reservoir: Reservoir, zoning: Zoning, step: int, month: Floats) -> None:
    """`fill_paths`, and each path's PLAN."""
    start, inflow, held, plan = month[START], month[INFLOW], month[HELD], month[PLAN]
    wanted, unseen = month[ENERGY_WANTED], month[UNSEEN]
    if not zoning.responsive:
        for i in range(len(plan)):
            unseen[i], inflow[i] = inflow[i], 0.0
    fill_paths(limits, reservoir, month)
    for zone in range(len(zoning.energy)):
        below = zoning.below[limits.month, zone - 1] if zone else np.inf
        water, energy = limits.share * zoning.water[limits.month, zone], limits.share * zoning.energy[zone]
        for i in range(len(plan)):
            plan[i] = water if start[i] < below else plan[i]
            wanted[i] = energy if start[i] < below else wanted[i]
    known, top = held if zoning.responsive else start, zoning.top[limits.month]
    for i in range(len(plan)):
        plan[i] = max(plan[i], known[i] - top)
    if zoning.energy[0] > 0 and limits.energy_factor > 0:
        plan_for_energy(limits, reservoir, step, month)
    if not zoning.responsive:
        for i in range(len(plan)):
            inflow[i] = unseen[i]
        fill_paths(limits, reservoir, month)


@kernel
def _plan(reservoir: Reservoir, zoning: Zoning, step: int, month: Floats) -> None:
    fill_and_plan(limits_at(reservoir.limits, step), reservoir, zoning, step, month)


def curve_rule(site: Site, capacity: float, firm_energy: float, curves: Curves) -> Rule:
    """The simulator follows the curves themselves. The rule's table shows their plan with no inflow."""
    reservoir, zoning = reservoir_of(site, capacity), zoning_of(site, firm_energy, curves)
    months = np.zeros((MONTHS, ROWS, _STORAGES_SHOWN))
    months[:, START] = np.linspace(0, capacity, _STORAGES_SHOWN)
    for step, month in enumerate(months):
        _plan(reservoir, zoning, step, month)
    return Rule(capacity, firm_energy, Classes(), months[:, PLAN].copy(), curves)
