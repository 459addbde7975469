"""A policy's rule."""

from pathlib import Path
from typing import Any

from reservoir._model.promises import TRACES
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.table import columns_needed, policy_from, policy_table
from reservoir._store.parquet import read_details, read_findings, read_table, write_table

_RELEASED_TERMS = 7
_RELEASED_TRACES = ("release", "energy", "storage_end", "storage_end", "storage_end", "storage_end")


def write_policy(path: Path, policy: SolvedPolicy) -> None:
    write_table(path, *policy_table(policy), findings={"reason": policy.reason, "notes": policy.notes})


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
    details = _migrated(read_details(path)) | read_findings(path)
    return policy_from(read_table(path, columns_needed(details)), details)
