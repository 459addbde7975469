"""Notes on the operating policies."""

from reservoir._util.notes import Note, warning

NO_DAM = "There is no dam to operate: no fixed schedule is feasible, and operation.capacity is not set."
NO_CONTRACT = warning(
    "no_contract",
    "It promises no firm energy: no fixed schedule is feasible, and operation.firm_energy is not set.",
)


def unsettled(years: int) -> Note:
    return warning("unsettled", f"The rule had not settled after looking {years} years ahead.")
