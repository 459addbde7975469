"""The promises that a reservoir makes, in one table: what is measured, against what, and over which period.

The tally, the validation's SQL, the programmes' costs, every design, the bound, the advice and the report's
wording all read this table, so a new promise is one more entry. The code and the result files call a promise
a criterion.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from reservoir._model.site import TOLERANCE, RankedDemand, Site
from reservoir._study.hints import Settings
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import MONTHS

# The columns of the traces that a promise can be about. Compiled code knows them by their place here.
Trace = Literal["release", "energy", "storage_end"]
TRACES: tuple[Trace, ...] = get_args(Trace)
RELEASE, ENERGY, STORAGE_END = range(len(TRACES))
# One number or twelve, from the site, the capacity and the firm energy.
Monthly = Callable[[Site, float, float], Floats | float]

DEMAND, TARGET_VOLUME, ENERGY_SHARE = "demand:", "target_volume", "energy_share"
# A lifetime's promises must hold once the lake has had this long to fill from the initial storage.
FILLING_YEARS = 50
# The share by which every month's inflow falls, in the stress whose cost is stated in energy or water.
DRIER = 0.1


class Period(Enum):
    MONTH = auto()  # each month of the year keeps it in a share of years
    YEAR = auto()  # a share of years keep it in all their months
    YEAR_END = auto()  # a share of years keep it in their last month, which stands in for the years to come
    LIFE = auto()  # a share of all that it asks for is delivered

    @property
    def steps(self) -> range:
        """The steps, from 1, that have a figure of their own. That of a longer period stands at the last."""
        return range(1 if self is Period.MONTH else MONTHS, MONTHS + 1)

    @property
    def months(self) -> Bools:
        """Those in which a promise can be broken."""
        return np.arange(MONTHS) >= (MONTHS - 1 if self is Period.YEAR_END else 0)


class Promise(NamedTuple):
    """A criterion on one dam and contract: `trace` must reach `level`, or stay under a `ceiling`."""

    trace: Trace
    level: Floats
    ceiling: bool
    period: Period
    scale: Floats  # a miss is measured as a share of this, which is 0 in a month that asks nothing
    whole: float  # what a year's misses are a share of: all that a `Period.LIFE` asks, and otherwise 1

    @property
    def limit(self) -> Floats:
        """The level, eased by the tolerance."""
        easier = 1 if self.ceiling else -1
        return np.where(self.scale, self.level + easier * TOLERANCE * np.abs(self.level), easier * np.inf)

    def holds(self, values: Floats, months: Ints) -> Bools:
        """For `values` of its trace, whose last axis lies in these `months` of the planning year."""
        limit = self.limit[months]
        return values <= limit if self.ceiling else values >= limit


@dataclass(frozen=True, eq=False)
class Criterion:
    title: str
    meaning: str  # completes "How often ..."
    trace: Trace
    level: Monthly
    period: Period = Period.MONTH
    ceiling: bool = False
    scale: Monthly | None = None  # default: the level
    reliability: float | None = None  # default: the study's key of its name under `reliability`
    penalty_weight: float = 0.0  # where the study has no key of its name under `sdp.penalties`
    share_of: str | None = None  # for a `Period.LIFE`, the criterion whose shortfalls it sums

    @property
    def is_monthly(self) -> bool:
        """Whether it has a reliability in each month, and so a worst month."""
        return self.period is Period.MONTH

    @property
    def year_end_only(self) -> bool:
        """Continuous operation has the years to come in full, so it is not asked for this."""
        return self.period is Period.YEAR_END

    @property
    def needs_contract(self) -> bool:
        """A policy with no firm energy makes no promise on energy."""
        return self.trace == "energy"

    def promise(self, site: Site, capacity: float, firm_energy: float) -> Promise:
        level = self.level(site, capacity, firm_energy)
        scale = self.scale(site, capacity, firm_energy) if self.scale else level
        judged, yearly = self.period.months.astype(float), float(np.sum(scale)) * (MONTHS // np.size(scale))
        whole = yearly if self.period is Period.LIFE and yearly else 1.0
        return Promise(self.trace, judged * level, self.ceiling, self.period, judged * scale, whole)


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
        Period.YEAR_END,
    ),
}
# Each design states how much of these it promises.
SHARES = {
    name: replace(CRITERIA[whole], title=title, period=Period.LIFE, share_of=whole)
    for name, title, whole in (
        (TARGET_VOLUME, "Share of the water", "target"),
        (ENERGY_SHARE, "Share of the contract", "firm_energy"),
    )
}
CRITERIA |= SHARES
# What the validation reports beside the promises, though nothing is promised of it.
MEASURES = {
    "target_available": replace(
        CRITERIA["target"], title="Target in store", meaning="the target's water is in the lake"
    ),
    "potential_energy": replace(
        CRITERIA["firm_energy"],
        title="Energy within reach",
        meaning="the water in store could make the firm energy",
    ),
    "firm_energy_year": replace(
        CRITERIA["firm_energy"],
        title="Firm energy all year",
        meaning="all twelve months make the firm energy",
        period=Period.YEAR,
    ),
}


def _named_with(*periods: Period) -> list[str]:
    """The table's criteria that are judged over any of these periods."""
    return [name for name, criterion in CRITERIA.items() if criterion.period in periods]


