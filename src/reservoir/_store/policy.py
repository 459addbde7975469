"""A policy's rule."""

from collections.abc import Mapping
from pathlib import Path

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Solution
from reservoir._policies.table import columns_needed, operator_csv, policy_from, policy_table
from reservoir._store.files import write_text
from reservoir._store.parquet import read_details, read_table, write_table
from reservoir._util.units import METRIC, Units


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


def stored_policy(path: Path) -> SolvedPolicy:
    details = read_details(path)
    return policy_from(read_table(path, columns_needed(details)), details)
