"""Where the search for rule curves starts."""

import numpy as np

from reservoir._solvers.curves.estimate import Runs
from reservoir._solvers.curves.problem import ENERGY_SHARE
from reservoir._solvers.curves.search import Search
from reservoir._solvers.curves.variables import CAPACITY
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true
from reservoir._util.calendar import MONTHS

# Rationing starts out so high that it adds this much excess to the promises on the months.
_FIRST_EXCESS = 0.4


def standard_policy(search: Search, runs: Runs) -> Floats:
    """No rationing, and as much asked of the dam as that allows."""
    variables, constraints = search.variables, search.constraints
    low, high = variables.bounds
    x = np.zeros(variables.size).clip(low, high)
    x[CAPACITY], x[variables.shares] = high[CAPACITY], 1.0
    if not variables.outer_direction.any():
        return x
    # Only the promises that the outer variable can mend have a say.
    mended = (
        ("firm_energy", ENERGY_SHARE)
        if search.problem.promises_energy
        else set(constraints.names) - {"flood"}
    )
    counted = np.array([name in mended for name in constraints.names], dtype=bool)
    outer = int(np.flatnonzero(variables.outer_direction)[0])

    def holds(value: float) -> bool:
        x[outer] = value
        return not search.violations(search.estimate(x, runs))[counted].any()

    easiest, hardest = variables.bounds[:: int(variables.outer_direction[outer]), outer]
    found = last_true(holds, easiest, hardest, 0.05)
    # Where no contract is safe without rationing, the search must start from one that is worth rationing for.
    x[outer] = max(found, hardest - 2) if search.problem.promises_energy else found
    return x


def _with_curves(search: Search, runs: Runs, x: Floats) -> Floats:
    """Level curves, evenly spaced, and as high as the promises on the months nearly allow."""
    variables, months = search.variables, MONTHS * len(search.constraints.criteria)
    spacing = np.linspace(1, 0.5, search.problem.zones)

    def raised(level: float) -> Floats:
        guess = x.clip(*variables.bounds)
        guess[variables.below[:, 0]] = level * spacing
        return guess

    def worst(level: float) -> float:
        return float(search.excess(search.estimate(raised(level), runs))[:months].max(initial=0))

    bar = worst(0.0) + _FIRST_EXCESS
    return raised(last_true(lambda level: worst(level) <= bar, 0.02, 0.7, 0.02))


def first_guesses(search: Search, runs: Runs) -> list[Floats]:
    """One for each order in which the zones could ration."""
    problem, variables, standard = search.problem, search.variables, standard_policy(search, runs)
    if not problem.zones:
        return [standard]
    depth = np.arange(1, problem.zones + 1) / problem.zones
    early, none = 1 - 0.8 * problem.deepest_cut * depth, np.ones(problem.zones)
    late = np.where(depth > depth[0], early, 1.0)
    orders = (
        [(late, early), (early, late), (early, early)]
        if problem.promises_energy
        else [(none, none), (early, none)]
    )
    if len(demands := problem.site.demands) > 1:
        # Each zone gives up one more demand, and spares those above it in every month.
        targets = np.where(problem.site.targets > 0, problem.site.targets, np.inf)
        spared = [float((one.served_first / targets).max()) + 0.03 for one in demands[:0:-1]]
        orders.append((np.array([*spared, *[0.0] * problem.zones][: problem.zones]), late))
    guesses = []
    for water, energy in orders:
        x = standard.copy()
        x[variables.water], x[variables.energy] = water, energy
        guesses.append(x.clip(*variables.bounds))
    return [_with_curves(search, runs, x) for x in np.unique(guesses, axis=0)]
