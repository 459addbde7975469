"""The promises that a reservoir makes, as one table.

A promise is a level that a monthly quantity must keep to with a stated reliability. The solvers' costs, the
constrained search, the validation's SQL and the report's wording all read this table, so a new promise is
one more entry. The code and the result files call a promise a criterion.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

import numpy as np

from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

# The columns of the traces that a promise can be about. Compiled code knows them by their place here.
Trace = Literal["release", "energy", "storage_end"]
TRACES: tuple[Trace, ...] = get_args(Trace)
RELEASE, ENERGY, STORAGE_END = range(len(TRACES))
# One number or twelve, from the site, the capacity and the firm energy.
Monthly = Callable[[Site, float, float], Floats | float]

DEMAND = "demand:"
YEAR_END = np.arange(MONTHS) == MONTHS - 1


class Promise(NamedTuple):
    """A criterion on one dam and contract: `trace` must reach `level`, or stay under a `ceiling`."""

    trace: Trace
    level: Floats
    ceiling: bool
    scale: Floats  # a miss is measured as a share of this, which is 0 in a month that asks nothing

    @property
    def limit(self) -> Floats:
        """The level, eased by the tolerance."""
        return self.level + (1 if self.ceiling else -1) * TOLERANCE * np.abs(self.level)


@dataclass(frozen=True)
class Criterion:
    title: str
    meaning: str  # completes "How often ..."
    trace: Trace
    level: Monthly
    ceiling: bool = False
    scale: Monthly | None = None  # default: the level
    year_end_only: bool = False
    # These two serve a criterion that has no key of its name under `reliability` or `sdp.penalties`.
    reliability: float = 0.0
    penalty_weight: float = 0.0

    def promise(self, site: Site, capacity: float, firm_energy: float) -> Promise:
        judged = YEAR_END if self.year_end_only else np.ones(MONTHS)
        level, scale = (one(site, capacity, firm_energy) for one in (self.level, self.scale or self.level))
        return Promise(self.trace, judged * level, self.ceiling, judged * scale)


CRITERIA: dict[str, Criterion] = {
    "dead_storage": Criterion(
        "Dead storage",
        "the lake falls no lower than dead storage",
        "storage_end",
        lambda site, *_: site.dead_storage,
    ),
    "flood": Criterion(
        "Flood reserve",
        "the flood reserve stays empty",
        "storage_end",
        lambda site, capacity, _: capacity - site.flood_reserve,
        ceiling=True,
        scale=lambda site, *_: site.flood_reserve,
    ),
    "target": Criterion(
        "Water target", "the target is released in full", "release", lambda site, *_: site.targets
    ),
    "firm_energy": Criterion(
        "Firm energy", "the firm energy is made", "energy", lambda site, capacity, firm_energy: firm_energy
    ),
    "carryover": Criterion(
        "Carry-over",
        "the year ends no lower than it began",
        "storage_end",
        lambda site, *_: site.initial_storage,
        year_end_only=True,
    ),
}
# The study's keys for the monthly promises. They are not read off the table, whose entries need have no key.
MONTHLY_RELIABILITIES = tuple(
    f"reliability.{name}" for name in ("dead_storage", "flood", "target", "firm_energy")
)


def _demand_criterion(name: str, volume: Floats, served_first: Floats, reliability: float) -> Criterion:
    """A release serves the demands in order, so one is met when the release covers it and those above."""
    return Criterion(
        *wording_of(DEMAND + name),
        "release",
        lambda *_: np.where(volume > 0, served_first + volume, 0.0),
        scale=lambda *_: volume,
        reliability=reliability,
    )


def criteria_of(site: Site) -> dict[str, Criterion]:
    """The table, and an entry for each of the site's demands."""
    return CRITERIA | {
        DEMAND + one.name: _demand_criterion(one.name, one.volume, one.served_first, one.reliability)
        for one in site.demands
    }


def promises(site: Site, capacity: float, firm_energy: float) -> dict[str, Promise]:
    return {name: one.promise(site, capacity, firm_energy) for name, one in criteria_of(site).items()}


def fallible_criteria(site: Site) -> list[str]:
    """The criteria that can fail on this site. A flood reserve of nothing, for one, cannot."""
    return [name for name, one in promises(site, 1.0, float(site.has_plant)).items() if one.scale.any()]


def required_of(study: Settings) -> dict[str, float]:
    """The reliability asked of each criterion. Reads `reliability` and `demands`."""
    asked = {name: getattr(study.reliability, name, one.reliability) for name, one in CRITERIA.items()}
    return asked | {DEMAND + demand.name: demand.reliability for demand in study.demands}


def wording_of(name: str) -> tuple[str, str]:
    """A criterion's title and meaning."""
    if name.startswith(DEMAND):
        demand = name.removeprefix(DEMAND)
        return f"Demand “{demand}”", f"the demand “{demand}” is met in full"
    return CRITERIA[name].title, CRITERIA[name].meaning


def steps_of(name: str, site: Site) -> list[int]:
    """The steps, from 1, at which a criterion is reported."""
    criterion = criteria_of(site)[name]
    if criterion.trace == "energy" and not site.has_plant:
        return []
    return [MONTHS] if criterion.year_end_only else list(range(1, MONTHS + 1))
