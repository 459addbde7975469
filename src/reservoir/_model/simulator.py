"""The one simulator: any rule, on any inflows, in the steps of the site's calendar."""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from reservoir._model.paths import (
    END,
    ENERGY,
    HELD,
    INFLOW,
    PLAN,
    ROWS,
    START,
    copy_paths,
    draw_paths,
    fill_paths,
    hydropower_paths,
    plan_for_most_energy,
)
from reservoir._model.physics import Limits, Reservoir, limits_at, reservoir_of
from reservoir._model.rule import ROW, Rule, rows_for
from reservoir._model.rule_curves import NO_ZONING, Zoning, fill_and_plan, zoning_of
from reservoir._model.site import Site
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, over_spans, routine
from reservoir._util.grids import Nodes, read_rows_along

# Paths stepped side by side: enough to repay the start of each loop, and few enough to stay in the cache.
# With a power of two, the steps would compete for the same lines of it.
_BLOCK_SIZE = 520
_POTENTIAL = ENERGY + 1  # the last trace, in a row that the month has no more use for


class Traces(NamedTuple):
    """Each is (paths, steps)."""

    storage_start: Floats
    planned_release: Floats
    inflow: Floats
    evaporation: Floats
    release: Floats
    spill: Floats
    storage_end: Floats
    energy: Floats
    potential_energy: Floats


def empty_traces(paths: int, steps: int) -> Traces:
    return Traces(*np.empty((len(Traces._fields), paths, steps)))


@routine
def _most_energy(limits: Limits, reservoir: Reservoir, step: int, now: Floats, trial: Floats) -> None:
    """The month's _POTENTIAL: the most that its water could have made. `trial` is work space."""
    energy, most, potential = now[ENERGY], trial[ENERGY], now[_POTENTIAL]
    if limits.energy_factor:
        copy_paths(now[START], trial[START])
        copy_paths(now[HELD], trial[HELD])
        plan_for_most_energy(limits, reservoir, step, trial)
        draw_paths(limits, reservoir, step, trial)
        hydropower_paths(limits, trial)
    for path in range(len(energy)):
        potential[path] = max(energy[path], most[path])


