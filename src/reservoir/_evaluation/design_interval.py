"""The chance-constrained design on resampled records."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from reservoir._inflows.fitting import fit_cumulative_to_years
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import solve
from reservoir._util.arrays import Floats
from reservoir._util.intervals import percentile_interval
from reservoir._util.rows import Row

if TYPE_CHECKING:
    from reservoir._study.schema import Settings


def design_intervals(study: Settings, family: str, resamples: Sequence[Floats]) -> list[Row]:
    """Intervals over the resamples that have a design, with the share that do."""
    designs = [solve(problem_of(study, fit_cumulative_to_years(years, family))) for years in resamples]
    feasible = [design for design in designs if design.feasible]
    return [
        {
            "quantity": quantity,
            **(percentile_interval([getattr(design, quantity) for design in feasible]) if feasible else {}),
            "resamples": len(resamples),
            "share_feasible": len(feasible) / len(resamples),
        }
        for quantity in ("capacity", "firm_energy", "net_benefit")
        if resamples
    ]
