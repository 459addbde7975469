"""The synthetic runs that every design of one search meets. The validation uses other streams."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import Period
from reservoir._model.tally import by_month
from reservoir._solvers.curves.problem import Problem
from reservoir._util.arrays import Floats

# Confirming runs are long enough to see the rarest failure this often, within these years in all.
_FAILURES_SEEN, _CONFIRMING_YEARS, _CONFIRMING_RUNS = 20_000, (200_000, 1_200_000), 256
_SEARCH_RUNS, _SHORT_YEARS, _LONG_YEARS = 128, 110, 440
WARM_UP_YEARS = 100
# Runs come in this many groups, whatever the number of threads that share them out.
_GROUPS = 2


@dataclass(frozen=True)
class Runs:
    """Unbroken runs, each array laid out `by_month`."""

    warm_up: Floats
    counted: Floats


Sample = tuple[Runs, ...]


def confirming_years(problem: Problem) -> int:
    rates = [
        1 - level for name, level in problem.asked.items() if problem.criteria[name].period is not Period.LIFE
    ]
    return int(np.clip(_FAILURES_SEEN / max(min(rates, default=1), 1e-9), *_CONFIRMING_YEARS))


def _drawn(
    generator: Generator, seed: int, stream: Stream, runs: int, years: int, groups: int = _GROUPS
) -> Sample:
    inflow = generator.runs(seed, stream, runs, WARM_UP_YEARS + years).inflow
    return tuple(Runs(*np.split(by_month(group), [WARM_UP_YEARS])) for group in np.split(inflow, groups))


@dataclass(frozen=True)
class Samples:
    long: Sample
    confirming: Sample
    source: tuple[Generator, int] | None = None  # the river and the seed, if more may be drawn

    @classmethod
    def drawn(cls, problem: Problem, generator: Generator, seed: int, brief: bool = False) -> "Samples":
        """`brief` ones confirm on the long runs, which is enough to compare one design with another."""
        long = _drawn(generator, seed, Stream.SEARCH, _SEARCH_RUNS, _LONG_YEARS)
        if brief:
            return cls(long, long)
        years = confirming_years(problem) // _CONFIRMING_RUNS
        return cls(
            long, _drawn(generator, seed, Stream.CONFIRMATION, _CONFIRMING_RUNS, years), (generator, seed)
        )

    @property
    def are_brief(self) -> bool:
        return self.confirming is self.long

    def confirming_times(self, multiple: float) -> Sample:
        """About so many times the confirming runs, as far as memory allows."""
        years = len(self.confirming[0].counted)
        times = min(round(multiple), _CONFIRMING_YEARS[1] // (years * _CONFIRMING_RUNS))
        if times <= 1 or not self.source:
            return self.confirming
        return _drawn(*self.source, Stream.CONFIRMATION, times * _CONFIRMING_RUNS, years, times * _GROUPS)

    @cached_property
    def short(self) -> Sample:
        return tuple(Runs(runs.warm_up, runs.counted[:_SHORT_YEARS]) for runs in self.long)

    @cached_property
    def medium(self) -> Sample:
        """No more of the confirming runs than an ordinary reliability needs."""
        years = _CONFIRMING_YEARS[0] // _CONFIRMING_RUNS
        if len(self.confirming[0].counted) <= years:
            return self.confirming
        return tuple(Runs(runs.warm_up, runs.counted[:years]) for runs in self.confirming)

    def times(self, multiple: float) -> "Samples":
        """Brief ones, with every inflow multiplied."""
        long = tuple(Runs(multiple * runs.warm_up, multiple * runs.counted) for runs in self.long)
        return Samples(long, long)

    def block(self, number: int, years: int) -> Floats:
        """A piece of `long`. Successive numbers give different pieces, until all have been used."""
        counted = self.long[number % _GROUPS].counted
        first = number // _GROUPS % max(len(counted) // years, 1) * years
        return counted[first : first + years]
