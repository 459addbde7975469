"""The user's own rule curves, from `operation.rule`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Inputs, Need, PolicyType, Solution
from reservoir._policies.serving import NO_DAM, SERVED, dam_and_contract, given_capacity
from reservoir._study.rule_checks import in_levels, outside_lake
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import finding

if TYPE_CHECKING:
    from reservoir._model.rule import Curves
    from reservoir._study.schema import Settings


def curves_of(study: Settings, capacity: float) -> Curves:
    """`operation.rule` in MCM."""
    from reservoir._model.rule import Curves

    rule, levels = study.operation.rule, study.dam.levels
    assert rule

    def storages(curve: Any) -> Any:
        if in_levels(rule) and levels:
            curve = np.interp(curve, levels.elevation, levels.storage)
        return np.minimum(curve, capacity)

    return Curves(
        storages(rule.top) if rule.top else capacity - np.array(study.dam.flood_reserve),
        storages(np.reshape([zone.below for zone in rule.zones], (-1, MONTHS))),
        np.array([zone.target for zone in rule.zones]),
        np.array([zone.firm_energy for zone in rule.zones]),
    )


class Own(PolicyType):
    name = "own"
    title = "Own curves"
    subtitle = "The rule curves in the study"
    description = (
        "Follows the study's rule curves: rations in the zones, and releases what lies above the top."
    )
    colour = "#aa4499"
    horizon = "lifetime"
    is_own = is_baseline = True
    reads = (*SERVED, "operation.rule")
    advice_rank = 10

    def held_to(self, study: Settings) -> float | None:
        return given_capacity(study)

    def is_default(self, study: Settings) -> bool:
        return study.operation.rule is not None

    def lacks(self, study: Settings) -> str:
        return "" if study.operation.rule else "operation.rule"

    def needs(self, study: Settings) -> set[Need]:
        return set() if given_capacity(study) else {"design"}

    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution:
        from reservoir._model.rule_curves import curve_rule

        capacity, _ = dam_and_contract(study, inputs.design if self.needs(study) else None)
        if capacity is None:
            return Solution(SolvedPolicy(self.name, None, NO_DAM, horizon=self.horizon))
        # A dam that comes from the sizing was not known when the study was checked.
        if problem := next(outside_lake(study, capacity), None):
            reason = finding("curves_do_not_fit", problem=problem)
            return Solution(SolvedPolicy(self.name, None, reason, horizon=self.horizon))
        # Its contract is the user's own or none: the sizing's would be a promise that they never made.
        contract = study.operation.firm_energy or 0.0
        rule = curve_rule(site_of(study), capacity, contract, curves_of(study, capacity))
        return Solution(SolvedPolicy(self.name, rule, horizon=self.horizon))
