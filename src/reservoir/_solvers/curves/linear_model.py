"""A candidate's neighbourhood as a linear model, and the best step on it.

Failure rates are counts, so they have no derivatives. But on common runs, differences over a wide step give
their trend.
"""

import numpy as np

from reservoir._solvers.curves.candidate import Candidate
from reservoir._solvers.curves.estimate import FILLING_RUN_YEARS
from reservoir._solvers.curves.step import QuadraticProgramme, SolvedStep, solve_step
from reservoir._util.arrays import Floats
from reservoir._util.compiled import in_threads

# A second harmonic of a tenth of the lake must gain 0.06% of the objective, and a third one 0.3%.
_ROUGHNESS = 0.004
_REACH = 40.0  # a slope of 1 / this takes a variable to its move limit


def slopes_at(here: Candidate, bounds: Floats, difference: float, block: int, years: int) -> Floats:
    """By central differences within the `bounds`, on a numbered block of runs of at least so many `years`."""
    x, estimator, scale = here.x, here.estimator, here.scale
    years = max(years, estimator.memory(here.design))
    if here.problem.judges_filling:
        years = FILLING_RUN_YEARS * max(2, round(years / FILLING_RUN_YEARS))
    inflow = here.samples.block(block, years)
    # Runs start from the storages that `here` left, so they need no warm-up.
    storage = here.estimate.storage[: inflow.shape[-1]]
    low, high = np.array([x - difference, x + difference]).clip(*bounds)
    free = np.flatnonzero(low < high)

    def values(index: int, entry: float) -> Floats:
        varied = x.copy()
        varied[index] = entry
        design = here.variables.design(varied)
        found = estimator.measure(design, inflow, storage)
        return np.append(estimator.worth(design, found)[0] / scale, estimator.excess(found.rates))

    def slope(index: int) -> Floats:
        return (values(index, high[index]) - values(index, low[index])) / (high[index] - low[index])

    slopes = np.zeros((1 + len(here.excess), len(x)))
    slopes[:, free] = np.transpose(in_threads(slope, free.tolist()))
    return slopes


def best_step(
    here: Candidate, slopes: Floats, excess: Floats, bounds: Floats, limit: float, reach: float = _REACH
) -> SolvedStep | None:
    """Within the move `limit`, if the rows now had this `excess`. None if the solver fails."""
    x, variables, free = here.x, here.variables, np.flatnonzero(bounds[0] < bounds[1])
    # On the squares of the entries, this weighs a curve's curvature, summed over the year.
    roughness = 2 * _ROUGHNESS * variables.harmonic[free] ** 4
    order = variables.order[variables.order[:, free].any(axis=1)]
    low, high = (bounds[:, free] - x[free]).clip(-limit, limit)
    programme = QuadraticProgramme(
        cost=roughness * x[free] - slopes[0, free],
        curvature=1 / (reach * limit) + roughness,
        low=low,
        high=high,
        excess=excess,
        slopes=slopes[1:, free],
        constraint_of=here.estimator.constraint_of,
        penalties=here.estimator.penalties,
        order=order[:, free],
        room=np.maximum(order @ x, 0),
    )
    if not (step := solve_step(programme)):
        return None
    move = np.zeros(len(x))
    move[free] = step.move
    return step._replace(move=move)
