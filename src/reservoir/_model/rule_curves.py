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

from reservoir._model.physics import (
    Limits,
    Reservoir,
    fill,
    limits_at,
    release_for_energy,
    reservoir_of,
    surface_loss,
)
from reservoir._model.rule import Classes, Curves, Rule
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined, kernel

_STORAGES_SHOWN = 200


class Zoning(NamedTuple):
    """Rule curves on a site, as compiled code takes them. Zone 0 lies above every curve."""

    top: Floats  # (steps,)
    below: Floats  # (steps, curves), from the highest down
    water: Floats  # (steps, zones): a·T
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


@inlined
def curve_plan(
    limits: Limits, reservoir: Reservoir, zoning: Zoning, step: int, start: float, loss: float, held: float
) -> float:
    """`loss` is the month's `surface_loss`, and `held` the water held once its inflow has come."""
    zone = 0
    for curve in range(zoning.below.shape[1]):
        zone = curve + 1 if start < zoning.below[step, curve] else zone
    plan = max(zoning.water[step, zone], (held if zoning.responsive else start) - zoning.top[step])
    if zoning.energy[zone] > 0 and limits.energy_factor > 0:
        known = held if zoning.responsive else fill(start, np.float64(0), loss)[2]
        plan = release_for_energy(limits, reservoir, step, start, known, zoning.energy[zone], plan)
    return plan


@kernel
def _plans(reservoir: Reservoir, zoning: Zoning, storages: Floats, inflow: Floats) -> Floats:
    plans = np.empty((MONTHS, len(storages)))
    for step in range(MONTHS):
        limits = limits_at(reservoir.limits, step)
        for node, start in enumerate(storages):
            loss = surface_loss(limits, reservoir.area, start)
            held = fill(start, inflow[step], loss)[2]
            plans[step, node] = curve_plan(limits, reservoir, zoning, step, start, loss, held)
    return plans


def curve_plans(
    site: Site, capacity: float, firm_energy: float, curves: Curves, storages: Floats, inflow: Floats
) -> Floats:
    """(steps, storages): what the curves ask for in each month, if it brings its entry of `inflow`."""
    zoning = zoning_of(site, firm_energy, curves)
    return _plans(reservoir_of(site, capacity), zoning, np.array(storages, float), np.array(inflow, float))


def curve_rule(site: Site, capacity: float, firm_energy: float, curves: Curves) -> Rule:
    """The simulator follows the curves themselves. The rule's table shows their plan with no inflow."""
    storages = np.linspace(0, capacity, _STORAGES_SHOWN)
    shown = curve_plans(site, capacity, firm_energy, curves, storages, np.zeros(MONTHS))
    return Rule(capacity, firm_energy, Classes(), shown, curves)
