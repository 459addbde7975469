"""The chance constraints as limits on X_t, the releases summed over months 1 to t.

With q_t(p) the p-quantile of the cumulative inflow, and E_t the evaporation summed likewise:

    dead storage (2.23)   X_t     ≤ S0 + q_t(1 − α) − E_t − SD
    flood        (2.24)   X_t     ≥ S0 + q_t(β) − E_t + V_t − K
    carry-over   (2.25)   X_12    ≤ q_12(1 − ρ) − E_12
    target       (2.26)   X_{t−1} ≤ S0 + q_t(1 − θ) − E_t − SD − T_t

S0 is the initial storage, V_t the flood reserve, K the capacity and T_t the target. SD is the dead storage,
or the lowest outlet if that is higher. α, β, ρ and θ are the reliabilities. Each month's release lies between
0 and its limit M_t. Arrays of limits have 13 entries, from X_0 = 0.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from types import SimpleNamespace
from typing import cast

import numpy as np

from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._model.site import Site, planned_site_of
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

HIGHEST_RELIABILITY = 0.9999


@dataclass(frozen=True)
class ChanceLevels:
    """The chance with which each criterion must be met. 0 asks nothing."""

    dead_storage: float
    flood: float
    target: float
    firm_energy: float
    carryover: float


@dataclass(frozen=True)
class Requirements:
    """What a schedule must meet, whatever its energy is worth."""

    site: Site
    inflow: CumulativeInflow
    reliability: ChanceLevels
    max_capacity: float
    first_month: int
    surveyed_storage: float  # where `dam.levels` ends, and infinite without it
    existing: bool = False  # the dam stands, and its capacity is `max_capacity`

    @cached_property
    def smallest_dam(self) -> float:
        """Never quite nothing, so that every design can be simulated."""
        # Scaled to the river, since `max_capacity` may be any huge number that stands for no limit.
        scale = min(self.max_capacity, float(np.abs(self.inflow.mean).max()) or 1.0)
        return max(self.site.initial_storage, self.site.lowest_storage, 1e-9 * scale)

    @property
    def rounding(self) -> float:
        """Volumes closer than this are equal."""
        return 1e-12 * (self.site.initial_storage + float(np.abs(self.inflow.mean).max()))

    def _losses(self, highest_storage: Floats | float) -> Floats:
        depth, area = self.site.evaporation, self.site.area
        return np.array([depth * area(self.site.lowest_storage), depth * area(highest_storage)])

    @cached_property
    def dry_loss(self) -> Floats:
        """E_t where loss hurts: the lake stands as in a median year in which nothing is released."""
        if not self.site.evaporation.any():
            return np.zeros(MONTHS)
        filled = self.site.initial_storage + np.maximum.accumulate(self.inflow.quantile(0.5).clip(0))
        return self._losses(filled.clip(self.site.lowest_storage, self.max_capacity)).max(axis=0).cumsum()

    @cached_property
    def wet_loss(self) -> Floats:
        """E_t where loss helps: the least that any storage gives."""
        if not self.site.evaporation.any():
            return np.zeros(MONTHS)
        return self._losses(self.max_capacity).min(axis=0).cumsum()

    def dry_storage(self, reliability: float) -> Floats:
        """Storage that each month would end above with this chance, if nothing were released."""
        if reliability == 0:
            return np.full(MONTHS, np.inf)
        # The guard keeps a minute reliability from rounding to the infinite quantile.
        quantile = self.inflow.quantile(min(1 - reliability, 1 - 1e-15))
        return self.site.initial_storage + quantile - self.dry_loss

    @cached_property
    def flood_limits(self) -> Floats:
        """Lower limits, before the capacity is subtracted."""
        limits = np.full(MONTHS + 1, -np.inf)
        if self.reliability.flood:
            wet = self.site.initial_storage + self.inflow.quantile(self.reliability.flood) - self.wet_loss
            limits[1:] = wet + self.site.flood_reserve
        return limits

    @cached_property
    def _fixed_upper_limits(self) -> dict[str, Floats]:
        site = self.site
        target, carryover = np.full((2, MONTHS + 1), np.inf)
        target[:-1] = self.dry_storage(self.reliability.target) - site.lowest_storage - site.targets
        carryover[-1] = self.dry_storage(self.reliability.carryover)[-1] - site.initial_storage
        return {"target": target, "carryover": carryover}

    def upper_limits(self, alpha: float) -> dict[str, Floats]:
        """By criterion, and infinite where it asks nothing."""
        dead_storage = np.full(MONTHS + 1, np.inf)
        dead_storage[1:] = self.dry_storage(alpha) - self.site.lowest_storage
        return {"dead_storage": dead_storage, **self._fixed_upper_limits}

    @cached_property
    def flood_volumes(self) -> list[float]:
        """What must be stored or released by each step, so that X_t ≥ this − K.

        It is `flood_limits`, brought forward where M_t is too small to release it later.
        """
        water, most = self.flood_limits.tolist(), self.site.max_release.tolist()
        for step in reversed(range(MONTHS)):
            water[step] = max(water[step], water[step + 1] - most[step])
        return water

    def ceiling(self, alpha: float) -> list[float]:
        """The highest X_t that leaves every later upper limit within reach, since X cannot fall."""
        limits = list(map(min, *(limit.tolist() for limit in self.upper_limits(alpha).values())))
        limits[0] = min(limits[0], 0.0)
        return list(accumulate(reversed(limits), min))[::-1]

    def capacity_under(self, ceiling: list[float]) -> float:
        """The least capacity whose flood releases fit under a ceiling."""
        return max(self.smallest_dam, *map(float.__sub__, self.flood_volumes, ceiling))

    def least_capacity(self, alpha: float) -> float:
        return self.capacity_under(self.ceiling(alpha))

    def allowed_capacity(self, needed: float) -> float:
        """The dam to have where `needed` would do. An existing one cannot be made smaller."""
        return self.max_capacity if self.existing else min(needed, self.max_capacity)

    def margin(self, capacity: float, alpha: float) -> float:
        """The exact test: a schedule exists if and only if this volume is not negative."""
        ceiling = self.ceiling(alpha)
        return min(ceiling[0], capacity - self.capacity_under(ceiling)) + self.rounding

    @property
    def feasible(self) -> bool:
        return self.margin(self.max_capacity, self.reliability.dead_storage) >= 0


def requirements_at(site: Site, study: Settings, inflow: CumulativeInflow) -> Requirements:
    asked = study.reliability
    # One schedule serves all the demands, so their sum is asked at the highest of their reliabilities.
    target = max([asked.target, *(demand.reliability for demand in site.demands)])
    levels = ChanceLevels(asked.dead_storage, asked.flood, target, asked.firm_energy, asked.carryover)
    surveyed = study.dam.levels.storage[-1] if study.dam.levels else np.inf
    largest, existing = study.dam.max_capacity, study.dam.capacity is not None
    return Requirements(site, inflow, levels, largest, study.inflow.first_month, surveyed, existing)


def requirements_of(study: Settings, inflow: CumulativeInflow) -> Requirements:
    """Reads `dam`, `targets`, `demands`, `reliability` and `inflow.first_month`, and not `plant`."""
    bare = SimpleNamespace(
        dam=study.dam, plant=None, targets=study.targets, demands=study.demands, inflow=study.inflow
    )
    return requirements_at(planned_site_of(cast("Settings", bare)), study, inflow)
