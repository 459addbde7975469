"""The chance-constrained design and its schedule."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from reservoir._solvers.ccp.design import Sizing
from reservoir._store.parquet import read_details, read_findings, write_table
from reservoir._util.findings import packed
from reservoir._util.rows import columns_of

_COLUMNS = "feasible reason capacity dead_storage_reliability firm_energy net_benefit method solver"


def write_design(design_path: Path, schedule_path: Path, design: Sizing, targets: Sequence[float]) -> None:
    details = dict(vars(design))
    findings = {name: details.pop(name) for name in ("reason", "notes")}
    row = details | {"reason": packed(design.reason)}
    write_table(design_path, columns_of([row], _COLUMNS), details, findings=findings)
    months = len(design.releases)
    schedule = {
        "step": list(range(1, months + 1)),
        "target": list(targets[:months]),
        "release": list(design.releases),
        "deficit": list(design.deficits),
    }
    write_table(schedule_path, schedule)


def stored_design(path: Path) -> Sizing:
    stored = read_details(path) | read_findings(path)
    values = {field.name: stored[field.name] for field in fields(Sizing)}
    values |= {key: tuple(values[key]) for key in ("releases", "deficits", "notes")}
    return Sizing(**values)
