"""One month of operation for many cases at once, and the misses that it brings."""

from typing import NamedTuple

import numpy as np

from reservoir._model import paths
from reservoir._model.paths import copy_paths, draw_paths, fill_paths, hydropower_paths
from reservoir._model.physics import Reservoir, limits_at
from reservoir._model.promises import TRACES
from reservoir._model.site import TOLERANCE
from reservoir._solvers.sdp.costs import LEVEL, PER_UNIT, TRACE
from reservoir._util.arrays import Floats, Ints
from reservoir._util.compiled import kernel, routine, summing
from reservoir._util.grids import read_rows_along

# Cases worked side by side: enough for vector instructions, and few enough to stay in the cache.
_BLOCK_SIZE = 248
_START, _INFLOW, _PLAN, _END, _ROWS = paths.START, paths.INFLOW, paths.PLAN, paths.END, paths.ROWS
_TRACE_ROWS = tuple(paths.ROW_OF[trace] for trace in TRACES)


class MonthCases(NamedTuple):
    """One month of many simulated years."""

    state: Ints
    start: Floats
    inflow: Floats


@routine
def _operate(reservoir: Reservoir, step: int, start: Floats, inflow: Floats, month: Floats) -> None:
    """Carry out the plans in `month`."""
    limits = limits_at(reservoir.limits, step)
    copy_paths(start, month[_START])
    copy_paths(inflow, month[_INFLOW])
    fill_paths(limits, reservoir, month)
    draw_paths(limits, reservoir, step, month)
    hydropower_paths(limits, month)


@summing
def _add_misses(charge: Floats, values: Floats, weight: Floats, misses: Floats) -> None:
    level, per_unit = charge[LEVEL], charge[PER_UNIT]
    if not per_unit:
        return
    rate = depth = squared = 0.0
    for i in range(len(values)):
        deviation = max((level - values[i]) * per_unit, 0.0)
        rate += weight[i] if deviation > TOLERANCE else 0.0
        depth += weight[i] * deviation
        squared += weight[i] * deviation * deviation
    misses[0], misses[1], misses[2] = misses[0] + rate, misses[1] + depth, misses[2] + squared


@kernel
def follow_rule(
    reservoir: Reservoir,
    step: int,
    charges: Floats,
    releases: Floats,
    cases: MonthCases,
    spans: Ints,
    end: Floats,
) -> Floats:
    """(spans, promises, 3): the sum of the misses in each half-open span of the cases.

    `releases` are the month's rows of a rule. The closing storages go to `end`, which may be the starts.
    """
    nodes_per_mcm = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    misses, ones = np.zeros((len(spans), len(charges), 3)), np.ones(_BLOCK_SIZE)
    work, nodes = np.zeros(_ROWS * _BLOCK_SIZE), np.empty(_BLOCK_SIZE, dtype=np.uint32)
    for span in range(len(spans)):
        for first in range(spans[span, 0], spans[span, 1], _BLOCK_SIZE):
            count, start = min(_BLOCK_SIZE, spans[span, 1] - first), cases.start[first:]
            month = work[: _ROWS * count].reshape(_ROWS, count)
            read_rows_along(releases, cases.state[first:], start, nodes_per_mcm, nodes, month[_PLAN])
            _operate(reservoir, step, start, cases.inflow[first:], month)
            copy_paths(month[_END], end[first : first + count])
            for promise in range(len(charges)):
                values = month[_TRACE_ROWS[int(charges[promise, TRACE])]]
                _add_misses(charges[promise], values, ones, misses[span, promise])
    return misses


@kernel
def operate(reservoir: Reservoir, step: int, start: Floats, inflow: Floats, plan: Floats) -> Floats:
    """(traces, cases), in the order of `promises.TRACES`."""
    traces, work = np.empty((len(_TRACE_ROWS), len(start))), np.zeros(_ROWS * _BLOCK_SIZE)
    for first in range(0, len(start), _BLOCK_SIZE):
        count = min(_BLOCK_SIZE, len(start) - first)
        month = work[: _ROWS * count].reshape(_ROWS, count)
        copy_paths(plan[first:], month[_PLAN])
        _operate(reservoir, step, start[first:], inflow[first:], month)
        for trace, row in enumerate(_TRACE_ROWS):
            copy_paths(month[row], traces[trace, first : first + count])
    return traces


@kernel
def misses_of(charges: Floats, traces: Floats, chance: Floats) -> Floats:
    """(promises, 3), for one month's `charges` and cases of the given `chance`."""
    misses = np.zeros((len(charges), 3))
    for promise in range(len(charges)):
        _add_misses(charges[promise], traces[int(charges[promise, TRACE])], chance, misses[promise])
    return misses
