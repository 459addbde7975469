"""The cumulative inflows as observed, in a record or in frequency tables, behind one interface."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.distributions.classes import FrequencyTable
from reservoir._inflows.distributions.cumulative import EmpiricalInflow
from reservoir._inflows.distributions.estimate import FamilyFit
from reservoir._inflows.distributions.grouped_fit import fit_table
from reservoir._inflows.distributions.sample_fit import empirical_points, fit_sample
from reservoir._util.arrays import Floats


@dataclass(frozen=True, eq=False)
class RecordedTotals:
    totals: Floats  # (years, 12)

    @classmethod
    def of(cls, whole_years: Floats) -> "RecordedTotals":
        totals = whole_years.cumsum(axis=1)
        # Gains and losses that cancel leave rounding dust, which a logarithm would take for a drought.
        return cls(np.where(np.abs(totals) <= 1e-12 * np.abs(whole_years).cumsum(axis=1), 0.0, totals))

    @property
    def years(self) -> int:
        return len(self.totals)

    @property
    def tables(self) -> tuple[FrequencyTable, ...]:
        return tuple(map(FrequencyTable.of, self.totals.T))

    def estimates(self, family: str) -> list[FamilyFit]:
        return [fit_sample(sample, family) for sample in self.totals.T]

    def empirical(self) -> EmpiricalInflow:
        return EmpiricalInflow("empirical", *zip(*map(empirical_points, self.totals.T), strict=True))

    def plotted(self, step: int) -> tuple[Floats, Floats]:
        """Observed values and their probabilities, strictly between 0 and 1."""
        values, probabilities = empirical_points(self.totals[:, step])
        return values[1:-1], probabilities[1:-1]

    def years_below(self, step: int, limits: Floats) -> Floats:
        return np.sum(self.totals[:, step] < limits[:, None], axis=1, dtype=float)


@dataclass(frozen=True, eq=False)
class GroupedTotals:
    tables: tuple[FrequencyTable, ...]
    years: int

    def estimates(self, family: str) -> list[FamilyFit]:
        return [fit_table(table, self.years, family) for table in self.tables]

    def empirical(self) -> EmpiricalInflow:
        return EmpiricalInflow("empirical", *zip(*(table.points() for table in self.tables), strict=True))

    def plotted(self, step: int) -> tuple[Floats, Floats]:
        table = self.tables[step]
        inside = (table.probabilities > 0) & (table.probabilities < 1)
        return table.edges[inside], table.probabilities[inside]

    def years_below(self, step: int, limits: Floats) -> Floats:
        values, probabilities = self.tables[step].points()
        # Mirrored, so that years tied at a limit are not counted.
        return self.years * np.interp(-limits, -values[::-1], probabilities[::-1])


Observations = RecordedTotals | GroupedTotals
