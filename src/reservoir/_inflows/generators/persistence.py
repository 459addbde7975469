"""The generator for moments or frequency tables, whose persistence is the user's assumption.

Its months are lognormal, and their scores follow a lag-1 autoregression. That leaves years all but
independent, so a correlation between them is added as follows.

Let z be a year's twelve normal scores, with correlation matrix Σ, and Y = w·z their sum weighted as the
year's inflow weights them, scaled to unit variance. Last year's Y′ is given the covariance φ Σ w with z, so
that Y has lag-1 correlation φ. Σ is untouched, and so is the link from one year's last month to the next
year's first. Every moment within a year is therefore kept exactly, and only the order of the years changes.

Given the past, a score then depends on last month's, on w·z so far and on Y′, which is the generator's state.

A high monthly correlation leaves φ little room. The weights are then blended towards the first month alone,
where the middle of that room is the plain autoregression, so its own yearly correlation is always in reach.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil, floor

import numpy as np

from reservoir._inflows.generators.generator import STATE_SIZE, Generator, next_state
from reservoir._inflows.generators.moments import match_moments, moment_problems
from reservoir._inflows.generators.months import LognormalMonths
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true, rising_root
from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError

_MOST_PERSISTENCE = 0.99  # φ; at 1 every year would repeat the first
_MONTH_CORRELATIONS, _YEAR_CORRELATIONS = (0.0, 0.25, 0.5, 0.75), (0.0, 0.2, 0.4)
_NEAR = 0.05
_INSIDE = 0.98  # of the room for φ: at its edge the year's first month would be certain


def generator_from_moments(mean: Sequence[float], sd: Sequence[float], correlation: float) -> Generator:
    """The lognormal generator nearest to these moments of the cumulative inflow."""
    means, log_sds, _ = match_moments(tuple(mean), tuple(sd), correlation)
    memory = np.zeros((MONTHS, STATE_SIZE))
    memory[:, 0] = correlation
    months = LognormalMonths(np.array(means), np.array(log_sds))
    return Generator(months, memory, np.full(MONTHS, np.sqrt(1 - correlation**2)), np.zeros(MONTHS))


def other_correlations(generator: Generator) -> Iterator[tuple[str, float, Generator]]:
    """Rivers with the same moments, and another correlation between months or between years.

    Its own value is among them. One that cannot be matched is left out, and a record's generator has none.
    """
    if not isinstance(generator.months, LognormalMonths):
        return
    mean, sd = (moment.tolist() for moment in cumulative_moments(generator))
    if not sd[-1]:
        return
    monthly, yearly = round(float(generator.score_correlation[0, 1]), 6), year_correlation_of(generator)
    yield "month", monthly, generator
    for value in _MONTH_CORRELATIONS:
        if value != monthly and not moment_problems(mean, sd, value):
            with suppress(InputError):
                river = generator_from_moments(mean, sd, value)
                if generator.weight.any():
                    river = with_year_correlation(river, yearly)
                yield "month", value, river
    yield "year", round(yearly, 3), generator
    for value in _YEAR_CORRELATIONS:
        if abs(value - yearly) > _NEAR:
            with suppress(InputError):
                yield "year", value, with_year_correlation(generator, value)


def _lognormal(generator: Generator) -> LognormalMonths:
    assert isinstance(generator.months, LognormalMonths)
    return generator.months


def cumulative_moments(generator: Generator) -> tuple[Floats, Floats]:
    """The mean and standard deviation of the inflow summed to each step."""
    months = _lognormal(generator)
    covariance = months.covariance(generator.score_correlation)
    return months.mean.cumsum(), np.sqrt(covariance.cumsum(axis=0).cumsum(axis=1).diagonal())


def year_correlation_of(generator: Generator) -> float:
    """The correlation of a year's total inflow with last year's."""
    months, within = _lognormal(generator), generator.score_correlation
    opening_with_last_year = np.array([within[-1], np.zeros(MONTHS), generator.weight @ within])
    across = generator.responses[1:, :STATE_SIZE, 0] @ opening_with_last_year
    return float(months.covariance(across).sum() / months.covariance(within).sum())


def with_year_correlation(generator: Generator, wanted: float) -> Generator:
    """Raises `InputError`, with the range that can be matched, if `wanted` is outside it."""
    months, within = _lognormal(generator), generator.score_correlation
    lag_one, as_inflow = within[0, 1], months.mean * months.log_sd
    if not as_inflow.any():
        raise InputError("inflow.year_correlation: this river's years never vary; remove it")

    def weights(blend: float) -> Floats:
        weight = blend * as_inflow / as_inflow.sum() + (1 - blend) * np.eye(MONTHS)[0]
        return weight / np.sqrt(weight @ within @ weight)

    def allowed(blend: float) -> list[float]:
        """The least, middle and most φ that give the first score, last month's and Y′ valid correlations."""
        first, last = (within @ weights(blend))[[0, -1]]
        room = _INSIDE * np.sqrt((1 - lag_one**2) * max(1 - last**2, 0.0))
        values = (lag_one * last + np.array([-room, 0, room])) / max(first, 1e-12)
        return values.clip(-_MOST_PERSISTENCE, _MOST_PERSISTENCE).tolist()

    def linked(blend: float, persistence: float | None = None) -> Generator:
        return _linked(generator, weights(blend), allowed(blend)[1] if persistence is None else persistence)

    def is_open(blend: float) -> bool:
        return allowed(blend)[1] < _MOST_PERSISTENCE

    blend = 1.0 if is_open(1.0) else last_true(is_open, 0.0, 1.0, 1e-3)
    least, _, most = allowed(blend)
    weakest, strongest = (year_correlation_of(linked(blend, end)) for end in (least, most))
    lowest = min(weakest, year_correlation_of(generator))
    low, high = sorted((ceil(1000 * lowest) / 1000, floor(1000 * strongest) / 1000))
    if not low <= wanted <= high:
        raise InputError(
            f"inflow.year_correlation: {wanted:g} cannot be matched with these moments and an "
            f"inflow.month_correlation of {lag_one:.3g}. Give a value from {low:g} to {high:g}."
        )
    path, ends = (linked, (0.0, blend)) if wanted < weakest else (partial(linked, blend), (least, most))
    return path(rising_root(lambda trial: year_correlation_of(path(trial)) - wanted, *ends, halvings=20))


def _linked(generator: Generator, weight: Floats, persistence: float) -> Generator:
    """Each score is regressed on the state, under the covariances of (last month's score, Y′, z)."""
    within = generator.score_correlation
    with_sum = within @ weight
    joint = np.eye(2 + MONTHS)
    joint[2:, 2:] = within
    joint[1, 2:] = joint[2:, 1] = persistence * with_sum
    joint[0, 1:3] = joint[1:3, 0] = with_sum[-1], within[0, 1]
    variables = np.eye(2 + MONTHS)
    state = np.column_stack([variables[0], np.zeros(2 + MONTHS), variables[1]])
    memory, innovation = np.zeros((MONTHS, STATE_SIZE)), np.ones(MONTHS)
    for step, score in enumerate(variables[2:]):
        with_state = state.T @ joint @ score
        memory[step] = np.linalg.lstsq(state.T @ joint @ state, with_state, rcond=1e-12)[0]
        innovation[step] = np.sqrt(max(1 - memory[step] @ with_state, 0.0))
        state = next_state(state, score, step, weight[step])
    return replace(generator, memory=memory, innovation=innovation, weight=weight)
