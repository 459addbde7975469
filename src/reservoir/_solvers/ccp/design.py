"""The result of the chance-constrained sizing."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """A dam and its fixed release schedule. If the study is infeasible, figures are None and tuples empty."""

    feasible: bool
    """Whether any schedule meets the reliabilities."""
    reason: str = ""
    """If not: the requirements and months that clash, and the nearest settings that would work."""
    capacity: float | None = None
    """MCM."""
    dead_storage_reliability: float | None = None
    """The chance of ending each month above the dead storage that the schedule is built for."""
    firm_energy: float | None = None
    """MWh a month."""
    net_benefit: float | None = None
    """Value of the firm energy less the cost of the dam, in the study's currency."""
    releases: tuple[float, ...] = ()
    """MCM in each month of the planning year."""
    deficits: tuple[float, ...] = ()
    """MCM by which each month's release falls short of its target, every year."""
    method: str = "exact"
    """`exact` or `thesis`."""
    solver: str = ""
    """Which of the thesis method's solvers found the firm energy: `slp`, `sqp` or `pslp`. Otherwise empty."""
    notes: tuple[str, ...] = ()
    """What a planner should know before relying on the figures."""
