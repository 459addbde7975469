"""One month of operation, shared by the solvers and the simulator.

1. A release is planned.
2. Inflow arrives, and evaporation leaves the surface that the month began with. No loss takes the storage
   below zero.
3. The release is the plan or, under responsive release, enough to empty the flood reserve if that is more.
   It is cut to the water above the lowest outlet and to the outlet's limit.
4. What exceeds the capacity spills.
5. The release passes the turbines, less what is withdrawn for demands that bypass them. Under responsive
   release the spill passes them too.
6. Energy follows equation 4.14, within the plant's limits: that water, less the depth of the storage under
   the dead storage at either end of the month, times the head at the mean storage above it. The head is
   less by what the outflow adds to the tailwater.

These are separate functions so that the solvers can run each over a long array. A step of the calendar that
is shorter than a month is run in the same way, on its share of the month's volumes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reservoir._model.calendar import Calendar
from reservoir._model.site import Curve, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined, kernel


class Limits(NamedTuple):
    """What bounds one step. The defaults are a plain tank with no plant."""

    capacity: float
    dead_storage: float = 0.0
    min_storage: float = 0.0
    max_release: float = np.inf
    energy_factor: float = 0.0
    max_turbine_volume: float = np.inf
    max_energy: float = np.inf
    evaporation: float = 0.0
    flood_level: float = np.inf  # water above this storage is released, whatever the plan
    spill_turbined: float = 0.0  # the share of the spill that is offered to the turbines
    flow_per_mcm: float = 0.0  # m³/s from one MCM spread over the step
    month: int = 0  # of the planning year
    share: float = 1.0  # of that month's length
    ends_month: bool = True


class Reservoir(NamedTuple):
    """A dam of one capacity on a site, as compiled code takes it."""

    limits: Floats  # a row of `Limits` for each step
    # Each curve has three rows: where each segment starts, its intercept and its slope.
    head: Floats
    area: Floats
    tailwater_rise: Floats  # has no segments where the tailwater is fixed
    bypass: Floats  # (steps, demands that bypass the turbines, 2): the release served first, and the volume


def _segments(curve: Curve) -> Floats:
    return np.array([curve.x[:-1], curve.y[:-1] - curve.slopes * curve.x[:-1], curve.slopes])


@lru_cache(maxsize=16)  # a search asks thousands of times for the same few
def reservoir_of(site: Site, capacity: float, calendar: Calendar | None = None) -> Reservoir:
    """In the steps of a `calendar`, or else in months."""
    calendar = calendar or site.calendar.monthly
    columns = np.broadcast_arrays(
        float(capacity),
        site.dead_storage,
        site.min_storage,
        calendar.spread(site.max_release),
        site.energy_factor,
        calendar.spread(site.max_turbine_volume),
        calendar.spread(site.max_energy),
        calendar.spread(site.evaporation),
        capacity - site.flood_reserve[calendar.months] if site.responsive else np.inf,
        float(site.responsive),
        calendar.flow_per_mcm,
        calendar.months,
        calendar.shares,
        calendar.ends_month,
    )
    bypass = [(demand.served_first, demand.volume) for demand in site.demands if not demand.turbined]
    return Reservoir(
        np.column_stack(columns),
        _segments(site.head),
        _segments(site.area),
        _segments(site.tailwater_rise) if site.tailwater_rise else np.empty((3, 0)),
        calendar.spread(np.reshape(bypass, (-1, 2, MONTHS))).transpose(2, 0, 1).copy(),
    )


@inlined
def limits_at(limits: Floats, step: int) -> Limits:
    return Limits(
        limits[step, 0],
        limits[step, 1],
        limits[step, 2],
        limits[step, 3],
        limits[step, 4],
        limits[step, 5],
        limits[step, 6],
        limits[step, 7],
        limits[step, 8],
        limits[step, 9],
        limits[step, 10],
        int(limits[step, 11]),
        limits[step, 12],
        limits[step, 13] > 0,
    )


@inlined
def read_curve(segments: Floats, x: float) -> float:
    low, count = 0, segments.shape[1]
    while count > 1:
        half = count // 2
        low += half * (x >= segments[0, low + half])
        count -= half
    return segments[1, low] + segments[2, low] * x


@inlined
def surface_loss(limits: Limits, area: Floats, start: float) -> float:
    return limits.evaporation * max(read_curve(area, start), 0.0) if limits.evaporation else 0.0


@inlined
def fill(start: float, inflow: float, loss: float) -> tuple[float, float, float]:
    """The inflow and the evaporation as they act, and the water then held."""
    inflow = max(inflow, -start)
    evaporation = min(loss, start + inflow)
    return inflow, evaporation, start + inflow - evaporation


@inlined
def draw(limits: Limits, held: float, plan: float) -> tuple[float, float, float]:
    """The release, the spill and the closing storage."""
    wanted = max(plan, held - limits.flood_level)
    release = min(wanted, limits.max_release, max(held - limits.min_storage, 0.0))
    end = min(held - release, limits.capacity)
    return release, held - release - end, end


@inlined
def past_intake(bypass: Floats, step: int, release: float) -> float:
    """The part of a release that is not withdrawn for demands that bypass the turbines."""
    passing = release
    for demand in range(bypass.shape[1]):
        passing -= min(max(release - bypass[step, demand, 0], 0.0), bypass[step, demand, 1])
    return passing


@inlined
def release_passing(bypass: Floats, step: int, passing: float) -> float:
    """The inverse of `past_intake`: the least release of which so much reaches the turbines."""
    for demand in range(bypass.shape[1]):
        if passing > bypass[step, demand, 0]:
            passing += bypass[step, demand, 1]
    return passing


@inlined
def working_storage(limits: Limits, start: float, end: float) -> float:
    """The storage whose head drives the turbines."""
    return 0.5 * (max(start, limits.dead_storage) + max(end, limits.dead_storage))


@inlined
def head_lost(limits: Limits, tailwater_rise: Floats, outflow: float) -> float:
    return read_curve(tailwater_rise, outflow * limits.flow_per_mcm) if tailwater_rise.shape[1] else 0.0


@inlined
def hydropower(limits: Limits, passing: float, spill: float, start: float, end: float, head: float) -> float:
    """`passing` is the release that gets `past_intake`."""
    dead, offered = limits.dead_storage, passing + limits.spill_turbined * spill
    effective = max(offered - max(dead - start, 0.0) - max(dead - end, 0.0), 0.0)
    energy = limits.energy_factor * min(effective, limits.max_turbine_volume) * max(head, 0.0)
    # The margin keeps a month that ends on the dead storage from losing its energy to rounding.
    return min(energy, limits.max_energy) if max(start, end) >= dead * (1 - 1e-12) else 0.0


@kernel
def _energies(reservoir: Reservoir, step: int, release: Floats, start: Floats, end: Floats) -> Floats:
    limits = limits_at(reservoir.limits, step)
    energy = np.empty(len(release))
    for i in range(len(release)):
        passing = past_intake(reservoir.bypass, step, release[i])
        head = read_curve(reservoir.head, working_storage(limits, start[i], end[i]))
        head -= head_lost(limits, reservoir.tailwater_rise, passing)
        energy[i] = hydropower(limits, passing, np.float64(0), start[i], end[i], head)
    return energy


def energy_of(
    site: Site, step: int, release: Floats | float, start: Floats | float, end: Floats | float
) -> Floats:
    """Equation 4.14 on arrays, for a release with no spill and the storages either side of it."""
    arrays = np.broadcast_arrays(release, start, end)
    release, start, end = (np.array(array, dtype=float).ravel() for array in arrays)
    return _energies(reservoir_of(site, np.inf), step, release, start, end).reshape(arrays[0].shape)
