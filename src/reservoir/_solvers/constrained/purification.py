"""From a mixture of rules to one deterministic rule.

At the optimal multipliers many rules are nearly tied: it matters little in which dry month the energy is
given up. The mixture shares the failures out, but any one of its rules heaps them on a few months. So the
values of storage are held at those of the optimal multipliers, and the months are settled in order, on the
simulated years. In each, a constraint's multiplier is set to the least at which the month keeps it. A share
of the year's volume is kept by holding its running total to the mixture's pace.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from reservoir._solvers.constrained.months import MonthCases
from reservoir._solvers.constrained.year import LEAST_MULTIPLIER, Year
from reservoir._solvers.sdp.recursion import SolvedMonths, chooser, plan_costs
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# Distances in the logarithm of a multiplier.
_FIRST_STEP, _PRECISION, _LOWEST, _HIGHEST = 0.1, 0.06, -1.5, 9.0
_CLOSE_ENOUGH = 0.99  # of an aim
_MOST_PASSES = 4


class PureRule(NamedTuple):
    year: Year
    multipliers: Floats
    solution: SolvedMonths  # at those multipliers
    releases: list[Floats]
    misses: Floats

    @property
    def worst(self) -> float:
        return float(self.year.setting.constraints.ratios(self.misses).max(initial=0))


class _Month:
    """One month's rule at trial multipliers.

    A plan's cost is linear in the multipliers, so the month is solved only once. And only the years that a
    change of rule touches are simulated again.
    """

    def __init__(
        self, year: Year, step: int, storage: Floats, solution: SolvedMonths, multipliers: Floats
    ) -> None:
        self._year, self._step = year, step
        self._first = multipliers.clip(min=LEAST_MULTIPLIER)
        self.multipliers, self.releases = self._first.copy(), solution.releases[step]
        future = [*solution.values, solution.continuation][step + 1]
        month = year.programme(multipliers), step, year.setting.lattice.months[step], future
        self._costs, self._choose = plan_costs(*month), chooser(*month)
        # The years, in order of their cell: a state, and a span between two storage nodes.
        cases, spans = year.cases(step, storage), year.setting.storages - 1
        cells = len(self.releases) * spans
        kind = np.min_scalar_type(cells)  # the smaller, the faster the sort
        cell = (storage * (spans / year.capacity)).clip(max=spans - 1).astype(kind)
        cell += cases.state.astype(kind) * spans
        order, counts = np.argsort(cell, kind="stable"), np.bincount(cell, minlength=cells)
        state = np.repeat(np.arange(cells) // spans, counts)
        self._cases, self._end = MonthCases(state, storage[order], cases.inflow[order]), np.empty(len(order))
        self._spans = np.column_stack([counts.cumsum() - counts, counts.cumsum()])
        self._by_cell = year.misses_by_span(step, self.releases, self._cases, self._spans, self._end)
        self.misses = self._by_cell.sum(axis=0)

    def best_at(self, multipliers: Floats) -> Floats:
        costs, change = self._costs, multipliers.clip(min=LEAST_MULTIPLIER) - self._first
        for row in np.flatnonzero(change).tolist():
            costs = costs + change[row] * self._year.ratio_added(self._step, row)
        return self._choose(costs)

    def follow(self, releases: Floats) -> None:
        changed = releases != self.releases
        cells = np.flatnonzero(changed[:, :-1] | changed[:, 1:])
        years = self._cases, self._spans[cells], self._end
        self._by_cell[cells] = self._year.misses_by_span(self._step, releases, *years)
        self.releases, self.misses = releases, self._by_cell.sum(axis=0)


def _settle(month: _Month, row: int, terms: Floats, aim: float, may_ease: bool) -> None:
    """Set the row's multiplier to the least at which the month's misses, weighed by `terms`, reach `aim`."""
    start = float(month.multipliers[row])

    def value_at(shift: float) -> float:
        if (multiplier := start * np.exp(shift)) != month.multipliers[row]:
            month.multipliers[row] = multiplier
            month.follow(month.best_at(month.multipliers))
        return float((terms * month.misses).sum())

    lowest = max(_LOWEST, np.log(LEAST_MULTIPLIER / start)) if may_ease else 0.0
    fails, keeps, shift, step = -np.inf, np.inf, 0.0, _FIRST_STEP
    while keeps - fails > _PRECISION and keeps > lowest and fails < _HIGHEST:
        value = value_at(shift)
        fails, keeps = (shift, keeps) if value > aim else (fails, shift)
        if _CLOSE_ENOUGH * aim <= value <= aim:
            break
        outward = min(fails + step, _HIGHEST) if keeps == np.inf else max(keeps - step, lowest)
        shift, step = (fails + keeps) / 2 if keeps - fails < np.inf else outward, 3 * step
    # An aim that the month cannot reach at any price is left, rather than all else being given up for it.
    value_at(keeps if keeps < np.inf else 0.0)


def _splice(month: _Month, row: int, terms: Floats, aims: Floats) -> None:
    """Where a lower multiplier would fail too often, adopt its releases from the lowest storage up.

    A whole class of inflow can change its mind at one price, which leaves much of an allowance unused.
    """
    values = np.tensordot(terms, month.misses)
    if month.multipliers[row] <= LEAST_MULTIPLIER or values[row] >= _CLOSE_ENOUGH * aims[row]:
        return
    multipliers, aims = month.multipliers.copy(), np.maximum(aims, values)
    safe, multipliers[row] = month.best_at(multipliers), multipliers[row] * np.exp(-2 * _PRECISION)
    bold, present = month.best_at(multipliers), month.releases
    nodes, states = np.nonzero((bold != safe).T)

    def breaks(count: int) -> bool:
        releases, cells = present.copy(), (states[:count], nodes[:count])
        releases[cells] = bold[cells]
        month.follow(releases)
        return bool((np.tensordot(terms, month.misses) > aims).any())

    breaks(bisect_left(range(1, len(nodes) + 1), True, key=breaks))


def purify(year: Year, multipliers: Floats, mixed: Floats, aims: Floats, may_ease: bool) -> PureRule:
    """`mixed` are the mixture's misses, and `aims` the values that the constraints are to keep to.

    With `may_ease`, failures that are allowed but not needed are spent on saving water.
    """
    constraints, solution = year.setting.constraints, year.solve(multipliers)
    bears = constraints.terms.sum(axis=(2, 3)) > 0
    pace = np.cumsum(np.einsum("rspt,spt->rs", constraints.terms, mixed) + 1e-15 * bears, axis=1)
    budgets = aims[:, np.newaxis] * pace / pace[:, -1:]
    storage, spent, releases, misses = year.opening, np.zeros(len(aims)), [], []
    for step in range(MONTHS):
        month, terms = _Month(year, step, storage, solution, multipliers), constraints.terms[:, step]
        left = np.maximum(budgets[:, step] - spent, 0)
        rows = [row for row in np.argsort(-multipliers) if bears[row, step]]
        for done in range(_MOST_PASSES):
            before = month.multipliers.copy()
            for row in rows:
                _settle(month, row, terms[row], left[row], may_ease and not done)
            if (month.multipliers == before).all():
                break
        if may_ease:
            for row in rows:
                _splice(month, row, terms, left)
        releases.append(month.releases)
        misses.append(year.advance(step, month.releases, storage))
        spent += np.tensordot(terms, misses[-1])
    return PureRule(year, multipliers, solution, releases, np.array(misses))
