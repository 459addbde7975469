"""The years from the initial storage until a lifetime design's promises hold."""

from dataclasses import dataclass, replace

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import Period
from reservoir._model.tally import by_month
from reservoir._solvers.curves.candidate import Candidate
from reservoir._solvers.curves.estimate import Estimator
from reservoir._solvers.curves.problem import CurveDesign, Problem
from reservoir._util.arrays import Floats

_RUNS = 4000
# Wide, since every month of every year is held to it.
_STANDARD_ERRORS = 3.0
_HORIZONS = (25, 100)
# A lake that starts high can keep its promises at first, and miss them as it settles.
_YEARS_HELD = 10
_NO_LAG = 0.005  # as a share of the failures allowed


@dataclass(frozen=True)
class Filling:
    years: int | None  # before the promises hold, or None if they do not within the longest horizon
    reliability: dict[str, Floats]  # of each criterion, in the worst month of each year


def filling_of(problem: Problem, design: CurveDesign, generator: Generator, seed: int) -> Filling:
    """A year holds if no month is short of a promise by more than sampling error."""
    problem = replace(problem, judges_filling=False).without(
        lambda criterion: criterion.period is Period.LIFE
    )
    estimator, allowed = Estimator(problem), 1 - np.array([*problem.asked.values()])
    bar = allowed + _STANDARD_ERRORS * np.sqrt(allowed * (1 - allowed) / _RUNS)
    for horizon in _HORIZONS:
        storage: Floats | float = problem.site.initial_storage
        worst, years = [], 0
        inflows = by_month(generator.runs(seed, Stream.OUTLOOK, _RUNS, horizon).inflow)
        for year, inflow in enumerate(inflows, start=1):
            counted = estimator.measure(design, inflow[np.newaxis], storage)
            worst.append(estimator.violations(counted.rates))
            storage, years = counted.storage, year if (worst[-1] > bar).any() else years
            if held := year - years >= _YEARS_HELD:
                break
        if held:
            break
    reliability = dict(zip(problem.asked, 1 - np.transpose(worst), strict=True))
    return Filling(years if held else None, reliability)


def fills_in_time(found: Candidate) -> bool:
    """Whether its promises hold `FILLING_YEARS` after the initial storage, with half their margin or more."""
    if found.problem.judges_filling or not found.feasible:
        return True
    estimator, allowed = Estimator(replace(found.problem, judges_filling=True)), found.estimator.allowed
    steady, filling = np.split(estimator.estimate(found.design, found.samples.long).rates, 2)
    # Most lakes have long forgotten their start, and few runs show that.
    if (filling - steady <= _NO_LAG * allowed).all():
        return True
    longest = max(found.sample, found.samples.medium, key=lambda sample: len(sample) * sample[0].counted.size)
    estimate = estimator.estimate(found.design, longest)
    (steady, filling), half_margin = np.split(estimate.rates, 2), estimate.margins[: len(allowed)] / 2
    return bool((filling <= np.maximum(allowed - half_margin, steady + half_margin)).all())
