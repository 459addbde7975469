"""Synthetic inflows: a periodic autoregression of normal scores, mapped to each month's distribution.

The state before step t is s = (last month's score, a weighted sum of this year's scores so far, that sum
for the whole of last year). With ε standard normal, the month's score is

    z = a_t·s + b_t ε,

where b_t gives z unit variance. The weights make the sums follow the cumulative inflow, so the three
terms carry the month-to-month correlation, the spread of the cumulative inflows and the persistence from
year to year. A generator from moments uses the first term alone, unless it is given a yearly correlation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reservoir._inflows.generators.months import LognormalMonths, TabulatedMonths
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import Message
from reservoir._util.normal import normal_cdf, normal_quantile

STATE_SIZE = 3
_BLOCK, _BLOCKS_AT_ONCE = 1000, 13  # each block of years has a seed of its own
_STEPS = np.arange(MONTHS)
_BLOCK_STEPS = {months: np.tile(_STEPS[-months:], _BLOCK) for months in (1, MONTHS)}


class Stream(IntEnum):
    """Separate random numbers for each use, so that no policy is tested on years it was built on."""

    VALIDATION = 0
    TRAINING = 1
    TREE = 2
    SEARCH = 3
    CONFIRMATION = 4
    LONG_RUN = 5
    BOOTSTRAP = 7
    FIT_CHECK = 8
    OUTLOOK = 9
    THESIS_CHECK = 10


@dataclass(frozen=True, eq=False)
class SyntheticYears:
    previous: Floats  # (count,): the month before each year or run; (count, 12) if a whole year was recalled
    inflow: Floats  # (count, 12), or (count, length, 12) for runs


def _fill_with_normals(rng: np.random.Generator, values: Floats) -> None:
    rng.standard_normal(out=values)


def next_state(state: Floats, score: Floats, step: int, weight: float) -> Floats:
    """The state, along the last axis, after a month with this score. It is linear in both."""
    so_far = state[..., 1] + weight * score
    if step == MONTHS - 1:
        return np.stack([score, np.zeros_like(score), so_far], axis=-1)
    return np.stack([score, so_far, state[..., 2]], axis=-1)


@dataclass(frozen=True, eq=False)
class Generator:
    months: LognormalMonths | TabulatedMonths
    memory: Floats  # (12, 3): a_t
    innovation: Floats  # (12,): b_t
    weight: Floats  # (12,): of each score in the sums
    notes: tuple[Message, ...] = ()  # what the fit had to adjust

    def years(
        self,
        seed: int,
        stream: Stream,
        first: int,
        count: int,
        recalled: int = 1,
        fill_with_normals: Callable[[np.random.Generator, Floats], object] = _fill_with_normals,
    ) -> SyntheticYears:
        """Independent years first, first + 1, ... A year's inflows do not depend on the other arguments.

        Each comes with the `recalled` months before it, 1 or 12. A caller that has loaded Numba may bring a
        faster way to the same normals.
        """
        earlier = [self._year_before[:, :-1]] if recalled > 1 else []
        before = np.hstack([*earlier, self._loadings[:, :1]])[:STATE_SIZE]  # no later noise bears on them
        during = self._loadings[:, 1:].copy()
        blocks = range(first // _BLOCK, (first + max(count, 1) - 1) // _BLOCK + 1)
        previous, inflow = (np.empty((len(blocks) * _BLOCK, part.shape[1])) for part in (before, during))
        noise = np.empty((_BLOCKS_AT_ONCE, _BLOCK, len(during)))
        rng = np.random.Generator(np.random.PCG64(0))  # reseeded, since Numba is slow to take up a new one
        for done in range(0, len(blocks), _BLOCKS_AT_ONCE):
            now = blocks[done:][:_BLOCKS_AT_ONCE]
            for block, normals in zip(now, noise, strict=False):
                rng.bit_generator.state = np.random.PCG64([seed, stream, block]).state
                fill_with_normals(rng, normals.ravel())
            for loadings, drawn in ((before, previous), (during, inflow)):
                sources, months = loadings.shape
                scores = drawn.reshape(len(blocks), _BLOCK, months)[done:][: len(now)]
                np.matmul(noise[: len(now), :, :sources], loadings, out=scores)
                in_rows = scores.reshape(len(now), -1)  # NumPy is quick along a long last axis
                self.months.inflow(in_rows, _BLOCK_STEPS[months], out=in_rows)
        kept = slice(first % _BLOCK, first % _BLOCK + count)
        return SyntheticYears(previous[kept, 0] if recalled == 1 else previous[kept], inflow[kept])

    def runs(self, seed: int, stream: Stream, count: int, length: int) -> SyntheticYears:
        """Independent unbroken runs of `length` years."""
        rng = np.random.default_rng(np.random.SeedSequence([seed, stream], spawn_key=[1]))
        state = self.start(rng, count)
        previous = self.months.inflow(state[:, 0], MONTHS - 1)
        inflow = np.empty((count, length, MONTHS))
        for year, scores in enumerate(self.score_years(rng, state, length)):
            inflow[:, year] = self.months.inflow(scores, _STEPS)
        return SyntheticYears(previous, inflow)

    def score_years(self, rng: np.random.Generator, state: Floats, length: int) -> Iterator[Floats]:
        """The scores (paths, 12) of successive years, from the opening `state` (paths, 3)."""
        scores, closing = self.responses[1:, :, 0].T, self.responses[-1]
        for _ in range(length):
            sources = np.hstack([state, rng.standard_normal((len(state), MONTHS))])
            state = sources @ closing
            yield sources @ scores

    def start(self, rng: np.random.Generator, count: int, step: int = 0) -> Floats:
        """States (count, 3) from the stationary distribution before `step`."""
        return rng.standard_normal((count, STATE_SIZE)) @ self._roots[step]

    def start_after(self, rng: np.random.Generator, count: int, step: int, last_inflow: ArrayLike) -> Floats:
        """The same, given the inflow of the month before: one number, or one for each path."""
        state = self.start(rng, count, step)
        last = np.atleast_1d(np.asarray(last_inflow, dtype=float))
        low, high = map(normal_cdf, self.months.score_range(last, (step - 1) % MONTHS))
        score = normal_quantile(low + (high - low) * rng.random(count))
        covariance = self.state_covariances[step]
        return state + np.outer(score - state[:, 0], covariance[0] / covariance[0, 0])

    def state_weights(self, step: int) -> Floats:
        """(3, 24): the state before `step` as sums of the scores of last year and this one."""
        weights = np.zeros((STATE_SIZE, 2 * MONTHS))
        weights[0, MONTHS + step - 1] = 1.0
        weights[1, MONTHS : MONTHS + step], weights[2, :MONTHS] = self.weight[:step], self.weight
        return weights

    def advance(self, state: Floats, step: int, noise: Floats) -> tuple[Floats, Floats]:
        """The next state and the month's inflow, from one standard normal for each path."""
        state = self._move(state, step, noise)
        return state, self.months.inflow(state[..., 0], step)

    def stressed(self, mean_factor: float, spread_factor: float) -> "Generator":
        """The same random years, with each month's mean and coefficient of variation multiplied."""
        return replace(self, months=self.months.stressed(mean_factor, spread_factor))

    @property
    def state_covariances(self) -> Floats:
        """(12, 3, 3): of the state before each step."""
        return self._roots.mT @ self._roots

    @cached_property
    def score_correlation(self) -> Floats:
        """(12, 12): between the scores of one year."""
        return self._loadings[:, 1:].T @ self._loadings[:, 1:]

    def _move(self, state: Floats, step: int, noise: Floats) -> Floats:
        score = state @ self.memory[step] + self.innovation[step] * noise
        return next_state(state, score, step, self.weight[step])

    @cached_property
    def responses(self) -> Floats:
        """(13, 15, 3): how the state before each step answers to the opening state and the twelve noises."""
        sources = np.eye(STATE_SIZE + MONTHS)
        states = [sources[:, :STATE_SIZE]]
        for step in range(MONTHS):
            states.append(self._move(states[-1], step, sources[:, STATE_SIZE + step]))
        return np.array(states)

    @cached_property
    def _roots(self) -> Floats:
        """(12, 3, 3): for each step, R such that RᵀR is the stationary covariance of the state."""
        carried, fresh = np.split(self.responses, [STATE_SIZE], axis=1)
        lyapunov = np.eye(STATE_SIZE**2) - np.kron(carried[-1].T, carried[-1].T)
        opening = np.linalg.solve(lyapunov, (fresh[-1].T @ fresh[-1]).ravel()).reshape(STATE_SIZE, -1)
        values, vectors = np.linalg.eigh((carried.mT @ opening @ carried + fresh.mT @ fresh)[:-1])
        # The symmetric root is unique, so the years do not hang on the signs that LAPACK gives its vectors.
        return vectors * np.sqrt(np.where(values > 1e-13, values, 0))[:, None] @ vectors.mT

    @cached_property
    def _loadings(self) -> Floats:
        """(15, 13): the scores of the month before a year and of the year, from independent normals."""
        loadings = self.responses[:, :, 0].T.copy()
        loadings[:STATE_SIZE] = self._roots[0] @ loadings[:STATE_SIZE]
        return loadings

    @cached_property
    def _year_before(self) -> Floats:
        """(15, 12): from the same normals, last year's expected scores given the state that it left.

        They add up to that very state, which is all of last year that bears on the future.
        """
        closing = self.responses[-1].copy()
        closing[:STATE_SIZE] = self._roots[0] @ closing[:STATE_SIZE]
        regression = np.linalg.lstsq(closing, self._loadings[:, 1:], rcond=1e-12)[0]
        return np.vstack([self._roots[0] @ regression, np.zeros((MONTHS, MONTHS))])
