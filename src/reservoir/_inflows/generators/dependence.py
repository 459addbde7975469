"""The generator's coefficients, chosen so that its inflows, not their scores, correlate as the record's do.

Expand month i's inflow in normalised Hermite polynomials of its score, with coefficients h_ik. Two months
whose scores have correlation ρ then have covariance Σ_{k≥1} h_ik h_jk ρ^k (Mehler's formula). Each month
has three coefficients and three correlations to meet: with the month before, with the year so far, and with
the whole of last year. Gauss-Newton steps find them month by month, round the year until they settle.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from reservoir._inflows.generators.generator import STATE_SIZE, next_state
from reservoir._inflows.generators.months import SCORES, WEIGHTS, TabulatedMonths
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_ORDERS = np.arange(1, 25)
_HERMITE = np.polynomial.hermite_e.hermevander(SCORES, len(_ORDERS))[:, 1:] / np.sqrt(
    np.cumprod(_ORDERS, dtype=float)
)
# Where the three cannot all be met, the spread of the cumulative inflows matters most.
_PRIORITY = np.array([1.0, 3.0, 1.0])
_MOST_EXPLAINED = 0.98  # of a score's variance: every month keeps some chance of its own
_RIDGES = np.geomspace(1e-4, 1e3, 120)[:, None]
_STEP_LENGTHS = np.array([[1.0], [0.5], [0.2], [0.05]])
_ROUNDS = 12
_NEWTON_STEPS = 2
_SHRINKAGE = 0.04  # the miss in a correlation that a standardised coefficient of 1 must be worth
_SETTLING_ROUNDS = 60  # with the coefficients fixed, to bring every score's variance to 1
_FITTED, _SETTLED = 2e-3, 1e-5  # changes in the state's covariance over a year


@dataclass(frozen=True, eq=False)
class _Past:
    """Covariances of the state and of the scores of last year and this one."""

    state: Floats  # (3, 3)
    state_with_scores: Floats  # (3, 24)
    scores: Floats  # (24, 24)

    def after(self, step: int, memory: Floats, weight: float) -> "_Past":
        now = MONTHS + step
        link = memory @ self.state_with_scores
        link[now] = 1.0
        scores = self.scores.copy()
        scores[now] = scores[:, now] = link
        joint = np.eye(STATE_SIZE + 1)
        joint[:-1, :-1] = self.state
        joint[-1, :-1] = joint[:-1, -1] = self.state @ memory
        with_scores = np.vstack([self.state_with_scores, link])
        with_scores[:, now] = joint[-1]
        basis = np.eye(STATE_SIZE + 1)
        move = next_state(basis[:, :-1], basis[:, -1], step, weight).T
        with_scores = move @ with_scores
        if step == MONTHS - 1:
            this_year, scores = scores[MONTHS:, MONTHS:], np.eye(2 * MONTHS)
            scores[:MONTHS, :MONTHS] = this_year
            with_scores = np.hstack([with_scores[:, MONTHS:], np.zeros((STATE_SIZE, MONTHS))])
        return _Past(move @ joint @ move.T, with_scores, scores)


def fit_dependence(months: TabulatedMonths, correlations: Floats) -> tuple[Floats, Floats, Floats]:
    """A generator's memory, innovation and weight, for the three `correlations` (12, 3) of each month."""
    hermite = (months.table - months.mean[:, None]) * WEIGHTS @ _HERMITE
    hermite[months.sd <= 1e-9 * np.abs(months.mean)] = 0.0
    hermite /= np.linalg.norm(hermite) or 1.0
    weight = hermite[:, 0]
    memory, innovation = np.zeros((MONTHS, STATE_SIZE)), np.ones(MONTHS)
    past = _Past(np.eye(STATE_SIZE), np.zeros((STATE_SIZE, 2 * MONTHS)), np.eye(2 * MONTHS))
    change = np.inf
    for round_ in count():
        if round_ and round_ % _SETTLING_ROUNDS == 0:
            memory *= 0.9  # a memory that never settles would not be stationary; none at all settles at once
        opening = past.state
        fitting = 0 < round_ <= _ROUNDS and change > _FITTED
        for step in range(MONTHS):
            if fitting:
                memory[step] = _solve(past, step, hermite, correlations[step], memory[step])
            explained = memory[step] @ past.state @ memory[step]
            if explained > _MOST_EXPLAINED:
                memory[step] *= np.sqrt(_MOST_EXPLAINED / explained)
            innovation[step] = np.sqrt(1 - min(explained, _MOST_EXPLAINED))
            past = past.after(step, memory[step], weight[step])
        change = np.abs(past.state - opening).max() if round_ else np.inf
        if not change > _SETTLED:
            break
    return memory, innovation, weight


def _solve(past: _Past, step: int, hermite: Floats, wanted: Floats, guess: Floats) -> Floats:
    both_years = np.vstack([hermite, hermite])
    sums = np.zeros((STATE_SIZE, 2 * MONTHS))  # the earlier months in each of the three
    sums[0, MONTHS + step - 1] = sums[1, MONTHS : MONTHS + step] = sums[2, :MONTHS] = 1.0
    covariance = np.einsum("ik,jk,ijk->ij", both_years, both_years, _powers(past.scores))
    spreads = np.sqrt(
        np.maximum(np.sum(sums @ covariance * sums, axis=1), 0) * (hermite[step] @ hermite[step])
    )
    known = spreads > 1e-12
    sums = sums[known] * (_PRIORITY[known] / spreads[known])[:, None]
    wanted = (wanted * _PRIORITY)[known]

    # In coordinates where the state is white, the variance explained is the coefficients' squared length.
    values, vectors = np.linalg.eigh(past.state)
    whiten = vectors[:, values > 1e-9] / np.sqrt(values[values > 1e-9])
    loadings = past.state_with_scores.T @ whiten
    # Large opposed coefficients on nearly equal terms would fit noise, and can make the process unstable.
    shrinkage = _SHRINKAGE * np.sqrt(np.diag(past.state).clip(0))[:, None] * whiten
    point = guess @ past.state @ whiten
    terms = both_years * hermite[step]
    for _ in range(_NEWTON_STEPS):
        powers = np.vander(loadings @ point, len(_ORDERS) + 1, increasing=True)
        reached = sums @ np.sum(terms * powers[:, 1:], axis=1)
        slopes = sums * (terms * powers[:, :-1] @ _ORDERS) @ loadings
        left, singular, right = np.linalg.svd(np.vstack([slopes, shrinkage]), full_matrices=False)
        aim = (wanted - reached + slopes @ point) @ left[: len(slopes)]
        trials = aim * singular / (singular**2 + _RIDGES) @ right
        newton = trials[np.argmax(np.sum(trials**2, axis=1) <= _MOST_EXPLAINED)]
        # Very skewed months bend the equations so much that a whole step can overshoot.
        points = np.vstack([point + _STEP_LENGTHS * (newton - point), np.zeros_like(point)])
        misses = np.sum(terms * _powers(points @ loadings.T), axis=2) @ sums.T - wanted
        point = points[np.argmin(np.sum(misses**2, axis=1) + np.sum((points @ shrinkage.T) ** 2, axis=1))]
    return whiten @ point


def _powers(correlation: Floats) -> Floats:
    return np.multiply.accumulate(correlation[..., None] * np.ones(len(_ORDERS)), axis=-1)
