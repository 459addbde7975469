"""A monthly inflow record."""

from dataclasses import dataclass

import numpy as np

from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS


@dataclass(frozen=True)
class MonthlyRecord:
    """Whole months only, in order of time; a month that is missing has no entry."""

    year: Ints
    month: Ints
    inflow: Floats  # MCM
    notes: tuple[str, ...] = ()  # what was read, in words for the user

    @property
    def serial(self) -> Ints:
        """Months since the start of year 0, so that a gap is a difference above 1."""
        return MONTHS * self.year + self.month - 1

    def by_planning_year(self, first_month: int) -> Floats:
        """A row for each planning year from the first to the last, with NaN for missing months."""
        row, step = np.divmod(self.serial - (first_month - 1), MONTHS)
        table = np.full((row[-1] - row[0] + 1, MONTHS), np.nan)
        table[row - row[0], step] = self.inflow
        return table

    def whole_years(self, first_month: int) -> Floats:
        table = self.by_planning_year(first_month)
        return table[~np.isnan(table).any(axis=1)]
