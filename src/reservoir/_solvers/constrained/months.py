"""One month of operation for many cases at once, and the misses that it brings."""

import numpy as np

from reservoir._model import paths
from reservoir._model.paths import draw_paths, fill_paths, generate_paths
from reservoir._model.physics import Reservoir, limits_at
from reservoir._model.promises import ENERGY, RELEASE, STORAGE_END
from reservoir._model.site import TOLERANCE
from reservoir._solvers.sdp.costs import LEVEL, PER_UNIT, TRACE
from reservoir._util.arrays import Floats, Ints
from reservoir._util.compiled import kernel
from reservoir._util.grids import read_grid

# Cases worked side by side: enough for vector instructions, and few enough to stay in the cache.
_ABREAST = 256
_START, _INFLOW, _PLAN = paths.START, paths.INFLOW, paths.PLAN
_RELEASE, _ENERGY, _END, _ROWS = paths.RELEASE, paths.ENERGY, paths.END, paths.ROWS


@kernel
def plans_at(releases: Floats, state: Ints, position: Floats) -> Floats:
    """One month's rows of a rule, read at storages that are counted in nodes."""
    plans = np.empty(len(state))
    for i in range(len(state)):
        plans[i] = read_grid(releases, state[i], position[i])
    return plans


@kernel
def operate(reservoir: Reservoir, step: int, start: Floats, inflow: Floats, plan: Floats) -> Floats:
    """(traces, cases), in the order of `promises.TRACES`."""
    limits = limits_at(reservoir.limits, step)
    traces, month = np.empty((3, len(start))), np.zeros((_ROWS, _ABREAST))
    for first in range(0, len(start), _ABREAST):
        count = min(_ABREAST, len(start) - first)
        for row, given in ((_START, start), (_INFLOW, inflow), (_PLAN, plan)):
            source, target = given[first:], month[row]
            for i in range(count):
                target[i] = source[i]
        fill_paths(limits, reservoir, month)
        draw_paths(limits, reservoir, step, month)
        generate_paths(limits, month)
        for trace, row in ((RELEASE, _RELEASE), (ENERGY, _ENERGY), (STORAGE_END, _END)):
            source, target = month[row], traces[trace, first:]
            for i in range(count):
                target[i] = source[i]
    return traces


@kernel
def misses_of(charges: Floats, traces: Floats, chance: Floats) -> Floats:
    """(promises, 3), for one month's `charges` and cases of the given `chance`."""
    misses = np.zeros((len(charges), 3))
    # A running sum for each of many lanes, since one sum could not use vector instructions.
    lanes = np.zeros((3, _ABREAST))
    rate, depth, squared = lanes[0], lanes[1], lanes[2]
    for promise in range(len(charges)):
        level, per_unit = charges[promise, LEVEL], charges[promise, PER_UNIT]
        for first in range(0, len(chance) if per_unit else 0, _ABREAST):
            values, weight = traces[int(charges[promise, TRACE]), first:], chance[first:]
            for i in range(min(_ABREAST, len(weight))):
                deviation = max((level - values[i]) * per_unit, 0.0)
                rate[i] += weight[i] if deviation > TOLERANCE else 0.0
                depth[i] += weight[i] * deviation
                squared[i] += weight[i] * deviation * deviation
        for term in range(3):
            for i in range(_ABREAST):
                misses[promise, term] += lanes[term, i]
                lanes[term, i] = 0.0
    return misses
