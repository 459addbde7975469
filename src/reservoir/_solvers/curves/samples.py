"""The synthetic runs that every design of one search meets. The validation uses other streams."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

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
    counted = [name for name, criterion in problem.criteria.items() if criterion.period is not Period.LIFE]
    rarest = 1 - max((problem.asked[name] for name in counted), default=0)
    return int(np.clip(_FAILURES_SEEN / max(rarest, 1e-9), *_CONFIRMING_YEARS))


@dataclass(frozen=True)
class Samples:
    long: Sample
    # Draws so many times the confirming runs. Brief samples have none, and confirm on the long runs, which is
    # enough to compare one design with another.
    draw: Callable[[int], Sample] | None = None

    @classmethod
    def drawn(cls, problem: Problem, generator: Generator, seed: int, brief: bool = False) -> "Samples":
        def sample(stream: Stream, runs: int, years: int, times: int = 1) -> Sample:
            groups = np.split(
                generator.runs(seed, stream, times * runs, WARM_UP_YEARS + years).inflow, times * _GROUPS
            )
            return tuple(Runs(*np.split(by_month(group), [WARM_UP_YEARS])) for group in groups)

        draw = partial(
            sample, Stream.CONFIRMATION, _CONFIRMING_RUNS, confirming_years(problem) // _CONFIRMING_RUNS
        )
        return cls(sample(Stream.SEARCH, _SEARCH_RUNS, _LONG_YEARS), None if brief else lru_cache(1)(draw))

    @cached_property
    def confirming(self) -> Sample:
        return self.draw(1) if self.draw else self.long

    def confirming_times(self, multiple: float) -> Sample:
        """About so many times the confirming runs, as far as memory allows."""
        years = len(self.confirming[0].counted)
        times = min(round(multiple), _CONFIRMING_YEARS[1] // (years * _CONFIRMING_RUNS))
        return self.draw(times) if self.draw and times > 1 else self.confirming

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
        return Samples(tuple(Runs(multiple * runs.warm_up, multiple * runs.counted) for runs in self.long))

    def block(self, number: int, years: int) -> Floats:
        """A piece of `long`. Successive numbers give different pieces, until all have been used."""
        counted = self.long[number % _GROUPS].counted
        first = number // _GROUPS % max(len(counted) // years, 1) * years
        return counted[first : first + years]
