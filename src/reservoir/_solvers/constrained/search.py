"""The search over capacity: balance prices at each, refine around the best, and confirm on more years."""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from reservoir._model.site import Valuation
from reservoir._solvers.constrained.pricing import (
    Balance,
    Round,
    Setting,
    Trial,
    balance,
    even_weights,
    play,
    secure,
    shortcoming,
)
from reservoir._solvers.constrained.requirements import Sample
from reservoir._util.compiled import in_threads

SEARCH_YEARS = 20_000
_FIRST_CAPACITIES = 6
_CAPACITY_RESOLUTION = 1.04
_COLD_ROUNDS, _WARM_ROUNDS, _SECURING_ROUNDS = 40, 24, 90
_WITHIN_REACH = 0.03
# Confirming costs a few per cent of the firm energy. To lose more shows a dam on the edge of what works.
_USUAL_YIELD = 0.85

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FrontierPoint:
    capacity: float
    firm_energy: float
    net_benefit: float
    feasible: bool


def _first_trial(setting: Setting, capacity: float) -> Trial:
    site, firm_energy = setting.site, 0.0
    if setting.lever == "firm_energy":
        guess = site.energy_factor * float(site.head(capacity / 2)) * setting.training.mean_inflow / 3
        firm_energy = float(np.clip(guess, *setting.lever_range))
    return Trial(capacity, firm_energy, even_weights(setting.requirements))


def _point(valuation: Valuation, found: Balance) -> FrontierPoint:
    capacity, firm_energy = found.trial.capacity, found.firm_energy
    net_benefit = float(valuation.net_benefit(capacity, firm_energy))
    return FrontierPoint(capacity, firm_energy, net_benefit, found.strain <= _WITHIN_REACH)


def _scan(setting: Setting, valuation: Valuation, sample: Sample, least: float, most: float) -> list[Balance]:
    """The balance at each capacity tried, best first."""

    def balanced(trial: Trial) -> Balance:
        found = balance(setting, trial, sample, _COLD_ROUNDS if trial.continuation is None else _WARM_ROUNDS)
        reached = _point(valuation, found).feasible
        verdict = f"about {found.firm_energy:,.0f} MWh a month" if reached else "out of reach"
        _log.info("adaptive design: %s MCM: %s", f"{found.trial.capacity:,.1f}", verdict)
        return found

    def merit(found: Balance) -> tuple[bool, float]:
        point = _point(valuation, found)
        return point.feasible, point.net_benefit if point.feasible else point.capacity

    if setting.lever == "capacity" or least >= most:
        return [balance(setting, _first_trial(setting, most), sample, 2 * _COLD_ROUNDS, threads=None)]
    ratio = (most / least) ** (1 / (_FIRST_CAPACITIES - 1))
    capacities = np.geomspace(least, most, _FIRST_CAPACITIES).tolist()
    tried = in_threads(balanced, [_first_trial(setting, capacity) for capacity in capacities])
    while ratio > _CAPACITY_RESOLUTION and merit(best := max(tried, key=merit))[0]:
        ratio, capacity = math.sqrt(ratio), best.trial.capacity
        beside = [size for size in (capacity / ratio, capacity * ratio) if least < size < most]
        tried += in_threads(balanced, [replace(best.trial, capacity=size) for size in beside])
    return sorted(tried, key=merit, reverse=True)


def search(
    setting: Setting, valuation: Valuation, few: Sample, many: Sample, least: float, most: float
) -> tuple[Round, list[FrontierPoint]]:
    """The design, which keeps every promise on `many` unless none was found, and the frontier."""
    tried = _scan(setting, valuation, few, least, most)
    frontier = [_point(valuation, found) for found in tried]
    # Should the best not be confirmed, only larger dams have a better chance, and the largest the last.
    best, largest = tried[0], max(tried, key=lambda found: found.trial.capacity)
    larger = [
        found for found in tried if 1.1 * best.trial.capacity < found.trial.capacity < largest.trial.capacity
    ]
    confirmed = []
    for found in [best, *larger[:1], largest] if best is not largest else [best]:
        _log.info("adaptive design: confirming %s MCM on more years", f"{found.trial.capacity:,.1f}")
        confirmed.append(secure(setting, found.trial, many, _SECURING_ROUNDS))
        if confirmed[-1].keeps_all and confirmed[-1].trial.firm_energy >= _USUAL_YIELD * found.firm_energy:
            break

    def merit(played: Round) -> tuple[float, float]:
        trial = played.trial
        return -shortcoming(played)[0], float(valuation.net_benefit(trial.capacity, trial.firm_energy))

    design = max(confirmed, key=merit)
    if (
        setting.lever == "firm_energy"
        and design.trial.firm_energy < 2 * setting.lever_range[0]
        and not design.keeps_all
    ):
        # The lever cannot reach zero, and a token contract would be reported as a promise kept.
        design = play(setting, replace(design.trial, firm_energy=0.0), many, None)
    return design, sorted(frontier, key=lambda point: point.capacity)
