"""The site and its economics as arrays: what the models know of a study besides its inflow."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from reservoir._model.calendar import Calendar
from reservoir._study.hints import Rating, Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# MWh from one MCM falling one metre.
_ENERGY_OF_FALL = 9.81 / 3.6
# A criterion counts as met within this relative margin.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Curve:
    """Straight lines through points with rising `x`, the end segments extended."""

    x: Floats
    y: Floats

    @classmethod
    def line(cls, intercept: float, slope: float) -> Curve:
        far = 2.0**20  # so that a large intercept does not cost the slope its digits
        return cls(np.array([0.0, far]), np.array([intercept, intercept + far * slope]))

    @property
    def slopes(self) -> Floats:
        return np.diff(self.y) / np.diff(self.x)

    @property
    def is_line(self) -> bool:
        return len(self.x) == 2

    def __call__(self, x: Floats | float) -> Floats:
        segment = np.searchsorted(self.x[1:-1], x, side="right")
        return self.y[segment] + self.slopes[segment] * (x - self.x[segment])


@dataclass(frozen=True)
class RankedDemand:
    name: str
    volume: Floats
    served_first: Floats  # the volume of the demands of higher priority
    reliability: float
    turbined: bool


@dataclass(frozen=True, eq=False)
class Site:
    """Monthly arrays follow the planning year, and a limit that is not set is infinite."""

    initial_storage: float
    dead_storage: float
    min_storage: float
    flood_reserve: Floats
    targets: Floats  # with demands, their sum
    max_release: Floats
    evaporation: Floats  # m a month, which over km² gives MCM
    area: Curve
    head: Curve  # with no outflow
    energy_factor: float  # the thesis's ω, MWh per MCM and m; 0 with no plant
    max_turbine_volume: Floats
    max_energy: Floats
    demands: tuple[RankedDemand, ...] = ()
    responsive: bool = False
    tailwater_rise: Curve | None = None  # m, against the outflow in m³/s
    calendar: Calendar = field(default_factory=lambda: Calendar.of(1))  # the steps in which it is simulated

    @property
    def flow_per_mcm(self) -> Floats:
        return self.calendar.monthly.flow_per_mcm

    @property
    def has_plant(self) -> bool:
        return self.energy_factor > 0

    @property
    def lowest_storage(self) -> float:
        """The foot of the pool that operation may use."""
        return max(self.dead_storage, self.min_storage)

    @property
    def demand_reliability(self) -> float:
        """The demands' reliabilities, weighted by their volumes. 0 where there are none."""
        weighted = sum(demand.reliability * demand.volume.sum() for demand in self.demands)
        return float(weighted / (self.targets.sum() or 1))


def targets_of(study: Settings) -> Floats:
    """The water asked for in each month. Reads `targets` and `demands`."""
    return np.sum([demand.volume for demand in study.demands] or [study.targets], axis=0)


def _demands(study: Settings) -> tuple[RankedDemand, ...]:
    demands, served_first = [], np.zeros(MONTHS)
    for demand in study.demands:
        volume = np.array(demand.volume)
        demands.append(RankedDemand(demand.name, volume, served_first, demand.reliability, demand.turbined))
        served_first = served_first + volume
    return tuple(demands)


def _tailwater(tailwater: float | Rating) -> tuple[float, Curve | None]:
    """Its level with no outflow, and its rise. Below a rating curve's first row the level is that row's."""
    if isinstance(tailwater, int | float):
        return tailwater, None
    flow, elevation = np.array(tailwater.flow), np.array(tailwater.elevation)
    flows = np.union1d([0.0], flow)
    return float(elevation[0]), Curve(flows, np.interp(flows, flow, elevation) - elevation[0])


_DAM = "capacity initial_storage dead_storage flood_reserve min_storage max_release levels evaporation"
# The keys that `planned_site_of` and `site_of` read.
PLANNED_SITE = ("targets", "demands", "plant", "inflow.first_month", *(f"dam.{key}" for key in _DAM.split()))
SITE = (*PLANNED_SITE, "operation.release")


def site_of(study: Settings) -> Site:
    return replace(planned_site_of(study), responsive=study.operation.release == "responsive")


def planned_site_of(study: Settings) -> Site:
    """The site under planned release, as the sizing sees it whatever the study's operation."""
    dam, plant, levels = study.dam, study.plant, study.dam.levels
    calendar = Calendar.of(study.inflow.first_month)
    hours, unlimited = calendar.monthly.hours, np.full(MONTHS, np.inf)
    area = head = Curve.line(0.0, 0.0)
    tailwater_rise = None
    if levels and levels.area:
        area = Curve(np.array(levels.storage), np.array(levels.area))
    if plant and plant.head:
        head = Curve.line(plant.head.intercept, plant.head.slope)
    elif plant and levels and plant.tailwater is not None:
        tailwater, tailwater_rise = _tailwater(plant.tailwater)
        head = Curve(np.array(levels.storage), np.array(levels.elevation) - tailwater)
    return Site(
        initial_storage=dam.initial_storage,
        dead_storage=dam.dead_storage,
        min_storage=dam.min_storage,
        flood_reserve=np.array(dam.flood_reserve),
        targets=targets_of(study),
        max_release=np.array(dam.max_release) if dam.max_release else unlimited,
        evaporation=np.array(dam.evaporation) / 1000,
        area=area,
        head=head,
        energy_factor=_ENERGY_OF_FALL * plant.efficiency if plant else 0.0,
        max_turbine_volume=plant.max_flow * hours * 3600 / 1e6 if plant and plant.max_flow else unlimited,
        max_energy=plant.max_power * hours if plant and plant.max_power else unlimited,
        demands=_demands(study),
        tailwater_rise=tailwater_rise,
        calendar=calendar,
    )


@dataclass(frozen=True)
class Valuation:
    """Equation 2.7, and the worth of what a dam gives besides its firm energy. All are present values."""

    cost: Curve
    firm_energy_value: float
    surplus_energy_value: Floats = field(default_factory=lambda: np.zeros(MONTHS))
    water_value: float = 0.0

    @property
    def is_blank(self) -> bool:
        """Whether nothing has a price, so that a net benefit would say nothing."""
        prices = (*self.cost.y, self.firm_energy_value, *self.surplus_energy_value, self.water_value)
        return not any(prices)

    def net_benefit(self, capacity: Floats | float, firm_energy: Floats | float) -> Floats:
        return self.firm_energy_value * firm_energy - self.cost(capacity)

    def operating_benefit(self, surplus_energy: Floats, delivered: float) -> float:
        """From each step's mean energy above the contract, and the mean water delivered in a month."""
        return float(np.mean(self.surplus_energy_value * surplus_energy)) + self.water_value * delivered


VALUATION = tuple(
    f"economics.{key}" for key in ("fixed_cost", "capacity_cost", "cost_table", "firm_energy_value")
)
OPERATING_VALUES = ("economics.surplus_energy_value", "economics.water_value")


def valuation_of(study: Settings) -> Valuation:
    """The sizing's terms alone. Reads the keys in `VALUATION`."""
    economics, table = study.economics, study.economics.cost_table
    if table:
        return Valuation(Curve(np.array(table.capacity), np.array(table.cost)), economics.firm_energy_value)
    return Valuation(Curve.line(economics.fixed_cost, economics.capacity_cost), economics.firm_energy_value)


def full_valuation_of(study: Settings) -> Valuation:
    """Reads the keys in `VALUATION` and `OPERATING_VALUES`."""
    surplus, water = np.array(study.economics.surplus_energy_value), study.economics.water_value
    return replace(valuation_of(study), surplus_energy_value=surplus, water_value=water)
