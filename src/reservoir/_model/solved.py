"""A policy as its solver leaves it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.findings import Message

if TYPE_CHECKING:  # the registry imports this module, and a rule needs Numba
    from reservoir._model.rule import Rule

# What promises are made for: one year from the initial storage, or continuous operation.
Horizon = Literal["year", "lifetime"]


@dataclass(frozen=True)
class Pricing:
    """What is needed to solve a steady rule again from any month."""

    charges: Floats
    energy_reward: float
    continuation: Floats
    least_shares: Sequence[float] = (0.0, 0.0)  # as `candidate_releases` takes them
    money_a_cost: float | None = None  # what one unit of the programme's cost is worth, where that is known


@dataclass(frozen=True)
class SolvedPolicy:
    name: str
    rule: "Rule | None"  # None if the policy has no dam to serve
    reason: Message = ""  # why there is no rule, or what the nearest rule misses
    notes: tuple[Message, ...] = ()
    values: Floats | None = None  # expected cost to come, shaped like the rule's releases
    pricing: Pricing | None = None
    target_volume: float | None = None  # the share of the targets that it promises
    energy_share: float | None = None  # and of the contract
    horizon: Horizon = "year"

    @property
    def feasible(self) -> bool:
        return not self.reason


def water_values(values: Floats, capacity: float) -> Floats:
    """What one more MCM in store saves, along the last axis."""
    return -np.gradient(values, capacity / (values.shape[-1] - 1), axis=-1)
