"""The common part of the policies that serve a given dam and contract."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Inputs, Need, PolicyType, Solution
from reservoir._policies.serving import NO_CONTRACT, NO_DAM, SERVED, dam_and_contract, leaves_open
from reservoir._study.hints import Settings


class OperatingPolicy(PolicyType):
    reads: ClassVar[tuple[str, ...]] = ("seed", *SERVED)

    def needs(self, study: Settings) -> set[Need]:
        return {"generator", "design"} if leaves_open(study) else {"generator"}

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:

        capacity, firm_energy = dam_and_contract(study, inputs.design if leaves_open(study) else None)
        if capacity is None:
            return Solution(SolvedPolicy(self.name, None, NO_DAM))
        policy = self.operate(study, inputs, capacity, firm_energy or 0.0)
        if firm_energy is None:
            policy = replace(policy, notes=(*policy.notes, NO_CONTRACT))
        return Solution(policy)

    @abstractmethod
    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        """The rule for this dam (MCM) and contract (MWh a month)."""
