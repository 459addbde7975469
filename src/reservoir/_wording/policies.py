"""Notes that any policy may carry."""

from reservoir._util.notes import Level, Note, warning

NO_DAM = "There is no dam to operate: no fixed schedule is feasible, and operation.capacity is not set."
NO_CONTRACT = warning(
    "no_contract",
    "It promises no firm energy: no fixed schedule is feasible, and operation.firm_energy is not set.",
)
AT_SITE_LIMIT = Note("The design is the largest dam that the site allows.", Level.INFO, "site_limit")
TREE_PLANS_AHEAD = Note(
    "The tree cannot represent a responsive release. It plans as if each release were fixed before the "
    "month's inflow, and is then run responsively.",
    Level.INFO,
    "assumes_planned_release",
)


def unsettled(years: int) -> Note:
    return warning("unsettled", f"The rule had not settled after looking {years} years ahead.")
