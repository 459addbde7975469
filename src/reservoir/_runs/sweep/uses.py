"""Which keys each row of a sweep depends on. A batch is handed these and no others."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from reservoir._model.site import OPERATING_VALUES, SITE, VALUATION
from reservoir._policies.registry import POLICIES
from reservoir._study.keys import touches, within

FIT = ("inflow.record", "inflow.grouped", "inflow.moments", "inflow.first_month", "inflow.distribution")
GENERATOR = (*FIT, "inflow.month_correlation", "inflow.year_correlation")
SIZING = (*FIT, "dam", "plant", "targets", "demands", "reliability", "ccp", *VALUATION)
_ENERGY = (
    "reliability.firm_energy",
    "economics.firm_energy_value",
    "economics.surplus_energy_value",
    "sdp.energy_reward",
    "sdp.penalties.firm_energy",
)


def keys_of(policy: str) -> tuple[str, ...]:
    """What solving and simulating a policy reads."""
    registered = POLICIES[policy]
    return (*SIZING, *GENERATOR, *SITE, *OPERATING_VALUES, "seed", *registered.reads, *registered.consults)


def keys_for_files(keys: Collection[str]) -> tuple[str, ...]:
    """A survey file is in the study's units. The study's own was read as it loaded, but not a swept one."""
    return ("units",) if "dam.levels.path" in keys else ()


def keys_used(policies: Iterable[str]) -> set[str]:
    return set(SIZING).union(*map(keys_of, policies))


def idle_keys(base: Mapping[str, Any], swept: Collection[str]) -> dict[str, str]:
    """Keys that the study's other settings leave without effect at every point, and why.

    `base` is by dotted key. An empty one shows nothing to be idle.
    """
    idle = {}
    new_source = touches("inflow.moments", swept) or touches("inflow.grouped", swept)
    if "inflow.record" not in base and touches("inflow.record", base) and not new_source:
        for between in ("month", "year"):
            idle[f"inflow.{between}_correlation"] = "a record gives its own correlation"
    if "plant" in base and not touches("plant", swept):
        idle |= dict.fromkeys(_ENERGY, "there is no plant")
    method = "sdp.independent.outcome_method"
    if base.get(method) == "generator" and not touches(method, swept):
        idle["sdp.independent.spread"] = f"{method} is generator"
    return idle


def part_used(base: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Of settings by dotted key, those at or under `keys`."""
    return {key: value for key, value in base.items() if within(key, keys)}
