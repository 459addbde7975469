"""The wetness index: one number that sums up what a river's past says of the water to come.

Each month's inflow is turned into a standard normal score, and the index is a weighted sum of the scores of
last year and of this year so far. It has a mean of 0 and a standard deviation of 1 in every month.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

SCORES = np.linspace(-4.5, 4.5, 37)


def scores_of(inflow_at_scores: Floats, inflow: Floats) -> Floats:
    """For `inflow` with the twelve steps on its last axis. Dry months, which tie, share their mean score."""
    scores = np.empty(inflow.shape)
    for step, row in enumerate(inflow_at_scores):
        levels, tie = np.unique(row, return_inverse=True)
        density = np.exp(-(SCORES**2) / 2)
        shared = np.bincount(tie, density * SCORES) / np.bincount(tie, density)
        scores[..., step] = np.interp(inflow[..., step], levels, shared)
    return scores


@dataclass(frozen=True)
class Wetness:
    inflow_at_scores: Floats  # (steps, SCORES)
    weights: Floats  # (steps, 24): on last year's scores and this year's, 0 from the step itself on

    def of(self, last_year: Floats, this_year: Floats) -> Floats:
        """The index as each month of `this_year` begins. All three are (years, 12)."""
        scores = [scores_of(self.inflow_at_scores, year) for year in (last_year, this_year)]
        return np.hstack(scores) @ self.weights.T

    @property
    def medians(self) -> Floats:
        return self.inflow_at_scores[:, len(SCORES) // 2]

    def year_ending_with(self, months: Floats) -> Floats:
        """(paths, 12) from a year's last (paths, months), with medians for those before them."""
        return np.hstack([np.tile(self.medians, (len(months), 1)), months])[:, -MONTHS:]

    def to_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Wetness":
        return cls(**{name: np.reshape(values, (MONTHS, -1)) for name, values in stored.items()})
