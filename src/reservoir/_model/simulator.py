"""The one simulator: any rule, on any inflows."""

from typing import NamedTuple

import numpy as np

from reservoir._model.physics import (
    Reservoir,
    draw,
    fill,
    limits_at,
    month_energy,
    potential_energy,
    reservoir_of,
    surface_loss,
)
from reservoir._model.rule import Rule, rows_for
from reservoir._model.rule_curves import NO_ZONING, Zoning, curve_plan, zoning_of
from reservoir._model.site import Site
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, over_spans
from reservoir._util.grids import read_grid

# Paths stepped side by side, so that the processor need not wait for one month to start the next.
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
    """Fill `traces`, every path starting from `storage` at `first_step`.

    The plan comes from the rule curves in `zoning` if there are any, and otherwise from `releases`.
    """
    paths, months = inflows.shape
    nodes_per_mcm = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    flat = [trace.reshape(-1) for trace in traces]  # refused unless each is one block of memory
    starts, plans, taken, evaporated, released, spilled, ends, energies, potentials = flat
    row_of, arriving = rows.ravel(), inflows.ravel()
    for block in range(0, paths, _ABREAST):
        for month in range(months):
            step = (first_step + month) % MONTHS
            limits = limits_at(reservoir.limits, step)
            # Unsigned indices spare the test for counting from the end.
            since_decided = np.uint64(min(step % months_a_decision, month))
            for path in range(block, min(block + _ABREAST, paths)):
                at = np.uint64(path * months + month)
                start = starts[at] = ends[at - np.uint64(1)] if month else storage
                loss = surface_loss(limits, reservoir.area, start)
                inflow, evaporation, held = fill(start, arriving[at], loss)
                if len(zoning.top):
                    plan = curve_plan(limits, reservoir, zoning, step, start, loss, held)
                else:
                    decided_at = starts[at - since_decided] if since_decided else start
                    plan = read_grid(releases, row_of[at], decided_at * nodes_per_mcm)
                release, spill, end = draw(limits, held, plan)
                energy = potential = 0.0
                if limits.energy_factor:
                    energy = month_energy(limits, reservoir, step, release, spill, start, end)
                    potential = max(energy, potential_energy(limits, reservoir, step, start, held))
                plans[at], taken[at], evaporated[at] = plan, inflow, evaporation
                released[at], spilled[at], ends[at] = release, spill, end
                energies[at], potentials[at] = energy, potential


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
