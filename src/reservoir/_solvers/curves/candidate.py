"""A design that a search has reached, and what it achieves on a sample of runs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from reservoir._solvers.curves.estimate import Estimate, Estimator
from reservoir._solvers.curves.problem import CurveDesign, Goal, Problem
from reservoir._solvers.curves.samples import Sample, Samples
from reservoir._solvers.curves.variables import Values, Variables
from reservoir._util.arrays import Floats

# A shortfall under this share of the water is as good as none.
_NEGLIGIBLE_SHORTFALL = 1e-3


class Stop(StrEnum):
    """Why a search ended."""

    CONVERGED = "as its steps gained no more"
    NOTHING_FREE = "with nothing to choose"
    NO_STEP = "as even the shortest step failed"
    NO_SOLUTION = "as the solver of its steps kept failing"
    ITERATIONS = "the last that it was allowed"


@dataclass(eq=False)
class Candidate:
    variables: Variables
    estimator: Estimator
    samples: Samples
    sample: Sample  # the one that it is judged on
    x: Floats
    slopes: Floats | None = None  # (1 + rows, variables): of the objective, then of each row's excess
    stop: Stop = Stop.CONVERGED  # of the last search that moved it

    @classmethod
    def of(cls, problem: Problem, samples: Samples, values: Values) -> Candidate:
        """With as many zones as the `values` have, on the short sample."""
        variables = Variables(problem, zones=len(np.asarray(values.get("below", ()))))
        return cls(variables, Estimator(problem), samples, samples.short, variables.vector(values))

    def on(self, sample: Sample) -> Candidate:
        return self if sample is self.sample else replace(self, sample=sample)

    def moved(self, step: Floats) -> Candidate:
        return replace(self, x=(self.x + step).clip(*self.variables.bounds))

    def changed(self, values: Values) -> Candidate:
        """With other values for some of the blocks."""
        return Candidate.of(self.problem, self.samples, {**self.values, **values}).on(self.sample)

    @property
    def problem(self) -> Problem:
        return self.variables.problem

    @property
    def values(self) -> dict[str, Floats]:
        return self.variables.values(self.x)

    @cached_property
    def design(self) -> CurveDesign:
        return self.variables.design(self.x)

    @cached_property
    def estimate(self) -> Estimate:
        return self.estimator.estimate(self.design, self.sample)

    @cached_property
    def excess(self) -> Floats:
        """Of each row, with its margin. It keeps its promise at 0 or under."""
        return self.estimator.excess(self.estimate.rates + self.estimate.margins)

    @cached_property
    def violations(self) -> Floats:
        return self.estimator.violations(self.excess)

    @property
    def feasible(self) -> bool:
        return not self.violations.any()

    @property
    def penalty(self) -> float:
        return float(self.estimator.penalties @ self.violations)

    @property
    def rank(self) -> tuple[float, float]:
        """Higher is better: first for keeping the promises, and then for the objective."""
        return -self.penalty, self.estimate.objective

    @cached_property
    def scale(self) -> float:
        """What the objective's changes are measured against. Net benefit itself can be near zero."""
        problem, estimate = self.problem, self.estimate
        if problem.goal is Goal.NET_BENEFIT:
            cost = float(problem.valuation.cost(self.design.capacity))
            variable_cost = cost - float(problem.valuation.cost(problem.capacities[0]))
            return max(estimate.net_benefit + cost, variable_cost) or 1.0
        if problem.goal is Goal.LEAST_SHORTFALL:
            return max(-estimate.objective, _NEGLIGIBLE_SHORTFALL)
        return abs(estimate.objective) or 1.0

    def gain_over(self, other: Candidate) -> float:
        return (self.estimate.objective - other.estimate.objective) / other.scale

    def __str__(self) -> str:
        design, curves = self.design, self.design.curves
        zones = ", ".join(f"{a:.0%}/{b:.0%}" for a, b in zip(curves.target, curves.firm_energy, strict=True))
        missed = [name for name, over in zip(self.problem.asked, self.violations, strict=True) if over]
        return (
            f"{design.capacity:g} MCM, {design.firm_energy:g} MWh a month, zones [{zones}], "
            f"objective {self.estimate.objective:.5g}, misses [{', '.join(missed)}]"
        )


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.rank)