@routine
def _write_out(rows: Floats, places: Nodes, trace: Floats, width: int, year: int, steps: int) -> None:
    """Copy some `steps` of a `year` of them into a flat `trace`, in which each path takes `width` entries.

    `places` says where in `rows` each path's year lies.
    """
    if width == year:  # one long loop is twice as fast as a short one for each path
        for i in range(len(places)):
            trace[i] = rows[places[i]]
        return
    for path in range(len(places) // year):
        for step in range(steps):
            trace[np.uint64(path * width + step)] = rows[places[np.uint64(path * year + step)]]


@kernel
def run_paths(
    reservoir: Reservoir,
    releases: Floats,
    zoning: Zoning,
    months_a_decision: int,
    rows: Ints,
    inflows: Floats,
    storages: Floats,
    first_step: int,
    traces: Traces,
) -> None:
    """Fill `traces`, each path starting at `first_step` from its storage, or full if that is more.

    The plan comes from the rule curves in `zoning` if there are any, and otherwise from `releases`.
    A trace with no paths is left out.
    """
    (paths, length), year = inflows.shape, len(reservoir.limits)
    nodes_per_mcm = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    work, places = np.zeros((0, 0, 0)), np.zeros(0, dtype=np.uint32)
    row_now, nodes = np.empty(_BLOCK_SIZE, dtype=ROW), np.empty(_BLOCK_SIZE, dtype=np.uint32)
    for block in range(0, paths, _BLOCK_SIZE):
        count = min(_BLOCK_SIZE, paths - block)
        if count != work.shape[2]:
            work, places = np.zeros((year + 1, ROWS, count)), np.zeros(count * year, dtype=np.uint32)
            for path in range(count):
                for slot in range(year):
                    places[path * year + slot] = slot * ROWS * count + path
        trial, held, decided = work[year], work[year - 1, END], work[0, START]
        for path in range(count):
            held[path] = min(storages[block + path], reservoir.limits[0, 0])
        row_of, arriving = rows[block:], inflows[block:]
        for elapsed in range(length):
            step, slot = (first_step + elapsed) % year, elapsed % year
            limits, now = limits_at(reservoir.limits, step), work[slot]
            plan, inflow = now[PLAN], now[INFLOW]
            copy_paths(held, now[START])
            for path in range(count):
                inflow[path], row_now[path] = arriving[path, elapsed], row_of[path, elapsed]
            if len(zoning.top):
                fill_and_plan(limits, reservoir, zoning, step, now)
            else:
                read_rows_along(releases, row_now, decided, nodes_per_mcm, nodes, plan)
                if limits.share < 1:
                    for path in range(count):
                        plan[path] *= limits.share
                fill_paths(limits, reservoir, now)
            draw_paths(limits, reservoir, step, now)
            hydropower_paths(limits, now)
            _most_energy(limits, reservoir, step, now, trial)
            held = now[END]
            if limits.ends_month and (limits.month + 1) % months_a_decision == 0:
                decided = work[(slot + 1) % year, START]
            if slot < year - 1 and elapsed < length - 1:
                continue
            for row in range(len(traces)):
                if len(traces[row]):
                    trace = traces[row].reshape(-1)  # refused unless it is one block of memory
                    rest = trace[block * length + elapsed - slot :]
                    _write_out(work.reshape(-1)[row * count :], places, rest, length, year, slot + 1)


def _known_traces(site: Site, inflow: Floats) -> dict[str, Floats]:
    """Those that need no simulation. To write one out takes longer than to work it out."""
    known = {}
    if not site.evaporation.any():
        known["evaporation"] = np.zeros(inflow.shape)
    if not site.has_plant:
        known["energy"], known["potential_energy"] = np.zeros((2, *inflow.shape))
    if inflow.min(initial=0) == 0:  # only a negative inflow can act otherwise than it arrives
        known["inflow"] = inflow
    return known


def _allocate(*shape: int) -> Floats:
    """Arrow's allocator reuses its pages, and a first touch of new ones costs as much as simulating."""
    return np.frombuffer(pa.allocate_buffer(8 * math.prod(shape))).reshape(shape)


def simulate_rows(
    site: Site, rule: Rule, rows: Ints, inflow: Floats, storage: float | Floats, first_step: int = 0
) -> Traces:
    """Run paths of `inflow` (paths, steps) whose rows of the rule are already picked.

    `storage` is where they all start, or where each does. The traces may hold `inflow` itself, and no copy.
    """
    inflow, rows = np.ascontiguousarray(inflow, dtype=float), np.ascontiguousarray(rows, dtype=ROW)
    known = _known_traces(site, inflow)
    names = [name for name in Traces._fields if name not in known]
    traces = empty_traces(0, 0)._replace(
        **dict(zip(names, _allocate(len(names), *inflow.shape), strict=True))
    )
    reservoir, months = reservoir_of(site, rule.capacity, site.calendar), rule.selector.months_a_decision
    zoning = zoning_of(site, rule.firm_energy, rule.curves) if rule.curves else NO_ZONING
    storages = np.full(len(inflow), storage, dtype=float)

    def run(span: tuple[int, int]) -> None:
        part = slice(*span)
        share = Traces(*(trace[part] for trace in traces))
        paths = rows[part], inflow[part], storages[part], first_step
        run_paths(reservoir, np.ascontiguousarray(rule.releases), zoning, months, *paths, share)

    over_spans(run, len(inflow))
    return traces._replace(**known)


def simulate(site: Site, rule: Rule, previous: Floats, inflow: Floats) -> Traces:
    """Run years (paths, steps) or unbroken runs (paths, years, steps), each path from the initial storage.

    A rule's row is picked by the month, so `previous` are months too.
    """
    calendar, paths = site.calendar, len(inflow)
    if calendar is calendar.monthly:
        rows = rows_for(rule.selector, previous, inflow)
    else:
        monthly = rows_for(
            rule.selector, previous, calendar.by_month(inflow.reshape(paths, -1, len(calendar)))
        )
        rows = monthly.reshape(-1, MONTHS)[:, calendar.months].reshape(paths, -1)
    return simulate_rows(site, rule, rows, inflow.reshape(paths, -1), site.initial_storage)
