"""The river of the bound: a Markov chain that stands in for the generator on one lake.

The generator has three numbers in its state, and the chain keeps one: the forecast of the inflow to come,
with each month discounted so that it looks as far ahead as the lake can carry water. A pond's classes then
tell of next month, and a large lake's of the next years. The forecast is made from the generator's own
scores, so months that tie at no flow lose nothing of what they say about the future.

A month draws a stratum of inflow and the next class together, with the chances counted on synthetic years.
All classes share the strata, so a class keeps the whole spread of its inflows, however many classes it can
lead to. Without that spread a river of floods and dry months would look far too kind.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import STATE_SIZE, Generator, Stream, next_state
from reservoir._inflows.generators.months import SCORES, WEIGHTS
from reservoir._model.rule import classify
from reservoir._solvers.sdp.lattice import class_edges, strata, stratum_bounds
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel
from reservoir._util.normal import normal_cdf

_RUNS, _YEARS_A_RUN = 256, 400
_YEARS_FORECAST = 20  # by when the generator has forgotten its state
_FINE_SCORES = np.linspace(-5, 5, 2001)


class Moves(NamedTuple):
    """One month. A move has its `chance` in its class of `origin`, and brings a stratum and a new class."""

    inflow: Floats  # of each stratum, rising
    origin: Ints  # rising
    stratum: Ints
    arrival: Ints
    chance: Floats


def _forecasts(generator: Generator, months_ahead: float) -> Floats:
    """(steps, 3): the weights on the state that give the forecast."""
    discount = months_ahead / (months_ahead + 1)
    inflow_per_score = [(generator.months.inflow(SCORES, step) * SCORES) @ WEIGHTS for step in range(MONTHS)]
    onward = [
        next_state(np.eye(STATE_SIZE), generator.memory[step], step, generator.weight[step])
        for step in range(MONTHS)
    ]
    weights = np.zeros((MONTHS, STATE_SIZE))
    for step in [*reversed(range(MONTHS))] * _YEARS_FORECAST:
        later = onward[step] @ weights[(step + 1) % MONTHS]
        weights[step] = inflow_per_score[step] * generator.memory[step] + discount * later
    return weights


def _even_scores(count: int) -> Floats:
    """Standard normal scores at even steps of probability."""
    return np.interp((np.arange(count) + 0.5) / count, normal_cdf(_FINE_SCORES), _FINE_SCORES)


@kernel
def _walk(moves: Moves, cumulative: Floats, uniform: Floats, state: Ints, inflow: Floats) -> None:
    """One month of each run. `cumulative` is a move's class plus the chances in it up to that move."""
    for run in range(len(state)):
        low, count, wanted = 0, len(cumulative), state[run] + uniform[run]
        while count > 1:
            half = count // 2
            low += half * (wanted >= cumulative[low + half - 1])
            count -= half
        state[run], inflow[run] = moves.arrival[low], moves.inflow[moves.stratum[low]]


class Chain:
    """Synthetic years that no validation uses, in classes."""

    def __init__(self, generator: Generator, seed: int, months_ahead: float, classes: int) -> None:
        self._seed, rng = seed, np.random.default_rng([seed, Stream.TRAINING, 0, 1])
        state, sources = generator.start(rng, _RUNS), np.empty((_YEARS_A_RUN, _RUNS, STATE_SIZE + MONTHS))
        for year in sources:
            year[:] = np.hstack([state, rng.standard_normal((_RUNS, MONTHS))])
            state = year @ generator.responses[-1]
        # Only the order of each month's scores is left to chance. A pond would feel any sampling error in
        # their quantiles, and a large lake any in their mean.
        count, weights = _YEARS_A_RUN * _RUNS, _forecasts(generator, months_ahead)
        self._generator, self._scores = generator, _even_scores(count)
        self._ranks, self._classes = np.empty((MONTHS, count), dtype=np.int32), []
        for step, (before, after) in enumerate(pairwise(generator.responses)):
            self._ranks[step, np.argsort((sources @ after[:, 0]).ravel())] = np.arange(count)
            forecast = (sources @ (before @ weights[step])).ravel()
            edges = class_edges(np.sort(forecast), stratum_bounds(classes))
            self._classes.append(classify(edges, forecast).astype(np.int32))
        # A run's last year leads back to its first, so that every class is left as often as it is entered.
        self._classes.append(np.roll(self._classes[0], -_RUNS))

    def months(self, outcomes: int) -> list[Moves]:
        """With about so many strata of inflow in each."""
        return [self._month(step, outcomes) for step in range(MONTHS)]

    def runs(self) -> Floats:
        """The inflows of the synthetic years, laid out `by_month`."""
        months = [self._inflow(step)[ranks].reshape(-1, _RUNS) for step, ranks in enumerate(self._ranks)]
        return np.stack(months, axis=1)

    def drawn(self, outcomes: int) -> Floats:
        """Runs like `runs`, from the chain itself."""
        rng, months = np.random.default_rng([self._seed, Stream.TRAINING, 0, 2]), self.months(outcomes)
        state, inflow = self._classes[0][:_RUNS].copy(), np.empty((_YEARS_A_RUN, MONTHS, _RUNS))
        cumulative = [moves.chance.cumsum() for moves in months]
        for year in inflow:
            # One number from each slice of the unit interval, which steadies the mean.
            uniform = rng.permuted((np.arange(_RUNS) + rng.random((MONTHS, _RUNS))) / _RUNS, axis=1)
            for step, moves in enumerate(months):
                _walk(moves, cumulative[step], uniform[step], state, year[step])
        return inflow

    def _inflow(self, step: int) -> Floats:
        """By rank."""
        variance = self._generator.state_covariances[(step + 1) % MONTHS, 0, 0]
        return self._generator.months.inflow(np.sqrt(variance) * self._scores, step)

    def _month(self, step: int, outcomes: int) -> Moves:
        ordered, (origin, arrival) = self._inflow(step), self._classes[step : step + 2]
        # Months with no flow are a stratum of their own, and just one.
        dry = [np.searchsorted(ordered, 0.0), np.searchsorted(ordered, 0.0, side="right")]
        cuts = np.union1d(strata(ordered, outcomes)[0], [*dry, len(ordered)])
        starts, sizes = cuts[:-1], np.diff(cuts)
        inflow, merged = np.unique(np.add.reduceat(ordered, starts) / sizes, return_inverse=True)
        stratum = merged.repeat(sizes)[self._ranks[step]]
        shape = origin.max() + 1, len(inflow), arrival.max() + 1
        counts = np.bincount((origin * shape[1] + stratum) * shape[2] + arrival)
        seen = np.flatnonzero(counts)
        origins, brought, arrivals = map(np.ascontiguousarray, np.unravel_index(seen, shape))
        return Moves(inflow, origins, brought, arrivals, counts[seen] / np.bincount(origin)[origins])
