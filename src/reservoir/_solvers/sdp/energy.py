"""The energy of many trial releases at once, for the solvers' inner loops."""

import numpy as np

from reservoir._model.physics import Limits, generate, working_storage
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.compiled import inlined
from reservoir._util.grids import Nodes, read_grid_along

# A surveyed head is re-read on even nodes, which needs no search. So many keep it within millimetres.
_HEAD_NODES = 4097


def head_grid(site: Site, capacity: float) -> Floats:
    return site.head(np.linspace(0, capacity, 2 if site.head.is_line else _HEAD_NODES))[np.newaxis]


@inlined
def fill_energy(
    limits: Limits, heads: Floats, release: Floats, start: Floats, end: Floats, energy: Floats, nodes: Nodes
) -> None:
    nodes_a_volume = (heads.shape[1] - 1) / limits.capacity
    if heads.shape[1] == 2:
        intercept, slope = heads[0, 0], (heads[0, 1] - heads[0, 0]) * nodes_a_volume
        for i in range(len(energy)):
            head = intercept + slope * working_storage(limits, start[i], end[i])
            energy[i] = generate(limits, release[i], start[i], end[i], head)
        return
    for i in range(len(energy)):
        energy[i] = working_storage(limits, start[i], end[i])
    read_grid_along(heads, 0, energy, nodes_a_volume, nodes)
    for i in range(len(energy)):
        energy[i] = generate(limits, release[i], start[i], end[i], energy[i])
