"""Where the search for rule curves starts, and the leaps that no slope would suggest."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from reservoir._solvers.curves.candidate import Candidate
from reservoir._solvers.curves.problem import CurveDesign, Problem
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.variables import CUTS, TERMS, highest_opening, values_of
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true

# A curve that the lake never reached would have no slope. So each starts as high as adds this much excess
# to a promise, within these shares of the lake.
_FIRST_EXCESS, _LOWEST_CURVE, _HIGHEST_CURVE = 0.25, 0.02, 0.95
_SPACING = 0.85  # the most that a curve starts at, as a share of the one above
_HALVINGS = 5
_FAR_EXCESS = 1.0
# Where no contract is safe without rationing, the search starts from this share of the largest.
_CONTRACT_WORTH_RATIONING = 0.135


def _hardest_that_keeps(plain: Candidate, names: Collection[str]) -> Candidate | None:
    """With as much asked of it as these constraints allow. None if nothing keeps them."""
    harder = plain.variables.harder
    heeded = np.array([name in names for name in plain.problem.asked], dtype=bool)
    easiest, hardest = np.sort((plain.variables.bounds - plain.x) @ harder)

    def holds(distance: float) -> bool:
        return not plain.moved(distance * harder).violations[heeded].any()

    found = last_true(holds, easiest, hardest, 0.03)
    return plain.moved(found * harder) if found != easiest else None


def standard_policy(problem: Problem, samples: Samples) -> Candidate:
    """The plainest rule: no rationing, and as much asked of the dam as a lack of water allows.

    A flood reserve that it would seldom keep has no slope to follow, so the lake is then drawn down for it.
    """
    on_water, plain = problem.without_floods().asked, Candidate.of(problem, samples, {})
    standard = _hardest_that_keeps(plain, on_water) or plain
    on_floods = np.array([criterion.ceiling for criterion in problem.criteria.values()], dtype=bool)
    downwards = np.eye(len(plain.x))[plain.variables.places["top"][0]]

    def is_near(depth: float) -> bool:
        return bool((standard.moved(depth * downwards).violations[on_floods] <= _FAR_EXCESS).all())

    if is_near(0.0) or not is_near(1.0):
        return standard
    drawdown = last_true(is_near, 1.0, 0.0, 0.02) * downwards
    return _hardest_that_keeps(plain.moved(drawdown), on_water) or standard.moved(drawdown)


def _with_first_contract(standard: Candidate) -> Candidate:
    """Rationing may mend the promises on water, so only those on energy limit it."""
    problem, variables = standard.problem, standard.variables
    on_energy = [name for name, criterion in problem.criteria.items() if criterion.needs_contract]
    if found := _hardest_that_keeps(standard, on_energy):
        return found
    largest = variables.values(variables.bounds[1])["firm_energy"]
    return standard.changed({"firm_energy": largest + np.log(_CONTRACT_WORTH_RATIONING)})


def _orders(problem: Problem) -> Iterator[tuple[Floats, Floats]]:
    """The zones' shares of the water and of the energy, for each order in which they could ration."""
    depth = np.arange(1, problem.zones + 1) / problem.zones
    early, never = np.full(problem.zones, 1 - problem.deepest_cut), np.ones(problem.zones)
    late, graded = np.where(depth > depth[0], early, 1.0), 1 - problem.deepest_cut * depth
    yield from [(late, early), (early, late), (graded, graded), (never, graded), (graded, never)]
    if len(demands := problem.site.demands) > 1:
        # Each zone gives up one more demand, and spares those above it in every month.
        targets = np.where(problem.site.targets > 0, problem.site.targets, np.inf)
        spared = [float((demand.served_first / targets).max()) + 0.03 for demand in demands[:0:-1]]
        yield np.array([*spared, *[0.0] * problem.zones][: problem.zones]), late


def _highest_level(guess: Candidate, upwards: Floats, ceiling: float) -> float:
    bar = guess.violations + _FIRST_EXCESS

    def holds(level: float) -> bool:
        return bool((guess.moved(level * upwards).violations <= bar).all())

    return last_true(holds, min(_LOWEST_CURVE, ceiling), ceiling, 0.04)


def _with_level_curves(guess: Candidate) -> Candidate:
    ceiling = _HIGHEST_CURVE
    for upwards in np.eye(len(guess.x))[guess.variables.places["below"][:, 0]]:
        level = _highest_level(guess, upwards, ceiling)
        guess, ceiling = guess.moved(level * upwards), _SPACING * level
    return guess


def first_guesses(problem: Problem, samples: Samples) -> list[Candidate]:
    """The standard policy, and level curves for each order of rationing."""
    standard = standard_policy(problem, samples)
    if not problem.zones:
        return [standard]
    plain, guesses = _with_first_contract(standard) if problem.promises_energy else standard, {}
    for order in _orders(problem):
        guess = plain.changed(
            {"below": np.zeros((problem.zones, TERMS)), **dict(zip(CUTS, order, strict=True))}
        )
        # The bounds may have left it the same as another, or with nothing to cut in its first zone.
        if any(guess.values[name][0] < 1 for name in CUTS):
            guesses[guess.x.tobytes()] = guess
    return [standard, *map(_with_level_curves, guesses.values())]


def with_seasonal_curves(found: Candidate) -> Candidate:
    """Its zones drawn afresh, in each month as high as that month's promises nearly allow.

    A small lake is full in some months and empty in others. A level curve is held down by the worst of them,
    far from where rationing would help in the rest.
    """
    estimator, floor = found.estimator, found.problem.site.min_storage
    below = np.full_like(found.design.curves.below, floor)
    ceiling = floor + _HIGHEST_CURVE * (highest_opening(found.design) - floor)

    def redrawn() -> CurveDesign:
        return found.design._replace(curves=replace(found.design.curves, below=below))

    def excess() -> Floats:
        return estimator.by_month(estimator.excess(estimator.estimate(redrawn(), found.sample).rates))

    for curve in below:
        bar, low, high = np.maximum(excess(), 0) + _FIRST_EXCESS, curve.copy(), ceiling
        for _ in range(_HALVINGS):
            curve[:] = (low + high) / 2
            holds = (excess() <= bar).all(axis=0)
            low, high = np.where(holds, curve, low), np.where(holds, high, curve)
        curve[:], ceiling = low, floor + _SPACING * (low - floor)
    return found.changed({"below": values_of(found.problem, redrawn())["below"]})


def with_a_new_cut(found: Candidate) -> Iterator[Candidate]:
    """Its lowest zone also rationing what none of its zones does."""
    for name in CUTS:
        *higher, lowest = found.values[name]
        start = found.changed({name: [*higher, 1 - found.problem.deepest_cut / 2]})
        if lowest == 1 and (start.x != found.x).any():
            yield start
