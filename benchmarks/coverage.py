"""How often each 95% interval holds the truth, on records drawn from rivers that are known.

Each record goes through the product's own fits and intervals, on Flat Brook's dam. To save time there are
39 plausible rivers, and only every fifth record gets a lifetime design, from a brief search.
`python -m benchmarks.coverage RECORDS` draws more records than the default.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy.stats import binom

from benchmarks.known_rivers import RIVERS, KnownRiver
from benchmarks.timing import FLAT_BROOK
from reservoir._evaluation.dependable import Quantity, Question, dependable_row
from reservoir._evaluation.design_interval import design_intervals
from reservoir._evaluation.long_run import long_run
from reservoir._evaluation.stress import Trial, bootstrap_rows
from reservoir._inflows.distributions.observations import RecordedTotals
from reservoir._inflows.fitting import fit_observations
from reservoir._inflows.generators.generator import Generator, Stream, SyntheticYears
from reservoir._inflows.generators.plausible import plausible_rivers
from reservoir._inflows.generators.record_generator import fit_generator_to_table
from reservoir._model.rule import Curves, Rule
from reservoir._model.rule_curves import curve_rule
from reservoir._model.site import Site, site_of
from reservoir._policies.schedule import schedule_policy
from reservoir._runs.loading import load
from reservoir._runs.study import Study
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import solve
from reservoir._solvers.curves.problem import CurveDesign
from reservoir._solvers.curves.problem import problem_of as lifetime_problem_of
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.stages import designed
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import FEWEST_FOR_95, wilson
from reservoir._util.rows import Row

RECORDS = 50
_LENGTHS = (30, 50)
_YEARS, _TRUE_YEARS = 1000, 20_000
_TARGETS = [1.5, 1, 1, 1, 1, 1, 1.5, 2, 3, 4, 4, 2.5]  # half of Flat Brook's: a deficit slows the sizing
_CAPACITY, _CONTRACT = 100.0, 700.0

Outcomes = Iterator[tuple[str, bool]]  # an interval's name, and whether it held the truth


def _holds(row: Row, truth: float) -> bool:
    return row.get("low") is not None and row["low"] <= truth <= (inf if row["high"] is None else row["high"])


def _curve_rule(site: Site, firm_energy: float) -> Rule:
    below = np.full((1, MONTHS), 0.25 * _CAPACITY)
    curves = Curves(_CAPACITY - site.flood_reserve, below, np.array([0.7]), np.array([0.7]))
    return curve_rule(site, _CAPACITY, firm_energy, curves)


@dataclass(frozen=True)
class Fit:
    record: Floats
    generator: Generator
    rivers: list[Generator]
    seed: int


class Experiment:
    def __init__(self, river: KnownRiver, changes: Mapping[str, Any] | None = None) -> None:
        self.river = river
        usual = {"dam.max_capacity": 400, "targets": _TARGETS}
        self.study = study = load([FLAT_BROOK], {**usual, **(changes or {})})
        self.site = site_of(study)
        # For the dam with no plant, the targets are 80% of the mean flow, so that it must span droughts.
        supply = {"plant": None, "targets": [3.4 * target for target in _TARGETS], "dam.max_capacity": 4000}
        self.lifetime_studies: dict[Quantity, tuple[Study, float | None]] = {
            "firm_energy": (study, _CAPACITY),
            "capacity": (study.replace(supply), None),
        }
        many = RecordedTotals.of(river.years(0, Stream.VALIDATION, 10 * _TRUE_YEARS).inflow)
        quantiles = RecordedTotals(np.sort(many.totals, axis=0)[10::20]).empirical()
        self.true_design = solve(problem_of(study, quantiles))
        self.true_years = river.years(0, Stream.VALIDATION, _TRUE_YEARS)
        self.true_runs = river.runs(0, Stream.LONG_RUN, _TRUE_YEARS // 50, 80)
        self._true_designs: dict[Quantity, CurveDesign] = {}

    def fits(self, years: int, records: int, seed: int) -> Iterator[Fit]:
        for number, record in enumerate(self.river.runs(seed, Stream.FIT_CHECK, records, years).inflow):
            generator = fit_generator_to_table(record)
            yield Fit(record, generator, plausible_rivers(generator, years, number, FEWEST_FOR_95), number)

    def sizing(self, fit: Fit) -> Outcomes:
        study = self.study.model_copy(update={"seed": fit.seed})
        for row in design_intervals(study, "lognormal", fit.record, fit.generator, fit.rivers):
            name = row["quantity"]
            yield f"fixed schedule: {name.replace('_', ' ')}", _holds(row, getattr(self.true_design, name))

    def one_year(self, fit: Fit) -> Outcomes:
        design = solve(problem_of(self.study, fit_observations(RecordedTotals.of(fit.record), "lognormal")))
        if rule := schedule_policy(design).rule:
            trial = Trial(self.site, rule, "year", fit.seed, _YEARS)
            yield from self._reliabilities("one year", trial, fit, self.true_years)

    def lifetime(self, fit: Fit) -> Outcomes:
        """The truth is the design that a whole search makes on the true river."""
        for quantity, (study, capacity) in self.lifetime_studies.items():
            problem = lifetime_problem_of(study, fit.generator, capacity)
            if quantity not in self._true_designs:
                self._true_designs[quantity] = designed(problem, Samples.drawn(problem, self.river, 0)).design
            # The search on the fitted river must not start from the answer.
            dam = _curve_rule(self.site, _CONTRACT)
            start = CurveDesign(dam.capacity, dam.firm_energy, 1.0, dam.curves)
            row = dependable_row(
                Question(quantity, problem, None), start, fit.generator, fit.rivers, fit.seed
            )
            truth = getattr(self._true_designs[quantity], quantity)
            yield f"lifetime: {quantity.replace('_', ' ')}", _holds(row, truth)

    def continuous(self, fit: Fit) -> Outcomes:
        trial = Trial(self.site, _curve_rule(self.site, _CONTRACT), "lifetime", fit.seed, _YEARS)
        yield from self._reliabilities("continuous operation", trial, fit, self.true_runs)

    def _reliabilities(self, horizon: str, trial: Trial, fit: Fit, truth: SyntheticYears) -> Outcomes:
        """Only of promises that the true river can break: any interval that reaches 100% holds the rest."""
        for row, true in zip(bootstrap_rows(trial, fit.rivers), trial.worst_months(truth), strict=True):
            if 0.01 < true["simulated"] < 0.99:
                yield f"{horizon}: reliabilities", _holds(row, true["simulated"])


def _simulation_error(repeats: int = 100) -> Iterator[str]:
    """The intervals for the number of synthetic years alone."""
    years, chances = 100_000, np.linspace(0.5, 0.999, 200)
    counts = np.arange(years + 1)
    low, high = wilson(counts, years)
    exact = [binom.pmf(counts[(low <= p) & (p <= high)], years, p).sum() for p in chances]
    yield f"Wilson's, on {years:,} years: {min(exact):.1%} to {max(exact):.1%}, by the binomial distribution."
    experiment = Experiment(RIVERS["persistent"])
    generator = next(experiment.fits(200, 1, 0)).generator
    rule = _curve_rule(experiment.site, _CONTRACT)
    tables = [long_run(experiment.site, rule, generator, seed, 400, 50)[0] for seed in range(repeats)]
    simulated, low, high = (
        np.array([[row[name] for row in rows] for rows in tables]) for name in ("simulated", "low", "high")
    )
    truth = simulated.mean(axis=0)
    held = ((low <= truth) & (truth <= high))[:, truth < 0.999]
    yield f"The long run's: {held.mean():.1%} of {held.shape[1]} reliabilities on each of {repeats} seeds."


def measure(records: int = RECORDS) -> Iterator[str]:
    cells = [(name, years) for years in _LENGTHS for name in (*RIVERS, "all")]
    counts: dict[str, Counter[tuple[str, int, bool]]] = defaultdict(Counter)
    for index, (name, river) in enumerate(RIVERS.items()):
        experiment = Experiment(river)
        for years in _LENGTHS:
            for fit in experiment.fits(years, records, seed=1000 * index + years):
                parts = [experiment.sizing, experiment.one_year, experiment.continuous]
                for part in [*parts, experiment.lifetime] if fit.seed % 5 == 0 else parts:
                    for interval, held in part(fit):
                        counts[interval].update([(name, years, held), ("all", years, held)])
    yield f"{records} records of each river and length. In brackets is the number of intervals.\n"
    yield "| interval | " + " | ".join(f"{name}, {years} years" for name, years in cells) + " |"
    yield "|---" * (1 + len(cells)) + "|"
    for interval, seen in counts.items():
        totals = [(seen[*cell, True], seen[*cell, True] + seen[*cell, False]) for cell in cells]
        yield f"| {interval} | " + " | ".join(f"{held / max(of, 1):.0%} ({of})" for held, of in totals) + " |"
    yield ""
    yield from _simulation_error()


if __name__ == "__main__":
    print(*measure(*map(int, sys.argv[1:2])), sep="\n")
