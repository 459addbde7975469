"""Prices on broken promises, adjusted until the rule that they give keeps every promise just often enough.

A round solves one more year of the `markov` recursion under the current prices, simulates the rule, and
moves price from the promises with room to spare to those that fall short. The price-weighted mean of
log(failure rate / allowed rate) says whether the design as a whole asks too much, and moves the lever:
the firm energy, or the capacity of a dam that promises none.
"""

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reservoir._model.rule import Rule
from reservoir._model.site import Site
from reservoir._solvers.constrained.requirements import (
    FIRM_ENERGY,
    FLOOD,
    PROMISES,
    TARGET,
    VOLUME,
    Failures,
    Requirements,
    Sample,
    failures_of,
    unpriced,
)
from reservoir._solvers.sdp.candidates import candidate_releases
from reservoir._solvers.sdp.costs import (
    LINEAR,
    PRICE,
    QUADRATIC,
    Costs,
    reward_per_energy,
)
from reservoir._solvers.sdp.lattice import Lattice
from reservoir._solvers.sdp.policies import Training
from reservoir._solvers.sdp.recursion import Programme, Solution, programme_of, solve_months
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

Lever = Literal["firm_energy", "capacity", None]

# A total miss costs this many prices on top of the price itself, so a failing month is not abandoned.
_DEPTH = 3.0
# Of the whole price budget, which is 1. A promise with room to spare still keeps this much.
_LEAST_WEIGHT = 1e-3
# Just enough to send water through the turbines that would otherwise spill.
_ENERGY_REWARD = 2e-3
# Errors, as logs, are held within these. One that is off the scale says nothing more about how far to move.
_ROOMIEST, _STEERING = -3.0, (-1.0, 2.0)
_SETTLING_ROUNDS, _RECENT_ROUNDS = 24, 8
_HEAVY = 0.15
_SETTLED_STRAIN = 0.05


@dataclass(frozen=True)
class Setting:
    """What stays the same throughout a search."""

    site: Site
    training: Training
    lattice: Lattice
    storages: int
    releases: int
    requirements: Requirements
    lever: Lever
    lever_range: tuple[float, float]
    largest: float  # capacity
    least_shares: tuple[float, float]  # as `candidate_releases` takes them


@dataclass(frozen=True)
class Trial:
    capacity: float
    firm_energy: float
    weights: Floats  # price × stated failure rate
    continuation: Floats | None = None


@dataclass(frozen=True)
class Round:
    trial: Trial
    costs: Costs
    solution: Solution
    rule: Rule
    failures: Failures
    errors: Floats  # log(failure rate / allowed rate), 0 where nothing is asked

    @property
    def keeps_all(self) -> bool:
        return bool((self.errors <= 0).all())


def even_weights(requirements: Requirements) -> Floats:
    return requirements.asked / max(requirements.asked.sum(), 1)


def priced_programme(setting: Setting, trial: Trial) -> Programme:
    site, capacity, firm_energy = setting.site, trial.capacity, trial.firm_energy
    prices = trial.weights / setting.requirements.stated
    monthly = prices[:VOLUME].reshape(len(PROMISES), MONTHS).T
    charges = unpriced(site, capacity, firm_energy)
    charges[:, : len(PROMISES), PRICE] = monthly
    charges[:, : len(PROMISES), QUADRATIC] = _DEPTH * monthly
    # Target priority: a deep cut in water costs at least as much as one in energy.
    charges[:, TARGET, QUADRATIC] = _DEPTH * max(monthly[:, [TARGET, FIRM_ENERGY]].max(), 1.0)
    charges[:, TARGET, LINEAR] = prices[VOLUME] * site.targets / (site.targets.sum() or 1)
    reward = reward_per_energy(site, capacity, setting.training.mean_inflow, _ENERGY_REWARD)
    candidates = candidate_releases(
        site,
        capacity,
        firm_energy,
        setting.storages,
        setting.releases,
        setting.training.quantiles,
        setting.least_shares,
    )
    return programme_of(site, capacity, Costs(charges, reward), candidates)


def play(setting: Setting, trial: Trial, sample: Sample, threads: int | None = 1) -> Round:
    programme = priced_programme(setting, trial)
    solution = solve_months(programme, setting.lattice.months, trial.continuation, threads=threads)
    rule = Rule(trial.capacity, trial.firm_energy, setting.lattice.classes, np.concatenate(solution.releases))
    failures = failures_of(setting.site, rule, sample, threads)
    ratio = failures.rates / setting.requirements.allowed(failures)
    errors = np.log(ratio.clip(min=np.exp(_ROOMIEST))) * setting.requirements.asked
    return Round(trial, programme.costs, solution, rule, failures, errors)


class Steps:
    """A step size for each unknown, which grows while its error keeps its sign and halves when it turns."""

    def __init__(self, size: float, least: float, largest: Floats | float) -> None:
        self._size: Floats | float = size
        self._range = least, largest
        self._last: Floats | float = 0.0

    def along(self, error: Floats | float) -> Floats:
        self._size = np.clip(self._size * np.where(error * self._last < 0, 0.5, 1.2), *self._range)
        self._last = error
        return self._size * error


