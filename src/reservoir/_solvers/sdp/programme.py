"""What every dynamic programme is given, whatever its inflows: a dam, its costs and the plans on offer."""

from typing import NamedTuple

import numpy as np

from reservoir._model.physics import (
    Limits,
    Reservoir,
    head_lost,
    hydropower,
    past_intake,
    reservoir_of,
    working_storage,
)
from reservoir._model.site import Site
from reservoir._solvers.sdp.costs import Costs
from reservoir._util.arrays import Floats
from reservoir._util.compiled import inlined
from reservoir._util.grids import Nodes, read_grid_along

# A surveyed head is re-read on even nodes, which needs no search. So many keep it within millimetres.
_HEAD_NODES = 4097


class Programme(NamedTuple):
    reservoir: Reservoir
    heads: Floats
    costs: Costs
    candidates: Floats  # (steps, storages, plans), rising


def programme_of(site: Site, capacity: float, costs: Costs, candidates: Floats) -> Programme:
    heads = site.head(np.linspace(0, capacity, 2 if site.head.is_line else _HEAD_NODES))[np.newaxis]
    return Programme(reservoir_of(site, capacity), heads, costs, np.ascontiguousarray(candidates))


@inlined
def fill_energy(
    limits: Limits,
    reservoir: Reservoir,
    step: int,
    heads: Floats,
    months: tuple[Floats, Floats, Floats, Floats],
    energy: Floats,
    nodes: Nodes,
) -> None:
    """Equation 4.14 for `months`: their releases, spills, and opening and closing storages."""
    release, spill, start, end = months
    nodes_per_mcm = (heads.shape[1] - 1) / limits.capacity
    plain = not (reservoir.bypass.shape[1] or reservoir.tailwater_rise.shape[1])
    if plain and heads.shape[1] == 2:
        # The usual site needs no look-up, so that one loop of vector instructions does it all.
        intercept, slope = heads[0, 0], (heads[0, 1] - heads[0, 0]) * nodes_per_mcm
        for i in range(len(energy)):
            head = intercept + slope * working_storage(limits, start[i], end[i])
            energy[i] = hydropower(limits, release[i], spill[i], start[i], end[i], head)
        return
    for i in range(len(energy)):
        energy[i] = working_storage(limits, start[i], end[i])
    read_grid_along(heads, 0, energy, nodes_per_mcm, nodes)
    if plain:
        for i in range(len(energy)):
            energy[i] = hydropower(limits, release[i], spill[i], start[i], end[i], energy[i])
        return
    for i in range(len(energy)):
        passing = past_intake(reservoir.bypass, step, release[i])
        head = energy[i] - head_lost(limits, reservoir.tailwater_rise, passing + spill[i])
        energy[i] = hydropower(limits, passing, spill[i], start[i], end[i], head)
