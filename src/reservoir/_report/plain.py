"""The solvers' sentences name study keys, for the engineer who edits the file. A board gets words."""

import re

from reservoir._report.wording import asked

_VOLUMES = {
    "dam.max_capacity": "the largest dam allowed",
    "dam.capacity": "the dam's capacity",
    "dam.initial_storage": "the starting storage",
    "dam.dead_storage": "the dead storage",
    "dam.min_storage": "the minimum pool",
    "dam.flood_reserve": "the flood reserve",
    "dam.max_release": "the outlet limit",
    "operation.capacity": "the capacity for the operating rules",
}
_SHARES = {
    "reliability.dead_storage": "the dead-storage reliability",
    "reliability.flood": "the flood reserve's reliability",
    "reliability.target": "the water target's reliability",
    "reliability.firm_energy": "the firm energy's reliability",
    "reliability.carryover": "the carry-over reliability",
    "lifetime.target_volume": "the share of the water to deliver",
    "adaptive.target_volume": "the share of the water to deliver",
    "lifetime.energy_share": "the share of the contract to deliver",
    "lifetime.deepest_cut": "the deepest cut allowed",
}
_OTHERS = {
    "dam.levels": "the survey of the lake",
    "dam.levels.storage": "the surveyed storage",
    "dam.levels.area": "the surveyed area",
    "dam.evaporation": "the evaporation",
    "inflow.distribution": "the distribution of inflow",
    "plant.head": "the head",
    "plant.tailwater": "the tailwater",
    "plant.max_flow": "the turbines' flow",
    "plant.max_power": "the installed power",
    "operation.firm_energy": "the contract for the operating rules",
    "economics.cost_table.capacity": "the table of costs",
    "ccp.method": "the sizing method",
}
_NUMBER = r"\d+(?:\.\d+)?"
# A name in quotes is the user's, and is matched only so that it is left alone.
_JARGON = re.compile(
    r"“[^”]*”"
    rf"|(?<![\w/.])(?P<key>[a-z]+(?:\.[a-z_]+)+)(?: (?P<value>{_NUMBER})(?: for (?P<asked>{_NUMBER}))?)?"
    rf"|(?<![\w.,])(?P<volume>{_NUMBER}) MCM"
    r"|month \d+ \((?P<month>[A-Z][a-z]{2})\)"
)


def _in_words(found: re.Match[str]) -> str:
    if found["volume"]:
        return f"{float(found['volume']):,.12g} MCM"
    if not (name := (_VOLUMES | _SHARES | _OTHERS).get(key := found["key"])):
        return found["month"] or found[0]
    if not found.start() or found.string[: found.start()].endswith(". "):
        name = name.capitalize()

    def written(value: str) -> str:
        if key in _VOLUMES:
            return f"{float(value):,.12g} MCM"  # unrounded, since a little less might not do
        return asked(float(value)) if key in _SHARES else value

    at = f" at {written(found['value'])}" if found["value"] else ""
    return name + at + (f" against {written(found['asked'])} asked" if found["asked"] else "")


def in_plain_words(text: str) -> str:
    """As "reliability.flood 0.7" to "the flood reserve's reliability at 70%"."""
    return _JARGON.sub(_in_words, text).replace("; `units` sets those of the study file", "")
