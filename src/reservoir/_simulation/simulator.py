"""The one simulator: any rule, on any inflows."""

from typing import NamedTuple

import numpy as np

from reservoir._arrays import Floats, Ints
from reservoir._calendar import MONTHS
from reservoir._compiled import kernel, over_spans
from reservoir._grids import read_grid
from reservoir._physics import (
    Reservoir,
    draw,
    fill,
    limits_at,
    month_energy,
    potential_energy,
    reservoir_of,
    surface_loss,
)
from reservoir._simulation.rule import Rule, rows_for
from reservoir._site import Site

# Paths stepped side by side, so that the processor need not wait for one month to start the next.
_ABREAST = 16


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
    months_a_decision: int,
    rows: Ints,
    inflows: Floats,
    storage: float,
    first_step: int,
    traces: Traces,
) -> None:
    """Fill `traces`, every path starting from `storage` at `first_step`."""
    paths, months = inflows.shape
    nodes_a_volume = (releases.shape[1] - 1) / reservoir.limits[0, 0]
    head, area = reservoir.head, reservoir.area
    starts, plans, taken, evaporated, released, spilled, ends, energies, potentials = traces
    # Unsigned indices spare the test for counting from the end.
    for block in range(0, paths, _ABREAST):
        for signed_month in range(months):
            step = (first_step + signed_month) % MONTHS
            month, before = np.uint64(signed_month), np.uint64(max(signed_month - 1, 0))
            limits = limits_at(reservoir.limits, step)
            decided = np.uint64(max(signed_month - step % months_a_decision, 0))
            for path in range(np.uint64(block), np.uint64(min(block + _ABREAST, paths))):
                start = starts[path, month] = ends[path, before] if month else storage
                plan = read_grid(releases, rows[path, month], starts[path, decided] * nodes_a_volume)
                inflow, evaporation, held = fill(
                    start, inflows[path, month], surface_loss(limits, area, start)
                )
                release, spill, end = draw(limits, held, plan)
                energy = potential = 0.0
                if limits.energy_factor:
                    energy = month_energy(limits, head, release, start, end)
                    potential = max(energy, potential_energy(limits, head, start, held))
                plans[path, month], taken[path, month], evaporated[path, month] = plan, inflow, evaporation
                released[path, month], spilled[path, month], ends[path, month] = release, spill, end
                energies[path, month], potentials[path, month] = energy, potential


def simulate_rows(
    site: Site, rule: Rule, rows: Ints, inflow: Floats, storage: float, first_step: int = 0
) -> Traces:
    """Run paths of `inflow` (paths, months) whose rows of the rule are already picked."""
    inflow, rows = np.ascontiguousarray(inflow, dtype=float), np.ascontiguousarray(rows)
    traces = empty_traces(*inflow.shape)
    reservoir, months = reservoir_of(site, rule.capacity), rule.selector.months_a_decision

    def run(span: tuple[int, int]) -> None:
        part = slice(*span)
        share = Traces(*(trace[part] for trace in traces))
        run_paths(
            reservoir, rule.releases, months, rows[part], inflow[part], float(storage), first_step, share
        )

    over_spans(run, len(inflow))
    return traces


def simulate(site: Site, rule: Rule, previous: Floats, inflow: Floats) -> Traces:
    """Run years (paths, 12) or unbroken runs (paths, years, 12), each path from the initial storage."""
    rows = rows_for(rule.selector, previous, inflow)
    return simulate_rows(site, rule, rows, inflow.reshape(len(inflow), -1), site.initial_storage)
