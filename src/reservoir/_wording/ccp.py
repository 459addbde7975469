"""What the chance-constrained sizing finds, in words."""

from collections.abc import Callable
from math import ceil, floor, log10
from typing import Any

from reservoir._util.calendar import MONTH_NAMES, MONTHS, calendar_months
from reservoir._util.units import VOLUME, Quantity
from reservoir._util.wording import listed, plural
from reservoir._wording.reader import Reader, Sentences

_SHORT = "The schedule is short of the target in {months} every year, by {total:ungrouped} in all"
_IN_STORE = "{key:Reliability.target} only asks that the water be in store."
_WATER_FIRST = (
    "The design gives up target water, on which net benefit sets no value. With {no_energy} "
    "the sizing puts water first: a dam of {capacity:ungrouped} would"
)
_OVERSTATED = "The firm energy may be overstated:"
_NONE_ASKED = "No firm energy is promised, because {key:reliability.firm_energy} is 0."
_CHEAPEST = "The design is just the cheapest dam that meets the reliabilities."
_OVERFLOWS = (
    "the schedule counts on holding {held:ungrouped} in a dry year, and a dam of {capacity:ungrouped} would "
    "spill the difference. Only {key:reliability.flood} makes the sizing provide that room; set it to 0.5 or "
    "more."
)
_FLOOD_NEEDS = "With a dam of {capacity:ungrouped}, {lower} needs {needed:ungrouped}"
_CRITERIA = {
    "dead_storage": "staying above the dead storage",
    "target": "having the target's water in store",
    "carryover": "ending the year at the initial storage",
    "flood": "keeping the flood reserve empty",
}


def _by_dam(for_new: str, for_existing: str) -> Callable[..., str]:
    """Nothing was chosen about the size of an existing dam."""
    return lambda reader, existing, **figures: reader.fill(for_existing if existing else for_new, **figures)


def _no_energy(why: str) -> Callable[..., str]:
    return _by_dam(f"Firm energy is zero: {why} {_CHEAPEST}", f"Firm energy is zero: {why}")


def _months(reader: Reader, steps: list[int], first_month: int) -> str:
    """January is only the default first month, so it earns no calendar names."""
    if len(steps) == MONTHS:
        return "every month"
    names = [MONTH_NAMES[calendar_months(first_month)[step - 1] - 1] for step in steps]
    if first_month != 1 and reader.plain:
        return listed(names)
    numbered = [
        str(step) if first_month == 1 else f"{step} ({name})" for step, name in zip(steps, names, strict=True)
    ]
    return f"{plural('month', len(steps))} {listed(numbered)}"


def _bounds_cross(reader: Reader, month: str, early: bool, upper: str, allowed: Quantity, **need: Any) -> str:
    why = f" ({reader:dam.max_release} is too small to leave it later)" if early else ""
    most = f"at most {allowed:ungrouped}" if allowed.value > 0 else "none"
    return f"{_FLOOD_NEEDS.format(**need)} released by the end of {month}{why}, but {upper} allows {most}."


def _to_type(nearest: Quantity, leeway: Quantity) -> float:
    """A round number of the reader's unit, from `nearest` to no more than the `leeway` beyond it."""
    value, room = (part.units.from_metric(part.value, VOLUME) for part in (nearest, leeway))
    if room and nearest.units.size(VOLUME) != 1:
        scale, onwards = 10.0 ** ceil(-log10(abs(room))), ceil if room > 0 else floor
        value = onwards(value * scale) / scale
    return value


def _volume_setting(
    reader: Reader,
    key: str,
    nearest: Quantity,
    leeway: Quantity,
    some_months: bool,
    existing: bool,
    unsurveyed: bool,
) -> str:
    value, unit = _to_type(nearest, leeway), reader.units.label(VOLUME)
    amount = f"{value:,.13g} {unit}" if reader.plain else f"{value:.13g}"
    text = reader.setting(key, amount)
    if key == "dam.max_capacity" and existing:
        text = f"raising the dam to {amount}" if reader.plain else f"raising the dam to {amount} {unit}"
    if some_months:
        return f"{text} in the months that have {'more' if key == 'dam.flood_reserve' else 'less'}"
    return f"{text} (with {reader:dam.levels} extended that far)" if unsurveyed else text


