"""The chance-constrained schedule as a policy."""

import numpy as np

from reservoir._model.rule import fixed_schedule
from reservoir._model.solved import SolvedPolicy
from reservoir._solvers.ccp.design import Design


def schedule_policy(design: Design) -> SolvedPolicy:
    if design.capacity is None or design.firm_energy is None:
        return SolvedPolicy("ccp", None, f"No fixed schedule is feasible. {design.reason}")
    return SolvedPolicy("ccp", fixed_schedule(design.capacity, design.firm_energy, np.array(design.releases)))
