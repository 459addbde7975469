"""The bound on any rule, in words."""

from reservoir._util.notes import Level, Note

NO_BENEFIT_BOUND = Note(
    "Net benefit has no bound, because the bound counts firm energy alone, and this study also values "
    "surplus energy or water.",
    Level.INFO,
    "no_benefit_bound",
)
_CLAIMS = {
    "firm_energy": "no rule at all could promise more than {} MWh a month from this dam",
    "capacity": "no rule at all could keep the promises with less than {} MCM",
    "yield_factor": "no rule at all could serve more than {} times the demands from this dam",
}


def bound_note(unknown: str, reached: float, bound: float | None) -> Note:
    if bound is None:
        return Note("No bound was found on how much better another rule could do.", Level.INFO, "no_bound")
    share = bound / reached if unknown == "capacity" else reached / bound
    if share > 1:
        verdict = f"The curves do {share - 1:.1%} better still, which is the lattice's error."
    elif unknown == "capacity":
        verdict = f"The curves need {1 / share - 1:.0%} more."
    else:
        verdict = f"The curves reach {share:.0%} of that."
    claim = _CLAIMS[unknown].format(f"{bound:,.0f}" if bound >= 1000 else f"{bound:.4g}")
    return Note(f"On the lattice of storages and inflows, {claim}. {verdict}", Level.INFO, "bound")
