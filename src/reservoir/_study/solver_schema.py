"""The sections of the study file that steer the solvers."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from reservoir._study.fields import NonNegative, Number, Positive, StudySection, Whole
from reservoir._util.calendar import MONTHS
from reservoir._util.units import UNCHANGED, VOLUME

_Nodes = Annotated[Whole, Field(ge=2, le=100_000)]
_Count = Annotated[Whole, Field(ge=1, le=100_000)]
_Exponent = Annotated[Number, Field(ge=0, le=8), UNCHANGED]
_Weight = Annotated[NonNegative, UNCHANGED]


class Ccp(StudySection):
    method: Literal["exact", "thesis"] = "exact"
    """`exact` searches globally. `thesis` follows section 2.6 of the thesis, as an independent check."""


class Grid(StudySection):
    storages: _Nodes = 100
    """Storage nodes from empty to full."""
    releases: _Nodes = 50
    """Candidate releases at each node, besides the target and those that just earn the firm energy."""
    outcomes: _Count = 50
    """Inflow outcomes in each month."""


class IndependentGrid(Grid):
    outcome_method: Literal["generator", "uniform", "lognormal", "cumulative_differences"] = "generator"
    """Where outcomes come from: the synthetic years, or one of the thesis's ways (section 5.2.1)."""
    spread: Annotated[Positive, UNCHANGED] = 3.0
    """Standard deviations either side of the mean that the thesis's ways cover."""


class RestrictedGrid(Grid):
    states: _Count = 50
    """Classes of the inflow summed so far this year."""
    outcome_method: Literal["generator", "independent_cumulative"] = "generator"
    """Where outcomes come from: the synthetic years, or cumulative inflows drawn independently as in the
    thesis (section 5.3.3), which makes a wet start predict a dry end."""


class MarkovGrid(Grid):
    states: _Count = 7
    """Classes of last month's inflow."""


class SteadyGrid(MarkovGrid):
    signal: Literal["last_inflow", "wetness"] = "last_inflow"
    """What the rule knows of the river. `wetness` is an index of this year's and last year's inflows, for a
    river whose droughts last for years."""
    wetness_states: _Count = 21
    """Classes of the wetness index, in place of `states`. Each has a third of `outcomes` as its own."""


class TreeGrid(Grid):
    storages: _Nodes = 50
    """Storage nodes from empty to full."""
    outcomes: _Count = 30
    """Branches at each node of the tree."""
    stages: Whole = 4
    """Stages of the tree: 1, 2, 3, 4, 6 or 12."""

    @field_validator("stages")
    @classmethod
    def _divide_the_year(cls, stages: int) -> int:
        if stages < 1 or MONTHS % stages:
            raise ValueError(f"must divide the year evenly: 1, 2, 3, 4, 6 or 12, not {stages}")
        return stages


class Penalty(StudySection):
    weight: _Weight = 0.0
    """Cost of a relative deviation of 1."""
    exponent: _Exponent = 1.0
    """Power of the relative deviation. 0 charges any miss alike; 2 spreads shortfalls thinly."""


# A class for each default weight, so that setting only an exponent leaves the weight alone.
class TargetPenalty(Penalty):
    weight: _Weight = 1000.0
    """Cost of a relative deviation of 1."""


class EnergyPenalty(Penalty):
    weight: _Weight = 100.0
    """Cost of a relative deviation of 1."""


class FloodPenalty(Penalty):
    weight: _Weight = 3.0
    """Cost of a relative deviation of 1."""


class CarryoverPenalty(Penalty):
    weight: _Weight = 30.0
    """Cost of a relative deviation of 1."""


class Penalties(StudySection):
    target: TargetPenalty = TargetPenalty()
    """Shortfall of the release, as a share of the target."""
    firm_energy: EnergyPenalty = EnergyPenalty()
    """Shortfall of energy, as a share of the firm energy."""
    flood: FloodPenalty = FloodPenalty()
    """Water in the flood reserve, as a share of the reserve."""
    carryover: CarryoverPenalty = CarryoverPenalty()
    """Shortfall of the closing storage, as a share of the initial storage or, if less, a mean
    year's inflow."""
    carryover_excess: Penalty = Penalty()
    """Closing storage above the initial storage, as a share of the capacity."""
    dead_storage: Penalty = Penalty()
    """Shortfall of storage, as a share of the dead storage. Lost energy already weighs on this."""


class Sdp(StudySection):
    independent: IndependentGrid = IndependentGrid()
    """Grid of the programme on storage alone."""
    restricted: RestrictedGrid = RestrictedGrid()
    """Grid of the programme on storage and the year's inflow so far."""
    aggregated: TreeGrid = TreeGrid()
    """Grid of the scenario tree."""
    markov: SteadyGrid = SteadyGrid()
    """Grid of the steady programme on storage and past inflow."""
    adaptive: MarkovGrid = MarkovGrid()
    """Grid of the adaptive design."""
    penalties: Penalties = Penalties()
    """Costs that steer the four programmes. The adaptive design finds its own."""
    energy_reward: Annotated[NonNegative, UNCHANGED] = 1.0
    """Reward for the energy that the mean monthly inflow would make from a full reservoir."""
    memory_limit: Annotated[Positive, UNCHANGED] | None = None
    """GB that a grid may need before it is refused. Default: this machine's memory."""


class Adaptive(StudySection):
    capacity: Annotated[Positive, VOLUME] | None = None
    """An existing dam, MCM: only the firm energy and the rule are chosen. Default: `operation.capacity`
    if `operation.firm_energy` is left open, and otherwise free."""
    target_volume: Annotated[Number, Field(ge=0, le=1), UNCHANGED] | None = None
    """Share of the targets' volume to deliver. Default: what the chance-constrained schedule delivers,
    or no more than the reliabilities imply where there is no such schedule."""
