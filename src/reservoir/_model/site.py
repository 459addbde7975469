"""The site and its economics as arrays: what the models know of a study besides its inflow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS, hours_by_step

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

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
class Site:
    """Monthly arrays follow the planning year, and a limit that is not set is infinite."""

    initial_storage: float
    dead_storage: float
    min_storage: float
    flood_reserve: Floats
    targets: Floats
    max_release: Floats
    evaporation: Floats  # m a month, which over km² gives MCM
    area: Curve
    head: Curve
    energy_factor: float  # the thesis's ω, MWh per MCM and m; 0 with no plant
    max_turbine_volume: Floats
    max_energy: Floats

    @property
    def has_plant(self) -> bool:
        return self.energy_factor > 0


def site_of(study: Settings) -> Site:
    """Reads `dam` (but not `max_capacity`), `plant`, `targets` and `inflow.first_month`."""
    dam, plant, levels = study.dam, study.plant, study.dam.levels
    hours = np.array(hours_by_step(study.inflow.first_month))
    unlimited = np.full(MONTHS, np.inf)
    area = head = Curve.line(0.0, 0.0)
    if levels and levels.area:
        area = Curve(np.array(levels.storage), np.array(levels.area))
    if plant and plant.head:
        head = Curve.line(plant.head.intercept, plant.head.slope)
    elif plant and levels and plant.tailwater is not None:
        head = Curve(np.array(levels.storage), np.array(levels.elevation) - plant.tailwater)
    return Site(
        initial_storage=dam.initial_storage,
        dead_storage=dam.dead_storage,
        min_storage=dam.min_storage,
        flood_reserve=np.array(dam.flood_reserve),
        targets=np.array(study.targets),
        max_release=np.array(dam.max_release) if dam.max_release else unlimited,
        evaporation=np.array(dam.evaporation) / 1000,
        area=area,
        head=head,
        energy_factor=_ENERGY_OF_FALL * plant.efficiency if plant else 0.0,
        max_turbine_volume=plant.max_flow * hours * 3600 / 1e6 if plant and plant.max_flow else unlimited,
        max_energy=plant.max_power * hours if plant and plant.max_power else unlimited,
    )


@dataclass(frozen=True)
class Valuation:
    """Equation 2.7."""

    cost: Curve
    firm_energy_value: float

    def net_benefit(self, capacity: Floats | float, firm_energy: Floats | float) -> Floats:
        return self.firm_energy_value * firm_energy - self.cost(capacity)


VALUATION = tuple(
    f"economics.{key}" for key in ("fixed_cost", "capacity_cost", "cost_table", "firm_energy_value")
)


def valuation_of(study: Settings) -> Valuation:
    """Reads the keys in `VALUATION`."""
    economics, table = study.economics, study.economics.cost_table
    if table:
        return Valuation(Curve(np.array(table.capacity), np.array(table.cost)), economics.firm_energy_value)
    return Valuation(Curve.line(economics.fixed_cost, economics.capacity_cost), economics.firm_energy_value)
