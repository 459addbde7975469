"""The result of the chance-constrained sizing."""

from dataclasses import dataclass

from reservoir._util.findings import Message


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """A dam and its fixed release schedule. `reservoir.Design` documents the fields."""

    feasible: bool
    reason: Message = ""
    capacity: float | None = None
    dead_storage_reliability: float | None = None
    firm_energy: float | None = None
    net_benefit: float | None = None
    releases: tuple[float, ...] = ()
    deficits: tuple[float, ...] = ()
    method: str = "exact"
    solver: str = ""
    notes: tuple[Message, ...] = ()
