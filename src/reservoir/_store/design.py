"""The chance-constrained design and its schedule."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from reservoir._solvers.ccp.design import Sizing
from reservoir._store.parquet import read_details, write_table
from reservoir._util.rows import columns_of

_COLUMNS = "feasible reason capacity dead_storage_reliability firm_energy net_benefit method solver"


def write_design(design_path: Path, schedule_path: Path, design: Sizing, targets: Sequence[float]) -> None:
    write_table(design_path, columns_of([asdict(design)], _COLUMNS), asdict(design))
    months = len(design.releases)
    schedule = {
        "step": list(range(1, months + 1)),
        "target": list(targets[:months]),
        "release": list(design.releases),
        "deficit": list(design.deficits),
    }
    write_table(schedule_path, schedule)


def stored_design(path: Path) -> Sizing:
    details = read_details(path)
    details.update({key: tuple(details[key]) for key in ("releases", "deficits", "notes")})
    return Sizing(**details)
