"""The average-cost decision process on a lattice: the best rule at given prices, and its long-run misses.

The state is the month, the lattice's class and a storage node. A month that ends between two nodes goes to
one or the other, with the chances that keep its mean. Policy iteration finds the rule. For any values V, the
least of TV − V over the states, T being a year of the recursion, is a lower bound on every rule's yearly
cost (Odoni's bound), so it holds however early the iteration stops.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from reservoir._model.promises import STORAGE_END
from reservoir._model.site import Site
from reservoir._solvers.constrained.constraints import Constraints, priced
from reservoir._solvers.constrained.months import misses_of, operate
from reservoir._solvers.sdp.costs import Costs
from reservoir._solvers.sdp.lattice import Lattice
from reservoir._solvers.sdp.programme import programme_of
from reservoir._solvers.sdp.recursion import solve_month, solve_month_seen
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_MOST_IMPROVEMENTS, _MOST_YEARS = 8, 300
_NOT_PLANNED = np.empty((0, 0, 0))


class _Month(NamedTuple):
    """A month under one rule. A case is a class, a storage and an outcome."""

    traces: Floats
    origin: NDArray[np.int32]  # each case's state, as a flat index
    chance: Floats  # of each case, given its state
    moves: coo_array  # (states, next states)


class SteadyProcess:
    """It keeps its values and its distribution from one call to the next, since each is a good start."""

    def __init__(
        self,
        site: Site,
        capacity: float,
        firm_energy: float,
        constraints: Constraints,
        lattice: Lattice,
        candidates: Floats | list[Floats],
        values: Floats | None = None,
    ) -> None:
        """`candidates` are a programme's, or under responsive release a list of each month's `responses`."""
        self._constraints, self._lattice, self._candidates = constraints, lattice, candidates
        self._charges = constraints.charges(site, capacity, firm_energy)
        planned = _NOT_PLANNED if isinstance(candidates, list) else candidates
        self._programme = programme_of(site, capacity, Costs(self._charges, 0.0), planned)
        self._storages = np.linspace(0, capacity, candidates[0].shape[-2])
        shape = lattice.classes.counts[0], len(self._storages)
        self.values = np.zeros(shape) if values is None else values
        self._occupancy = np.full(self.values.size, 1 / self.values.size)
        self._year: list[_Month] = []

    def least_cost(self, multipliers: Floats, tolerance: float) -> float:
        """Improve the rule, and return a lower bound on `multipliers @ ratios` for every rule."""
        costs = Costs(priced(self._charges, self._constraints.prices(multipliers)), 0.0)
        self._programme = self._programme._replace(costs=costs)
        bound = -np.inf
        for _ in range(_MOST_IMPROVEMENTS):
            rule, values = self._improve()
            gains = (values - self.values).ravel()
            bound = max(bound, float(gains.min()))
            self._year = [self._follow(step, plans) for step, plans in enumerate(rule)]
            self.values = values - values.min()
            if np.ptp(gains) <= tolerance * max(1, bound):
                break
            self._evaluate(gains, tolerance / 4)
        return bound

    def ratios(self, tolerance: float) -> Floats:
        """Of the rule last found, in its stationary distribution."""
        for _ in range(_MOST_YEARS):
            opening = self._occupancy
            for month in self._year:
                self._occupancy = self._occupancy @ month.moves
            if np.abs(self._occupancy - opening).sum() <= tolerance:
                break
        misses, occupancy = [], self._occupancy
        for charges, month in zip(self._charges, self._year, strict=True):
            misses.append(misses_of(charges, month.traces, occupancy[month.origin] * month.chance))
            occupancy = occupancy @ month.moves
        return self._constraints.ratios(np.array(misses))

    def _improve(self) -> tuple[list[Floats], Floats]:
        rule, values = [], self.values
        for step in reversed(range(MONTHS)):
            outcomes = self._lattice.months[step]
            if isinstance(self._candidates, list):
                plans, values = solve_month_seen(
                    self._programme, step, outcomes, self._candidates[step], values
                )
            else:
                plans, values = solve_month(self._programme, step, outcomes, values, 1)
            rule.append(plans)
        return rule[::-1], values

    def _evaluate(self, gains: Floats, tolerance: float) -> None:
        """Add to the values what more years under the same rule would, at a fraction of the work."""
        for _ in range(_MOST_YEARS):
            for month in reversed(self._year):
                gains = month.moves @ gains
            self.values += (gains - gains.min()).reshape(self.values.shape)
            if np.ptp(gains) <= tolerance:
                break

    def _follow(self, step: int, plans: Floats) -> _Month:
        outcomes, nodes = self._lattice.months[step], len(self._storages)
        chances = outcomes.chances
        outcome, state = np.nonzero(chances)
        plan = plans[outcome if isinstance(self._candidates, list) else state].ravel()
        start, inflow = np.tile(self._storages, len(state)), outcomes.inflow[outcome].repeat(nodes)
        traces = operate(self._programme.reservoir, step, start, inflow, plan)
        position = traces[STORAGE_END] / self._storages[1]
        node = position.astype(np.int32).clip(0, nodes - 2)
        origin = (state[:, np.newaxis] * nodes + np.arange(nodes)).astype(np.int32).ravel()
        lower = (outcomes.next_state[outcome] * nodes).astype(np.int32).repeat(nodes) + node
        chance = chances[outcome, state].repeat(nodes)
        upward = chance * (position - node)
        entries = np.append(chance - upward, upward), (np.tile(origin, 2), np.append(lower, lower + 1))
        counts = self._lattice.classes.counts[[step, (step + 1) % MONTHS]]
        return _Month(traces, origin, chance, coo_array(entries, shape=tuple(counts * nodes)))
