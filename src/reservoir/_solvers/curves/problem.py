"""The lifetime design as an optimisation problem.

    maximise    net benefit, or another `Goal`
    over        the capacity K, the firm energy L and the rule curves
    subject to  P(month t breaks promise k) ≤ 1 − r_k    for every k and t
                E[water short of the targets] ≤ (1 − target volume) × the targets
                E[energy short of the contract] ≤ (1 − energy share) × the contract

with probabilities and means taken over continuous operation, long after the lake has forgotten its start.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from reservoir._model.rule import Curves
from reservoir._model.site import Site, Valuation
from reservoir._util.arrays import Floats

TARGET_VOLUME, ENERGY_SHARE = SHARES = "target_volume", "energy_share"


class Goal(Enum):
    NET_BENEFIT = auto()
    FIRM_ENERGY = auto()
    SMALLEST_DAM = auto()
    LEAST_SHORTFALL = auto()
    LARGEST_YIELD = auto()  # the multiple of the demands


@dataclass(frozen=True)
class Problem:
    site: Site
    valuation: Valuation
    goal: Goal
    capacities: tuple[float, float]  # the least and the most, which are equal for an existing dam
    mean_inflow: float  # MCM a month
    # What is asked, above 0: each criterion's monthly reliability, and each of `SHARES`.
    asked: Mapping[str, float]
    defaults: frozenset[str]  # those that the study left open, which give way first if not all can be had
    zones: int
    deepest_cut: float

    @property
    def promises_energy(self) -> bool:
        return "firm_energy" in self.asked

    @cached_property
    def energy_scale(self) -> float:
        """No firm energy is much above this: the mean inflow at full head, within the plant's limits."""
        site = self.site
        water = min(self.mean_inflow, site.max_turbine_volume.min(), site.max_release.min())
        at_full_head = site.energy_factor * float(site.head(self.capacities[1]))
        return float(min(at_full_head * water, site.max_energy.min()))

    def at_capacity(self, capacity: float) -> "Problem":
        return replace(self, capacities=(capacity, capacity))


@dataclass(frozen=True)
class Design:
    capacity: float
    firm_energy: float
    yield_factor: float  # the multiple of the demands that it serves
    curves: Curves


def with_demands_times(site: Site, factor: float) -> Site:
    if factor == 1:
        return site
    demands = tuple(
        replace(one, volume=factor * one.volume, served_first=factor * one.served_first)
        for one in site.demands
    )
    return replace(site, targets=factor * site.targets, demands=demands)


def full_supply(site: Site, capacity: float) -> Floats:
    """The highest storage that leaves each month's flood reserve empty."""
    return np.maximum(capacity - site.flood_reserve, 0.0)
