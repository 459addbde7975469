"""The chance-constrained schedule as a policy."""

from dataclasses import replace
from typing import Any

import numpy as np

from reservoir._model.promises import ignored_by_one_year_designs
from reservoir._model.site import planned_site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs, Need, PolicyType, Solution
from reservoir._solvers.ccp.design import Sizing
from reservoir._study.hints import Settings
from reservoir._util.findings import Finding, finding


class FixedSchedule(PolicyType):
    name = "ccp"
    title = "Fixed schedule"
    subtitle = "The same twelve releases every year"
    description = f"{subtitle}, chosen with the dam by the chance-constrained programme."
    colour = "#0072b2"
    chooses_dam = solved_by_sizing = answers_thesis = True

    def needs(self, study: Settings) -> set[Need]:
        return {"design"}

    def cost(self, study: Settings) -> Cost:
        return Cost(start_seconds=0.8)

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:
        return Solution(replace(schedule_policy(inputs.design), notes=on_yearly_promises(study)))


def on_yearly_promises(study: Settings) -> tuple[Finding, ...]:
    """What every one-year design must say of them."""
    ignored = ignored_by_one_year_designs(planned_site_of(study))
    return (finding("yearly_promises_ignored", names=ignored),) if ignored else ()


def schedule_policy(design: Sizing) -> SolvedPolicy:
    from reservoir._model.rule import fixed_schedule

    name = FixedSchedule.name
    if design.capacity is None or design.firm_energy is None:
        return SolvedPolicy(name, None, finding("no_schedule_to_follow", why=design.reason))
    return SolvedPolicy(name, fixed_schedule(design.capacity, design.firm_energy, np.array(design.releases)))
