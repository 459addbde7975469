"""The search over capacity: balance prices at each, refine around the best, and confirm on more years."""

import logging
from dataclasses import dataclass, replace

import numpy as np

from reservoir._adaptive.pricing import Round, Setting, Trial, balance, even_weights, play, secure, strain
from reservoir._adaptive.requirements import Sample
from reservoir._compiled import in_threads
from reservoir._site import Valuation

SEARCH_YEARS = 20_000
_FIRST_CAPACITIES = 6
_CAPACITY_RESOLUTION = 1.04
_COLD_ROUNDS, _WARM_ROUNDS, _SECURING_ROUNDS = 50, 30, 100
_WITHIN_REACH = 0.03
_MOST_CONFIRMATIONS = 3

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


def _point(valuation: Valuation, played: Round, feasible: bool) -> FrontierPoint:
    capacity, firm_energy = played.trial.capacity, played.trial.firm_energy
    return FrontierPoint(capacity, firm_energy, float(valuation.net_benefit(capacity, firm_energy)), feasible)


def _merit(valuation: Valuation, played: Round) -> tuple[bool, float]:
    point = _point(valuation, played, strain(played) <= _WITHIN_REACH)
    return point.feasible, point.net_benefit if point.feasible else -float(played.errors.max())


def _scan(setting: Setting, valuation: Valuation, sample: Sample, least: float, most: float) -> list[Round]:
    """A balanced round at each capacity tried, best first."""

    def balanced(trial: Trial) -> Round:
        played = balance(setting, trial, sample, _COLD_ROUNDS if trial.continuation is None else _WARM_ROUNDS)
        feasible, _ = _merit(valuation, played)
        found = f"about {played.trial.firm_energy:,.0f} MWh a month" if feasible else "out of reach"
        _log.info("adaptive design: %s MCM: %s", f"{played.trial.capacity:,.1f}", found)
        return played

    def ranked(rounds: list[Round]) -> list[Round]:
        return sorted(rounds, key=lambda played: _merit(valuation, played), reverse=True)

    if setting.lever == "capacity" or least >= most:
        cold = balance(setting, _first_trial(setting, most), sample, _COLD_ROUNDS, threads=None)
        return [balance(setting, cold.trial, sample, _COLD_ROUNDS, threads=None)]
    ratio = (most / least) ** (1 / (_FIRST_CAPACITIES - 1))
    capacities = np.geomspace(least, most, _FIRST_CAPACITIES).tolist()
    rounds = ranked(in_threads(balanced, [_first_trial(setting, capacity) for capacity in capacities]))
    while ratio > _CAPACITY_RESOLUTION and _merit(valuation, rounds[0])[0]:
        ratio, best = np.sqrt(ratio), rounds[0].trial
        beside = [size for size in (best.capacity / ratio, best.capacity * ratio) if least < size < most]
        rounds = ranked(
            rounds + in_threads(balanced, [replace(best, capacity=float(size)) for size in beside])
        )
    return rounds


def search(
    setting: Setting, valuation: Valuation, few: Sample, many: Sample, least: float, most: float
) -> tuple[Round, list[FrontierPoint]]:
    """The design, which keeps every promise on `many` unless none was found, and the frontier."""
    rounds = _scan(setting, valuation, few, least, most)
    # Should the best not be confirmed, larger dams are the ones with a chance, and the largest the last.
    larger = [played for played in rounds if played.trial.capacity >= rounds[0].trial.capacity]
    largest = max(rounds, key=lambda played: played.trial.capacity)
    hopeful = [played for played in larger[: _MOST_CONFIRMATIONS - 1] if _merit(valuation, played)[0]]
    confirmed = []
    for played in hopeful + [largest] * all(played is not largest for played in hopeful):
        _log.info("adaptive design: confirming %s MCM on more years", f"{played.trial.capacity:,.1f}")
        confirmed.append(secure(setting, play(setting, played.trial, many, None), many, _SECURING_ROUNDS))
        if confirmed[-1].keeps_all:
            break
    design = min(confirmed, key=lambda played: played.errors.max())
    frontier = [_point(valuation, played, _merit(valuation, played)[0]) for played in rounds]
    return design, sorted(frontier, key=lambda point: point.capacity)