def _weighted(weights: Floats, errors: Floats, floors: Floats | float = 0.0) -> float:
    """Promises with room to spare at their least weight have no price to give up, so they do not count."""
    counted = weights * ((weights > np.maximum(floors, _LEAST_WEIGHT)) | (errors > 0))
    return float(counted @ errors.clip(*_STEERING) / counted.sum()) if counted.any() else _STEERING[0]


def _adjusted(
    setting: Setting,
    last: Round,
    errors: Floats,
    price_steps: Steps,
    lever_steps: Steps,
    floors: Floats | float = 0.0,
) -> Trial:
    overall = _weighted(last.trial.weights, errors, floors)
    change = price_steps.along(errors.clip(*_STEERING) - overall).clip(-0.7, 0.7)
    easing = float(lever_steps.along(overall).clip(-0.3, 0.3))
    weights = last.trial.weights * np.exp(change)
    weights = (
        np.maximum(weights / (weights.sum() or 1), np.maximum(floors, _LEAST_WEIGHT))
        * setting.requirements.asked
    )
    value = last.solution.values[0]
    trial = replace(last.trial, weights=weights, continuation=value - value.min())
    if setting.lever == "firm_energy":
        return replace(
            trial, firm_energy=float(np.clip(trial.firm_energy / np.exp(easing), *setting.lever_range))
        )
    if setting.lever == "capacity":
        return replace(trial, capacity=float(np.clip(trial.capacity * np.exp(easing), *setting.lever_range)))
    return trial


@dataclass(frozen=True)
class Balance:
    """Where the prices settled. Rates jump from round to round, so it is judged on the last few."""

    trial: Trial  # to go on from
    firm_energy: float
    strain: float  # the least of the weighted errors: above 0, no prices give what the design asks


def balance(setting: Setting, trial: Trial, sample: Sample, rounds: int, threads: int | None = 1) -> Balance:
    """Move prices and lever towards the point where each priced promise is kept just often enough.

    It plays on past `rounds`, for at most as many again, while the lever is still on its way.
    """
    price_steps, lever_steps = Steps(0.5, 0.02, 2.0), Steps(0.15, 0.02, 0.5)
    recent: deque[tuple[float, float, float]] = deque(maxlen=_RECENT_ROUNDS)
    for done in range(1, 2 * rounds + 1):
        played = play(setting, trial, sample, threads)
        recent.append((trial.capacity, trial.firm_energy, _weighted(trial.weights, played.errors)))
        trial = _adjusted(setting, played, played.errors, price_steps, lever_steps)
        capacities, firm_energies, strains = np.transpose(recent)
        moving = np.ptp(capacities) + np.ptp(firm_energies) > 0 and abs(strains.mean()) > _SETTLED_STRAIN
        if done >= rounds and not moving:
            break
    return Balance(trial, float(firm_energies.mean()), float(strains.min()))


def shortcoming(played: Round) -> tuple[float, float, float]:
    """Least for a round that keeps every promise, and among those for the boldest."""
    return max(played.errors.max(), 0), -played.trial.firm_energy, played.trial.capacity


def secure(setting: Setting, trial: Trial, sample: Sample, rounds: int) -> Round:
    """Balance on, giving ground to whatever still fails, until every promise is kept.

    Every year starts from the same storage, so the early months fail for a whole class of inflow at once,
    and their rates jump back and forth across any aim. So a light price never returns to a level at which
    its promise failed, and each failure lowers the aim a little. Returns the round that came nearest if
    none keeps every promise.
    """
    # A heavy price moves all the others' rates, so it takes the shortest steps.
    price_steps = Steps(0.2, 0.05, 0.1 / trial.weights.clip(0.03, 0.4))
    lever_steps = Steps(0.05, 0.05, 0.15)
    nearest = played = play(setting, trial, sample, None)
    caution, floors, streaks = np.zeros((3, len(played.errors)))
    for done in range(rounds):
        if nearest.keeps_all and done >= _SETTLING_ROUNDS:
            break
        weights, urgency = played.trial.weights, 1 + done / _SETTLING_ROUNDS
        failing = (played.errors > 0) & (done >= _SETTLING_ROUNDS // 4)
        caution += failing * urgency * (0.001 + 0.02 * played.errors.clip(0, 0.3))
        streaks = (streaks + 1) * failing
        raised = weights * (1 + 0.01 * urgency * streaks.clip(max=10))
        floors = np.where(failing & (weights < _HEAVY), raised, floors)
        trial = _adjusted(setting, played, played.errors + caution, price_steps, lever_steps, floors)
        # Less firm energy does nothing for the flood reserve, but a little more capacity does.
        if growth := 0.002 * (streaks[FLOOD * MONTHS : (FLOOD + 1) * MONTHS].max() - 2).clip(0, 5):
            trial = replace(trial, capacity=min(float(trial.capacity * (1 + growth)), setting.largest))
        played = play(setting, trial, sample, None)
        nearest = min(nearest, played, key=shortcoming)
    return nearest
