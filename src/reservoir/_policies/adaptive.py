"""The adaptive design: a capacity, a firm energy and a rule, chosen together to keep one year's promises."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, ClassVar

from reservoir._model.site import VALUATION, targets_of, valuation_of
from reservoir._policies.base import Cost, Inputs, Need, PolicyType, Solution
from reservoir._policies.programme import grid_cost
from reservoir._policies.schedule import schedule_policy
from reservoir._policies.serving import SERVED, existing_dam
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import columns_of

if TYPE_CHECKING:
    from reservoir._study.schema import Settings


class Adaptive(PolicyType):
    name = "adaptive"
    title = "Adaptive design"
    subtitle = "Releases that follow the lake and the river"
    description = "Looks at the storage and last month's inflow. Chosen with its dam to keep the promises."
    colour = "#d55e00"
    chooses_dam = True
    grid, grid_sizes = "sdp.adaptive", "storages, states or releases"
    reads = (*VALUATION, "dam.max_capacity", "reliability", "seed", "adaptive.target_volume", grid)
    consults = ("adaptive.capacity", *SERVED)
    files: ClassVar[Mapping[str, str]] = {"frontier": "adaptive/frontier.parquet"}
    advice_rank = 50

    def needs(self, study: Settings) -> set[Need]:
        """By default it must deliver as much of the targets as the fixed schedule does."""
        follows_schedule = study.adaptive.target_volume is None and any(targets_of(study))
        return {"generator", "design"} if follows_schedule else {"generator"}

    def given(self, study: Settings) -> dict[str, Any]:
        return {"capacity": existing_dam(study)}

    def cost(self, study: Settings) -> Cost:
        # The search solves many steady programmes.
        grid = study.sdp.adaptive
        return grid_cost(grid, MONTHS * grid.states, choices_a_second=1e6, threads=6)

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:
        from reservoir._solvers.constrained.design import design_adaptively

        schedule = schedule_policy(inputs.design).rule if "design" in self.needs(study) else None
        policy, frontier = design_adaptively(study, inputs.generator, schedule, given["capacity"])
        points = columns_of(map(asdict, frontier), "capacity firm_energy net_benefit feasible")
        if study.dam.capacity and valuation_of(study).is_blank:
            points["net_benefit"] = [None] * len(frontier)
        return Solution(policy, {"frontier": points})
