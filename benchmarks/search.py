"""Whether the lifetime design can be trusted far from the examples: the same checks on many random studies.

`python -m benchmarks.search FIRST LAST` runs those studies alone, and prints a line for each.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import reservoir
from benchmarks.random_studies import random_study
from benchmarks.timing import Figure
from reservoir._inflows.generators.generator import Stream
from reservoir._model.criteria import kept
from reservoir._model.promises import ENERGY_SHARE, FILLING_YEARS, TARGET_VOLUME, Period, criterion_named
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._policies.lifetime_bounds import add_bounds
from reservoir._policies.lifetime_solution import row_of
from reservoir._policies.serving import dam_to_operate
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._solvers.curves.candidate import Candidate, best_of
from reservoir._solvers.curves.design import design_curves
from reservoir._solvers.curves.filling import fills_in_time
from reservoir._solvers.curves.outcome import Outcome
from reservoir._solvers.curves.problem import Goal, problem_of
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.search import at_edge
from reservoir._solvers.curves.variables import TERMS, values_of
from reservoir._util.calendar import MONTHS
from reservoir._util.threads import THREADS_VARIABLE

STUDIES = 60
# Each check's unit, and the most that it may show.
CHECKS = {
    "a promise falls short on fresh runs": ("standard errors", 3.0),
    "more room costs": ("%", 2.0),
    "a looser promise costs": ("%", 2.0),
    "three seeds differ": ("%", 2.0),
    # Twice what a design may give up for a zone less.
    "a grid of flat curves gains": ("%", 0.4),
    "the frontier beats the design": ("%", 0.0),
    "a bound is beaten": ("%", 0.0),
}
_FRESH_RUNS, _FRESH_YEARS, _FIRST_YEARS = 2000, 50, 10
_LEVELS = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)
_CUTS = ((1, 0.5), (0.5, 1), (0.5, 0.5), (0.75, 0.75), (1, 0.75), (0.75, 1))


class Designed:
    def __init__(self, study: Study) -> None:
        self.study, self.generator = study, Models(study).generator
        self.posed = problem_of(study, self.generator, dam_to_operate(study))
        self.samples = Samples.drawn(self.posed, self.generator, study.seed)
        self.outcome, self.frontier, self.yield_factor = design_curves(self.posed, self.samples)
        # Where a default share had to be lowered, the variants ask for that same share.
        asked = self.outcome.problem.asked
        self.lowered = {
            f"lifetime.{name}": asked[name]
            for name in (TARGET_VOLUME, ENERGY_SHARE)
            if asked.get(name, 1) < self.posed.asked.get(name, 0)
        }

    def varied(self, changes: Mapping[str, Any]) -> "Designed":
        return Designed(self.study.replace({**self.lowered, **changes}))

    def loss(self, other: "Designed") -> float:
        """How much worse the other's answer is, in per cent. Net benefit is measured against the benefits."""
        ours, theirs, goal = self.outcome, other.outcome, self.posed.goal
        if ours.feasible != theirs.feasible:
            return 100.0 if ours.feasible else -100.0
        if not ours.feasible or goal is Goal.LEAST_SHORTFALL:
            delivered = 100 * (ours.objective - theirs.objective) if ours.feasible else 0.0
            yields = self.yield_factor or 0, other.yield_factor or 0
            return max(delivered, 100 * (yields[0] - yields[1]) / (max(yields) or 1))
        if goal is Goal.SMALLEST_DAM:
            return 100 * (theirs.design.capacity / ours.design.capacity - 1)
        if goal is Goal.FIRM_ENERGY:
            most = max(ours.design.firm_energy, theirs.design.firm_energy)
            return 100 * (ours.design.firm_energy - theirs.design.firm_energy) / (most or 1)
        cost, their_cost = (float(self.posed.valuation.cost(side.design.capacity)) for side in (ours, theirs))
        # An existing dam's cost is no choice, so it is left out of the comparison.
        sunk = their_cost - cost if self.study.dam.capacity else 0.0
        return 100 * (ours.net_benefit - theirs.net_benefit - sunk) / max(ours.net_benefit + cost, cost)


def fresh_shortfall(study: Study, outcome: Outcome) -> float:
    """The worst of any promise, in standard errors, by the simulator itself on another seed.

    It starts from the initial storage, and looks at the first years after the filling and at many more.
    """
    site, design, worst = site_of(study), outcome.design, -np.inf
    rule = curve_rule(site, design.capacity, design.firm_energy, design.curves)
    drawn = Models(study).generator.runs(99, Stream.VALIDATION, _FRESH_RUNS, FILLING_YEARS + _FRESH_YEARS)
    traces = simulate(site, rule, drawn.previous, drawn.inflow)
    for (name, level), years in product(outcome.problem.asked.items(), (_FIRST_YEARS, _FRESH_YEARS)):
        promise = criterion_named(name).promise(site, design.capacity, design.firm_energy)
        window = slice(FILLING_YEARS, FILLING_YEARS + years)
        if promise.period is Period.LIFE:
            given = getattr(traces, promise.trace).reshape(_FRESH_RUNS, -1, MONTHS)[:, window]
            by_run = np.minimum(given, promise.level).mean(axis=(1, 2)) / promise.level.mean()
        else:
            by_run = kept(promise, traces).reshape(_FRESH_RUNS, -1, MONTHS)[:, window].mean(axis=1)
        error = np.maximum(by_run.std(axis=0), 1e-9) / np.sqrt(_FRESH_RUNS)
        worst = max(worst, float(np.max((level - by_run.mean(axis=0)) / error)))
    return worst