def has_study_key(name: str) -> bool:
    return name in CRITERIA and CRITERIA[name].reliability is None


_LASTING = Period.MONTH, Period.YEAR  # the periods that have a reliability in continuous operation
MONTHLY_RELIABILITIES = tuple(f"reliability.{name}" for name in _named_with(*_LASTING) if has_study_key(name))
# The comparison's columns for the least reliability of each criterion.
WORST_COLUMNS = tuple(f"worst_{name}" for name in _named_with(*_LASTING, Period.YEAR_END))


@cache
def _demand_criterion(name: str) -> Criterion:
    """A release serves the demands in order, so one is met when the release covers it and those above."""

    def demand(site: Site) -> RankedDemand:
        return next(demand for demand in site.demands if demand.name == name)

    def level(site: Site, *_: float) -> Floats:
        return np.where(demand(site).volume > 0, demand(site).served_first + demand(site).volume, 0.0)

    title, meaning = f"Demand “{name}”", f"the demand “{name}” is met in full"
    return Criterion(title, meaning, "release", level, scale=lambda site, *_: demand(site).volume)


def criterion_named(name: str) -> Criterion:
    """Any that a result can name: an entry of the table, a demand or one of the `MEASURES`."""
    if name.startswith(DEMAND):
        return _demand_criterion(name.removeprefix(DEMAND))
    return CRITERIA.get(name) or MEASURES[name]


def promises(site: Site, capacity: float, firm_energy: float) -> dict[str, Promise]:
    """Those that have a reliability: the table's but for the shares, and one for each demand."""
    names = _named_with(*_LASTING, Period.YEAR_END) + [DEMAND + demand.name for demand in site.demands]
    return {name: criterion_named(name).promise(site, capacity, firm_energy) for name in names}


def steps_of(name: str, site: Site) -> list[int]:
    """The steps, from 1, at which a criterion is reported. A site with no plant has none on energy."""
    criterion = criterion_named(name)
    return [] if criterion.needs_contract and not site.has_plant else list(criterion.period.steps)


def scale_of(name: str, site: Site) -> Floats:
    """A criterion's scale on a huge dam, which is 0 in the months that can ask nothing of this site."""
    return criterion_named(name).promise(site, 1e9, 1.0).scale if steps_of(name, site) else np.zeros(MONTHS)


def fallible_criteria(site: Site) -> list[str]:
    """The criteria that can fail on this site. A flood reserve of nothing, for one, cannot."""
    return [name for name in promises(site, 1.0, 1.0) if scale_of(name, site).any()]


def required_of(study: Settings, *, year_end: bool = True) -> dict[str, float]:
    """The reliability asked of each criterion. Reads `demands`, and `reliability`.

    Without those on the `year_end`, it reads of that section only the `MONTHLY_RELIABILITIES`.
    """
    asked = {}
    for name in _named_with(*_LASTING, Period.YEAR_END) if year_end else _named_with(*_LASTING):
        stated = CRITERIA[name].reliability
        asked[name] = getattr(study.reliability, name) if stated is None else stated
    return asked | {DEMAND + demand.name: demand.reliability for demand in study.demands}


def ignored_by_one_year_designs(site: Site) -> list[str]:
    """Their rules do not recall whether the year has failed, so they cannot aim at a yearly promise."""
    return [name for name in fallible_criteria(site) if criterion_named(name).period is Period.YEAR]
