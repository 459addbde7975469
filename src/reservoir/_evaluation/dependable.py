"""What a lifetime design would be on another river: its firm energy, its yield, or the dam that it needs.

The curves are searched for again, from the design's own, on the fitted river made drier or wetter. There are
too many plausible rivers to search each. So each is matched to the multiple of the fitted river on which the
design does equally well, and the search is made at the ends of their range.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import Literal, NamedTuple

import numpy as np

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import DRIER, ENERGY_SHARE, TARGET_VOLUME
from reservoir._model.solved import SolvedPolicy
from reservoir._model.tally import by_month
from reservoir._solvers.curves.candidate import Candidate
from reservoir._solvers.curves.design import SPARE, least_shortfall, redesigned, with_reachable_volume
from reservoir._solvers.curves.estimate import Estimator
from reservoir._solvers.curves.problem import CurveDesign, Goal, Problem
from reservoir._solvers.curves.samples import Runs, Samples
from reservoir._util.intervals import middle_95
from reservoir._util.rows import Row

Quantity = Literal["firm_energy", "yield", "capacity"]

COLUMNS = "quantity fitted drier low median high drier_target_volume"
_LARGEST_DAM = 8.0  # that is tried, as a multiple of the design's
_LEAST_SPARE = 1.02  # with none, the luck of these few years could leave no energy at all
# The logarithm of a river's multiple is sought this far either way, and to this precision.
_FURTHEST, _PRECISION = 2.0, 0.004
# For each plausible river. Their luck adds a few percent to the variance that a record's has.
_RUNS, _WARM_UP_YEARS, _COUNTED_YEARS = 40, 40, 50


class Question(NamedTuple):
    quantity: Quantity
    problem: Problem  # whose best design answers it
    designed: float | None  # the answer on the fitted river, where the design gives one

    def answer(self, found: Candidate) -> float:
        """Where no curves keep the promises it is 0, or an infinite capacity."""
        if not found.feasible:
            return inf if self.quantity == "capacity" else 0.0
        if self.quantity == "yield":
            return found.design.yield_factor * float(self.problem.site.targets.mean())
        return found.design.capacity if self.quantity == "capacity" else found.design.firm_energy


def water_needed(
    problem: Problem, design: CurveDesign, rivers: Sequence[Generator], seed: int
) -> dict[str, float]:
    """The `middle_95`, over `rivers`, of the least multiple of the inflows that is enough for the design.

    All the rivers are bisected together, and one is dropped as soon as it is known not to stand at a rank
    that the answer needs.
    """
    estimator = Estimator(problem.without_floods())
    years = _WARM_UP_YEARS + _COUNTED_YEARS
    inflows = [by_month(river.runs(seed, Stream.BOOTSTRAP, _RUNS, years).inflow) for river in rivers]

    def falls_short(river: int, multiple: float) -> bool:
        runs = Runs(*np.split(multiple * inflows[river], [_WARM_UP_YEARS]))
        return bool((estimator.estimate(design, (runs,)).rates > estimator.allowed).any())

    places = np.array(list(middle_95(np.arange(len(rivers))).values()))
    ranks = np.concatenate([np.floor(places), np.ceil(places)]).astype(int)
    logarithms, stride = np.full(len(rivers), -_FURTHEST), _FURTHEST
    while stride > _PRECISION / 2:
        for river in np.flatnonzero(np.isin(logarithms, np.sort(logarithms)[ranks])).tolist():
            if falls_short(river, np.exp(logarithms[river] + stride)):
                logarithms[river] += stride
        stride /= 2
    return middle_95(np.exp(logarithms))


def dependable_row(
    question: Question, design: CurveDesign, fitted: Generator, rivers: Sequence[Generator], seed: int
) -> Row:
    """The quantity on the fitted river and a drier one, and its interval over the plausible `rivers`.

    These searches are shorter than the design's, and all meet the same random years. So every figure is
    scaled to make the fitted river give the design's own.
    """
    problem, samples = question.problem, Samples.drawn(question.problem, fitted, seed, brief=True)
    share, least = problem.asked.get(TARGET_VOLUME, 0.0), least_shortfall(problem, samples)
    # Another river may lower a default share, but must not leave it easier than the design found it.
    spare = float(np.clip((1 - share) / least, _LEAST_SPARE, SPARE)) if least else SPARE
    usual = redesigned(with_reachable_volume(problem, spare * least), samples, design)
    found = question.answer(usual)
    stated = question.designed or found
    scale = stated / found if 0 < found < inf else 1.0

    def on_river_times(multiple: float) -> Candidate:
        size = multiple if question.quantity == "firm_energy" else 1.0
        start = usual.design._replace(firm_energy=size * usual.design.firm_energy)
        river = samples.times(multiple)
        reachable = with_reachable_volume(problem, spare * least_shortfall(problem, river))
        return redesigned(reachable, river, start)

    drier = on_river_times(1 - DRIER)
    known = {1.0: stated, 1 - DRIER: scale * question.answer(drier)}
    figures = {"fitted": stated, "drier": known[1 - DRIER]}
    if rivers:
        ours, theirs = (water_needed(usual.problem, usual.design, some, seed) for some in ([fitted], rivers))
        driest, middle, wettest = (ours["median"] / theirs[end] for end in ("high", "median", "low"))
        for multiple in (driest, wettest):
            known[multiple] = scale * question.answer(on_river_times(multiple))
        low, high = sorted([known[driest], known[wettest]])
        multiples, answers = np.transpose(sorted(known.items()))
        # The dam needed grows without limit as a river dries, so its reciprocal is the straighter.
        power = -1 if question.quantity == "capacity" else 1
        with np.errstate(divide="ignore"):
            median = np.interp(middle, multiples, answers**power) ** power
        figures |= {"low": low, "median": float(np.clip(median, low, high)), "high": high}
    row: Row = {name: value if isfinite(value) else None for name, value in figures.items()}
    if drier.feasible and drier.problem.asked.get(TARGET_VOLUME, 0.0) != share:
        row["drier_target_volume"] = drier.problem.asked.get(TARGET_VOLUME)
    return {"quantity": question.quantity, **row}


def dependable_rows(
    posed: Problem,
    policy: SolvedPolicy,
    yield_factor: float | None,
    fitted: Generator,
    rivers: Sequence[Generator],
    seed: int,
) -> list[Row]:
    """The firm energy of a design with a contract, and otherwise its yield and any dam that it sized.

    Where some river would leave no firm energy, the yield says what is left.
    """
    rule, demand = policy.rule, float(posed.site.targets.mean())
    if not (rule and rule.curves and policy.feasible):
        return []
    design = CurveDesign(rule.capacity, rule.firm_energy, 1.0, rule.curves)
    problem = posed.asking({TARGET_VOLUME: policy.target_volume or 0, ENERGY_SHARE: policy.energy_share or 0})
    built = problem.at_capacity(rule.capacity)

    def row(quantity: Quantity, problem: Problem, designed: float | None) -> Row:
        return dependable_row(Question(quantity, problem, designed), design, fitted, rivers, seed)

    if rule.firm_energy:
        energy = row("firm_energy", built, rule.firm_energy)
        none_left = 0 in (energy["drier"], energy.get("low"))
        return [energy, row("yield", built.for_yield(), None)] if demand and none_left else [energy]
    if not demand:
        return []
    if posed.goal is not Goal.SMALLEST_DAM or rule.capacity <= posed.capacities[0]:
        return [row("yield", built.for_yield(), yield_factor and yield_factor * demand)]
    unlimited = replace(problem, defaults=(), capacities=(posed.capacities[0], _LARGEST_DAM * rule.capacity))
    return [row("capacity", unlimited, rule.capacity), row("yield", built.for_yield(), demand)]
