"""The month of `physics.py` for many paths side by side.

Each step is one short loop over the paths, so that it can use vector instructions. The steps hand their
results on in `month`, an array with a row for each of the quantities below and a column for each path.
"""

import numpy as np

from reservoir._model.physics import (
    Limits,
    Reservoir,
    draw,
    fill,
    hydropower,
    limits_at,
    past_intake,
    read_curve,
    release_passing,
    reservoir_of,
    working_storage,
)
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.compiled import inlined, kernel, routine

# The first rows are those of the traces, in their order.
START, PLAN, INFLOW, EVAPORATION, RELEASE, SPILL, END, ENERGY = range(8)
HELD, PASSING, HEAD, ENERGY_WANTED, UNSEEN, _ARGUMENT, _RESULT, ROWS = range(8, 16)
ROW_OF = {"release": RELEASE, "energy": ENERGY, "storage_end": END}  # the traces that promises are about
_FEW_SEGMENTS = 24
# The share by which a release sized for energy may fall short. It is well within a promise's tolerance.
_SETTLED = 1e-7


@inlined
def copy_paths(source: Floats, target: Floats) -> None:
    """Numba takes seconds to compile the assignment of a whole row."""
    for path in range(len(target)):
        target[path] = source[path]


@routine
def _read_curve_along(segments: Floats, x: Floats, y: Floats) -> None:
    """Trying each of a few segments on every path is faster than a search for each path."""
    if segments.shape[1] > _FEW_SEGMENTS:
        for i in range(len(x)):
            y[i] = read_curve(segments, x[i])
        return
    intercept, slope = segments[1, 0], segments[2, 0]
    for i in range(len(x)):
        y[i] = intercept + slope * x[i]
    for segment in range(1, segments.shape[1]):
        begins, intercept, slope = segments[0, segment], segments[1, segment], segments[2, segment]
        for i in range(len(x)):
            y[i] = intercept + slope * x[i] if x[i] >= begins else y[i]


@routine
def fill_paths(limits: Limits, reservoir: Reservoir, month: Floats) -> None:
    """From START and the INFLOW that arrives: INFLOW and EVAPORATION as they act, and the water HELD."""
    start, inflow, evaporation, held = month[START], month[INFLOW], month[EVAPORATION], month[HELD]
    if limits.evaporation:
        _read_curve_along(reservoir.area, start, evaporation)
    for i in range(len(start)):
        loss = limits.evaporation * max(evaporation[i], 0.0)
        inflow[i], evaporation[i], held[i] = fill(start[i], inflow[i], loss)


@routine
def draw_paths(limits: Limits, reservoir: Reservoir, step: int, month: Floats) -> None:
    """From the water HELD and the PLAN: RELEASE, SPILL and END, and with a plant PASSING and the HEAD."""
    start, held, plan = month[START], month[HELD], month[PLAN]
    release, spill, end = month[RELEASE], month[SPILL], month[END]
    for i in range(len(plan)):
        release[i], spill[i], end[i] = draw(limits, held[i], plan[i])
    if not limits.energy_factor:
        return
    passing, head, argument, rise = month[PASSING], month[HEAD], month[_ARGUMENT], month[_RESULT]
    for i in range(len(plan)):
        passing[i], argument[i] = release[i], working_storage(limits, start[i], end[i])
    _read_curve_along(reservoir.head, argument, head)
    if reservoir.bypass.shape[1]:
        for i in range(len(plan)):
            passing[i] = past_intake(reservoir.bypass, step, release[i])
    if reservoir.tailwater_rise.shape[1]:
        for i in range(len(plan)):
            argument[i] = (passing[i] + spill[i]) * limits.flow_per_mcm
        _read_curve_along(reservoir.tailwater_rise, argument, rise)
        for i in range(len(plan)):
            head[i] -= rise[i]


@routine
def hydropower_paths(limits: Limits, month: Floats) -> None:
    """After `draw_paths`: the ENERGY."""
    start, end, energy = month[START], month[END], month[ENERGY]
    passing, spill, head = month[PASSING], month[SPILL], month[HEAD]
    for i in range(len(start)):
        energy[i] = hydropower(limits, passing[i], spill[i], start[i], end[i], head[i])


@routine
def _plan_to_turbine(limits: Limits, reservoir: Reservoir, step: int, month: Floats) -> bool:
    """Raise each PLAN to turbine the volume in _RESULT, or as much as lies above the dead storage.

    Returns whether any rose by more than it takes to settle.
    """
    start, held, plan = month[START], month[HELD], month[PLAN]
    volume, wanted = month[_RESULT], month[_ARGUMENT]
    for i in range(len(plan)):
        under = max(limits.dead_storage - start[i], 0.0)
        wanted[i] = min(volume[i], limits.max_turbine_volume) + under if volume[i] > 0 else 0.0
    if reservoir.bypass.shape[1]:
        for i in range(len(plan)):
            wanted[i] = release_passing(reservoir.bypass, step, wanted[i])
    rising = 0
    for i in range(len(plan)):
        raised = min(wanted[i], held[i] - limits.dead_storage)
        # A settled plan is left as it is, so that no path depends on how long its neighbours take.
        rises = raised > plan[i] + _SETTLED * min(volume[i], plan[i])
        plan[i] = raised if rises else plan[i]
        rising += rises
    return rising > 0


@routine
def plan_for_energy(limits: Limits, reservoir: Reservoir, step: int, month: Floats) -> None:
    """Raise each PLAN to the least that makes ENERGY_WANTED, or as much as the plant and the lake allow.

    Each pass asks for the water that the last pass's head would need. A larger release lowers the head, so
    the passes climb to the answer and never overshoot it.
    """
    wanted, head, volume = month[ENERGY_WANTED], month[HEAD], month[_RESULT]
    for _ in range(60):
        draw_paths(limits, reservoir, step, month)
        for i in range(len(volume)):
            energy = min(wanted[i], limits.max_energy)
            volume[i] = energy / (limits.energy_factor * head[i]) if head[i] > 0 else 0.0
        if not _plan_to_turbine(limits, reservoir, step, month):
            break


@routine
def plan_for_most_energy(limits: Limits, reservoir: Reservoir, step: int, month: Floats) -> None:
    """PLAN to release all the water above the dead storage that the turbines can take."""
    plan, volume = month[PLAN], month[_RESULT]
    for i in range(len(plan)):
        plan[i], volume[i] = 0.0, np.inf
    _plan_to_turbine(limits, reservoir, step, month)


@kernel
def _make_energy(reservoir: Reservoir, step: int, month: Floats) -> None:
    limits = limits_at(reservoir.limits, step)
    fill_paths(limits, reservoir, month)
    plan_for_energy(limits, reservoir, step, month)
    draw_paths(limits, reservoir, step, month)
    hydropower_paths(limits, month)


def releases_for_energy(
    site: Site, capacity: float, step: int, start: Floats, inflow: Floats | float, energy: Floats | float
) -> tuple[Floats, Floats]:
    """For each opening storage and inflow: the least plan that makes `energy`, and what that plan makes."""
    shape = np.broadcast(start, inflow, energy).shape
    month = np.zeros((ROWS, *shape))
    month[START], month[INFLOW], month[ENERGY_WANTED] = start, inflow, energy
    if site.has_plant:
        _make_energy(reservoir_of(site, capacity), step, month.reshape(ROWS, -1))
    return month[PLAN], month[ENERGY]
