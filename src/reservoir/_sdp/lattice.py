"""Lattices of inflow states: each month's outcomes, their chances in each state, and the state they lead to.

`independent` has one state, `restricted` a class of the inflow so far this year, and `markov` a class of
last month's inflow. All are read off synthetic years that no validation uses. An outcome is the mean of a
stratum of them, and the strata narrow towards both tails, where promises fail.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reservoir._arrays import Floats, Ints
from reservoir._calendar import MONTHS
from reservoir._simulation.rule import Classes, classify, signal_of


class Outcomes(NamedTuple):
    """One month. Outcome `o` has `probability[o, j]` in state `first_state[o] + j`, and none elsewhere."""

    inflow: Floats
    next_state: Ints
    first_state: Ints
    probability: Floats

    @classmethod
    def of(cls, inflow: Floats, next_state: Ints, first_state: Ints | int, probability: Floats) -> "Outcomes":
        """In the one memory layout that the recursion is compiled for."""
        return cls(
            np.array(inflow, dtype=float),
            np.array(next_state, dtype=np.int64),
            np.full(len(inflow), first_state, dtype=np.int64),
            np.array(probability, dtype=float, order="C").reshape(len(inflow), -1),
        )


@dataclass(frozen=True)
class Lattice:
    classes: Classes
    months: tuple[Outcomes, ...]


def stratum_bounds(count: int, evenness: float = 0.0) -> Floats:
    """`count + 1` probabilities from 0 to 1, closer together in the tails."""
    even = np.linspace(0, 1, count + 1)
    return evenness * even + (1 - evenness) * (1 - np.cos(np.pi * even)) / 2


def _edges(ordered: Floats, bounds: Floats) -> Floats:
    """Values that split a sorted sample at inner `bounds`, leaving no class empty."""
    edges = np.unique(ordered[(bounds[1:-1] * (len(ordered) - 1)).astype(int)])
    return edges[edges < ordered[-1]]


def strata(ordered: Floats, outcomes: int) -> tuple[Ints, Ints]:
    """Where each stratum of a sorted sample starts, and its size."""
    starts = np.unique((stratum_bounds(outcomes)[:-1] * len(ordered)).astype(np.int64))
    return starts, np.diff(starts, append=len(ordered))


def stratify(sample: Floats, outcomes: int) -> tuple[Floats, Floats]:
    """The mean and the probability of each stratum."""
    ordered = np.sort(sample)
    starts, sizes = strata(ordered, outcomes)
    return np.add.reduceat(ordered, starts) / sizes, sizes / len(sample)


def single_state(inflow: Floats, probability: Floats) -> Outcomes:
    return Outcomes.of(inflow, np.zeros(len(inflow), dtype=np.int64), 0, probability)


def independent_lattice(inflow: Floats, outcomes: int) -> Lattice:
    return Lattice(Classes(), tuple(single_state(*stratify(month, outcomes)) for month in inflow.T))


def markov_lattice(previous: Floats, inflow: Floats, states: int, outcomes: int) -> Lattice:
    """All states share a month's outcomes, so the recursion works each one out only once."""
    bounds = stratum_bounds(outcomes)
    state_bounds = bounds[np.linspace(0, outcomes, min(states, outcomes) + 1).round().astype(int)]
    ordered = np.sort(inflow.T)
    edges = tuple(_edges(ordered[step - 1], state_bounds) for step in range(MONTHS))
    classes = Classes("last_inflow", edges)
    state = classes.states(previous, inflow)
    months = []
    for step, count in enumerate(classes.counts):
        stratum = classify(_edges(ordered[step], bounds), inflow[:, step])
        sizes = np.bincount(stratum)
        means = np.bincount(stratum, inflow[:, step]) / sizes
        next_state = np.empty(len(sizes), dtype=np.int64)
        next_state[stratum] = classify(edges[(step + 1) % MONTHS], inflow[:, step])
        seen = np.bincount(stratum * count + state[:, step], minlength=len(sizes) * count).reshape(-1, count)
        # One more year, spread over all outcomes, so that a state never seen still has chances.
        weights = seen + sizes[:, np.newaxis] / len(inflow)
        months.append(Outcomes.of(means, next_state, 0, weights / weights.sum(axis=0)))
    return Lattice(classes, tuple(months))


def cumulative_classes(so_far: Floats, states: int) -> Classes:
    bounds = stratum_bounds(states, evenness=0.5)
    return Classes("inflow_so_far", tuple(_edges(month, bounds) for month in np.sort(so_far.T)))


def restricted_lattice(inflow: Floats, states: int, outcomes: int) -> Lattice:
    """Each class of the inflow so far has outcomes of its own: the law of I_t given Q_{t-1}."""
    so_far = signal_of("inflow_so_far", inflow[:, 0], inflow)
    classes = cumulative_classes(so_far, states)
    months = []
    for step, count in enumerate(classes.counts):
        before, month = so_far[:, step].copy(), inflow[:, step].copy()
        order = np.argsort(before)
        splits = np.searchsorted(before[order], classes.edges[step], side="right")
        members = np.split(order, splits)
        parts = [stratify(month[years], outcomes) for years in members]
        means, probability = (np.concatenate(column) for column in zip(*parts, strict=True))
        state = np.repeat(np.arange(count), [len(part[0]) for part in parts])
        after = np.array([before[years].mean() for years in members])[state] + means
        next_state = classify(classes.edges[(step + 1) % MONTHS], after)
        months.append(Outcomes.of(means, next_state, state, probability))
    return Lattice(classes, tuple(months))
