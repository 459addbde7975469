"""Rule curves that cross, or do not lie in the lake."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from reservoir._study.hints import RuleCurves, Settings
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.findings import Sentence
from reservoir._util.units import length, volume

# A curve may pass the full lake by this much, in m or as a share of the capacity, since both get rounded.
_LEVEL_ROUNDING, _STORAGE_ROUNDING = 0.005, 1e-5


def in_levels(rule: RuleCurves) -> bool:
    return getattr(rule, "in") == "level"


def _curves(rule: RuleCurves) -> list[tuple[str, str, tuple[float, ...]]]:
    """From the highest down: each curve's key, its name in a sentence, and its twelve values."""
    top = [("operation.rule.top", "the top curve", rule.top)] if rule.top else []
    zones = enumerate(rule.zones, start=1)
    return top + [("operation.rule.zones.below", f"zone {number}", zone.below) for number, zone in zones]


def _month(study: Settings, step: int) -> str:
    return MONTH_NAMES[calendar_months(study.inflow.first_month)[step] - 1]


def outside_lake(study: Settings, capacity: float) -> Iterator[str]:
    rule, levels = study.operation.rule, study.dam.levels
    assert rule
    low, high, slack, quantity = 0.0, capacity, _STORAGE_ROUNDING * capacity, volume
    mend = "for water levels, add `in: level`"
    if in_levels(rule) and levels:
        low, high = levels.elevation[0], float(np.interp(capacity, levels.storage, levels.elevation))
        slack, quantity, mend = _LEVEL_ROUNDING, length, "use the datum of dam.levels"
    for key, name, values in _curves(rule):
        if outside := [step for step, value in enumerate(values) if not low <= value <= high + slack]:
            yield Sentence(
                f"{key}: {name} is {{given:typed}} in {_month(study, outside[0])}, outside the lake; keep it "
                f"between {{low.bare:at_least}} and {{high:at_most}} ({mend})",
                given=quantity(values[outside[0]]),
                low=quantity(low),
                high=quantity(high),
            )


def rule_in_lake(study: Settings) -> Iterator[str]:
    if not (rule := study.operation.rule):
        return
    levels = study.dam.levels
    if in_levels(rule) and not levels:
        yield "operation.rule.in: levels need the survey table; add dam.levels, or give storages"
    elif not levels or len(levels.storage) == len(levels.elevation):
        yield from outside_lake(study, study.operation.capacity or study.dam.max_capacity)


def rule_in_order(study: Settings) -> Iterator[str]:
    rule = study.operation.rule
    quantity = length if rule and in_levels(rule) else volume
    for (_, upper, above), (key, lower, below) in pairwise(_curves(rule) if rule else []):
        if crossing := np.flatnonzero(np.greater(below, above)).tolist():
            step = crossing[0]
            yield Sentence(
                f"{key}: {lower} crosses {upper} in {_month(study, step)}, at {{below:typed}} against "
                "{above:typed}; list the zones from the highest down, each at or under the curve before",
                below=quantity(below[step]),
                above=quantity(above[step]),
            )
