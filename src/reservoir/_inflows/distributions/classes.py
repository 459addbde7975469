"""Frequency tables of the cumulative inflow, and the probability that a distribution gives each class."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.distributions.cumulative import DryYears
from reservoir._inflows.distributions.families import Distribution
from reservoir._util.arrays import Floats


@dataclass(frozen=True, eq=False)
class FrequencyTable:
    """The share of years at or below each of some rising edges."""

    edges: Floats
    probabilities: Floats

    @classmethod
    def of(cls, sample: Floats) -> "FrequencyTable":
        """A class for each distinct value."""
        values, counts = np.unique(sample, return_counts=True)
        edges = np.append((values[:-1] + values[1:]) / 2, values[-1])
        return cls(np.where(values == 0, 0.0, edges), counts.cumsum() / len(sample))

    @property
    def shares(self) -> Floats:
        """Of the years in each class: below the first edge, between edges, and above the last."""
        return np.diff(self.probabilities, prepend=0, append=1)

    def merged(self, expected: Floats, least_share: float) -> "FrequencyTable":
        """With neighbours joined until `expected`, a cdf at the edges, gives each class `least_share`."""
        kept, reached = [], 0.0
        for index, probability in enumerate(expected):
            if min(probability - reached, 1 - probability) >= least_share - 1e-9:
                kept.append(index)
                reached = probability
        return FrequencyTable(self.edges[kept], self.probabilities[kept])

    def points(self) -> tuple[Floats, Floats]:
        """Points (x, F) from F = 0 to F = 1, with each open class as wide as its neighbour."""
        edges, probabilities = self.edges, self.probabilities
        first, last = np.diff(edges)[[0, -1]] if len(edges) > 1 else (edges[0], edges[0])
        lowest = edges[0] - first if edges[0] < 0 else max(edges[0] - first, 0.0)
        values = np.concatenate([[lowest], edges, [edges[-1] + last]])
        chances = np.concatenate([[0.0], probabilities, [1.0]])
        occupied = slice(np.flatnonzero(chances == 0)[-1], np.flatnonzero(chances == 1)[0] + 1)
        return values[occupied], chances[occupied]


GroupedTables = tuple[FrequencyTable, ...]  # of the cumulative inflow, by step


def class_probabilities(body: Distribution, dry: DryYears, edges: Floats) -> Floats:
    """One step's chance of each class that `edges` part. It stays accurate far into both tails."""
    below = np.concatenate([[0.0], dry.cdf(body, edges), [1.0]])
    above = np.concatenate([[1.0], dry.rest * body.survival(edges), [0.0]])
    upper_tail = (below[:-1] > 0.5) & np.append(False, edges >= 0)
    return np.maximum(np.where(upper_tail, -np.diff(above), np.diff(below)), 1e-300)
