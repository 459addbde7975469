"""How a rule is tried on a river: in single years from the initial storage, or in continuous operation."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from reservoir._evaluation.long_run import FIRST_WARM_UP, RUN_YEARS
from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.criteria import kept_by_path, worst_months
from reservoir._model.promises import criterion_named
from reservoir._model.rule import Rule, rows_for
from reservoir._model.simulator import Traces, simulate, simulate_rows
from reservoir._model.site import Site
from reservoir._model.solved import Horizon
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row

_FEWEST_RUNS = 40  # whose spread can give a sampling error
_PILOT_RUNS = 200


@dataclass(frozen=True)
class Trial:
    """One rule on common random numbers, so that rivers differ by their own nature and not by luck."""

    site: Site
    rule: Rule
    horizon: Horizon
    seed: int
    years: int
    # The storages from which runs start in turn, if not all from the site's.
    starts: Floats | None = field(default=None, compare=False)

    @classmethod
    def of(
        cls,
        site: Site,
        rule: Rule,
        fitted: Generator,
        horizon: Horizon,
        seed: int,
        years: int,
        warm_up: int = 160,
    ) -> Self:
        """Continuous operation is as it stands `warm_up` years after the initial storage.

        Any of those years beyond the runs' own warm-up are passed once, on the fitted river. Each run then
        goes on from a storage of its own, since a lake with two steady states may by then be in either.
        """
        if horizon == "year":
            return cls(site, rule, horizon, seed, years)
        starts = None
        if warm_up > FIRST_WARM_UP:
            pilot = fitted.runs(seed, Stream.LONG_RUN, _PILOT_RUNS, warm_up - FIRST_WARM_UP)
            starts = simulate(site, rule, pilot.previous, pilot.inflow).storage_end[:, -1].copy()
            site = replace(site, initial_storage=float(np.median(starts)))
        return cls(site, rule, horizon, seed, max(years, _FEWEST_RUNS * RUN_YEARS), starts)

    def draw(self, river: Generator, stream: Stream) -> SyntheticYears:
        if self.horizon == "year":
            return river.years(self.seed, stream, 0, self.years, self.rule.selector.months_recalled)
        runs = -(-self.years // RUN_YEARS)
        return river.runs(self.seed, stream, runs, FIRST_WARM_UP + RUN_YEARS)

    def kept_by_path(self, drawn: SyntheticYears) -> dict[str, Floats]:
        """Carry-over stands in for the years to come, so it is not asked in continuous operation."""
        site, runs = self.site, len(drawn.inflow)
        rows = rows_for(self.rule.selector, drawn.previous, drawn.inflow)
        starts = site.initial_storage if self.starts is None else np.resize(self.starts, runs)
        traces = simulate_rows(site, self.rule, rows, drawn.inflow.reshape(runs, -1), starts)
        if self.horizon == "year":
            return kept_by_path(site, self.rule, traces)
        kept = kept_by_path(
            site, self.rule, Traces(*(trace[:, FIRST_WARM_UP * MONTHS :] for trace in traces))
        )
        return {name: shares for name, shares in kept.items() if not criterion_named(name).year_end_only}

    def worst_months(self, drawn: SyntheticYears) -> list[Row]:
        return worst_months(self.kept_by_path(drawn))
