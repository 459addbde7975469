"""The years from the initial storage until a lifetime design's promises hold."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.tally import by_month
from reservoir._solvers.curves.estimate import Constraints
from reservoir._solvers.curves.problem import Design, Problem
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_RUNS = 4000
# Wide, since every month of every year is held to it.
_STANDARD_ERRORS = 3.0
_HORIZONS = (25, 100)
# A lake that starts high can keep its promises at first, and miss them as it settles.
_YEARS_HELD = 10


@dataclass(frozen=True)
class Filling:
    years: int | None  # before the promises hold, or None if they do not within the longest horizon
    reliability: dict[str, Floats]  # of each criterion, in the worst month of each year


def filling_of(problem: Problem, design: Design, generator: Generator, seed: int) -> Filling:
    """A year holds if no month is short of a promise by more than sampling error."""
    constraints = Constraints(problem)
    allowed = constraints.allowed[: MONTHS * len(constraints.criteria) : MONTHS]
    bar = allowed + _STANDARD_ERRORS * np.sqrt(allowed * (1 - allowed) / _RUNS)
    for horizon in _HORIZONS:
        storage: Floats | float = problem.site.initial_storage
        worst, years = [], 0
        for year, inflow in enumerate(
            by_month(generator.runs(seed, Stream.OUTLOOK, _RUNS, horizon).inflow), 1
        ):
            counted = constraints.tally(design, inflow[np.newaxis], storage)
            worst.append(counted.missed.mean(axis=2).max(axis=1))
            storage, years = counted.storage, year if (worst[-1] > bar).any() else years
            if held := year - years >= _YEARS_HELD:
                break
        if held:
            break
    reliability = dict(zip(constraints.criteria, 1 - np.transpose(worst), strict=True))
    return Filling(years if held else None, reliability)
