"""The scenario tree of chapter 6: each branch is a stage's inflows, drawn given the path that led to it."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._solvers.sdp.lattice import strata
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_SAMPLE = 40_000
_PATHS_AT_ONCE = 60_000


@dataclass(frozen=True)
class Tree:
    """By stage. Outcome `o` of node `n` leads to node `n * outcomes + o` of the next stage."""

    inflow: tuple[Floats, ...]  # (nodes, outcomes, months)
    probability: tuple[Floats, ...]  # (outcomes,)


def _advance(generator: Generator, state: Floats, first_step: int, noise: Floats) -> tuple[Floats, Floats]:
    inflow = np.empty(noise.shape)
    for month in range(noise.shape[1]):
        state, inflow[:, month] = generator.advance(state, first_step + month, noise[:, month])
    return state, inflow


def _root(
    generator: Generator, rng: np.random.Generator, months: int, outcomes: int
) -> tuple[Floats, Floats, Floats]:
    """From each stratum of the first stage's total, the sampled path nearest to the stratum's mean total."""
    size = max(_SAMPLE, 100 * outcomes)
    state, inflow = _advance(generator, generator.start(rng, size), 0, rng.standard_normal((size, months)))
    totals = inflow.sum(axis=1)
    order = np.argsort(totals, kind="stable")
    totals = totals[order]
    starts, sizes = strata(totals, outcomes)
    nearest = np.searchsorted(totals, np.add.reduceat(totals, starts) / sizes)
    chosen = order[np.clip(nearest, starts, starts + sizes - 1)]
    return state[chosen], inflow[chosen], sizes / size


def _shocks(rng: np.random.Generator, months: int, probability: Floats) -> Floats:
    """(outcomes, months) normal shocks: stratified along the stage's wetness, moment-matched across it."""
    normal = NormalDist()
    inner = [normal.pdf(normal.inv_cdf(bound)) for bound in np.cumsum(probability)[:-1]]
    wetness = -np.diff([0.0, *inner, 0.0]) / probability
    count, root = len(probability), np.sqrt(probability)[:, np.newaxis]
    scores = [normal.inv_cdf((rank + 0.5) / count) for rank in range(count)]
    across = [rng.permutation(scores) for _ in range(months - 1)]
    basis, triangle = np.linalg.qr(root * np.column_stack([np.ones(count), wetness, *across]))
    axes = np.zeros((count, months))
    axes[:, : basis.shape[1] - 1] = (basis * np.sign(np.diag(triangle)) / root)[:, 1:]
    # An early shock lingers through the stage, so it counts for more in its wetness.
    directions = np.column_stack([np.linspace(1.5, 1, months), np.eye(months)[:, 1:]])
    return axes @ np.linalg.qr(directions).Q.T


def grow_tree(generator: Generator, seed: int, stages: int, outcomes: int) -> Tree:
    rng = np.random.default_rng([seed, Stream.TREE])
    months = MONTHS // stages
    state, first, probability = _root(generator, rng, months, outcomes)
    outcomes = len(probability)
    inflows = [first[np.newaxis]]
    nodes_at_once = max(1, _PATHS_AT_ONCE // outcomes)
    for stage in range(1, stages):
        shocks = _shocks(rng, months, probability)
        inflows.append(np.empty((len(state), outcomes, months)))
        children = []
        for node in range(0, len(state), nodes_at_once):
            parents = state[node : node + nodes_at_once]
            noise = np.tile(shocks, (len(parents), 1))
            child, inflow = _advance(generator, np.repeat(parents, outcomes, axis=0), stage * months, noise)
            inflows[-1][node : node + nodes_at_once] = inflow.reshape(len(parents), outcomes, months)
            if stage < stages - 1:
                children.append(child)
        state = np.concatenate(children) if children else state
    return Tree(tuple(inflows), (probability,) * stages)
