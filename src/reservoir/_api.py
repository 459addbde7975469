"""The Python interface. It gives the same numbers as the workflow, and writes no results."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from reservoir._policies.registry import POLICIES
from reservoir._runs.loading import load
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._util.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

    from reservoir._model.solved import SolvedPolicy
    from reservoir._solvers.ccp.design import Design


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A release rule with the dam and contract that it serves. Make it with `solve_policy`."""

    name: str
    feasible: bool
    """False if it has no dam to serve, or is an adaptive design that misses a requirement."""
    reason: str
    """Why it is not feasible; otherwise empty."""
    capacity: float | None
    """MCM; None if there is no rule."""
    firm_energy: float | None
    """MWh a month; None if there is no rule."""
    notes: tuple[str, ...]
    _solved: SolvedPolicy = field(repr=False, compare=False)
    _first_month: int = field(repr=False)

    def to_table(self) -> pa.Table:
        """The rule, as in `policies/<name>.parquet`."""
        from reservoir._policies.table import policy_table

        return policy_table(self._solved)[0]


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study file and its inputs. Raises `InputError` with every mistake found."""
    return load([Path(path)])


def size(study: Study) -> Design:
    """The chance-constrained design. An infeasible study is a result: see `feasible` and `reason`."""
    return Models(study).design


def solve_policy(study: Study, name: str) -> Policy:
    """Solve any of the seven policies, whether or not the study lists it."""
    if name not in POLICIES:
        raise InputError(f"unknown policy {name!r}; choose from {', '.join(POLICIES)}")
    solved = Models(study).policy(name)
    return Policy(
        name=name,
        feasible=solved.feasible,
        reason=solved.reason,
        capacity=solved.rule.capacity if solved.rule else None,
        firm_energy=solved.rule.firm_energy if solved.rule else None,
        notes=solved.notes,
        _solved=solved,
        _first_month=study.inflow.first_month,
    )


def simulate(study: Study, policy: Policy) -> pa.Table:
    """Run a policy, on its own dam, through the study's validation years, as in `simulations/`."""
    import pyarrow as pa

    from reservoir._evaluation.years import validation_batches
    from reservoir._model.site import site_of

    rule = policy._solved.rule
    if rule is None:
        raise InputError(f"policy {policy.name} has no rule to simulate. {policy.reason}")
    if study.inflow.first_month != policy._first_month:
        raise InputError(f"inflow.first_month: must be {policy._first_month}, as when this policy was solved")
    if study.dam.initial_storage > rule.capacity:
        raise InputError(f"dam.initial_storage: does not fit in this policy's dam of {rule.capacity:g} MCM")
    generator, years = Models(study).generator, study.simulation.years
    return pa.concat_tables(validation_batches(site_of(study), rule, generator, study.seed, 0, years))
