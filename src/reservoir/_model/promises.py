"""The five promises, as levels that a column of the traces must keep to."""

from typing import NamedTuple

import numpy as np

from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

CRITERIA = ("dead_storage", "flood", "target", "firm_energy", "carryover")


class Promise(NamedTuple):
    """`trace` must reach `level` (by step), or stay under it if this is a `ceiling`."""

    trace: str
    level: Floats
    ceiling: bool = False

    @property
    def limit(self) -> Floats:
        """The level, eased by the tolerance."""
        return self.level + (1 if self.ceiling else -1) * TOLERANCE * np.abs(self.level)


def promises(site: Site, capacity: float, firm_energy: float) -> dict[str, Promise]:
    year_end = np.arange(MONTHS) == MONTHS - 1
    return {
        "dead_storage": Promise("storage_end", np.full(MONTHS, site.dead_storage)),
        "flood": Promise("storage_end", capacity - site.flood_reserve, ceiling=True),
        "target": Promise("release", site.targets),
        "firm_energy": Promise("energy", np.full(MONTHS, firm_energy)),
        "carryover": Promise("storage_end", site.initial_storage * year_end),
    }


def steps_of(criterion: str, site: Site) -> list[int]:
    """The steps, from 1, at which a criterion is reported."""
    if "energy" in criterion and not site.has_plant:
        return []
    return [MONTHS] if criterion in ("carryover", "firm_energy_year") else list(range(1, MONTHS + 1))
