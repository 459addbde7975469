"""Which dam and contract each policy serves."""

from reservoir._solvers.ccp.design import Sizing
from reservoir._study.hints import Settings
from reservoir._util.findings import finding

# The keys that say which dam and contract are served.
SERVED = ("dam.capacity", "operation.capacity", "operation.firm_energy")
NO_DAM, NO_CONTRACT = finding("no_dam"), finding("no_contract_to_serve")


def given_capacity(study: Settings) -> float | None:
    """The dam that the study itself names for the operating policies, if it names one."""
    return study.dam.capacity or study.operation.capacity


def leaves_open(study: Settings) -> bool:
    """Whether the operating policies must take their dam or their contract from the sizing."""
    return not given_capacity(study) or bool(study.plant and study.operation.firm_energy is None)


def dam_to_operate(study: Settings) -> float | None:
    """The capacity to which a design is held. A dam with its contract left open asks for the best one."""
    operation = study.operation
    return study.dam.capacity or (operation.capacity if operation.firm_energy is None else None)


def existing_dam(study: Settings) -> float | None:
    """The same for the adaptive design, which has a key of its own for it."""
    return study.dam.capacity or study.adaptive.capacity or dam_to_operate(study)


def dam_and_contract(study: Settings, design: Sizing | None) -> tuple[float | None, float | None]:
    """What the study gives, with the chance-constrained design for what it leaves open."""
    capacity, firm_energy = given_capacity(study), study.operation.firm_energy if study.plant else 0.0
    if design and capacity is None:
        capacity = design.capacity
    if design and firm_energy is None:
        firm_energy = design.firm_energy
    return capacity, firm_energy
