"""The adaptive design: a capacity, a firm energy and a rule, chosen together to keep one year's promises."""

from collections.abc import Mapping
from typing import Any, ClassVar

from reservoir._model.site import VALUATION, targets_of, valuation_of
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs, Need, PolicyType, Solution
from reservoir._policies.programme import grid_cost
from reservoir._policies.schedule import on_yearly_promises, schedule_policy
from reservoir._policies.serving import SERVED, existing_dam
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import columns_of


class AdaptivePolicy(PolicyType):
    name = "adaptive"
    title = "Adaptive design"
    subtitle = "Releases that follow the lake and the river"
    description = "Looks at the storage and last month's inflow. Chosen with its dam to keep the promises."
    colour = "#d55e00"
    chooses_dam = answers_thesis = True
    grid, grid_sizes = "sdp.adaptive", "storages, states or releases"
    reads = (*VALUATION, "dam.max_capacity", "reliability", "seed", "adaptive.target_volume", grid)
    consults = ("adaptive.capacity", *SERVED)
    files: ClassVar[Mapping[str, str]] = {"frontier": "adaptive/frontier.parquet"}
    advice_rank = 50

    def needs(self, study: Settings) -> set[Need]:
        """By default it must deliver as much of the targets as the fixed schedule does."""
        follows_schedule = study.adaptive.target_volume is None and any(targets_of(study))
        return {"generator", "design"} if follows_schedule else {"generator"}

    def held_to(self, study: Settings) -> float | None:
        return existing_dam(study)

    def given(self, study: Settings) -> dict[str, Any]:
        return {"capacity": self.held_to(study)}

    def cost(self, study: Settings) -> Cost:
        # The search solves the year some hundreds of times, mostly on a coarser grid.
        grid = study.sdp.adaptive
        return grid_cost(grid, MONTHS * grid.states, choices_a_second=4e6, threads=2)

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:
        from reservoir._solvers.constrained.design import design_adaptively
        from reservoir._solvers.constrained.findings import findings_on, reason_of

        schedule = schedule_policy(inputs.design).rule if "design" in self.needs(study) else None
        design = design_adaptively(study, inputs.generator, schedule, given["capacity"])
        notes = tuple(findings_on(design, any(targets_of(study)), study.adaptive.target_volume is not None))
        policy = SolvedPolicy(
            self.name,
            design.rule,
            reason_of(design),
            notes + on_yearly_promises(study),
            design.values,
            design.pricing,
            design.target_volume,
        )
        valuation = valuation_of(study)
        unpriced = study.dam.capacity and valuation.is_blank
        points = (
            dam._asdict()
            | {"net_benefit": None if unpriced else float(valuation.net_benefit(*dam)), "feasible": feasible}
            for dam, feasible in design.frontier
        )
        return Solution(policy, {"frontier": columns_of(points, "capacity firm_energy net_benefit feasible")})
