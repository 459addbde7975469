"""One month of operation, shared by the solvers and the simulator.

1. The release is planned before the month's inflow is known.
2. Inflow arrives, and evaporation leaves the surface that the month began with. No loss takes the storage
   below zero.
3. The release is the plan, cut to the water above the lowest outlet and to the outlet's limit.
4. What exceeds the capacity spills.
5. Energy follows equation 4.14, within the plant's limits: the release less the depth of the storage under
   the dead storage at either end of the month, times the head at the mean storage above it.

The steps are separate functions so that the solvers can run each over a long array.
"""

from typing import NamedTuple

import numpy as np

from reservoir._model.site import Curve, Site
from reservoir._util.arrays import Floats
from reservoir._util.compiled import inlined, kernel


class Limits(NamedTuple):
    """What bounds one month."""

    capacity: float
    dead_storage: float
    min_storage: float
    max_release: float
    energy_factor: float
    max_turbine_volume: float
    max_energy: float
    evaporation: float


class Reservoir(NamedTuple):
    """A dam of one capacity on a site, as compiled code takes it."""

    limits: Floats  # a row of `Limits` for each step
    head: Floats  # rows: where each segment starts, its intercept, its slope
    area: Floats


def _segments(curve: Curve) -> Floats:
    return np.array([curve.x[:-1], curve.y[:-1] - curve.slopes * curve.x[:-1], curve.slopes])


def reservoir_of(site: Site, capacity: float) -> Reservoir:
    columns = np.broadcast_arrays(
        float(capacity),
        site.dead_storage,
        site.min_storage,
        site.max_release,
        site.energy_factor,
        site.max_turbine_volume,
        site.max_energy,
        site.evaporation,
    )
    return Reservoir(np.column_stack(columns), _segments(site.head), _segments(site.area))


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
    )


@inlined
def read_curve(segments: Floats, storage: float) -> float:
    low, count = 0, segments.shape[1]
    while count > 1:
        half = count // 2
        low += half * (storage >= segments[0, low + half])
        count -= half
    return segments[1, low] + segments[2, low] * storage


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
    release = min(plan, limits.max_release, max(held - limits.min_storage, 0.0))
    end = min(held - release, limits.capacity)
    return release, held - release - end, end


@inlined
def working_storage(limits: Limits, start: float, end: float) -> float:
    """The storage whose head drives the turbines."""
    return 0.5 * (max(start, limits.dead_storage) + max(end, limits.dead_storage))


@inlined
def generate(limits: Limits, release: float, start: float, end: float, head: float) -> float:
    dead = limits.dead_storage
    effective = max(release - max(dead - start, 0.0) - max(dead - end, 0.0), 0.0)
    energy = limits.energy_factor * min(effective, limits.max_turbine_volume) * max(head, 0.0)
    # The margin keeps a month that ends on the dead storage from losing its energy to rounding.
    return min(energy, limits.max_energy) if max(start, end) >= dead * (1 - 1e-12) else 0.0


@inlined
def month_energy(limits: Limits, head: Floats, release: float, start: float, end: float) -> float:
    return generate(limits, release, start, end, read_curve(head, working_storage(limits, start, end)))


@inlined
def potential_energy(limits: Limits, head: Floats, start: float, held: float) -> float:
    """Energy from releasing all the water above the dead storage that the turbines can take."""
    usable = limits.max_turbine_volume + max(limits.dead_storage - start, 0.0)
    release, _, end = draw(limits, held, min(max(held - limits.dead_storage, 0.0), usable))
    return month_energy(limits, head, release, start, end)


@kernel
def _energies(reservoir: Reservoir, step: int, release: Floats, start: Floats, end: Floats) -> Floats:
    limits = limits_at(reservoir.limits, step)
    energy = np.empty(len(release))
    for i in range(len(release)):
        energy[i] = month_energy(limits, reservoir.head, release[i], start[i], end[i])
    return energy


def energy_of(
    site: Site, step: int, release: Floats | float, start: Floats | float, end: Floats | float
) -> Floats:
    """Equation 4.14 on arrays, for a release and the storages either side of it."""
    arrays = np.broadcast_arrays(release, start, end)
    release, start, end = (np.array(array, dtype=float).ravel() for array in arrays)
    return _energies(reservoir_of(site, np.inf), step, release, start, end).reshape(arrays[0].shape)
