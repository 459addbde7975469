"""The thesis's own ways of making inflow outcomes (sections 5.2.1 and 5.3.3), from the fitted Q_t alone."""

import numpy as np

from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._inflows.distributions.families import Lognormal
from reservoir._inflows.generators.generator import Stream
from reservoir._model.rule import Classes, classify
from reservoir._solvers.sdp.lattice import Lattice, Outcomes, cumulative_classes, single_state, stratify
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_DRAWS = 100_000


def _independent_draws(cumulative: CumulativeInflow, seed: int) -> Floats:
    """(draws, 13): Q_0 = 0, then each Q_t shuffled on its own."""
    rng = np.random.default_rng([seed, Stream.TRAINING])
    draws = rng.permuted(cumulative.quantile((np.arange(_DRAWS) + 0.5) / _DRAWS), axis=0)
    return np.column_stack([np.zeros(_DRAWS), draws])


def banded_lattice(
    cumulative: CumulativeInflow, method: str, outcomes: int, spread: float, seed: int
) -> Lattice:
    """Midpoints of equal bands within `spread` deviations of each month's mean (5.3 and 5.4)."""
    means = np.diff(cumulative.mean, prepend=0)
    deviations = np.sqrt(np.diff(cumulative.sd**2, prepend=0).clip(min=0))
    differences = (
        np.diff(_independent_draws(cumulative, seed)) if method == "cumulative_differences" else None
    )
    months = []
    for step, (mean, sd) in enumerate(zip(means, deviations, strict=True)):
        edges = np.linspace(max(0, mean - spread * sd), max(0, mean + spread * sd), outcomes + 1)
        weights = np.ones(outcomes)
        if method == "lognormal" and mean > 0 and sd > 0:
            weights = np.diff(Lognormal(np.array(mean), np.array(sd), np.array(0.0)).cdf(edges))
        elif differences is not None:
            weights = np.histogram(differences[:, step], edges)[0].astype(float)
        if not weights.any():
            weights = np.ones(outcomes)
        months.append(single_state((edges[:-1] + edges[1:]) / 2, weights / weights.sum()))
    return Lattice(Classes(), tuple(months))


def independent_cumulative_lattice(
    cumulative: CumulativeInflow, states: int, outcomes: int, seed: int
) -> Lattice:
    """I_t = Q_t - q_{t-1} with Q_t drawn afresh, so that inflows can be negative."""
    draws = _independent_draws(cumulative, seed)
    classes = cumulative_classes(draws[:, :-1], states)
    months = []
    for step, count in enumerate(classes.counts):
        state = classify(classes.edges[step], draws[:, step])
        before = np.bincount(state, draws[:, step]) / np.bincount(state)
        after, probability = stratify(draws[:, step + 1], outcomes)
        months.append(
            Outcomes.of(
                (after - before[:, np.newaxis]).ravel(),
                np.tile(classify(classes.edges[(step + 1) % MONTHS], after), count),
                np.repeat(np.arange(count), len(after)),
                np.tile(probability, count),
            )
        )
    return Lattice(classes, tuple(months))
