"""What a search found, and what holds it back."""

from dataclasses import dataclass
from math import floor

import numpy as np

from reservoir._solvers.curves.candidate import Candidate, Stop
from reservoir._solvers.curves.problem import CurveDesign, Problem

# A promise binds if it uses all but this share of its failures, or breaks when this much more is asked.
_NEARLY, _MORE = 0.05, 0.02
_LAG = 0.02  # the excess that filling must add to a promise that binds, to bind itself


@dataclass(frozen=True)
class Outcome:
    problem: Problem  # as it was last posed: with defaults lowered, and no energy if none can be promised
    design: CurveDesign
    objective: float  # in the goal's own unit
    net_benefit: float
    missed: dict[str, float]  # each promise that it cannot keep, with the level that it can
    binding: tuple[str, ...]  # promises, and any of `capacity`, `deepest_cut` and `filling`
    rough: bool  # searched more briefly than a design is
    converged: bool

    @property
    def feasible(self) -> bool:
        return not self.missed


def missed_by(found: Candidate) -> dict[str, float]:
    failing, missed = found.estimate.rates + found.estimate.margins, {}
    for place in np.flatnonzero(found.violations):
        worst = float(failing[found.estimator.constraint_of == place].max())
        # With room to spare, so that a study which asks for this level finds it.
        missed[list(found.problem.asked)[place]] = max(floor(1e4 * (1 - 1.03 * worst)) / 1e4, 0.0)
    return missed


def _binding(found: Candidate) -> tuple[str, ...]:
    problem, tight = found.problem, found.excess > -_NEARLY
    if found.feasible and found.variables.harder.any():
        tight |= found.moved(_MORE * found.variables.harder).excess > 0
    binding = [list(problem.asked)[place] for place in np.unique(found.estimator.constraint_of[tight])]
    if found.feasible and problem.capacities[0] < problem.capacities[1] == found.design.capacity:
        binding.append("capacity")
    deepest = 1 - found.x[found.variables.shares].min(initial=1)
    if found.feasible and 0 < deepest > problem.deepest_cut - 0.01:
        binding.append("deepest_cut")
    if problem.judges_filling:
        steady, filling = np.split(found.excess, 2)
        if (tight[len(steady) :] & (filling > steady + _LAG)).any():
            binding.append("filling")
    return tuple(binding)


def outcome_of(found: Candidate, rough: bool) -> Outcome:
    binding = () if rough and found.feasible else _binding(found)
    return Outcome(
        found.problem,
        found.design,
        found.estimate.objective,
        found.estimate.net_benefit,
        missed_by(found),
        binding,
        rough,
        found.stop not in (Stop.ITERATIONS, Stop.NO_SOLUTION),
    )