def _no_schedule(reader: Reader, clashes: list[str], remedies: list[list[str]], has_volumes: bool) -> str:
    sentences = list(clashes)
    if remedies and len(remedies[0]) > 1:
        sentences.append("No single setting mends this.")
    if remedies:
        offers = "; ".join(" and ".join(settings) for settings in remedies)
        sentences.append(f"{'Any one of these' if remedies[1:] else 'This'} would work: {offers}.")
    # A study may show its volumes in one unit and type them in another.
    if has_volumes and not reader.plain and reader.units.size(VOLUME) != 1:
        sentences.append(f"Those volumes are in {reader.units.label(VOLUME)}.")
    return " ".join(sentences)


SENTENCES: Sentences = {
    "deficit": f"{_SHORT}. {_IN_STORE}",
    "deficit_unavoidable": f"{_SHORT}, because the other requirements allow no more. {_IN_STORE}",
    "deficit_from_outlet": _SHORT
    + ", because {key:dam.max_release} or the other requirements allow no more. "
    + _IN_STORE,
    "deficit_reducible": _WATER_FIRST + " be short by only {least:ungrouped}.",
    "deficit_avoidable": _WATER_FIRST + " meet every target.",
    "capacity_overflows": _by_dam(
        f"Do not rely on this capacity: {_OVERFLOWS}", f"Do not rely on this schedule: {_OVERFLOWS}"
    ),
    "releases_unchecked": "No reliability limits the releases, so nothing checks that the river can supply "
    "them.",
    "largest_capacity": "The capacity is at {key:dam.max_capacity}, so the site limits the design.",
    "smallest_capacity": lambda reader, key: f"The capacity is the least that holds {reader.key(key)}.",
    "no_energy_asked": _by_dam(
        f"{_NONE_ASKED} The design is the smallest dam with the least deficits.", _NONE_ASKED
    ),
    "no_energy_worthwhile": _by_dam(
        "Firm energy is zero: none is worth the dam that it needs, and {key:reliability.dead_storage} is 0. "
        + _CHEAPEST,
        "Firm energy is zero: none can be promised on this dam.",
    ),
    "no_energy_outlet_closed": _no_energy("{key:dam.max_release} allows no release in {months}."),
    "no_energy_no_head": _no_energy("a dry year leaves no head on the turbines."),
    "no_energy_no_water": _no_energy(
        "the targets and the reliabilities leave no water to spare, and nothing is released in {months}."
    ),
    "power_limit": "{key:Plant.max_power} limits the firm energy.",
    "turbine_limit": "{key:Plant.max_flow} limits the firm energy in {months}.",
    "energy_below_dead_storage": _OVERSTATED + " the lake stays above the dead storage with a chance of only "
    "{alpha:.3f}, and makes no energy below it. Raise {key:reliability.dead_storage} to {enough:g} to "
    "keep {key:reliability.firm_energy}.",
    "head_overstated": _OVERSTATED + " in a dry year the straight head line is up to {excess:.2f} above "
    "the surveyed head in {months}.",
    "negative_net_benefit": "Net benefit is below zero: firm energy does not pay for the dam. Water supply "
    "is not valued.",
    "local_optimum": "The thesis's search is local and stopped short of the best design: "
    "{key:ccp.method} exact finds a net benefit of {net_benefit:.6g} with a dam of {capacity:ungrouped}.",
    "local_energy_optimum": "The thesis's search is local and stopped short of the best schedule: "
    "{key:ccp.method} exact finds a firm energy of {firm_energy:.6g} MWh a month.",
    # Why there is no design.
    "no_schedule": _no_schedule,
    "targets_out_of_scale": "The targets ask for {asked:ungrouped} a year, from a river that brings "
    "{inflow:ungrouped}. Check their unit, and that they are for one month each.",
    "dam_too_small": "A dam of {capacity:ungrouped} cannot hold the initial storage and the dead storage.",
    "too_little_water": "Even with no release, the river leaves the lake {short:ungrouped} short of {upper}.",
    "outlet_too_small": _FLOOD_NEEDS + " more released by then than {key:dam.max_release} allows.",
    "bounds_cross": _bounds_cross,
    # Parts of those sentences.
    "months": _months,
    "chance_constraint": lambda _, criterion, month, setting: (
        f"{_CRITERIA[criterion]} in {month} ({setting})"
    ),
    "reliability_setting": lambda reader, name, asked: reader.setting(
        f"reliability.{name}", reader.share(asked)
    ),
    "demands_reliability": lambda reader, asked: (
        f"a highest reliability of {reader.share(asked)} among the demands"
    ),
    "volume_setting": _volume_setting,
}
