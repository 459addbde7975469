"""The lifetime design: a capacity, a firm energy and rule curves that keep every promise year after year."""

from collections.abc import Mapping
from typing import Any, ClassVar

from reservoir._model.promises import MONTHLY_RELIABILITIES
from reservoir._model.site import OPERATING_VALUES, VALUATION
from reservoir._policies.base import Cost, Inputs, PolicyType, Solution
from reservoir._policies.serving import SERVED, dam_to_operate
from reservoir._study.hints import Settings


class LifetimePolicy(PolicyType):
    name = "lifetime"
    title = "Lifetime design"
    subtitle = "Rule curves that keep every promise year after year"
    description = "Follows rule curves, chosen with its dam to keep the promises in continuous operation."
    colour = "#117733"
    chooses_dam = True
    horizon = "lifetime"
    reads = (
        *VALUATION,
        *OPERATING_VALUES,
        "dam.max_capacity",
        *MONTHLY_RELIABILITIES,
        "seed",
        "lifetime",
    )
    consults = SERVED
    files: ClassVar[Mapping[str, str]] = {
        "design": "lifetime/design.parquet",
        "frontier": "lifetime/frontier.parquet",
        "filling": "lifetime/filling.parquet",
    }
    advice_rank = 60  # after `adaptive`, which released studies get their advice from

    def held_to(self, study: Settings) -> float | None:
        return dam_to_operate(study)

    def given(self, study: Settings) -> dict[str, Any]:
        return {"capacity": self.held_to(study)}

    def cost(self, study: Settings) -> Cost:
        return Cost(seconds=10, megabytes=300, threads=2, start_seconds=4)

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:
        from reservoir._policies.lifetime_solution import lifetime_solution

        return lifetime_solution(self.name, study, inputs.generator, given["capacity"])
