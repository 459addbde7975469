"""A study's models in memory, each made when first needed: the workflow's chain without its files."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from reservoir._inflows.fitting import fit_cumulative, fit_generator
from reservoir._inflows.sources import Sources, read_sources
from reservoir._policies.serving import existing_dam, needs_design, needs_distribution
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import size

if TYPE_CHECKING:
    from reservoir._inflows.distributions.cumulative import CumulativeInflow
    from reservoir._inflows.generators.generator import Generator
    from reservoir._model.solved import SolvedPolicy
    from reservoir._solvers.ccp.design import Design
    from reservoir._study.schema import Settings


class Models:
    def __init__(self, study: Settings) -> None:
        self.study = study

    @cached_property
    def sources(self) -> Sources:
        return read_sources(self.study.inflow)

    @cached_property
    def cumulative(self) -> CumulativeInflow:
        return fit_cumulative(self.study.inflow, self.sources.record, self.sources.tables)

    @cached_property
    def generator(self) -> Generator:
        inflow = self.study.inflow
        return fit_generator(inflow, self.sources.record, self.cumulative if inflow.grouped else None)

    @cached_property
    def design(self) -> Design:
        return size(problem_of(self.study, self.cumulative), self.study.ccp.method)

    def policy(self, name: str) -> SolvedPolicy:
        from reservoir._policies.operating import operating_policy
        from reservoir._policies.schedule import schedule_policy
        from reservoir._solvers.constrained.design import design_adaptively

        study = self.study
        design = self.design if needs_design(study, name) else None
        if name == "ccp":
            return schedule_policy(self.design)
        if name == "adaptive":
            schedule = schedule_policy(design).rule if design else None
            return design_adaptively(study, self.generator, schedule, existing_dam(study))[0]
        cumulative = self.cumulative if needs_distribution(study, name) else None
        return operating_policy(study, name, self.generator, design, cumulative)
