"""What a planner should know about an adaptive design, as facts without wording."""

from collections.abc import Iterator
from itertools import groupby

from reservoir._solvers.constrained.design import AdaptiveDesign, Miss
from reservoir._util.findings import Finding, Message, finding
from reservoir._util.notes import Level
from reservoir._util.units import volume

# The search's estimates are good to about this share, so a smaller gain is not worth a warning.
_NOTABLE = 0.05


def _missed(name: str, misses: list[Miss]) -> Finding:
    steps = [miss.constraint.step + 1 for miss in misses if miss.constraint.step is not None]
    reached = min(miss.reached for miss in misses)
    return finding("adaptive_miss", name=name, reached=reached, asked=misses[0].asked, steps=steps)


def reason_of(design: AdaptiveDesign) -> Message:
    by_name = groupby(design.misses, lambda miss: miss.constraint.name)
    misses = [_missed(name, list(misses)) for name, misses in by_name]
    return finding("no_adaptive_rule", capacity=volume(design.rule.capacity), misses=misses) if misses else ""


def _on_share(design: AdaptiveDesign, stated: bool) -> Finding:
    rule, free, share = design.rule, design.without_share, design.target_volume
    if share is None:
        return finding("no_share_of_water", Level.INFO)
    if free and free.firm_energy > (1 + _NOTABLE) * rule.firm_energy:
        return finding("share_of_water", share=share, stated=stated, energy=free.firm_energy)
    if free and not free.firm_energy and free.capacity < (1 - _NOTABLE) * rule.capacity:
        return finding("share_of_water", share=share, stated=stated, capacity=volume(free.capacity))
    return finding("share_of_water", Level.INFO, share=share, stated=stated)


def findings_on(design: AdaptiveDesign, has_targets: bool, share_stated: bool) -> Iterator[Finding]:
    if design.at_largest and not design.misses:
        yield finding("site_limit", Level.INFO)
    if design.turbines_idle:
        yield finding("turbines_idle", Level.INFO)
    if has_targets:
        yield _on_share(design, share_stated)
