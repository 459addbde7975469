"""What a design achieves on a sample of unbroken runs."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import promises
from reservoir._model.tally import Tally, by_month, tally
from reservoir._solvers.curves.problem import (
    ENERGY_SHARE,
    SHARES,
    TARGET_VOLUME,
    Design,
    Goal,
    Problem,
    with_demands_times,
)
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS

# A design is held this many standard errors inside each limit. The error is that of the gap between the
# runs that confirm it and a validation of the default length.
STANDARD_ERRORS = 2.5
_VALIDATION_YEARS = 100_000
# Confirming runs are long enough to see the rarest failure this often, within these years in all.
_FAILURES_SEEN, _CONFIRMING_YEARS, _CONFIRMING_RUNS = 20_000, (200_000, 1_200_000), 256
# Where a lake stands before its warm-up, as a share of its capacity. Never the study's initial storage.
_OPENING_SHARE = 0.7
_WARM_UP = 100
_SEARCH_RUNS, _BLOCKS, _BLOCK_YEARS = 64, 15, 60


def _confirming_years(problem: Problem) -> int:
    rarest = min((1 - level for name, level in problem.asked.items() if name not in SHARES), default=1)
    return int(np.clip(_FAILURES_SEEN / rarest, *_CONFIRMING_YEARS))


@dataclass(frozen=True)
class Runs:
    """Both are laid out `by_month`."""

    warm_up: Floats
    counted: Floats


@dataclass(frozen=True)
class Samples:
    """The common runs of a search. None is from a stream that the validation uses."""

    long: Runs
    short: Runs  # the first years of `long`
    blocks: list[Floats]  # `long` in pieces
    large_blocks: list[Floats]
    confirming: Runs

    @classmethod
    def drawn(cls, problem: Problem, generator: Generator, seed: int) -> "Samples":
        def runs(stream: Stream, count: int, years: int) -> Runs:
            inflow = by_month(generator.runs(seed, stream, count, _WARM_UP + years).inflow)
            return Runs(inflow[:_WARM_UP], inflow[_WARM_UP:])

        long = runs(Stream.SEARCH, _SEARCH_RUNS, _BLOCKS * _BLOCK_YEARS)
        short = Runs(long.warm_up, long.counted[: len(long.counted) // 3])
        confirming = runs(
            Stream.CONFIRMATION, _CONFIRMING_RUNS, _confirming_years(problem) // _CONFIRMING_RUNS
        )
        return cls(
            long, short, np.split(long.counted, _BLOCKS), np.split(long.counted, _BLOCKS // 3), confirming
        )


@dataclass(frozen=True)
class Estimate:
    objective: float  # to maximise, in the goal's own unit
    net_benefit: float
    rates: Floats  # of failure, one for each of the `Constraints`
    margins: Floats  # to add to them, for sampling error
    storage: Floats  # as each run ended


class Constraints:
    """A failure rate for each criterion and month, and then the part of each share that is not delivered."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.criteria = [name for name in problem.asked if name not in SHARES]
        self.shares = [name for name in SHARES if name in problem.asked]
        self.names = self.criteria + self.shares
        # For each constraint, its place in `names`.
        self.group: Ints = np.repeat(
            np.arange(len(self.names)), [MONTHS] * len(self.criteria) + [1] * len(self.shares)
        )
        self._gap_variance = 1 / _confirming_years(problem) + 1 / _VALIDATION_YEARS
        self.allowed: Floats = 1 - np.array([problem.asked[name] for name in self.names])[self.group]

    def tally(self, design: Design, inflow: Floats, storage: Floats | float) -> Tally:
        site = with_demands_times(self.problem.site, design.yield_factor)
        promised = promises(site, design.capacity, design.firm_energy)
        judged = [promised[name] for name in self.criteria]
        return tally(site, design.capacity, design.firm_energy, design.curves, judged, inflow, storage)

    def estimate(self, design: Design, runs: Runs) -> Estimate:
        storage = self.tally(design, runs.warm_up, _OPENING_SHARE * design.capacity).storage
        return self.estimate_from(design, runs.counted, storage)

    def estimate_from(self, design: Design, inflow: Floats, storage: Floats) -> Estimate:
        problem, counted = self.problem, self.tally(design, inflow, storage)
        water = design.yield_factor * float(problem.site.targets.sum())
        short = {
            TARGET_VOLUME: counted.water_short / (water or 1),
            ENERGY_SHARE: counted.energy_short / (MONTHS * design.firm_energy or 1),
        }
        by_run = np.vstack([counted.missed.reshape(-1, len(storage)), *(short[name] for name in self.shares)])
        rates = by_run.mean(axis=1)
        net_benefit = float(problem.valuation.net_benefit(design.capacity, design.firm_energy))
        net_benefit += problem.valuation.operating_benefit(
            counted.surplus_energy.mean(axis=1), (water - float(counted.water_short.mean())) / MONTHS
        )
        objective = {
            Goal.NET_BENEFIT: net_benefit,
            Goal.FIRM_ENERGY: design.firm_energy,
            Goal.SMALLEST_DAM: -design.capacity,
            Goal.LEAST_SHORTFALL: -float(short[TARGET_VOLUME].mean()),
            Goal.LARGEST_YIELD: design.yield_factor,
        }[problem.goal]
        return Estimate(objective, net_benefit, rates, self._margins(by_run, len(inflow)), counted.storage)

    def _margins(self, by_run: Floats, years: int) -> Floats:
        """Dry years come in spells, so the error is taken from the spread between runs.

        A month's variance is nearly proportional to its rate, and pooling that ratio over a criterion's
        months steadies it.
        """
        rates, variances = by_run.mean(axis=1), years * by_run.var(axis=1, ddof=1)
        ratio = np.bincount(self.group, variances) / np.bincount(self.group, rates).clip(min=1e-300)
        return STANDARD_ERRORS * np.sqrt(ratio[self.group] * rates * self._gap_variance)

    def excess(self, rates: Floats) -> Floats:
        """The log of the odds of failure over the odds allowed, which is nearly linear in the variables."""
        # Keeps the log finite at a rate of 0, and stops rare misses from steering the search.
        offset = np.maximum(0.2 * self.allowed, 1e-7)
        odds, allowed = ((one + offset) / (1.2 - one.clip(max=1)) for one in (rates, self.allowed))
        return np.log(odds / allowed)
