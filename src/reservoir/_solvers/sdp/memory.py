"""A lattice with the memory that a persistent river needs.

Classes of last month's inflow forget the years before, so their droughts are too short. The generator has
three things in its state: last month's score, the year so far, and last year. The wetness index is the one
combination of them that best predicts, by least squares, the total inflow of the next three years. A lake
adds up inflows, and a chain on that forecast keeps the variance of long sums, which is what sizes it.
"""

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.rule import Classes, classify
from reservoir._model.wetness import SCORES, Wetness, scores_of
from reservoir._solvers.sdp.lattice import Lattice, Outcomes, class_edges, stratify, stratum_bounds
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS

_RUNS, _YEARS_A_RUN = 2000, 50
_YEARS_AHEAD = 3


def is_persistent(generator: Generator) -> bool:
    """Whether anything before last month bears on the inflow to come."""
    return bool(generator.memory[:, 1:].any())


def _fit_wetness(generator: Generator, runs: Floats) -> Wetness:
    """`runs` are (runs, years, 12)."""
    table = np.array([generator.months.inflow(SCORES, step) for step in range(MONTHS)])
    scores = scores_of(table, runs[:, :-_YEARS_AHEAD])
    past = np.concatenate([scores[:, :-1], scores[:, 1:]], axis=-1).reshape(-1, 2 * MONTHS)
    summed = runs.reshape(len(runs), -1).cumsum(axis=1)
    ahead = summed[:, _YEARS_AHEAD * MONTHS :] - summed[:, : -_YEARS_AHEAD * MONTHS]
    to_come = ahead[:, MONTHS - 1 : -1].reshape(-1, MONTHS)
    covariance = np.cov(past.T)
    with_future = past.T @ (to_come - to_come.mean(axis=0)) / len(past)
    weights = np.zeros((MONTHS, 2 * MONTHS))
    for step in range(MONTHS):
        state = generator.state_weights(step)[: None if is_persistent(generator) else 1]
        best = np.linalg.lstsq(state @ covariance @ state.T, state @ with_future[:, step], 1e-9)[0] @ state
        weights[step] = best / (np.sqrt(max(best @ covariance @ best, 0)) or 1)
    return Wetness(table, weights)


def _outcomes(state: Ints, inflow: Floats, next_state: Ints, outcomes: int) -> Outcomes:
    """Each move from one class to another gets strata of inflow in proportion to its chance, or just one."""
    width, visits = next_state.max() + 1, np.bincount(state)
    move = state * width + next_state
    order = np.argsort(move.astype(np.int32), kind="stable")
    moves, firsts = np.unique(move[order], return_index=True)
    columns = []
    for code, inflows in zip(moves, np.split(inflow[order], firsts[1:]), strict=True):
        chance = len(inflows) / visits[code // width]
        means, shares = stratify(inflows, max(1, round(outcomes * chance)))
        columns.append(np.broadcast_arrays(means, code % width, code // width, chance * shares))
    return Outcomes.of(*np.concatenate(columns, axis=1))


def wetness_lattice(generator: Generator, seed: int, states: int, outcomes: int) -> Lattice:
    runs = generator.runs(seed, Stream.TRAINING, _RUNS, _YEARS_A_RUN + _YEARS_AHEAD).inflow
    wetness = _fit_wetness(generator, runs)
    last_year, this_year = (years.reshape(-1, MONTHS) for years in (runs[:, :-1], runs[:, 1:]))
    index = wetness.of(last_year, this_year).reshape(_RUNS, -1)
    # The last year only tells where the one before it led.
    now, after, inflow = (
        months.reshape(-1, MONTHS).T.copy()
        for months in (index[:, :-MONTHS], index[:, 1 : 1 - MONTHS], runs[:, 1:-1])
    )
    edges = tuple(class_edges(np.sort(month), stratum_bounds(states)) for month in now)
    months = tuple(
        _outcomes(
            classify(edges[step], now[step]),
            inflow[step],
            classify(edges[(step + 1) % MONTHS], after[step]),
            outcomes,
        )
        for step in range(MONTHS)
    )
    return Lattice(Classes("wetness", edges, wetness), months)
