"""The chance-constrained design as users get it: the solver's figures, with its findings in sentences."""

from collections.abc import Iterable
from dataclasses import replace
from string import Formatter
from typing import Any

import numpy as np

from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.findings import Finding, findings_on
from reservoir._solvers.ccp.infeasibility import clashes, remedies
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.requirements import Requirements
from reservoir._solvers.ccp.search import NoSolution
from reservoir._solvers.ccp.sizing import solve
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.errors import InputError
from reservoir._util.notes import Level, Note
from reservoir._util.wording import listed, volume

_SHORT = "The schedule is short of the target in {months:months} every year, by {total:volume} in all"
_IN_STORE = "reliability.target only asks that the water be in store."
_WATER_FIRST = (
    "The design gives up target water, on which net benefit sets no value. With reliability.firm_energy 0 "
    "the sizing puts water first: a dam of {capacity:volume} would"
)
_OVERSTATED = "The firm energy may be overstated:"
_ZERO, _CHEAPEST = "Firm energy is zero:", "The design is just the cheapest dam that meets the reliabilities."
_FLOOD_NEEDS = "With a dam of {capacity:volume}, {lower:criterion} needs {lower.volume:volume}"

# By the kind of finding. After a colon stands how a figure is written: see `_Writer`.
_SENTENCES = {
    "deficit": f"{_SHORT}. {_IN_STORE}",
    "deficit_unavoidable": f"{_SHORT}, because the other requirements allow no more. {_IN_STORE}",
    "deficit_from_outlet": f"{_SHORT}, because dam.max_release or the other requirements allow no more. "
    + _IN_STORE,
    "deficit_reducible": _WATER_FIRST + " be short by only {least:volume}.",
    "deficit_avoidable": _WATER_FIRST + " meet every target.",
    "capacity_overflows": "Do not rely on this capacity: the schedule counts on holding {held:volume} in a "
    "dry year, and a dam of {capacity:volume} would spill the difference. Only reliability.flood makes the "
    "sizing provide that room; set it to 0.5 or more.",
    "releases_unchecked": "No reliability limits the releases, so nothing checks that the river can supply "
    "them.",
    "largest_capacity": "The capacity is at dam.max_capacity, so the site limits the design.",
    "smallest_capacity": "The capacity is the least that holds dam.{key}.",
    "no_energy_asked": "No firm energy is promised, because reliability.firm_energy is 0. The design is the "
    "smallest dam with the least deficits.",
    "no_energy_worthwhile": f"{_ZERO} none is worth the dam that it needs, and reliability.dead_storage is "
    f"0. {_CHEAPEST}",
    "no_energy_outlet_closed": f"{_ZERO} dam.max_release allows no release in {{months:months}}. {_CHEAPEST}",
    "no_energy_no_head": f"{_ZERO} a dry year leaves no head on the turbines. {_CHEAPEST}",
    "no_energy_no_water": f"{_ZERO} the targets and the reliabilities leave no water to spare, and nothing "
    f"is released in {{months:months}}. {_CHEAPEST}",
    "power_limit": "plant.max_power limits the firm energy.",
    "turbine_limit": "plant.max_flow limits the firm energy in {months:months}.",
    "energy_below_dead_storage": _OVERSTATED + " the lake stays above the dead storage with a chance of only "
    "{alpha:.3f}, and makes no energy below it. Raise reliability.dead_storage to {enough:g} to keep "
    "reliability.firm_energy.",
    "head_overstated": _OVERSTATED + " in a dry year the straight head line is up to {metres:.2f} m above "
    "the surveyed head in {months:months}.",
    "negative_net_benefit": "Net benefit is below zero: firm energy does not pay for the dam. Water supply "
    "is not valued.",
    "local_optimum": "The thesis's search is local and stopped short of the best design: ccp.method exact "
    "finds a net benefit of {net_benefit:.6g} with a dam of {capacity:volume}.",
    "local_energy_optimum": "The thesis's search is local and stopped short of the best schedule: ccp.method "
    "exact finds a firm energy of {firm_energy:.6g} MWh a month.",
    # Why there is no design.
    "dam_too_small": "A dam of {capacity:volume} cannot hold the initial storage and the dead storage.",
    "too_little_water": "Even with no release, the river leaves the lake {short:volume} short of "
    "{upper:criterion}.",
    "outlet_too_small": _FLOOD_NEEDS + " more released by then than dam.max_release allows.",
    "bounds_cross": _FLOOD_NEEDS + " released by the end of {step:month}, but {upper:criterion} allows "
    "{upper.volume:at_most}.",
    "bounds_cross_early": _FLOOD_NEEDS + " released by the end of {step:month} (dam.max_release is too small "
    "to leave it later), but {upper:criterion} allows {upper.volume:at_most}.",
}
# Where an existing dam needs other words: nothing was chosen about its size.
_FOR_EXISTING = {kind: text.removesuffix(f" {_CHEAPEST}") for kind, text in _SENTENCES.items()} | {
    "no_energy_asked": "No firm energy is promised, because reliability.firm_energy is 0.",
    "no_energy_worthwhile": f"{_ZERO} none can be promised on this dam.",
    "capacity_overflows": _SENTENCES["capacity_overflows"].replace("this capacity", "this schedule"),
}
_OUT_OF_SCALE = 5  # targets, in mean inflows
_GRAVE = {"capacity_overflows"}
_CRITERIA = {
    "dead_storage": "staying above the dead storage",
    "target": "having the target's water in store",
    "carryover": "ending the year at the initial storage",
    "flood": "keeping the flood reserve empty",
}


