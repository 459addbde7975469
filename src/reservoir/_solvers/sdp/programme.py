"""What every dynamic programme is given, whatever its inflows: a dam, its costs and the plans on offer."""

from typing import NamedTuple

import numpy as np

from reservoir._model.physics import Reservoir, reservoir_of
from reservoir._model.site import Site
from reservoir._solvers.sdp.costs import Costs
from reservoir._solvers.sdp.energy import head_grid
from reservoir._util.arrays import Floats


class Programme(NamedTuple):
    reservoir: Reservoir
    heads: Floats
    costs: Costs
    candidates: Floats  # (steps, storages, plans), rising


def programme_of(site: Site, capacity: float, costs: Costs, candidates: Floats) -> Programme:
    return Programme(
        reservoir_of(site, capacity), head_grid(site, capacity), costs, np.ascontiguousarray(candidates)
    )
