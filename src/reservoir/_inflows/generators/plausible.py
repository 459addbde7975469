"""Rivers that could have produced the record: a parametric bootstrap, inverted through pivotal quantities.

A synthetic record, as long as the real one, shows what error such a record makes in the fitted river. The
true river may then lie the other way, so each plausible river has that error reversed:

    a month's spread                   divided by the synthetic record's
    a month's three correlations       as partial correlations, reflected in Fisher's z
    a month's mean                     moved by the error that the new river's own record would make

All three are taken on the normal scores, where their errors hardly depend on the river. For independent
normal years this gives Student's and the χ² intervals exactly. Resampling the record's years does not: it
repeats the record's bias towards too little spread and persistence, and has no year drier than those gauged.
"""

from dataclasses import replace

import numpy as np

from reservoir._inflows.generators.generator import STATE_SIZE, Generator, Stream, next_state
from reservoir._inflows.generators.months import TabulatedMonths
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# The errors reversed here are not all: a record also errs in the shape of its tails, and shows little of any
# memory longer than a year. Counting it as this much shorter allows for both. See benchmarks/coverage.py.
_EFFECTIVE_SHARE = 0.6
_FEWEST_YEARS = 10
_STRONGEST = 0.995  # partial correlation, so that every month keeps some chance of its own
_SETTLING_YEARS = 8


def plausible_rivers(fitted: Generator, years: int, seed: int, count: int) -> list[Generator]:
    """`count` equally likely rivers behind a record of `years` whole years, which gave `fitted`."""
    months = fitted.months
    assert isinstance(months, TabulatedMonths)
    if not count:
        return []
    years = max(round(_EFFECTIVE_SHARE * years), min(years, _FEWEST_YEARS))
    rng = np.random.default_rng(np.random.SeedSequence([seed, Stream.BOOTSTRAP], spawn_key=[2]))
    opening = fitted.start(rng, count)
    scores = np.stack(list(fitted.score_years(rng, opening, years)), axis=1)
    spreads = 1 / scores.std(axis=1, ddof=1)

    states = fitted.state_covariances
    own = _fisher_z(states, np.einsum("tij,tj->ti", states, fitted.memory))
    memories, innovations = _coefficients(fitted, 2 * own - _estimated(fitted, opening, scores))
    rivers = []
    for memory, innovation, spread in zip(memories, innovations, spreads, strict=True):
        river = replace(fitted, memory=memory, innovation=innovation)
        error = np.mean(list(river.score_years(rng, river.start(rng, 1), years)), axis=(0, 1))
        rivers.append(replace(river, months=months.at_scores(-error * spread, spread)))
    return rivers


def _orthonormal(covariance: Floats) -> Floats:
    """Gram-Schmidt on the state's three terms. A term that adds nothing to those before gets zeros."""
    basis = np.zeros_like(covariance)
    for term in range(STATE_SIZE):
        overlap = np.sum(basis * covariance[..., None, term, :], axis=-1)
        left = covariance[..., term, term] - np.sum(overlap**2, axis=-1)
        new = np.eye(STATE_SIZE)[term] - np.sum(overlap[..., None] * basis, axis=-2)
        scale = np.where(left > 1e-8 * covariance[..., term, term] + 1e-14, left, np.inf) ** -0.5
        basis[..., term, :] = new * scale[..., None]
    return basis


def _fisher_z(states: Floats, with_score: Floats) -> Floats:
    """Of a unit score's partial correlation with each term of the state, given the terms before."""
    correlations = np.sum(_orthonormal(states) * with_score[..., None, :], axis=-1)
    unexplained = 1 - np.cumsum(correlations**2, axis=-1) + correlations**2
    return np.arctanh((correlations / np.sqrt(unexplained.clip(1e-12))).clip(-_STRONGEST, _STRONGEST))


def _estimated(fitted: Generator, opening: Floats, scores: Floats) -> Floats:
    """`_fisher_z` (records, 12, 3), as each synthetic record of `scores` (records, years, 12) shows it."""
    closing = np.stack([scores[..., -1], np.zeros(scores.shape[:2]), scores @ fitted.weight], axis=-1)
    state = np.concatenate([opening[:, None], closing[:, :-1]], axis=1)
    state, scores = (values - values.mean(axis=1, keepdims=True) for values in (state, scores))
    found = []
    for step in range(MONTHS):
        score = scores[..., step]
        unit_score = score / np.linalg.norm(score, axis=1, keepdims=True)
        found.append(_fisher_z(state.mT @ state, np.einsum("ryi,ry->ri", state, unit_score)))
        state = next_state(state, score, step, fitted.weight[step])
    return np.stack(found, axis=1)


def _coefficients(fitted: Generator, fisher_z: Floats) -> tuple[Floats, Floats]:
    """Each river's memory and innovation. They depend on the state's covariance, which they also set."""
    partial = np.tanh(fisher_z).clip(-_STRONGEST, _STRONGEST)
    unexplained = np.cumprod(1 - partial**2, axis=-1)
    correlations = partial * np.sqrt(unexplained / (1 - partial**2))
    memory, innovation = np.empty_like(partial), np.empty(partial.shape[:2])
    covariance = np.tile(fitted.state_covariances[0], (len(partial), 1, 1))
    variables = np.eye(STATE_SIZE + 1)
    joint = np.tile(variables, (len(partial), 1, 1))
    for step in list(range(MONTHS)) * _SETTLING_YEARS:
        memory[:, step] = np.einsum("rk,rki->ri", correlations[:, step], _orthonormal(covariance))
        with_score = np.einsum("rij,rj->ri", covariance, memory[:, step])
        innovation[:, step] = np.sqrt((1 - np.sum(with_score * memory[:, step], axis=1)).clip(0))
        joint[:, :-1, :-1] = covariance
        joint[:, -1, :-1] = joint[:, :-1, -1] = with_score
        move = next_state(variables[:, :-1], variables[:, -1], step, fitted.weight[step])
        covariance = move.T @ joint @ move
    return memory, innovation
