"""What a design achieves on unbroken runs: its objective, and a failure rate for each row."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reservoir._model.promises import FILLING_YEARS, TARGET_VOLUME, Criterion, Period, criterion_named
from reservoir._model.tally import Tally, tally
from reservoir._solvers.curves.problem import CurveDesign, Goal, Problem, with_demands_times
from reservoir._solvers.curves.samples import WARM_UP_YEARS, Runs, Sample, confirming_years
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import in_threads

# A design is held this many standard errors inside each limit. The error is that of the gap between the
# runs that confirm it and a validation of the default length.
STANDARD_ERRORS = 2.5
_VALIDATION_YEARS = 100_000
# For breaking a promise, in shares of the objective for each unit of excess. Keeping one seldom costs over 1.
_PENALTY, _DEFAULT_PENALTY = 100.0, 15.0
# Where a lake stands before its warm-up, as a share of its capacity. Never the study's initial storage.
_OPENING_SHARE = 0.7
# The filling is judged on these years, half of them either side of `FILLING_YEARS`.
_WINDOW = 10
FILLING_RUN_YEARS = FILLING_YEARS + _WINDOW // 2


class Measures(NamedTuple):
    """Means over the years of each run, which is the last axis."""

    failures: Floats  # (rows, runs)
    water_short: Floats  # (runs,): the share of the targets
    surplus_energy: Floats  # (steps, runs)
    storage: Floats  # (runs,): as each run ends

    @property
    def rates(self) -> Floats:
        return np.maximum(self.failures.mean(axis=1), 0)


@dataclass(frozen=True)
class Estimate:
    objective: float  # to maximise, in the goal's own unit
    net_benefit: float
    rates: Floats  # of failure, one for each row
    margins: Floats  # to add to them, for sampling error
    storage: Floats  # as each run ended


class Estimator:
    """The problem's constraints as rows: those of continuous operation, and then any of the filling."""

    def __init__(self, problem: Problem) -> None:
        self.problem, periods = problem, [criterion.period for criterion in problem.criteria.values()]
        rows = [(place, step - 1) for place, period in enumerate(periods) for step in period.steps]
        # For each row of continuous operation, the place of its constraint in `asked`, and its step.
        self._steady_rows = tuple(np.array(rows, dtype=int).reshape(-1, 2).T)
        self.constraint_of: Ints = np.tile(self._steady_rows[0], 2 if problem.judges_filling else 1)
        self._periods = np.array(periods)[self.constraint_of]
        self.allowed: Floats = 1 - np.array([*problem.asked.values()])[self.constraint_of]
        self.penalties = np.where(
            [name in problem.defaults for name in problem.asked], _DEFAULT_PENALTY, _PENALTY
        )
        # The objective needs the share of the water, whether or not it is promised.
        judged = problem.criteria | {TARGET_VOLUME: criterion_named(TARGET_VOLUME)}
        self._criteria, self._water = tuple(judged.values()), list(judged).index(TARGET_VOLUME)
        self._gap_variance = 1 / confirming_years(problem) + 1 / _VALIDATION_YEARS
        # The standard error of a rate on the confirming runs, as a share of its margin.
        self.error_in_a_margin = (confirming_years(problem) * self._gap_variance) ** -0.5 / STANDARD_ERRORS

    def memory(self, design: CurveDesign) -> int:
        """Roughly the years that the lake takes to forget its storage: the more it holds, the longer."""
        years_held = design.capacity / (MONTHS * self.problem.mean_inflow)
        return int(min(10 + 10 * years_held, WARM_UP_YEARS))

    def estimate(self, design: CurveDesign, sample: Sample) -> Estimate:
        def measure(runs: Runs) -> Measures:
            warm_up = runs.warm_up[-self.memory(design) :]
            storage = self._tally(design, warm_up, _OPENING_SHARE * design.capacity).storage
            return self.measure(design, runs.counted, storage)

        groups = in_threads(measure, sample)
        found = Measures(*(np.concatenate(field, axis=-1) for field in zip(*groups, strict=True)))
        margins = self._margins(found.failures, len(sample[0].counted))
        return Estimate(*self.worth(design, found), found.rates, margins, found.storage)

    def excess(self, rates: Floats) -> Floats:
        """The log of the odds of failure over the odds allowed, which is nearly linear in the variables."""
        # Keeps the log finite at a rate of 0, and stops rare misses from steering the search.
        offset = np.maximum(0.2 * self.allowed, 1e-7)
        odds, allowed = ((rate + offset) / (1.2 - np.minimum(rate, 1)) for rate in (rates, self.allowed))
        return np.log(odds / allowed)

    def by_month(self, rows: Floats) -> Floats:
        """(constraints, steps): the monthly rows, and then each yearly row as if it were every month's."""
        yearly = rows[self._periods == Period.YEAR].repeat(MONTHS)
        return np.append(rows[self._periods == Period.MONTH], yearly).reshape(-1, MONTHS)

    def violations(self, excess: Floats) -> Floats:
        """For each constraint, the largest of its rows, or 0."""
        worst = np.zeros(len(self.problem.asked))
        np.maximum.at(worst, self.constraint_of, excess)
        return worst

    def measure(self, design: CurveDesign, inflow: Floats, storage: Floats | float) -> Measures:
        """Where the filling is judged, every row comes again as it is `FILLING_YEARS` after the start.

        The runs are then cut into lives, and a second lake starts each from the initial storage. Only what it
        fails more often than the first is added, so a lake that has caught up adds no sampling error.
        """
        if not self.problem.judges_filling:
            return self._steady(design, inflow, storage)
        parts, years, lags = [], [], []
        for life in np.split(inflow, range(FILLING_RUN_YEARS, len(inflow), FILLING_RUN_YEARS)):
            early, window = np.split(life, [FILLING_RUN_YEARS - _WINDOW])
            for piece in filter(len, (early, window)):
                parts.append(self._steady(design, piece, storage))
                years.append(len(piece))
                storage = parts[-1].storage
            if len(window) == _WINDOW:
                filled = self._tally(design, early, self.problem.site.initial_storage).storage
                lags.append(self._steady(design, window, filled).failures - parts[-1].failures)
        steady, short, surplus, _ = (np.average(field, 0, years) for field in zip(*parts, strict=True))
        failures = np.concatenate([steady, steady + np.mean(lags, axis=0)])
        return Measures(failures, short, surplus, parts[-1].storage)

    def _steady(self, design: CurveDesign, inflow: Floats, storage: Floats | float) -> Measures:
        missed, surplus_energy, storage = self._tally(design, inflow, storage, *self._criteria)
        return Measures(missed[self._steady_rows], missed[self._water, -1], surplus_energy, storage)

    def _tally(
        self, design: CurveDesign, inflow: Floats, storage: Floats | float, *criteria: Criterion
    ) -> Tally:
        site = with_demands_times(self.problem.site, design.yield_factor)
        return tally(site, design.capacity, design.firm_energy, design.curves, inflow, storage, criteria)

    def worth(self, design: CurveDesign, found: Measures) -> tuple[float, float]:
        """The objective and the net benefit."""
        problem, shortfall = self.problem, float(found.water_short.mean())
        delivered = (1 - shortfall) * min(design.yield_factor, 1) * float(problem.site.targets.sum()) / MONTHS
        net_benefit = float(problem.valuation.net_benefit(design.capacity, design.firm_energy))
        net_benefit += problem.valuation.operating_benefit(found.surplus_energy.mean(axis=1), delivered)
        objective = {
            Goal.NET_BENEFIT: net_benefit,
            Goal.FIRM_ENERGY: design.firm_energy,
            Goal.SMALLEST_DAM: -design.capacity,
            Goal.LEAST_SHORTFALL: -shortfall,
            Goal.LARGEST_YIELD: design.yield_factor,
        }[problem.goal]
        return objective, net_benefit

    def _margins(self, failures: Floats, years: int) -> Floats:
        """Dry years come in spells, so the error is taken from the spread between runs.

        A month's variance is nearly proportional to its rate, and pooling that ratio over a constraint's
        months steadies it.
        """
        group = self._steady_rows[0]
        steady, filling = np.split(failures, [len(group)])
        rates = steady.mean(axis=1)
        spread = np.bincount(group, years * steady.var(axis=1, ddof=1))
        ratio = spread / np.bincount(group, rates).clip(min=1e-300)
        variance = ratio[group] * rates * self._gap_variance
        if len(filling):
            lag = years * (filling - steady).var(axis=1, ddof=1) / confirming_years(self.problem)
            variance = np.append(variance, variance + lag)
        return STANDARD_ERRORS * np.sqrt(variance)
