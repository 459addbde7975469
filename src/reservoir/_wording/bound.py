"""The bound on any rule, in words."""

from reservoir._util.units import Quantity
from reservoir._wording.reader import Reader, Sentences

_CLAIMS = {
    "firm_energy": "no rule at all could promise more than {} MWh a month from this dam",
    "capacity": "no rule at all could keep the promises with less than {}",
    "yield_factor": "no rule at all could serve more than {} times the demands from this dam",
}
_NAMES = {"firm_energy": "firm energy", "capacity": "capacity", "yield_factor": "the yield"}
_WHY_BEATEN = (
    "even on the finest lattice. Either the lattice is harsher than the river, or the lake changes too "
    "slowly for the simulated years to show its long run."
)


def _figure(value: Quantity | float) -> str:
    if isinstance(value, Quantity):
        return value.units.written(value.value, value.dimension, _figure)
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _bound(_: Reader, unknown: str, share: float, bound: Quantity | float, is_least_dam: bool) -> str:
    """`share` is how much of the bound the design reaches, up to 1."""
    if is_least_dam:
        return (
            f"The bound rules out no capacity down to {_figure(bound)}. No smaller dam is considered, "
            "since it would leave no room between its lowest storage and its flood reserve."
        )
    verdict = f"need {1 / share - 1:.0%} more" if unknown == "capacity" else f"reach {share:.0%} of that"
    gap = " The gap may lie in the curves or in the bound." if round(share, 2) < 1 else ""
    claim = _CLAIMS[unknown].format(_figure(bound))
    return f"On the lattice of storages and inflows, {claim}. The curves {verdict}.{gap}"


def _no_rule(_: Reader, capacity: Quantity, existing: bool) -> str:
    dam = "this dam" if existing else f"any dam of up to {_figure(capacity)}"
    return (
        f"No rule at all can keep every promise on {dam}. The bound proves it on the lattice of storages and "
        "inflows, with a margin for the lattice's error."
    )


SENTENCES: Sentences = {
    "bound": _bound,
    "no_rule_bound": _no_rule,
    "no_bound": "No bound was found on how much better another rule could do.",
    "no_benefit_bound": "Net benefit has no bound, because the bound counts firm energy alone, and this "
    "study also values surplus energy or water.",
    "no_bound_on_every_dam": "Net benefit has no bound, because none was found that covers the firm energy "
    "of every capacity.",
    "unproved_bound": "The bound does not prove that the promises are out of reach, so a rule that keeps "
    "them may exist, though no curves were found.",
    "loose_bound": "The bound is loose here: the standard policy does over {share:.0%} better on the "
    "lattice's river than on the study's. So the gap does not show that better rules exist.",
    "bound_withheld": lambda _, unknown: (
        f"The bound on {_NAMES[unknown]} is withheld, because curves that "
        f"were found do better than it allows, {_WHY_BEATEN}"
    ),
    "frontier_bound_withheld": lambda _, capacities: (
        "The frontier's bound is withheld at "
        f"{' and '.join(map(_figure, capacities))}, because the curves there do better than it allows, "
        + _WHY_BEATEN
    ),
    "benefit_bound_withheld": "The bound on net benefit is withheld, because curves that were found earn "
    "more than it allows.",
}
