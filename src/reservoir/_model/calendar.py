"""The steps in which a planning year is simulated. The thesis's programmes always take whole months."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import MONTHS, hours_by_step


@dataclass(frozen=True, eq=False)
class Calendar:
    """Each array has an entry for each step. No step spans two months."""

    months: Ints  # of the planning year, from 0
    hours: Floats

    @classmethod
    def of(cls, first_month: int, cuts: Sequence[int] = ()) -> "Calendar":
        """Each month is cut after these of its days: (10, 20) gives three steps a month."""
        ends = 24.0 * np.array(cuts)
        hours = [np.diff([0, *ends[ends < length], length]) for length in hours_by_step(first_month)]
        return cls(np.repeat(np.arange(MONTHS), [len(steps) for steps in hours]), np.concatenate(hours))

    def __len__(self) -> int:
        return len(self.months)

    @cached_property
    def monthly(self) -> "Calendar":
        """The same year in whole months."""
        return self if len(self) == MONTHS else Calendar(np.arange(MONTHS), self.by_month(self.hours))

    @property
    def shares(self) -> Floats:
        """Of its month's length."""
        return self.hours / self.monthly.hours[self.months]

    @property
    def ends_month(self) -> Bools:
        return np.diff(self.months, append=MONTHS) > 0

    @property
    def flow_per_mcm(self) -> Floats:
        """m³/s from one MCM spread over the step."""
        return 1e6 / 3600 / self.hours

    def spread(self, amounts: Floats) -> Floats:
        """Each step's part of monthly `amounts`, whose last axis is the month."""
        return amounts[..., self.months] * self.shares

    def by_month(self, amounts: Floats) -> Floats:
        """The monthly totals of `amounts`, whose last axis is the step."""
        return np.add.reduceat(amounts, np.searchsorted(self.months, np.arange(MONTHS)), axis=-1)
