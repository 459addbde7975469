"""How far the chance-constrained design may be from the one that the true river calls for."""

from collections.abc import Iterator, Sequence

import numpy as np

from reservoir._inflows.distributions.observations import RecordedTotals
from reservoir._inflows.fitting import fit_observations
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import solve
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.intervals import middle_95
from reservoir._util.rows import Row

_YEARS = 1000  # of common random numbers, on which two rivers' quantiles are compared


def _moved_records(
    years: Floats, fitted: Generator, rivers: Sequence[Generator], seed: int
) -> Iterator[RecordedTotals]:
    """The record's cumulative inflows, each scaled as its quantile is from the fitted river to another.

    The sizing is fitted to the record and not to the generator, so this keeps the interval about its answer.
    """
    recorded = np.sort(RecordedTotals.of(years).totals, axis=0)
    ranks = ((np.arange(len(years)) + 0.5) / len(years) * _YEARS).astype(int)

    def quantiles(river: Generator) -> Floats:
        drawn = river.years(seed, Stream.BOOTSTRAP, 0, _YEARS).inflow
        return np.sort(RecordedTotals.of(drawn).totals, axis=0)[ranks]

    usual = quantiles(fitted)
    # Next to a dry year a ratio means nothing, and the other river's own quantile stands.
    comparable = (recorded > 0) & (usual > 0.5 * recorded)
    scale = np.divide(recorded, usual, out=np.ones_like(usual), where=comparable)
    return (RecordedTotals(quantiles(river) * scale) for river in rivers)


def design_intervals(
    study: Settings, family: str, years: Floats, fitted: Generator, rivers: Sequence[Generator]
) -> list[Row]:
    """Intervals over the plausible `rivers` that have a design, with the share that do.

    `years` (n, 12) are the record's whole years, and `fitted` is its generator.
    """
    records = _moved_records(years, fitted, rivers, study.seed)
    problems = [problem_of(study, fit_observations(record, family)) for record in records]
    designs = [solve(problem) for problem in problems]
    feasible = [design for design in designs if design.feasible]
    return [
        {
            "quantity": quantity,
            **(middle_95([getattr(design, quantity) for design in feasible]) if feasible else {}),
            "resamples": len(rivers),
            "share_feasible": len(feasible) / len(rivers),
        }
        for quantity in ("capacity", "firm_energy", "net_benefit")
        if rivers and (quantity != "net_benefit" or problems[0].has_net_benefit)
    ]
