"""The bound on any rule, in words."""

from collections.abc import Sequence

from reservoir._util.notes import Level, Note

NO_BOUND = Note("No bound was found on how much better another rule could do.", Level.INFO, "no_bound")
NO_BENEFIT_BOUND = Note(
    "Net benefit has no bound, because the bound counts firm energy alone, and this study also values "
    "surplus energy or water.",
    Level.INFO,
    "no_benefit_bound",
)
BENEFIT_NOT_BOUNDED = Note(
    "Net benefit has no bound, because none was found that covers the firm energy of every capacity.",
    Level.INFO,
    "no_benefit_bound",
)
BENEFIT_BOUND_BEATEN = Note(
    "The bound on net benefit is withheld, because curves that were found earn more than it allows.",
    Level.INFO,
    "bound_withheld",
)
RULES_MAY_EXIST = Note(
    "The bound does not prove that the promises are out of reach, so a rule that keeps them may exist, "
    "though no curves were found.",
    Level.INFO,
    "unproved_bound",
)
_CLAIMS = {
    "firm_energy": "no rule at all could promise more than {} MWh a month from this dam",
    "capacity": "no rule at all could keep the promises with less than {} MCM",
    "yield_factor": "no rule at all could serve more than {} times the demands from this dam",
}
_NAMES = {"firm_energy": "firm energy", "capacity": "capacity", "yield_factor": "the yield"}
_WHY_BEATEN = (
    "Either the lattice is harsher than the river, or the lake changes too slowly for the simulated years "
    "to show its long run."
)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def bound_note(unknown: str, share: float, bound: float) -> Note:
    """`share` is how much of the bound the design reaches, up to 1."""
    verdict = f"need {1 / share - 1:.0%} more" if unknown == "capacity" else f"reach {share:.0%} of that"
    gap = " The gap may lie in the curves or in the bound." if round(share, 2) < 1 else ""
    claim = _CLAIMS[unknown].format(_figure(bound))
    text = f"On the lattice of storages and inflows, {claim}. The curves {verdict}.{gap}"
    return Note(text, Level.INFO, "bound")


def least_dam_note(capacity: float) -> Note:
    text = (
        f"The bound rules out no capacity down to {_figure(capacity)} MCM. No smaller dam is considered, "
        "since it would leave no room between its lowest storage and its flood reserve."
    )
    return Note(text, Level.INFO, "bound")


def loose_note(share: float) -> Note:
    text = (
        f"The bound is loose here: the standard policy does over {share:.0%} better on the lattice's river "
        "than on the study's. So the gap does not show that better rules exist."
    )
    return Note(text, Level.INFO, "loose_bound")


def beaten_note(unknown: str) -> Note:
    text = (
        f"The bound on {_NAMES[unknown]} is withheld, because curves that were found do better than it "
        f"allows, even on the finest lattice. {_WHY_BEATEN}"
    )
    return Note(text, Level.INFO, "bound_withheld")


def frontier_beaten_note(capacities: Sequence[float]) -> Note:
    places = " and ".join(f"{_figure(capacity)} MCM" for capacity in capacities)
    text = (
        f"The frontier's bound is withheld at {places}, because the curves there do better than it allows, "
        f"even on the finest lattice. {_WHY_BEATEN}"
    )
    return Note(text, Level.INFO, "bound_withheld")


def no_rule_note(capacity: float, existing: bool) -> Note:
    dam = "this dam" if existing else f"any dam of up to {_figure(capacity)} MCM"
    text = (
        f"No rule at all can keep every promise on {dam}. The bound proves it on the lattice of storages and "
        "inflows, with a margin for the lattice's error."
    )
    return Note(text, Level.INFO, "no_rule_bound")
