"""The chance-constrained programme of one study: its chance constraints, its energy and its prices.

Firm energy L must satisfy, in every month (2.41 to 2.46, with the head h = e·S + f),

    L ≤ min(R_t − B_t, turbine limit) · αω·[e·(S̄_t − X_{t−1} − R_t / 2) + (2 − α)·f + e·(1 − α)·SD]

and the power limit. R_t is the month's release and X_t the releases summed. S̄_t is the month's mean storage,
if nothing were released, in the dry year that the firm energy's reliability γ allows for. SD is the dead
storage, α the chance of staying above it, and ω the MWh from one MCM falling one metre.
B_t is the volume of the demands that bypass the turbines. A tailwater rating curve is read at the river's
mean flow, or at the largest target's if that is more.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservoir._inflows.distributions.cumulative import CumulativeInflow
from reservoir._model.site import Curve, Site, Valuation, planned_site_of, valuation_of
from reservoir._solvers.ccp.regression import Line, fit_line
from reservoir._solvers.ccp.requirements import Requirements, requirements_at
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS


@dataclass(frozen=True)
class SizingProblem:
    requirements: Requirements
    head: Line
    valuation: Valuation

    @property
    def site(self) -> Site:
        return self.requirements.site

    @property
    def promises_energy(self) -> bool:
        return self.site.has_plant and self.requirements.reliability.firm_energy > 0

    @property
    def objective(self) -> Valuation:
        """What the search maximises. An existing dam's cost is fixed, which leaves its firm energy."""
        return Valuation(Curve.line(0.0, 0.0), 1.0) if self.requirements.existing else self.valuation

    @property
    def has_net_benefit(self) -> bool:
        return not (self.requirements.existing and self.valuation.is_blank)

    @cached_property
    def bypass(self) -> Floats:
        return sum((demand.volume for demand in self.site.demands if not demand.turbined), np.zeros(MONTHS))

    @cached_property
    def dry_year(self) -> Floats:
        """Storage at steps 0 to 12 of the dry year that sets the firm energy, if nothing were released."""
        ends = self.requirements.dry_storage(self.requirements.reliability.firm_energy)
        return np.concatenate([[self.site.initial_storage], ends])

    @cached_property
    def _dry_head(self) -> Floats:
        return self.head.slope * (self.dry_year[:-1] + self.dry_year[1:]) / 2

    def energy_rates(self, alpha: float) -> tuple[Floats, float]:
        """(a_t, b): each MCM through the turbines makes a_t − b·(X_{t−1} + X_t) / 2 MWh."""
        scale, slope = alpha * self.site.energy_factor, self.head.slope
        fixed = (2 - alpha) * self.head.intercept + slope * (1 - alpha) * self.site.dead_storage
        return scale * (self._dry_head + fixed), scale * slope

    def energy(self, alpha: float, releases: Floats) -> Floats:
        """What the programme credits each month with."""
        full, drop = self.energy_rates(alpha)
        rate = full - drop * (releases.cumsum() - releases / 2)
        turbined = (releases - self.bypass).clip(0, self.site.max_turbine_volume)
        return (turbined * rate).clip(0, self.site.max_energy)


def _head_line(requirements: Requirements) -> Line:
    """Fitted from the dead storage to the highest that the lake can stand in the firm energy's dry year.

    Each surveyed row is weighted by the span of storage that it stands for.
    """
    site, head, largest = requirements.site, requirements.site.head, requirements.max_capacity
    low, high, lost = 0.0, 1.0, 0.0
    if not head.is_line:
        highest = float(requirements.dry_storage(requirements.reliability.firm_energy).max())
        low = site.lowest_storage
        high = max(min(largest, max(highest, site.initial_storage)), low + 1e-3 * largest)
    storage = np.concatenate([[low], head.x[(head.x > low) & (head.x < high)], [high]])
    spans = np.diff(storage, prepend=low) + np.diff(storage, append=high)
    if site.tailwater_rise:
        outflow = np.maximum(requirements.inflow.mean[-1] / MONTHS, site.targets) * site.flow_per_mcm
        lost = float(site.tailwater_rise(outflow.max()))
    return fit_line(storage, head(storage) - lost, spans)


def problem_of(study: Settings, inflow: CumulativeInflow) -> SizingProblem:
    """Reads `dam`, `plant`, `targets`, `demands`, `reliability`, `inflow.first_month` and `economics`."""
    requirements = requirements_at(planned_site_of(study), study, inflow)
    return SizingProblem(requirements, _head_line(requirements), valuation_of(study))
