"""The constraints of the decision process, as linear functions of what a rule does.

A rule's *misses* are an array (steps, promises, 3): the expectation, for each month and promise, of
[x > 0], x and x², where x is the relative deviation from the promise. These are the terms that a programme's
charges price. Every constraint bounds a weighted sum of them: one month's failure rate, or the share of a
year's water or energy that is not delivered.

A year's failure is no such sum. But a year fails at least as often as any of its months, so a yearly promise
is relaxed to the same reliability in each month. That keeps a bound true, and is of no use to a design.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reservoir._model.promises import criterion_named, fallible_criteria, promises, scale_of
from reservoir._model.site import TOLERANCE, Site
from reservoir._solvers.sdp.costs import PRICE, QUADRATIC, free_charges
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

RATE, DEPTH, SQUARED_DEPTH = range(3)


class Constraint(NamedTuple):
    name: str  # of a criterion
    step: int | None  # None for a share


@dataclass(frozen=True)
class Constraints:
    promises: tuple[str, ...]  # along the second axis of the misses
    rows: tuple[Constraint, ...]
    terms: Floats  # (rows, steps, promises, 3): the weight of each miss in each constraint
    allowed: Floats  # (rows,)

    @cached_property
    def _scaled(self) -> Floats:
        return self.terms / self.allowed.reshape(-1, 1, 1, 1)

    @property
    def even(self) -> Floats:
        """Multipliers that favour no constraint."""
        return np.full(len(self.rows), 1 / max(len(self.rows), 1))

    def ratios(self, misses: Floats) -> Floats:
        """Each constraint's value ÷ what is allowed."""
        return np.tensordot(self._scaled, misses, 3)

    def prices(self, multipliers: Floats) -> Floats:
        """The price of each miss at which a year costs `multipliers @ ratios`."""
        return np.tensordot(multipliers, self._scaled, 1)

    def charges(self, site: Site, capacity: float, firm_energy: float) -> Floats:
        """Charges that measure the misses on this dam and contract, and cost nothing yet."""
        promised = promises(site, capacity, firm_energy)
        return free_charges([promised[name] for name in self.promises])


def priced(charges: Floats, prices: Floats) -> Floats:
    charges = charges.copy()
    charges[..., PRICE : QUADRATIC + 1] = prices
    return charges


def constraints_of(site: Site, asked: Mapping[str, float]) -> Constraints:
    """From reliabilities and shares, by name. What is not asked for, or cannot fail, is no constraint."""
    judged, rows, terms = tuple(fallible_criteria(site)), [], []
    for name in (name for name, wanted in asked.items() if wanted > 0 and scale_of(name, site).any()):
        whole, scale = criterion_named(name).share_of, scale_of(name, site)
        for step in [None] if whole else np.flatnonzero(scale).tolist():
            rows.append(Constraint(name, step))
            terms.append(weights := np.zeros((MONTHS, len(judged), 3)))
            if whole:
                weights[:, judged.index(whole), DEPTH] = scale / scale.sum()
            else:
                weights[step, judged.index(name), RATE] = 1.0
    allowed = np.array([max(1 - asked[row.name], TOLERANCE) for row in rows])
    return Constraints(judged, tuple(rows), np.reshape(terms, (len(rows), MONTHS, len(judged), 3)), allowed)
