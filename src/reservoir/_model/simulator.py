"""The one simulator: any rule, on any inflows."""

from typing import NamedTuple

import numpy as np

from reservoir._model.paths import (
    END,
    ENERGY,
    INFLOW,
    PLAN,
    ROWS,
    START,
    draw_paths,
    fill_paths,
    generate_paths,
    plan_for_most_energy,
)
from reservoir._model.physics import Reservoir, limits_at, reservoir_of
from reservoir._model.rule import Rule, rows_for
from reservoir._model.rule_curves import NO_ZONING, Zoning, fill_and_plan, zoning_of
from reservoir._model.site import Site
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, over_spans
from reservoir._util.grids import read_grid

# Paths stepped side by side: enough for vector instructions, and few enough to stay in the cache.
_ABREAST = 64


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


@kernel
def run_paths(
    reservoir: Reservoir,
    releases: Floats,
    zoning: Zoning,
    months_a_decision: int,
    rows: Ints,
    inflows: Floats,
    storage: float,
    first_step: int,
    traces: Traces,
) -> None:
    """Fill `traces`, every path starting at `first_step` from `storage`, or full if that is more.

    The plan comes from the rule curves in `zoning` if there are any, and otherwise from `releases`.
    """
    paths, months = inflows.shape
    nodes_per_mcm = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    flat = [trace.reshape(-1) for trace in traces]  # refused unless each is one block of memory
    starts, ends, energies, potentials = flat[START], flat[END], flat[ENERGY], flat[-1]
    row_of, arriving = rows.ravel(), inflows.ravel()
    for block in range(0, paths, _ABREAST):
        now = np.zeros((ROWS, min(_ABREAST, paths - block)))
        start, plan, inflow, energy = now[START], now[PLAN], now[INFLOW], now[ENERGY]
        for path in range(len(start)):
            start[path] = min(storage, reservoir.limits[0, 0])
        for month in range(months):
            step = (first_step + month) % MONTHS
            limits = limits_at(reservoir.limits, step)
            # Unsigned indices spare the test for counting from the end.
            first, stride = np.uint64(block * months + month), np.uint64(months)
            for path in range(len(start)):
                inflow[path] = arriving[first + stride * np.uint64(path)]
            if len(zoning.top):
                fill_and_plan(limits, reservoir, zoning, step, now)
            else:
                since_decided = np.uint64(min(step % months_a_decision, month))
                for path in range(len(start)):
                    at = first + stride * np.uint64(path)
                    decided_at = starts[at - since_decided] if since_decided else start[path]
                    plan[path] = read_grid(releases, row_of[at], decided_at * nodes_per_mcm)
                fill_paths(limits, reservoir, now)
            draw_paths(limits, reservoir, step, now)
            generate_paths(limits, now)
            for quantity in range(ENERGY + 1):
                trace = flat[quantity]
                for path in range(len(start)):
                    trace[first + stride * np.uint64(path)] = now[quantity, path]
            if limits.energy_factor:
                plan_for_most_energy(limits, reservoir, step, now)
                draw_paths(limits, reservoir, step, now)
                generate_paths(limits, now)
            for path in range(len(start)):
                at = first + stride * np.uint64(path)
                potentials[at], start[path] = max(energy[path], energies[at]), ends[at]


def simulate_rows(
    site: Site, rule: Rule, rows: Ints, inflow: Floats, storage: float, first_step: int = 0
) -> Traces:
    """Run paths of `inflow` (paths, months) whose rows of the rule are already picked."""
    inflow, rows = np.ascontiguousarray(inflow, dtype=float), np.ascontiguousarray(rows)
    traces = empty_traces(*inflow.shape)
    reservoir, months = reservoir_of(site, rule.capacity), rule.selector.months_a_decision
    zoning = zoning_of(site, rule.firm_energy, rule.curves) if rule.curves else NO_ZONING

    def run(span: tuple[int, int]) -> None:
        part = slice(*span)
        share = Traces(*(trace[part] for trace in traces))
        paths = rows[part], inflow[part], float(storage), first_step
        run_paths(reservoir, rule.releases, zoning, months, *paths, share)

    over_spans(run, len(inflow))
    return traces


def simulate(site: Site, rule: Rule, previous: Floats, inflow: Floats) -> Traces:
    """Run years (paths, 12) or unbroken runs (paths, years, 12), each path from the initial storage."""
    rows = rows_for(rule.selector, previous, inflow)
    return simulate_rows(site, rule, rows, inflow.reshape(len(inflow), -1), site.initial_storage)
