"""The common part of the dynamic programmes that the study's penalties steer."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reservoir._model.solved import Pricing, SolvedPolicy
from reservoir._policies.base import Cost
from reservoir._policies.operating import OperatingPolicy
from reservoir._study.hints import Grid
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import finding

if TYPE_CHECKING:
    from reservoir._solvers.sdp.lattice import Lattice
    from reservoir._solvers.sdp.programme import Programme

PROGRAMME_KEYS = (*OperatingPolicy.reads, "sdp.penalties", "sdp.energy_reward")
# Bytes for each entry of a rule while it is solved, joined and written, for each candidate release,
# for each outcome, and for the expected cost of each candidate in each row.
_RULE_ENTRY, _CANDIDATE, _OUTCOME, _EXPECTATION = 100, 50, 60, 8
_START_SECONDS = 4


def grid_cost(
    grid: Grid, rows: float, choices_a_second: float, threads: int = 1, keeps_expectations: bool = True
) -> Cost:
    """For a rule of `rows` pairs of a month and a state. A choice is one release tried on one outcome."""
    per_release = MONTHS * grid.storages * _CANDIDATE + _EXPECTATION * rows * keeps_expectations
    size = rows * (grid.storages * _RULE_ENTRY + grid.outcomes * _OUTCOME) + grid.releases * per_release
    choices = rows * grid.storages * grid.releases * grid.outcomes
    return Cost(choices / choices_a_second, size / 1e6, threads, _START_SECONDS)


def lattice_policy(
    name: str, programme: Programme, lattice: Lattice, capacity: float, firm_energy: float, *, steady: bool
) -> SolvedPolicy:
    """A steady rule plans as if the years never end. Any other plans to the end of one."""
    from reservoir._model.rule import Rule
    from reservoir._solvers.sdp.recursion import solve_months, solve_steady

    solution = (solve_steady if steady else solve_months)(programme, lattice.months)
    return SolvedPolicy(
        name,
        Rule(capacity, firm_energy, lattice.classes, np.concatenate(solution.releases)),
        notes=() if solution.settled else (finding("unsettled", years=solution.years),),
        values=np.concatenate(solution.values),
        pricing=Pricing(*programme.costs, solution.continuation) if steady else None,
    )