def size(problem: SizingProblem, method: str = "exact") -> Sizing:
    """The design with its notes or, if there is none, with the reason."""
    if method not in ("exact", "thesis"):
        raise InputError(f"ccp.method: must be exact or thesis, not {method!r}")
    try:
        design = solve(problem, method)
    except NoSolution:
        raise InputError(
            "ccp.method: none of the thesis's solvers converges on this study; use exact"
        ) from None
    if not design.feasible:
        return replace(design, reason=_reason(problem.requirements))
    notes = _notes(problem.requirements, findings_on(problem, design))
    return replace(design, notes=notes, net_benefit=design.net_benefit if problem.has_net_benefit else None)


class _Writer(Formatter):
    def __init__(self, requirements: Requirements) -> None:
        self.requirements = requirements

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "volume":
                return volume(value)
            case "at_most":
                return f"at most {volume(value)}" if value > 0 else "none"
            case "month":
                return f"month {self._step(value)}"
            case "months" if value.all():
                return "every month"
            case "months":
                steps = [self._step(int(index) + 1) for index in np.flatnonzero(value)]
                return f"month{'s' * (len(steps) > 1)} {listed(steps)}"
            case "criterion":
                name = value.criterion
                asked = getattr(self.requirements.reliability, name)
                setting = _setting(self.requirements, f"reliability.{name}", float(f"{asked:g}"))
                return f"{_CRITERIA[name]} in month {self._step(value.step)} ({setting})"
        return format(value, format_spec)

    def _step(self, step: int) -> str:
        """A step counted from 1. January is only the default first month, so it earns no calendar names."""
        first = self.requirements.first_month
        return str(step) if first == 1 else f"{step} ({MONTH_NAMES[calendar_months(first)[step - 1] - 1]})"


def _notes(requirements: Requirements, findings: Iterable[Finding]) -> tuple[Note, ...]:
    writer, sentences = _Writer(requirements), _FOR_EXISTING if requirements.existing else _SENTENCES
    return tuple(
        Note(
            writer.format(sentences[kind], **figures), Level.GRAVE if kind in _GRAVE else Level.WARNING, kind
        )
        for kind, figures in findings
    )


def _reason(requirements: Requirements) -> str:
    sentences: list[str] = [*_notes(requirements, clashes(requirements))]
    asked, inflow = requirements.site.targets.sum(), requirements.inflow.mean[-1]
    if asked > _OUT_OF_SCALE * inflow:
        # Giving up their reliability would only hide the slip.
        against = f"{volume(asked)} a year, from a river that brings {volume(inflow)}"
        return f"The targets ask for {against}. Check their unit, and that they are for one month each."
    options = remedies(requirements)
    if options and len(options[0]) > 1:
        sentences.append("No single setting mends this.")
    if options:
        texts = [" and ".join(_setting(requirements, *pair) for pair in one.items()) for one in options]
        sentences.append(f"{'Any one of these' if texts[1:] else 'This'} would work: {'; '.join(texts)}.")
    return " ".join(sentences)


def _setting(requirements: Requirements, key: str, value: float) -> str:
    site, text = requirements.site, f"{value:.12g}"
    if key == "reliability.target" and site.demands:
        return f"a highest reliability of {text} among the demands"
    if key == "dam.flood_reserve" and np.ptp(site.flood_reserve):
        return f"{key} {text} in the months that have more"
    if key == "dam.max_release" and np.ptp(site.max_release):
        return f"{key} {text} in the months that have less"
    if key == "dam.max_capacity":
        larger = f"raising the dam to {text} MCM" if requirements.existing else f"{key} {text}"
        return larger + " (with dam.levels extended that far)" * (value > requirements.surveyed_storage)
    return f"{key} {text}"
