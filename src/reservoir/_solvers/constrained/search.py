"""The outer search of the adaptive design, over the firm energy and the capacity.

One *outer variable* is moved to where the constraints can just be kept: the firm energy, or the capacity of
a dam that promises none. Column generation prices the constraints at a guess, the next guess is where those
multipliers show them to be out of reach, and so on until the guess stays. With firm energy, this is done at
several capacities and then around the best.
"""

import logging
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from reservoir._model.site import Valuation
from reservoir._solvers.constrained.columns import Mixture, edge_of
from reservoir._solvers.constrained.purification import PureRule, purify
from reservoir._solvers.constrained.year import LEAST_MULTIPLIER, DamAndContract, Year, YearSetting
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true
from reservoir._util.compiled import in_threads

_FIRST_CAPACITIES, _CAPACITY_RESOLUTION = 6, 1.04
_SEARCHING, _CONFIRMING = (0.02, 20), (0.01, 40)  # the gap, and the most rounds, of column generation
_MOST_GUESSES = 8
_NOISE = 0.02  # of an estimate of the firm energy, which the gap above sets
# Distances in the logarithm of the outer variable.
_FARTHEST, _STALE, _NEAR, _FIRST_STEP, _PRECISION = 0.7, 0.04, 0.02, 0.01, 0.006
_MOST_CONFIRMATIONS = 10
_BINDING = 0.9  # under this ratio, nothing is gained by using up the failures allowed
_ASCENTS, _ASCENT_POWER, _ASCENT_FACTORS = 2, 3, (1.15, 2.0)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OuterVariable:
    """Its *demand* is its logarithm, signed so that more is harder. `least` may equal `most`."""

    name: Literal["firm_energy", "capacity"]
    least: float
    most: float

    def demand(self, value: float) -> float:
        return math.log(value) if self.name == "firm_energy" else -math.log(value)

    @property
    def demands(self) -> list[float]:
        """The easiest and the hardest."""
        return sorted(map(self.demand, (self.least, self.most)))

    def at(self, dam: DamAndContract, demand: float) -> DamAndContract:
        value = math.exp(demand if self.name == "firm_energy" else -demand)
        limits = (limit for limit in (self.least, self.most) if demand == self.demand(limit))
        return dam._replace(**{self.name: next(limits, value)})


@dataclass(frozen=True)
class MixtureEstimate:
    """The most that a mixture of rules can keep to, or the easiest dam if nothing is `feasible`."""

    dam: DamAndContract
    feasible: bool
    mixture: Mixture
    misses: Floats
    depth: Floats  # the multipliers that set the cost of depth


def estimate(
    setting: YearSetting,
    outer: OuterVariable,
    dam: DamAndContract,
    multipliers: Floats,
    held: Floats | None = None,
) -> MixtureEstimate:
    """Unless it is `held`, the cost of depth follows the multipliers from one guess to the next."""
    easiest, hardest = outer.demands
    demand = outer.demand(getattr(dam, outer.name))
    for _ in range(_MOST_GUESSES):
        depth = multipliers if held is None else held
        year = Year(setting, *outer.at(dam, demand), depth)
        mixture, misses = year.mix(multipliers, *(_SEARCHING if held is None else _CONFIRMING))

        def worst(demand: float, depth: Floats = depth, mixture: Mixture = mixture) -> float:
            return Year(setting, *outer.at(dam, demand), depth).lagrangian(mixture.multipliers) - mixture.cost

        low, high = max(demand - _FARTHEST, easiest), min(demand + _FARTHEST, hardest)
        edge = edge_of(worst, demand, low, high, _PRECISION / 2)
        guess, demand, multipliers = demand, min(edge, high), mixture.multipliers
        if abs(demand - guess) <= _NEAR:
            break
        if edge == low > easiest and worst(easiest) > 1:
            demand = easiest
    return MixtureEstimate(outer.at(dam, demand), edge > easiest, mixture, misses, depth)


def merit(valuation: Valuation, dam: DamAndContract, feasible: bool) -> tuple[bool, float, float]:
    """Sort key: feasible first, then by net benefit and firm energy. Failing that, the largest dam."""
    return feasible, float(valuation.net_benefit(*dam)) if feasible else dam.capacity, dam.firm_energy


