"""Who a sentence is for: an engineer who edits the study file is told its keys, and a board gets words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from reservoir._util.findings import in_units
from reservoir._util.units import METRIC, Quantity, Units

_KEYS_IN_WORDS = {
    "adaptive.target_volume": "the share of the water to deliver",
    "ccp.method": "the sizing method",
    "dam.capacity": "the dam's capacity",
    "dam.dead_storage": "the dead storage",
    "dam.evaporation": "the evaporation",
    "dam.flood_reserve": "the flood reserve",
    "dam.initial_storage": "the starting storage",
    "dam.levels": "the survey of the lake",
    "dam.levels.area": "the surveyed area",
    "dam.levels.storage": "the surveyed storage",
    "dam.max_capacity": "the largest dam allowed",
    "dam.max_release": "the outlet limit",
    "dam.min_storage": "the minimum pool",
    "economics.cost_table.capacity": "the table of costs",
    "inflow.distribution": "the distribution of inflow",
    "lifetime.energy_share": "the share of the contract to deliver",
    "lifetime.target_volume": "the share of the water to deliver",
    "operation.capacity": "the capacity for the operating rules",
    "operation.firm_energy": "the contract for the operating rules",
    "plant.head": "the head",
    "plant.max_flow": "the turbines' flow",
    "plant.max_power": "the installed power",
    "plant.tailwater": "the tailwater",
    "reliability.carryover": "the carry-over reliability",
    "reliability.dead_storage": "the dead-storage reliability",
    "reliability.firm_energy": "the firm energy's reliability",
    "reliability.flood": "the flood reserve's reliability",
    "reliability.target": "the water target's reliability",
}


class _WithThousands(Quantity):
    def __format__(self, style: str) -> str:
        return super().__format__("" if style == "ungrouped" else style)


@dataclass(frozen=True)
class Reader:
    units: Units = METRIC
    plain: bool = False

    def key(self, key: str) -> str:
        """A capital, as in "Plant.max_flow", marks the start of a sentence."""
        if not self.plain or (words := _KEYS_IN_WORDS.get(key.lower())) is None:
            return key.lower()
        return words.capitalize() if key[0].isupper() else words

    def share(self, share: float, style: str = ".12g") -> str:
        return f"{100 * float(format(share, style)):.10g}%" if self.plain else format(share, style)

    def setting(self, key: str, value: str) -> str:
        return f"{self.key(key)} at {value}" if self.plain else f"{key} {value}"

    def figure(self, value: Any) -> Any:
        if self.plain and isinstance(value, Quantity):
            return _WithThousands(value.value, value.dimension, self.units)
        return in_units(value, self.units)

    def __format__(self, key: str) -> str:
        return self.key(key)

    def fill(self, template: str, **figures: Any) -> str:
        """`{key:dam.capacity}` in a template names that key."""
        return template.format(key=self, **figures)


# By the kind of finding: a template of its figures, or a function of the reader and them.
Sentences = dict[str, str | Callable[..., str]]
