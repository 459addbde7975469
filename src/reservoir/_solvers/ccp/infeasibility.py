"""Why no schedule exists, and the nearest settings at which one does.

Every value offered is a round number that has itself passed the exact test.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from math import ceil, floor, log10

import numpy as np

from reservoir._solvers.ccp.corridor import START, Wall, walls
from reservoir._solvers.ccp.requirements import Chances, Requirements
from reservoir._solvers.ccp.search import maximise
from reservoir._util.wording import volume

_AIMS = {
    "dead_storage": "staying above the dead storage",
    "target": "having the target's water in store",
    "carryover": "ending the year at the initial storage",
    "flood": "keeping the flood reserve empty",
}
_DIGITS = 4


def _aim(requirements: Requirements, wall: Wall) -> str:
    level = getattr(requirements.reliability, wall.requirement)
    where = requirements.month(wall.step)
    return f"{_AIMS[wall.requirement]} in {where} (reliability.{wall.requirement} {level:g})"


def clashes(requirements: Requirements, capacity: float) -> list[str]:
    """The worst lack of water, and the worst lack of room, as far as there are any."""
    lower, upper = walls(requirements, capacity, requirements.reliability.dead_storage)
    found = []
    if capacity < requirements.smallest_dam:
        found.append(f"A dam of {volume(capacity)} cannot hold the initial storage and the dead storage.")
    if upper[0].volume < -requirements.rounding:
        found.append(
            f"Even with no release, the river leaves the lake {volume(-upper[0].volume)} short of "
            f"{_aim(requirements, upper[0])}."
        )
    gaps = [low.volume - max(high.volume, 0.0) for low, high in zip(lower, upper, strict=True)]
    step = max(range(len(gaps)), key=lambda step: (gaps[step], -abs(step - lower[step].step)))
    low, high = lower[step], upper[step]
    if gaps[step] > requirements.rounding:
        needs = f"With a dam of {volume(capacity)}, {_aim(requirements, low)} needs"
        if step == 0 or high == START:
            found.append(f"{needs} {volume(low.volume)} more released by then than dam.max_release allows.")
        else:
            early = " (dam.max_release is too small to leave it later)" if low.step > step else ""
            allowed = f"at most {volume(high.volume)}" if high.volume > 0 else "none"
            found.append(
                f"{needs} {volume(low.volume)} released by the end of {requirements.month(step)}{early}, "
                f"but {_aim(requirements, high)} allows {allowed}."
            )
    return found


def changed(requirements: Requirements, key: str, value: float) -> Requirements:
    """With one study key set. A monthly limit is only eased, in the months where it is stricter."""
    section, name = key.split(".")
    site = requirements.site
    if section == "reliability":
        return replace(requirements, reliability=replace(requirements.reliability, **{name: value}))
    match name:
        case "max_capacity":
            return replace(requirements, max_capacity=value)
        case "max_release":
            site = replace(site, max_release=np.maximum(site.max_release, value))
        case "flood_reserve":
            site = replace(site, flood_reserve=np.minimum(site.flood_reserve, value))
        case "dead_storage":
            site = replace(site, dead_storage=value)
        case _:
            site = replace(site, initial_storage=value)
    return replace(requirements, site=site)


def _nearest(works: Callable[[float], bool], now: float, far: float, decimals: int) -> float | None:
    """The round number nearest to `now`, and no further than `far`, that works."""
    unit = 10.0**decimals
    inwards = floor if far > now else ceil
    good, bad = inwards(round(far * unit, 6)), inwards(now * unit)
    if good == bad or not works(round(good / unit, decimals)):
        return None
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if works(round(middle / unit, decimals)) else (good, middle)
    return round(good / unit, decimals)


def _best_initial_storage(requirements: Requirements) -> float:
    """Too little starves the dry months and too much crowds the floods, so what works is an interval."""

    def room(storage: float) -> float:
        trial = changed(requirements, "dam.initial_storage", storage)
        alpha = trial.reliability.dead_storage
        water = min(float(limits.min()) for limits in trial.upper_limits(alpha).values())
        return min(water, trial.max_capacity - trial.capacity_under(trial.ceiling(alpha)))

    start = np.linspace(requirements.site.min_storage, requirements.max_capacity, 5).tolist()
    return maximise(room, start, 1e-6 * requirements.max_capacity)[0]


def _ranges(requirements: Requirements) -> Iterator[tuple[str, float, float]]:
    """Each key that might help, its value, and the furthest value to try."""
    site, largest = requirements.site, requirements.max_capacity
    ample = 2 * max(largest, *requirements.flood_water)
    # Evaporation is unknown beyond the survey.
    surveyed = requirements.surveyed_storage if site.evaporation.any() else ample
    yield "dam.max_capacity", largest, max(largest, surveyed)
    for name in ("flood", "dead_storage", "target", "carryover"):
        yield f"reliability.{name}", getattr(requirements.reliability, name), 0.0
    yield "dam.initial_storage", site.initial_storage, _best_initial_storage(requirements)
    yield "dam.dead_storage", site.dead_storage, min(site.min_storage, site.dead_storage)
    yield "dam.flood_reserve", float(site.flood_reserve.max()), 0.0
    if np.isfinite(site.max_release).all() and site.max_release.min() < ample:
        yield "dam.max_release", float(site.max_release.min()), ample


def _single_mend(requirements: Requirements, key: str, now: float, far: float) -> dict[str, float]:
    if key.startswith("reliability"):
        decimals = 4 if now > 0.99 else 3
    else:
        decimals = _DIGITS - 1 - floor(log10(max(now, requirements.max_capacity / 100)))
    value = _nearest(lambda value: changed(requirements, key, value).feasible, now, far, decimals)
    return {} if value is None else {key: value}


def mends(requirements: Requirements) -> list[dict[str, float]]:
    """Sets of study keys and values, any one of which makes an infeasible study feasible."""
    spans = list(_ranges(requirements))
    if found := [mend for span in spans if (mend := _single_mend(requirements, *span))]:
        return found

    # Both water and room are lacking: one setting for the water, and a larger dam.
    enlarging = spans[0]
    roomy = changed(requirements, "dam.max_capacity", enlarging[2])
    for span in list(_ranges(roomy))[1:]:
        if (mend := _single_mend(roomy, *span)) and (
            larger := _single_mend(changed(requirements, span[0], mend[span[0]]), *enlarging)
        ):
            found.append(mend | larger)
    if found:
        return found

    asked = asdict(requirements.reliability)

    def works_capped(cap: float) -> bool:
        capped = Chances(**{name: min(level, cap) for name, level in asked.items()})
        return replace(requirements, reliability=capped).feasible

    cap = _nearest(works_capped, 1.0, 0.0, 3)
    return [] if cap is None else [{f"reliability.{name}": cap for name in _AIMS if asked[name] > cap}]


def _setting(requirements: Requirements, key: str, value: float) -> str:
    site, text = requirements.site, f"{value:.12g}"
    if key == "dam.flood_reserve" and np.ptp(site.flood_reserve):
        return f"{key} {text} in the months that have more"
    if key == "dam.max_release" and np.ptp(site.max_release):
        return f"{key} {text} in the months that have less"
    if key == "dam.max_capacity" and value > requirements.surveyed_storage:
        return f"{key} {text} (with dam.levels extended that far)"
    return f"{key} {text}"


def reason(requirements: Requirements) -> str:
    options = mends(requirements)
    texts = [" and ".join(_setting(requirements, *pair) for pair in mend.items()) for mend in options]
    sentences = clashes(requirements, requirements.max_capacity)
    if options and len(options[0]) > 1:
        sentences.append("No single setting mends this.")
    if options:
        sentences.append(f"{'Any one of these' if texts[1:] else 'This'} would work: {'; '.join(texts)}.")
    return " ".join(sentences)
