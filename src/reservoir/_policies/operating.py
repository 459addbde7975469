"""The policies that serve the dam and contract in `operation`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.serving import NO_CONTRACT, NO_DAM, dam_and_contract
from reservoir._solvers.sdp.policies import solve_for_dam

if TYPE_CHECKING:
    from reservoir._inflows.distributions.cumulative import CumulativeInflow
    from reservoir._inflows.generators.generator import Generator
    from reservoir._solvers.ccp.design import Design
    from reservoir._study.schema import Settings


def operating_policy(
    study: Settings,
    name: str,
    generator: Generator,
    design: Design | None,
    cumulative: CumulativeInflow | None,
) -> SolvedPolicy:
    """Any policy but `ccp` and `adaptive`, which choose their own dam."""
    capacity, firm_energy = dam_and_contract(study, design)
    if capacity is None:
        return SolvedPolicy(name, None, NO_DAM)
    sdp = None if name == "standard" else study.sdp
    policy = solve_for_dam(
        name, site_of(study), capacity, firm_energy or 0.0, sdp, generator, cumulative, study.seed
    )
    return policy if firm_energy is not None else replace(policy, notes=(*policy.notes, NO_CONTRACT))
