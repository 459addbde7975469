"""What a month costs a dynamic programme.

Each charge falls on a relative deviation x ≥ 0 from a promise:
    price·[x > 0] + linear·x + quadratic·x² + weight·x^exponent.
The last term is slow, and serves only exponents other than 0, 1 and 2. Energy earns a reward.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reservoir._model.promises import DEMAND, TRACES, Promise, criterion_named, promises
from reservoir._model.site import TOLERANCE, Site
from reservoir._study.hints import Sdp
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, routine

# The terms of a charge. TRACE is the place in `TRACES` of the quantity that it falls on.
LEVEL, PER_UNIT, PRICE, LINEAR, QUADRATIC, WEIGHT, EXPONENT, TRACE = range(8)
# Not a promise, but the thesis charges for it.
_EXCESS = "carryover_excess"


class Costs(NamedTuple):
    charges: Floats  # (steps, promises, terms); the deviation is (LEVEL - value) * PER_UNIT
    energy_reward: float  # for each MWh


def free_charges(promised: Sequence[Promise]) -> Floats:
    """Charges, in the order given, that measure every deviation and cost nothing yet."""
    charges = np.zeros((MONTHS, len(promised), TRACE + 1))
    for index, promise in enumerate(promised):
        charges[:, index, LEVEL], charges[:, index, TRACE] = promise.level, TRACES.index(promise.trace)
        sign = -1.0 if promise.ceiling else 1.0
        np.divide(sign, promise.scale, out=charges[:, index, PER_UNIT], where=promise.scale > 0)
    return charges


def reward_per_energy(site: Site, capacity: float, mean_inflow: float, reward: float) -> float:
    """`reward` goes to the energy of a mean month's inflow at full head, whatever the river's size."""
    reference = site.energy_factor * float(site.head(capacity)) * mean_inflow
    return reward / reference if reference > 0 else 0.0


def _penalised(site: Site, capacity: float, firm_energy: float, mean_inflow: float) -> dict[str, Promise]:
    promised = promises(site, capacity, firm_energy)
    carryover = promised["carryover"]
    promised[_EXCESS] = carryover._replace(
        ceiling=True, scale=capacity * carryover.period.months.astype(float)
    )
    if mean_inflow > 0:
        # As a share of many years' storage, carry-over would be worth less than the energy in it.
        promised["carryover"] = carryover._replace(scale=carryover.scale.clip(max=MONTHS * mean_inflow))
    if site.demands:
        # Each takes the target's penalty on the target's scale, so a cut costs more as it reaches higher.
        del promised["target"]
        for name in (DEMAND + demand.name for demand in site.demands):
            promised[name] = promised[name]._replace(scale=site.targets)
    return promised


def penalty_costs(site: Site, capacity: float, firm_energy: float, mean_inflow: float, sdp: Sdp) -> Costs:
    promised = _penalised(site, capacity, firm_energy, mean_inflow)
    charges = free_charges(list(promised.values()))
    for index, name in enumerate(promised):
        stated = getattr(sdp.penalties, "target" if name.startswith(DEMAND) else name, None)
        weight, exponent = (
            (stated.weight, stated.exponent) if stated else (criterion_named(name).penalty_weight, 1)
        )
        term = {0: PRICE, 1: LINEAR, 2: QUADRATIC}.get(exponent, WEIGHT)
        charges[:, index, term], charges[:, index, EXPONENT] = weight, exponent
    return Costs(charges, reward_per_energy(site, capacity, mean_inflow, sdp.energy_reward))


@routine
def add_charges(
    charges: Floats, step: int, trace: int | np.int64, values: Floats, cost: Floats, share: float
) -> None:
    """Add `share` of every charge that falls on `trace`, for each of its `values`, to `cost`."""
    for kind in range(charges.shape[1]):
        level, per_unit = charges[step, kind, LEVEL], charges[step, kind, PER_UNIT]
        if charges[step, kind, TRACE] != trace or per_unit == 0:
            continue
        price, linear = share * charges[step, kind, PRICE], share * charges[step, kind, LINEAR]
        quadratic, weight = share * charges[step, kind, QUADRATIC], share * charges[step, kind, WEIGHT]
        if price + linear + quadratic > 0:
            for i in range(len(values)):
                deviation = max((level - values[i]) * per_unit, 0.0)
                fixed = price if deviation > TOLERANCE else 0.0
                cost[i] += deviation * (linear + quadratic * deviation) + fixed
        if weight > 0:
            for i in range(len(values)):
                deviation = (level - values[i]) * per_unit
                if deviation > 0:
                    cost[i] += weight * deviation ** charges[step, kind, EXPONENT]


@kernel
def charges_on(charges: Floats, step: int, traces: Floats) -> Floats:
    """What each case is charged, for `traces` of (`TRACES`, cases)."""
    costs = np.zeros(traces.shape[1])
    for trace in range(len(traces)):
        add_charges(charges, step, trace, traces[trace], costs, 1.0)
    return costs
