"""The table of constraints on a lifetime design: what is measured, over which period, against which limit."""

from dataclasses import dataclass
from enum import Enum, auto

from reservoir._util.calendar import MONTHS

TARGET_VOLUME, ENERGY_SHARE = "target_volume", "energy_share"
# The shares to deliver, and the criterion whose shortfall each one sums.
SHARES = {TARGET_VOLUME: "target", ENERGY_SHARE: "firm_energy"}
# Every constraint must hold once the lake has had this long to fill from the initial storage.
FILLING_YEARS = 50


class Period(Enum):
    MONTH = auto()  # each month of the year keeps the criterion in a share of years
    YEAR = auto()  # a share of years keep it in all their months
    LIFE = auto()  # a share of all that it asks for is delivered


@dataclass(frozen=True)
class Constraint:
    name: str
    criterion: str  # in `promises.criteria_of`
    period: Period
    level: float  # the share that is asked, above 0
    is_default: bool = False  # the study left it open, so it gives way first if not all can be had

    @property
    def rows(self) -> int:
        """How many failure rates it limits."""
        return MONTHS if self.period is Period.MONTH else 1
