"""How a rule is tried on a river: in single years from the initial storage, or in continuous operation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._model.criteria import worst_months
from reservoir._model.promises import criteria_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, simulate
from reservoir._model.site import Site
from reservoir._model.solved import Horizon
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row

# Runs start at the storage usual on the fitted river, and have this long to find another river's.
WARM_UP_YEARS, _COUNTED_YEARS = 30, 50
_PILOT_RUNS, _PILOT_YEARS = 32, 160


@dataclass(frozen=True)
class Trial:
    """One rule on common random numbers, so that rivers differ by their own nature and not by luck."""

    site: Site
    rule: Rule
    horizon: Horizon
    seed: int
    years: int

    @classmethod
    def of(cls, site: Site, rule: Rule, fitted: Generator, horizon: Horizon, seed: int, years: int) -> Self:
        if horizon == "lifetime":
            pilot = fitted.runs(seed, Stream.LONG_RUN, _PILOT_RUNS, _PILOT_YEARS)
            closing = simulate(site, rule, pilot.previous, pilot.inflow).storage_end[:, MONTHS - 1 :: MONTHS]
            site = replace(site, initial_storage=float(np.median(closing[:, _PILOT_YEARS // 2 :])))
        return cls(site, rule, horizon, seed, years)

    def draw(self, river: Generator, stream: Stream) -> SyntheticYears:
        if self.horizon == "year":
            return river.years(self.seed, stream, 0, self.years, self.rule.selector.months_recalled)
        runs = -(-self.years // _COUNTED_YEARS)
        return river.runs(self.seed, stream, runs, WARM_UP_YEARS + _COUNTED_YEARS)

    def worst_months(self, drawn: SyntheticYears) -> list[Row]:
        """Carry-over stands in for the years to come, so continuous operation is not asked for it."""
        traces = simulate(self.site, self.rule, drawn.previous, drawn.inflow)
        if self.horizon == "year":
            return worst_months(self.site, self.rule, traces)
        counted = Traces(*(trace[:, WARM_UP_YEARS * MONTHS :].reshape(-1, MONTHS) for trace in traces))
        criteria = criteria_of(self.site)
        rows = worst_months(self.site, self.rule, counted)
        return [row for row in rows if not criteria[row["criterion"]].year_end_only]