def scan(
    setting: YearSetting, outer: OuterVariable, valuation: Valuation, least: float, most: float
) -> list[MixtureEstimate]:
    """An estimate for each capacity tried, best first."""
    site, tried = setting.site, list[MixtureEstimate]()

    def key(found: MixtureEstimate) -> tuple[bool, float, float]:
        return merit(valuation, found.dam, found.feasible)

    def leader() -> MixtureEstimate:
        """Of dams that the estimates cannot tell apart, the smallest."""
        top = max(tried, key=key)
        bar = key(top)[1] - _NOISE * valuation.firm_energy_value * top.dam.firm_energy
        close = (found for found in tried if found.feasible and key(found)[1] > bar)
        return min([top, *close], key=lambda found: found.dam.capacity)

    def from_nearest(capacity: float) -> MixtureEstimate:
        """Start from the nearest dam that works."""
        working = (found for found in tried if found.feasible)
        if near := min(working, key=lambda found: abs(math.log(found.dam.capacity / capacity)), default=None):
            firm_energy, multipliers = near.dam.firm_energy, near.mixture.multipliers
        else:
            guess = site.energy_factor * float(site.head(capacity / 2)) * setting.training.mean_inflow / 3
            firm_energy = min(max(guess, outer.least), outer.most) if outer.name == "firm_energy" else 0.0
            multipliers = setting.constraints.even
        return estimate(setting, outer, DamAndContract(capacity, firm_energy), multipliers)

    def visit(capacities: list[float]) -> None:
        """Side by side, none starting from another, so that the number of threads changes nothing."""
        for found in in_threads(from_nearest, capacities):
            tried.append(found)
            verdict = f"about {found.dam.firm_energy:,.0f} MWh a month" if found.feasible else "out of reach"
            _log.info("adaptive design: %s MCM: %s", f"{found.dam.capacity:,.1f}", verdict)

    count = _FIRST_CAPACITIES if outer.name == "firm_energy" and least < most else 1
    ladder = np.geomspace(most, least, count).tolist()
    for first in range(0, count, 2):
        visit(ladder[first : first + 2])
    ratio = (most / least) ** (1 / (count - 1)) if count > 1 else 1
    while ratio > _CAPACITY_RESOLUTION and (best := leader()).feasible:
        ratio = math.sqrt(ratio)
        neighbours = best.dam.capacity / ratio, best.dam.capacity * ratio
        visit([capacity for capacity in neighbours if least < capacity < most])
    best = leader()
    return [best, *sorted((found for found in tried if found is not best), key=key, reverse=True)]


def confirm(setting: YearSetting, outer: OuterVariable, start: MixtureEstimate) -> PureRule:
    """The deterministic rule that promises most and keeps it on the setting's years, or the nearest."""
    found = estimate(setting, outer, start.dam, start.mixture.multipliers, held=start.mixture.multipliers)
    (easiest, hardest), constraints = outer.demands, setting.constraints
    aims = constraints.allowed * (1 if found.feasible else np.maximum(found.mixture.ratios, 1))
    binds = bool(found.mixture.ratios.max() > _BINDING)

    @lru_cache(maxsize=1)
    def year_at(demand: float) -> Year:
        return Year(setting, *outer.at(found.dam, demand), found.depth)

    def rule_at(demand: float, multipliers: Floats) -> PureRule:
        return purify(year_at(demand), multipliers, found.misses, aims, may_ease=binds)

    # What one rule loses against the mixture falls on the constraints that no one month can mend, such as
    # carry-over. A few steps of dual ascent pass some of it on to the others.
    demand = outer.demand(getattr(found.dam, outer.name))
    rule = rule_at(demand, found.mixture.multipliers)
    for _ in range(_ASCENTS):
        if rule.worst <= 1 or not found.feasible:
            break
        ratios = constraints.ratios(rule.misses)
        factors = np.where(ratios > 1, (ratios**_ASCENT_POWER).clip(*_ASCENT_FACTORS), 1)
        again = rule_at(demand, rule.multipliers.clip(min=LEAST_MULTIPLIER) * factors)
        if again.worst >= rule.worst:
            break
        rule = again

    keeps, fails, step, tried, estimated = -math.inf, math.inf, _FIRST_STEP, [rule], demand
    for _ in range(_MOST_CONFIRMATIONS):
        keeps, fails = (demand, fails) if tried[-1].worst <= 1 else (keeps, demand)
        if fails - keeps <= _PRECISION or keeps >= hardest or fails <= easiest:
            break
        outward = min(keeps + step, hardest) if fails == math.inf else max(fails - step, easiest)
        demand, step = (keeps + fails) / 2 if fails - keeps < math.inf else outward, 2 * step
        tried.append(rule_at(demand, rule.multipliers))

    # Multipliers found far from where the rule holds may price the wrong promises, so they are found again.
    if _STALE < estimated - keeps < math.inf:
        mixture, mixed = year_at((keeps + estimated) / 2).mix(rule.multipliers, *_CONFIRMING)

        def holds(demand: float) -> bool:
            tried.append(purify(year_at(demand), mixture.multipliers, mixed, aims, may_ease=binds))
            return tried[-1].worst <= 1

        last_true(holds, keeps, estimated, _PRECISION)
    return min(reversed(tried), key=lambda rule: max(rule.worst, 1))
