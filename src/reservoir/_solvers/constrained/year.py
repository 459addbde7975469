"""The one-year decision process: twelve months from the initial storage, on a given dam and contract.

The rule that is best at given multipliers comes from one backward pass over the lattice. Its misses are
counted on simulated years, so the lattice's error can make a rule less good but not less safe.

Besides the constraints, the master has a cost. A failure rate cannot tell a slight miss from a total one, so
the squared depth of each miss is charged too, and a failing month is not abandoned.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import SyntheticYears
from reservoir._model.promises import ENERGY
from reservoir._model.rule import Classes, Rule
from reservoir._model.site import Site
from reservoir._solvers.constrained.columns import Column, Mixture, generate_columns
from reservoir._solvers.constrained.constraints import RATE, SQUARED_DEPTH, Constraints, priced
from reservoir._solvers.constrained.months import MonthCases, follow_rule
from reservoir._solvers.sdp.candidates import candidate_releases
from reservoir._solvers.sdp.costs import PER_UNIT, TRACE, Costs, reward_per_energy
from reservoir._solvers.sdp.lattice import Lattice
from reservoir._solvers.sdp.policies import Training
from reservoir._solvers.sdp.programme import Programme, programme_of
from reservoir._solvers.sdp.recursion import SolvedMonths, plan_costs, solve_months
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS

# A total miss costs this many prices on top of the price itself.
_DEPTH = 3.0
# Multipliers sum to 1. A promise with room to spare keeps this much, so that it is not broken for nothing.
LEAST_MULTIPLIER = 2e-4
# Just enough to send water through the turbines that would otherwise spill.
_ENERGY_REWARD = 2e-4


class DamAndContract(NamedTuple):
    capacity: float
    firm_energy: float


class SampledYears(NamedTuple):
    """Simulated years, each (steps, years)."""

    inflow: Floats
    state: Ints


def sample_of(years: SyntheticYears, classes: Classes) -> SampledYears:
    states = classes.states(years.previous, years.inflow)
    return SampledYears(years.inflow.T.copy(), states.T.astype(np.int64, order="C"))


@dataclass(frozen=True)
class YearSetting:
    """What does not depend on the dam, the contract or the multipliers."""

    site: Site
    training: Training
    lattice: Lattice
    storages: int
    releases: int
    least_shares: tuple[float, float]  # as `candidate_releases` takes them
    constraints: Constraints
    sample: SampledYears
    threads: int | None = None  # 1 where a month is too little work to share out


class Year:
    def __init__(self, setting: YearSetting, capacity: float, firm_energy: float, depth: Floats) -> None:
        """`depth` are multipliers that fix the cost of depth, whatever the prices later are."""
        self.setting, self.capacity, self.firm_energy = setting, capacity, firm_energy
        site, training, self.dam = setting.site, setting.training, DamAndContract(capacity, firm_energy)
        self.charges = setting.constraints.charges(site, capacity, firm_energy)
        grid = setting.storages, setting.releases, training.quantiles, setting.least_shares
        reward = reward_per_energy(site, capacity, training.mean_inflow, _ENERGY_REWARD)
        candidates = candidate_releases(site, capacity, firm_energy, *grid)
        self._unpriced = programme_of(site, capacity, Costs(self.charges, reward), candidates)
        # Water left at the year's end is worth its energy at full head, so the reward never drains the lake.
        worth = reward * site.energy_factor * self._unpriced.heads.max()
        closing = worth * np.linspace(capacity, 0, setting.storages)
        self._closing = np.tile(closing, (setting.lattice.classes.counts[0], 1))
        self.depth, self._depth_price = depth, self._depth_prices(depth)
        self._ratios_added: dict[tuple[int, int], Floats] = {}

    def programme(self, multipliers: Floats) -> Programme:
        prices = self._prices(multipliers)
        prices[..., SQUARED_DEPTH] += self._depth_price
        costs = self._unpriced.costs._replace(charges=priced(self.charges, prices))
        return self._unpriced._replace(costs=costs)

    def solve(self, multipliers: Floats) -> SolvedMonths:
        programme, months = self.programme(multipliers), self.setting.lattice.months
        return solve_months(programme, months, self._closing, threads=self.setting.threads)

    def ratio_added(self, step: int, row: int) -> Floats:
        """(states, storages, plans): what each plan of one month adds to a constraint's ratio."""
        if (step, row) not in self._ratios_added:
            constraints, lattice = self.setting.constraints, self.setting.lattice
            alone = constraints.prices(np.eye(len(constraints.rows))[row])
            programme = self._unpriced._replace(costs=Costs(priced(self.charges, alone), 0.0))
            no_future = np.zeros((lattice.classes.counts[(step + 1) % MONTHS], self.setting.storages))
            self._ratios_added[step, row] = plan_costs(programme, step, lattice.months[step], no_future)
        return self._ratios_added[step, row]

    def rule(self, releases: list[Floats]) -> Rule:
        return Rule(self.capacity, self.firm_energy, self.setting.lattice.classes, np.concatenate(releases))

    @property
    def opening(self) -> Floats:
        """Each simulated year's storage as it starts."""
        years = self.setting.sample.inflow.shape[1]
        return np.full(years, min(self.setting.site.initial_storage, self.capacity), float)

    def cases(self, step: int, storage: Floats) -> MonthCases:
        return MonthCases(self.setting.sample.state[step], storage, self.setting.sample.inflow[step])

    def misses_by_span(
        self, step: int, releases: Floats, cases: MonthCases, spans: Ints, end: Floats
    ) -> Floats:
        """What each span of the cases adds to the month's misses. `end` takes their closing storages."""
        month = self._unpriced.reservoir, step, self.charges[step], releases
        return follow_rule(*month, cases, spans, end) / len(end)

    def advance(self, step: int, releases: Floats, storage: Floats) -> Floats:
        """Move every year's `storage` on by a month, in place, and return the month's misses."""
        every_year = np.array([[0, len(storage)]])
        return self.misses_by_span(step, releases, self.cases(step, storage), every_year, storage)[0]

    def misses(self, releases: list[Floats]) -> Floats:
        storage = self.opening
        return np.array([self.advance(step, releases[step], storage) for step in range(MONTHS)])

    def column(self, misses: Floats) -> Column:
        cost = float((self._depth_price * misses[..., SQUARED_DEPTH]).sum())
        return Column(self.setting.constraints.ratios(misses), cost)

    def lagrangian(self, multipliers: Floats) -> float:
        ratios, cost = self.column(self.misses(self.solve(multipliers).releases))
        return float(multipliers @ ratios) + cost

    def mix(self, multipliers: Floats, gap: float, most_rounds: int) -> tuple[Mixture, Floats]:
        """The best mixture of rules, and its misses."""
        found = []

        def best_rule(multipliers: Floats) -> Column:
            found.append(self.misses(self.solve(multipliers).releases))
            return self.column(found[-1])

        mixture = generate_columns(best_rule, multipliers, gap, most_rounds)
        return mixture, np.tensordot(mixture.weights, found, 1)

    def _prices(self, multipliers: Floats) -> Floats:
        return self.setting.constraints.prices(multipliers.clip(min=LEAST_MULTIPLIER))

    def _depth_prices(self, multipliers: Floats) -> Floats:
        """(promises,). Every month has the same, so that deep misses do not gather in the cheapest."""
        names, trace = self.setting.constraints.promises, self.charges[0, :, TRACE]
        judged = np.count_nonzero(self.charges[..., PER_UNIT], axis=0).clip(min=1)
        depth = _DEPTH * self._prices(multipliers)[..., RATE].sum(axis=0) / judged
        if "target" in names:
            # A deep cut in water never costs less than one in energy.
            depth[names.index("target")] = depth[(trace == ENERGY) | (np.array(names) == "target")].max()
        return depth
