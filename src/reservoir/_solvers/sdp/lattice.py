"""Lattices of inflow states: each month's outcomes, their chances in each state, and the state they lead to.

`independent` has one state, `restricted` a class of the inflow so far this year, and `markov` a class of
last month's inflow, or of the wetness index in `memory.py`. All are read off synthetic years that no
validation uses. An outcome is the mean of a stratum of them, and the strata narrow towards both tails, where
promises fail.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from reservoir._model.rule import Classes, classify, signal_of
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import in_threads


class Outcomes(NamedTuple):
    """One month. Outcome `o` has `probability[o, j]` in state `first_state[o] + j`, and none elsewhere.

    Either all states share all outcomes, or each state has its own.
    """

    inflow: Floats
    next_state: Ints
    first_state: Ints
    probability: Floats

    @classmethod
    def of(cls, inflow: Floats, next_state: Ints, first_state: Ints | int, probability: Floats) -> "Outcomes":
        """In the one memory layout that the recursion is compiled for."""
        chances = np.array(probability, dtype=float, order="C").reshape(len(inflow), -1)
        moves = np.diff(np.atleast_1d(first_state))
        if ((moves != 0) & (moves < chances.shape[1])).any():
            raise ValueError("outcomes must be listed state by state, and states share all or none")
        return cls(
            np.array(inflow, dtype=float),
            np.array(next_state, dtype=np.int64),
            np.full(len(inflow), first_state, dtype=np.int64),
            chances,
        )

    @property
    def states(self) -> int:
        return int(self.first_state.max()) + self.probability.shape[1]

    def in_pairs(self) -> "Outcomes":
        """About half as many, by merging neighbours that lead from and to the same states."""
        place = np.arange(len(self.inflow))
        differs = np.diff([self.first_state, self.next_state], prepend=-1).any(axis=0)
        firsts = place[(place - np.maximum.accumulate(place * differs)) % 2 == 0]
        weights = self.probability.sum(axis=1)
        inflow = np.add.reduceat(weights * self.inflow, firsts) / np.add.reduceat(weights, firsts)
        probability = np.add.reduceat(self.probability, firsts)
        return Outcomes.of(inflow, self.next_state[firsts], self.first_state[firsts], probability)


@dataclass(frozen=True)
class Lattice:
    classes: Classes
    months: tuple[Outcomes, ...]


@cache
def stratum_bounds(count: int, evenness: float = 0.0) -> Floats:
    """`count + 1` probabilities from 0 to 1, closer together in the tails."""
    even = np.linspace(0, 1, count + 1)
    bounds = evenness * even + (1 - evenness) * (1 - np.cos(np.pi * even)) / 2
    bounds[-1] = 1
    return bounds


def sorted_months(years: Floats) -> Floats:
    """(12, years), each month in order."""
    months = np.array(years.T, order="C")
    months.sort()
    return months


def class_edges(ordered: Floats, bounds: Floats) -> Floats:
    """Values that split a sorted sample at inner `bounds`, leaving no class empty."""
    edges = np.unique(ordered[(bounds[1:-1] * (len(ordered) - 1)).astype(int)])
    return edges[edges < ordered[-1]]


def strata(ordered: Floats, outcomes: int) -> tuple[Ints, Ints]:
    """Where each stratum of a sorted sample starts, and its size."""
    cuts = (stratum_bounds(outcomes) * len(ordered)).astype(np.int64)
    sizes = cuts[1:] - cuts[:-1]
    return cuts[:-1][sizes > 0], sizes[sizes > 0]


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
    ordered = sorted_months(inflow)
    edges = tuple(class_edges(ordered[step - 1], state_bounds) for step in range(MONTHS))
    by_month = np.array([previous, *inflow.T])

    def month(step: int) -> Outcomes:
        count, state = len(edges[step]) + 1, classify(edges[step], by_month[step])
        stratum_edges = class_edges(ordered[step], bounds)
        stratum = classify(stratum_edges, by_month[step + 1])
        sizes = np.bincount(stratum)
        means = np.bincount(stratum, by_month[step + 1]) / sizes
        # The states' edges are among the strata's, so a whole stratum leads to one state.
        next_state = classify(edges[(step + 1) % MONTHS], np.append(stratum_edges, ordered[step, -1]))
        seen = np.bincount(stratum * count + state, minlength=len(sizes) * count).reshape(-1, count)
        # One more year, spread over all outcomes, so that a state never seen still has chances.
        weights = seen + sizes[:, np.newaxis] / len(inflow)
        return Outcomes.of(means, next_state, 0, weights / weights.sum(axis=0))

    return Lattice(Classes("last_inflow", edges), tuple(in_threads(month, range(MONTHS))))


def cumulative_classes(so_far: Floats, states: int) -> Classes:
    bounds = stratum_bounds(states, evenness=0.5)
    return Classes("inflow_so_far", tuple(class_edges(month, bounds) for month in sorted_months(so_far)))


def restricted_lattice(inflow: Floats, states: int, outcomes: int) -> Lattice:
    """Each class of the inflow so far has outcomes of its own: the law of I_t given Q_{t-1}."""
    so_far = signal_of("inflow_so_far", inflow[:, 0], inflow)
    classes = cumulative_classes(so_far, states)

    def month(step: int) -> Outcomes:
        before = so_far[:, step].copy()
        order = np.argsort(before)
        before, arriving = before[order], inflow[:, step].copy()[order]
        splits = np.searchsorted(before, classes.edges[step], side="right")
        parts = [stratify(members, outcomes) for members in np.split(arriving, splits)]
        means, probability = (np.concatenate(column) for column in zip(*parts, strict=True))
        state = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        after = np.array([members.mean() for members in np.split(before, splits)])[state] + means
        return Outcomes.of(means, classify(classes.edges[(step + 1) % MONTHS], after), state, probability)

    return Lattice(classes, tuple(in_threads(month, range(MONTHS))))
