"""A policy's rule."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoir._model.promises import TRACES
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Solution
from reservoir._policies.table import columns_needed, operator_csv, policy_from, policy_table
from reservoir._store.files import write_text
from reservoir._store.parquet import read_details, read_table, write_table
from reservoir._util.units import METRIC, Units

_RELEASED_TERMS = 7
_RELEASED_TRACES = ("release", "energy", "storage_end", "storage_end", "storage_end", "storage_end")


def write_policy(
    files: Mapping[str, Path], policy: SolvedPolicy, first_month: int, seconds: float, units: Units = METRIC
) -> None:
    """The solve time has a file of its own, so that results do not differ from one build to the next."""
    write_table(files["policy"], *policy_table(policy))
    write_text(files["csv"], operator_csv(policy, first_month, units))
    write_text(files["seconds"], f"{seconds:.3f}\n")


def write_solution(
    files: Mapping[str, Path], solution: Solution, first_month: int, seconds: float, units: Units = METRIC
) -> None:
    """The policy, and any further results of its solver."""
    write_policy(files, solution.policy, first_month, seconds, units)
    for name, content in solution.files.items():
        (write_text if isinstance(content, str) else write_table)(files[name], content)


def _migrated(details: dict[str, Any]) -> dict[str, Any]:
    """Release 1.0 told what a charge falls on by its place. That is now the charge's last term."""
    pricing = details["pricing"]
    if not pricing or len(pricing["charges"][0][0]) != _RELEASED_TERMS:
        return details
    traces = [TRACES.index(trace) for trace in _RELEASED_TRACES]
    charges = [
        [[*terms, trace] for terms, trace in zip(month, traces, strict=True)] for month in pricing["charges"]
    ]
    return details | {"pricing": pricing | {"charges": charges}}


def stored_policy(path: Path) -> SolvedPolicy:
    details = _migrated(read_details(path))
    return policy_from(read_table(path, columns_needed(details)), details)
