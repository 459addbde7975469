"""What the adaptive design found, in words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from reservoir._model.promises import DEMAND
from reservoir._util.calendar import MONTHS
from reservoir._util.notes import Level, Note, warning
from reservoir._wording.policies import AT_SITE_LIMIT

if TYPE_CHECKING:
    from reservoir._solvers.constrained.design import AdaptiveDesign, Miss

# The search's estimates are good to about this share, so a smaller gain is not worth a warning.
_NOTABLE = 0.05


def _missed(name: str, misses: list[Miss]) -> str:
    reached, asked = min(miss.reached for miss in misses), misses[0].asked
    steps = [miss.constraint.step + 1 for miss in misses if miss.constraint.step is not None]
    if not steps:
        return f"adaptive.{name} {reached:.5f} for {asked:.5f}"
    months = f"month{'s' * (len(steps) > 1)} {', '.join(map(str, steps))}"
    key = f"the demand “{name.removeprefix(DEMAND)}”" if name.startswith(DEMAND) else f"reliability.{name}"
    return f"{key} {reached:.4f} for {asked:.4g} ({'every month' if len(steps) == MONTHS else months})"


def reason_of(design: AdaptiveDesign) -> str:
    if not design.misses:
        return ""
    by_name = groupby(design.misses, lambda miss: miss.constraint.name)
    return (
        "No rule was found that keeps every promise with a margin for sampling error. "
        f"The nearest, on a dam of {design.rule.capacity:,.1f} MCM, reaches "
        f"{'; '.join(_missed(name, list(misses)) for name, misses in by_name)}."
    )


def _share_note(design: AdaptiveDesign, stated: bool) -> Note:
    if design.target_volume is None:
        text = "No fixed schedule is feasible, so no share of the targets' volume was required of it."
        return Note(text, Level.INFO, "share_of_water")
    source = "as adaptive.target_volume asks" if stated else "as the fixed schedule does"
    text = f"It must deliver {100 * design.target_volume:.5g}% of the target water, {source}."
    rule, free = design.rule, design.without_share
    if free and free.firm_energy > (1 + _NOTABLE) * rule.firm_energy:
        gain = f"offer about {float(f'{free.firm_energy:.3g}'):,g} MWh a month"
    elif free and not free.firm_energy and free.capacity < (1 - _NOTABLE) * rule.capacity:
        gain = f"need about {float(f'{free.capacity:.3g}'):,g} MCM"
    else:
        return Note(text, Level.INFO, "share_of_water")
    return warning(
        "share_of_water",
        f"{text} Held to the reliabilities alone, it would {gain}. This share changes with the schedule, "
        "so set adaptive.target_volume before comparing studies.",
    )


def notes_of(design: AdaptiveDesign, has_targets: bool, share_stated: bool) -> Iterator[Note]:
    if design.at_largest and not design.misses:
        yield AT_SITE_LIMIT
    if design.turbines_idle:
        text = "It promises no firm energy, because some month can pass no water through the turbines."
        yield Note(text, Level.INFO, "turbines_idle")
    if has_targets:
        yield _share_note(design, share_stated)
