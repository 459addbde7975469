"""A study's models in memory, each made when first needed: the workflow's chain without its files."""

from functools import cached_property, lru_cache

from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._inflows.fitting import fit_cumulative, fit_generator
from reservoir._inflows.generators.generator import Generator
from reservoir._inflows.sources import Sources
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.registry import POLICIES
from reservoir._runs.data import sources_of
from reservoir._solvers.ccp.answer import size
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.problem import problem_of
from reservoir._study.hints import Inflow, Settings


# Fitted once for a study and its variants. A file that has changed gives new `sources`, and so a new fit.
@lru_cache(maxsize=8)
def _cumulative(inflow: Inflow, sources: Sources) -> CumulativeInflow:
    return fit_cumulative(inflow, sources.record, sources.tables)


@lru_cache(maxsize=8)
def _generator(inflow: Inflow, sources: Sources) -> Generator:
    return fit_generator(inflow, sources.record, _cumulative(inflow, sources) if inflow.grouped else None)


class Models:
    def __init__(self, study: Settings) -> None:
        self.study = study

    @cached_property
    def sources(self) -> Sources:
        return sources_of(self.study.inflow)

    @property
    def cumulative(self) -> CumulativeInflow:
        return _cumulative(self.study.inflow, self.sources)

    @property
    def generator(self) -> Generator:
        return _generator(self.study.inflow, self.sources)

    @cached_property
    def design(self) -> Sizing:
        return size(problem_of(self.study, self.cumulative), self.study.ccp.method)

    def policy(self, name: str) -> SolvedPolicy:
        policy = POLICIES[name]
        return policy.solve(self.study, self, **policy.given(self.study)).policy
