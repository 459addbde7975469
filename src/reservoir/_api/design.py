"""The chance-constrained sizing."""

from reservoir._api.arguments import check_study
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._solvers.ccp import design
from reservoir._util.notebook import quantity, summary_html
from reservoir._wording.sentences import worded


class Design(design.Sizing):
    """A dam and its fixed release schedule, from `size`. If there is none, figures are None and tuples empty.

    Attributes
    ----------
    feasible : bool
        Whether any fixed schedule keeps the promises.
    reason : str
        If not: the promises and months that clash, and the nearest settings that would work.
    capacity : float
        In MCM.
    firm_energy : float
        In MWh a month.
    net_benefit : float
        Value of the firm energy less the cost of the dam, in the study's currency. None for an existing dam
        with no `economics`.
    dead_storage_reliability : float
        The chance of ending each month above the dead storage that the schedule is built for.
    releases, deficits : tuple of float
        MCM in each month of the planning year: the release, and how far it falls short of the target.
    method, solver : str
        "exact" or "thesis", and for the second which of its solvers found the firm energy.
    notes : tuple of str
        What a planner should know before relying on the figures.
    """

    reason: str
    notes: tuple[str, ...]

    def _repr_html_(self) -> str:
        rows = {
            "Reason": self.reason,
            "Capacity": quantity(self.capacity, "MCM"),
            "Firm energy": quantity(self.firm_energy or None, "MWh a month"),
            "Net benefit": quantity(self.net_benefit, "in the study's currency"),
            "Releases": quantity(sum(self.releases) if self.feasible else None, "MCM a year"),
            "Notes": " ".join(self.notes),
        }
        return summary_html("Design with a fixed schedule" if self.feasible else "No feasible design", rows)


def size(study: Study) -> Design:
    """The dam, firm energy and twelve fixed releases of greatest net benefit that keep one year's promises.

    An existing dam keeps its capacity. An infeasible study is a result: see `feasible` and `reason`.

    Parameters
    ----------
    study
        The river, the site and the reliabilities asked.

    Examples
    --------
    >>> import reservoir
    >>> design = reservoir.size(reservoir.example("sai_buri"))
    >>> design.feasible, round(design.capacity, 1)
    (True, 1912.9)
    """
    check_study(study)
    return Design(**worded(vars(Models(study).design)))
