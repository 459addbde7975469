"""What a month costs.

Each charge falls on a relative deviation x ≥ 0 from a promise:
    price·[x > 0] + linear·x + quadratic·x² + weight·x^exponent.
The last term is slow, and serves only exponents other than 0, 1 and 2. Energy earns a reward.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reservoir._model.promises import Promise, promises
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import inlined

if TYPE_CHECKING:
    from reservoir._study.solver_schema import Sdp

KINDS = ("target", "firm_energy", "dead_storage", "flood", "carryover", "carryover_excess")
TARGET, FIRM_ENERGY, DEAD_STORAGE, FLOOD, CARRYOVER, CARRYOVER_EXCESS = range(len(KINDS))
KIND_COUNT = len(KINDS)  # for compiled loops
LEVEL, PER_UNIT, PRICE, LINEAR, QUADRATIC, WEIGHT, EXPONENT = range(7)


class Costs(NamedTuple):
    charges: Floats  # (steps, kinds, terms); the deviation is (LEVEL - value) * PER_UNIT
    energy_reward: float  # for each MWh


def free_charges(site: Site, capacity: float, firm_energy: float) -> Floats:
    """Charges that measure every deviation and cost nothing yet. A promise of nothing has no deviation."""
    promised = promises(site, capacity, firm_energy)
    carryover = promised["carryover"]
    promised["carryover_excess"] = Promise(carryover.trace, carryover.level, ceiling=True)
    scales = {kind: promise.level for kind, promise in promised.items()}
    scales["flood"] = site.flood_reserve
    scales["carryover_excess"] = capacity * (np.arange(MONTHS) == MONTHS - 1)
    charges = np.zeros((MONTHS, len(KINDS), EXPONENT + 1))
    for index, kind in enumerate(KINDS):
        charges[:, index, LEVEL] = promised[kind].level
        sign = -1.0 if promised[kind].ceiling else 1.0
        np.divide(sign, scales[kind], out=charges[:, index, PER_UNIT], where=scales[kind] > 0)
    return charges


def reward_per_energy(site: Site, capacity: float, mean_inflow: float, reward: float) -> float:
    """`reward` goes to the energy of a mean month's inflow at full head, whatever the river's size."""
    reference = site.energy_factor * float(site.head(capacity)) * mean_inflow
    return reward / reference if reference > 0 else 0.0


def penalty_costs(site: Site, capacity: float, firm_energy: float, mean_inflow: float, sdp: Sdp) -> Costs:
    charges = free_charges(site, capacity, firm_energy)
    if mean_inflow > 0:
        # As a share of many years' storage, carry-over would be worth less than the energy in it.
        charges[-1, CARRYOVER, PER_UNIT] *= max(1.0, site.initial_storage / (MONTHS * mean_inflow))
    for index, kind in enumerate(KINDS):
        penalty = getattr(sdp.penalties, kind)
        term = {0: PRICE, 1: LINEAR, 2: QUADRATIC}.get(penalty.exponent, WEIGHT)
        charges[:, index, term] = penalty.weight
        charges[:, index, EXPONENT] = penalty.exponent
    return Costs(charges, reward_per_energy(site, capacity, mean_inflow, sdp.energy_reward))


@inlined
def add_charge(charges: Floats, step: int, kind: int, values: Floats, cost: Floats, share: float) -> None:
    """Add `share` of one kind's charge on each of `values` to `cost`."""
    level, per_unit = charges[step, kind, LEVEL], charges[step, kind, PER_UNIT]
    price, linear = share * charges[step, kind, PRICE], share * charges[step, kind, LINEAR]
    quadratic, weight = share * charges[step, kind, QUADRATIC], share * charges[step, kind, WEIGHT]
    if per_unit != 0 and price + linear + quadratic > 0:
        for i in range(len(values)):
            deviation = max((level - values[i]) * per_unit, 0.0)
            cost[i] += deviation * (linear + quadratic * deviation) + (
                price if deviation > TOLERANCE else 0.0
            )
    if per_unit != 0 and weight > 0:
        for i in range(len(values)):
            deviation = (level - values[i]) * per_unit
            if deviation > 0:
                cost[i] += weight * deviation ** charges[step, kind, EXPONENT]
