"""Why no release schedule meets the chance constraints, and the nearest settings at which one does.

Every value offered is a round number that has itself passed the test of feasibility.
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from itertools import product
from math import ceil, copysign, floor, inf, log10

import numpy as np

from reservoir._solvers.ccp.corridor import START, Bound, corridor
from reservoir._solvers.ccp.findings import months_of
from reservoir._solvers.ccp.requirements import ChanceLevels, Requirements
from reservoir._solvers.ccp.search import maximise
from reservoir._util.findings import Finding, finding
from reservoir._util.units import volume

# The criteria that bound the releases, and so can leave no schedule. Firm energy can always be zero.
_BOUNDING = ("dead_storage", "target", "carryover", "flood")
_DIGITS = 4
_OUT_OF_SCALE = 5  # targets, in mean inflows


def why_infeasible(requirements: Requirements) -> Finding:
    asked, inflow = requirements.site.targets.sum(), requirements.inflow.mean[-1]
    if asked > _OUT_OF_SCALE * inflow:
        # Giving up their reliability would only hide the slip.
        return finding("targets_out_of_scale", asked=volume(asked), inflow=volume(inflow))
    offers = [_offer(requirements, remedy) for remedy in remedies(requirements)]
    has_volumes = any(setting.kind == "volume_setting" for offer in offers for setting in offer)
    return finding(
        "no_schedule", clashes=list(_clashes(requirements)), remedies=offers, has_volumes=has_volumes
    )


def _reliability(requirements: Requirements, name: str, level: float) -> Finding:
    if name == "target" and requirements.site.demands:
        return finding("demands_reliability", asked=level)
    return finding("reliability_setting", name=name, asked=level)


def _chance_constraint(requirements: Requirements, bound: Bound) -> Finding:
    asked = float(f"{getattr(requirements.reliability, bound.criterion):g}")
    month, setting = months_of(requirements, [bound.step]), _reliability(requirements, bound.criterion, asked)
    return finding("chance_constraint", criterion=bound.criterion, month=month, setting=setting)


def _clashes(requirements: Requirements) -> Iterator[Finding]:
    """The worst lack of water, and the worst lack of room in the largest dam, as far as there are any."""
    capacity = requirements.max_capacity
    lower, upper = corridor(requirements, capacity, requirements.reliability.dead_storage)
    if capacity < requirements.smallest_dam:
        yield finding("dam_too_small", capacity=volume(capacity))
    if upper[0].volume < -requirements.rounding:
        yield finding(
            "too_little_water",
            short=volume(-upper[0].volume),
            upper=_chance_constraint(requirements, upper[0]),
        )
    gaps = [low.volume - max(high.volume, 0.0) for low, high in zip(lower, upper, strict=True)]
    step = max(range(len(gaps)), key=lambda step: (gaps[step], -abs(step - lower[step].step)))
    low, high = lower[step], upper[step]
    if gaps[step] <= requirements.rounding:
        return
    need = {
        "capacity": volume(capacity),
        "lower": _chance_constraint(requirements, low),
        "needed": volume(low.volume),
    }
    if step == 0 or high == START:
        yield finding("outlet_too_small", **need)
    else:
        limit = {"upper": _chance_constraint(requirements, high), "allowed": volume(high.volume)}
        yield finding(
            "bounds_cross", **need, **limit, month=months_of(requirements, [step]), early=low.step > step
        )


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
        return min(water, trial.max_capacity - trial.least_capacity(alpha))

    start = np.linspace(requirements.site.min_storage, requirements.max_capacity, 5).tolist()
    return maximise(room, start, 1e-6 * requirements.max_capacity)[0]


def _ranges(requirements: Requirements) -> Iterator[tuple[str, float, float]]:
    """Each key that might help, its value, and the furthest value to try."""
    site, largest = requirements.site, requirements.max_capacity
    ample = 2 * max(largest, *requirements.flood_volumes)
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


def _decimals(requirements: Requirements, key: str, now: float) -> int:
    if key.startswith("reliability"):
        return 4 if now > 0.99 else 3
    return _DIGITS - 1 - floor(log10(max(now, requirements.max_capacity / 100)))


def _single_remedy(requirements: Requirements, key: str, now: float, far: float) -> dict[str, float]:
    decimals = _decimals(requirements, key, now)
    value = _nearest(lambda value: changed(requirements, key, value).feasible, now, far, decimals)
    return {} if value is None else {key: value}


def remedies(requirements: Requirements) -> list[dict[str, float]]:
    """Sets of study keys and values, any one of which makes an infeasible study feasible."""
    spans = list(_ranges(requirements))
    if found := [remedy for span in spans if (remedy := _single_remedy(requirements, *span))]:
        return found

    # Both water and room are lacking: one setting for the water, and a larger dam.
    enlarging = spans[0]
    roomy = changed(requirements, "dam.max_capacity", enlarging[2])
    for span in list(_ranges(roomy))[1:]:
        if (remedy := _single_remedy(roomy, *span)) and (
            larger := _single_remedy(changed(requirements, span[0], remedy[span[0]]), *enlarging)
        ):
            found.append(remedy | larger)
    if found:
        return found

    asked = asdict(requirements.reliability)

    def works_capped(cap: float) -> bool:
        capped = ChanceLevels(**{name: min(level, cap) for name, level in asked.items()})
        return replace(requirements, reliability=capped).feasible

    cap = _nearest(works_capped, 1.0, 0.0, 3)
    return [] if cap is None else [{f"reliability.{name}": cap for name in _BOUNDING if asked[name] > cap}]


def _leeway(requirements: Requirements, remedy: dict[str, float]) -> dict[str, float]:
    """How much further each volume of a remedy may go, so that it can be rounded in another unit.

    What works is convex, so the corners of that box stand for all of it.
    """
    site, further = requirements.site, {}
    ends = {"dam.dead_storage": min(site.min_storage, site.dead_storage), "dam.flood_reserve": 0.0}
    for key, now, _ in _ranges(requirements):
        if key in remedy and key.startswith("dam."):
            further[key] = copysign(10.0 ** -_decimals(requirements, key, now), remedy[key] - now)
    if remedy.get("dam.max_capacity", inf) <= requirements.surveyed_storage:
        ends["dam.max_capacity"] = requirements.surveyed_storage

    def works(settings: tuple[float, ...]) -> bool:
        trial = requirements
        for key, value in (remedy | dict(zip(further, settings, strict=True))).items():
            trial = changed(trial, key, value)
        return trial.feasible

    for _ in range(_DIGITS):
        room = {key: min(step, ends.get(key, inf) - remedy[key], key=abs) for key, step in further.items()}
        if all(map(works, product(*((remedy[key], remedy[key] + step) for key, step in room.items())))):
            return room
        further = {key: step / 10 for key, step in further.items()}
    return dict.fromkeys(further, 0.0)


def _offer(requirements: Requirements, remedy: dict[str, float]) -> list[Finding]:
    site, leeway = requirements.site, _leeway(requirements, remedy)
    monthly = {"dam.flood_reserve": site.flood_reserve, "dam.max_release": site.max_release}
    return [
        finding(
            "volume_setting",
            key=key,
            nearest=volume(value),
            leeway=volume(leeway[key]),
            some_months=key in monthly and bool(np.ptp(monthly[key])),
            existing=requirements.existing,
            unsurveyed=key == "dam.max_capacity" and value > requirements.surveyed_storage,
        )
        if key in leeway
        else _reliability(requirements, key.removeprefix("reliability."), value)
        for key, value in remedy.items()
    ]
