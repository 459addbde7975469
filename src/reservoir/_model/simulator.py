"""The one simulator: any rule, on any inflows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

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
# With a power of two, the months would compete for the same lines of it.
_ABREAST = 520
_POTENTIAL = ENERGY + 1  # the last trace, in a row that the month has no more use for
Allocator = Callable[[tuple[int, ...]], Floats]


class Traces(NamedTuple):
    """Each is (paths, months)."""

    storage_start: Floats
    planned_release: Floats
    inflow: Floats
    evaporation: Floats
    release: Floats
    spill: Floats
    storage_end: Floats
    energy: Floats
    potential_energy: Floats


def empty_traces(paths: int, months: int) -> Traces:
    return Traces(*np.empty((len(Traces._fields), paths, months)))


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
def _write_out(rows: Floats, places: Nodes, trace: Floats, width: int, months: int) -> None:
    """Copy up to a year into a flat `trace`, in which each path takes `width` entries.

    `places` says where in `rows` each path's twelve months lie.
    """
    if width == MONTHS:  # one long loop is twice as fast as a short one for each path
        for i in range(len(places)):
            trace[i] = rows[places[i]]
        return
    for path in range(len(places) // MONTHS):
        for month in range(months):
            trace[np.uint64(path * width + month)] = rows[places[np.uint64(path * MONTHS + month)]]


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
    paths, months = inflows.shape
    nodes_per_mcm = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    work, places = np.zeros((0, 0, 0)), np.zeros(0, dtype=np.uint32)
    row_now, nodes = np.empty(_ABREAST, dtype=ROW), np.empty(_ABREAST, dtype=np.uint32)
    for block in range(0, paths, _ABREAST):
        count = min(_ABREAST, paths - block)
        if count != work.shape[2]:
            work, places = np.zeros((MONTHS + 1, ROWS, count)), np.zeros(count * MONTHS, dtype=np.uint32)
            for i in range(len(places)):
                places[i] = i % MONTHS * ROWS * count + i // MONTHS
        trial, held = work[MONTHS], work[MONTHS - 1, END]
        for path in range(count):
            held[path] = min(storages[block + path], reservoir.limits[0, 0])
        row_of, arriving = rows[block:], inflows[block:]
        for month in range(months):
            step, now = (first_step + month) % MONTHS, work[month % MONTHS]
            limits, plan, inflow = limits_at(reservoir.limits, step), now[PLAN], now[INFLOW]
            copy_paths(held, now[START])
            for path in range(count):
                inflow[path], row_now[path] = arriving[path, month], row_of[path, month]
            if len(zoning.top):
                fill_and_plan(limits, reservoir, zoning, step, now)
            else:
                decided = work[max(month - step % months_a_decision, 0) % MONTHS]
                read_rows_along(releases, row_now, decided[START], nodes_per_mcm, nodes, plan)
                fill_paths(limits, reservoir, now)
            draw_paths(limits, reservoir, step, now)
            hydropower_paths(limits, now)
            _most_energy(limits, reservoir, step, now, trial)
            held, done = now[END], month % MONTHS + 1
            for row in range(len(traces) if done == MONTHS or month == months - 1 else 0):
                if len(traces[row]):
                    trace = traces[row].reshape(-1)  # refused unless it is one block of memory
                    first = block * months + month + 1 - done
                    _write_out(work.reshape(-1)[row * count :], places, trace[first:], months, done)


def _foregone(site: Site, inflow: Floats, keep_inflow: bool) -> dict[str, Floats]:
    """The traces that are known beforehand. To write one out takes longer than to work it out."""
    nil = [] if site.evaporation.any() else ["evaporation"]
    nil += [] if site.energy_factor else ["energy", "potential_energy"]
    known = {name: np.zeros(inflow.shape) for name in nil}
    # Only a negative inflow can act otherwise than it arrives.
    return known | ({"inflow": inflow} if keep_inflow and inflow.min(initial=0) == 0 else {})


def simulate_rows(
    site: Site,
    rule: Rule,
    rows: Ints,
    inflow: Floats,
    storage: float | Floats,
    first_step: int = 0,
    allocate: Allocator = np.empty,
    keep_inflow: bool = False,
) -> Traces:
    """Run paths of `inflow` (paths, months) whose rows of the rule are already picked.

    `storage` is where they all start, or where each does.
    With `keep_inflow`, the traces may hold that very array, so the caller must not change it afterwards.
    """
    inflow, rows = np.ascontiguousarray(inflow, dtype=float), np.ascontiguousarray(rows, dtype=ROW)
    known = _foregone(site, inflow, keep_inflow)
    names = [name for name in Traces._fields if name not in known]
    memory = allocate((len(names), *inflow.shape))
    traces = empty_traces(0, MONTHS)._replace(**dict(zip(names, memory, strict=True)))
    reservoir, months = reservoir_of(site, rule.capacity), rule.selector.months_a_decision
    zoning = zoning_of(site, rule.firm_energy, rule.curves) if rule.curves else NO_ZONING
    storages = np.full(len(inflow), storage, dtype=float)

    def run(span: tuple[int, int]) -> None:
        part = slice(*span)
        share = Traces(*(trace[part] for trace in traces))
        paths = rows[part], inflow[part], storages[part], first_step
        run_paths(reservoir, np.ascontiguousarray(rule.releases), zoning, months, *paths, share)

    over_spans(run, len(inflow))
    return traces._replace(**known)


def simulate(
    site: Site,
    rule: Rule,
    previous: Floats,
    inflow: Floats,
    allocate: Allocator = np.empty,
    keep_inflow: bool = False,
) -> Traces:
    """Run years (paths, 12) or unbroken runs (paths, years, 12), each path from the initial storage."""
    rows, months = rows_for(rule.selector, previous, inflow), inflow.reshape(len(inflow), -1)
    return simulate_rows(site, rule, rows, months, site.initial_storage, 0, allocate, keep_inflow)