def grid_gain(found: Designed) -> float:
    """Of the best level curves on the design's dam, each with as much asked of it as it can keep.

    It is 100 if they keep promises, or a contract, that the design gave up.
    """
    outcome, samples = found.outcome, found.samples
    problem = found.posed.asking(outcome.problem.asked)
    if problem.goal is Goal.NET_BENEFIT:
        problem = problem.at_capacity(outcome.design.capacity)
    sizes = {name: value for name, value in values_of(problem, outcome.design).items() if np.ndim(value) == 0}
    rules: list[list[tuple[float, float, float]]] = [[]]
    rules += [[(level, *cut)] for level, cut in product(_LEVELS, _CUTS)]
    rules += [
        [(level, *cut), (level * share, 0.5, 0.5)]
        for level, cut, share in product(_LEVELS, _CUTS[:2], (0.5, 0.8))
    ]
    tried: dict[bytes, Candidate] = {}
    for rule in rules:
        levels, water, energy = np.reshape(rule, (-1, 3)).T
        zones = {"below": np.outer(levels, np.eye(TERMS)[0]), "water_shares": water, "energy_shares": energy}
        start = Candidate.of(problem, samples, sizes | zones)
        if start.x.tobytes() not in tried:
            tried[start.x.tobytes()] = at_edge(start, 0.01)
    leaders = sorted(tried.values(), key=lambda candidate: candidate.rank, reverse=True)[:3]
    checked = [at_edge(leader.on(samples.confirming), 0.001) for leader in leaders]
    if not (kept_rules := [rule for rule in checked if rule.feasible and fills_in_time(rule)]):
        return -100.0
    best = best_of(kept_rules)
    if not outcome.feasible or (
        best.design.firm_energy > 0.01 * problem.energy_scale and not outcome.design.firm_energy
    ):
        return 100.0
    ours = best.estimator.estimate(outcome.design, samples.confirming).objective
    return 100 * (best.estimate.objective - ours) / best.scale


def frontier_gain(found: Designed) -> float:
    """Of its best point over the design: in net benefit or, with no plant, in capacity."""
    design, gains = found.outcome, [-100.0]
    for point in (point for point in found.frontier if point.feasible and point.design.yield_factor >= 1):
        if point.problem.goal is Goal.LARGEST_YIELD:
            gains.append(100 * (1 - point.design.capacity / design.design.capacity))
        else:
            gains.append(100 * (point.net_benefit - design.net_benefit) / abs(design.net_benefit))
    return max(gains)


def bound_beaten(found: Designed) -> float:
    """In per cent, over every bound of the design and the frontier. One withheld counts as 100."""
    rows = [
        row_of(found.posed, found.outcome, found.yield_factor),
        *(row_of(found.posed, point) for point in found.frontier),
    ]
    notes = add_bounds(found.outcome.problem, found.generator, found.study.seed, rows[0], rows[1:])
    shares = [100.0 if any(note.kind == "bound_withheld" for note in notes) else -100.0]
    for row, name in product(rows, ("firm_energy", "net_benefit", "yield_factor", "capacity")):
        if (bound := row.get(f"{name}_bound")) and row[name] is not None:
            shares.append((-100 if name == "capacity" else 100) * (row[name] - bound) / abs(bound))
    return max(shares)


def _looser(study: Study, number: int) -> dict[str, Any]:
    """One promise may fail half as often again."""
    names = [
        name
        for name in ("firm_energy", "target", "dead_storage", "flood")
        if getattr(study.reliability, name)
    ]
    name = names[number % len(names)]
    return {f"reliability.{name}": 1 - 1.5 * (1 - getattr(study.reliability, name))}


def check(number: int) -> dict[str, float]:
    """What each of the `CHECKS` shows on one study."""
    with tempfile.TemporaryDirectory() as folder:
        study = reservoir.load_study(random_study(number, Path(folder)))
        found, room = Designed(study), "capacity" if study.dam.capacity else "max_capacity"
        seeds = [found, *(Designed(study.replace({"seed": seed})) for seed in (2, 3))]
        roomier = found.varied({f"dam.{room}": 1.5 * getattr(study.dam, room)})
        looser = found.varied(_looser(study, number))
        feasible = [variant for variant in (*seeds, roomier, looser) if variant.outcome.feasible]
        shown = (
            max((fresh_shortfall(variant.study, variant.outcome) for variant in feasible), default=-np.inf),
            found.loss(roomier),
            found.loss(looser),
            max(first.loss(second) for first, second in product(seeds, seeds)),
            grid_gain(found),
            max(frontier_gain(variant) for variant in (*seeds, roomier, looser)),
            bound_beaten(found),
        )
    return dict(zip(CHECKS, shown, strict=True))


def _checked(numbers: range) -> Iterator[tuple[int, dict[str, float]]]:
    os.environ |= {THREADS_VARIABLE: "1", "OPENBLAS_NUM_THREADS": "1"}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        yield from zip(numbers, pool.map(check, numbers), strict=True)


def measure(numbers: range = range(STUDIES)) -> Iterator[Figure]:
    found = dict(_checked(numbers))
    for name, (unit, most) in CHECKS.items():
        worst = max(found, key=lambda number: found[number][name])
        yield Figure(
            name, found[worst][name], unit, most, detail=f"the worst of {len(found)} is study {worst}"
        )


if __name__ == "__main__":
    for number, shown in _checked(range(int(sys.argv[1]), int(sys.argv[2]) + 1)):
        print(number, *(f"{value:.2f}" for value in shown.values()), flush=True)
