"""The study file. Volumes are million m³ (MCM), lengths m, areas km², energy MWh a month.

The docstrings of the keys become the reference in docs/ and the editors' JSON schema.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, WithJsonSchema, model_validator

from reservoir._study.demand_schema import Demand
from reservoir._study.fields import (
    NOTHING_MONTHLY,
    MonthlyNumber,
    MonthlyVolume,
    NonNegative,
    Number,
    Positive,
    Reliability,
    StudySection,
    TwelvePositive,
    Whole,
)
from reservoir._study.lifetime_schema import Lifetime
from reservoir._study.observed_schema import ObservedSource
from reservoir._study.record_schema import Record
from reservoir._study.rule_schema import RuleCurves
from reservoir._study.solver_schema import Adaptive, Ccp, Sdp
from reservoir._study.sweep_schema import Sweep
from reservoir._study.units_schema import UnitNames
from reservoir._util.units import AREA, DEPTH, FLOW, LENGTH, LENGTH_PER_VOLUME, PER_VOLUME, UNCHANGED, VOLUME

Family = Literal["auto", "lognormal", "normal", "exponential", "gamma", "weibull", "pearson3", "empirical"]


class Moments(StudySection):
    mean: Annotated[TwelvePositive, VOLUME]
    """Mean of the inflow summed from the first month to each month, MCM."""
    sd: Annotated[TwelvePositive, VOLUME]
    """Standard deviation of the same sums, MCM."""


class Grouped(StudySection):
    path: str
    """CSV of `step,cumulative_inflow,probability`, relative to the study file. It is in MCM, whatever the
    `units`."""
    years: Annotated[Whole, Field(ge=10)]
    """Years of observation behind the tables."""


class Inflow(StudySection):
    moments: Moments | None = None
    """One source: moments of the cumulative inflow."""
    grouped: Grouped | None = None
    """Or: frequency tables of the cumulative inflow."""
    record: Record | None = None
    """Or: a gauge record."""
    first_month: Annotated[Whole, Field(ge=1, le=12)] = 1
    """Calendar month that starts the planning year."""
    distribution: Family = "auto"
    """Family fitted to the cumulative inflows for the sizing. `auto` picks one by AIC for all twelve
    months, and means lognormal for moments."""
    month_correlation: Annotated[Number, Field(ge=0, le=0.99), UNCHANGED] = 0.5
    """Correlation between the logs of successive months, for moments and frequency tables. A record
    gives its own."""
    year_correlation: Annotated[Number, Field(gt=-1, lt=1), UNCHANGED] | None = None
    """Correlation between the total inflows of successive years, for moments and frequency tables. It
    changes no moment, and matters in continuous operation. Default: only what `month_correlation` brings,
    which is usually next to none."""


def _list_or_column(numbers: dict[str, Any]) -> WithJsonSchema:
    """For editors. A column's name gives way to its numbers before the study is checked."""
    return WithJsonSchema({"anyOf": [{"type": "array", "items": numbers}, {"type": ["string", "integer"]}]})


_ANY, _FROM_ZERO = _list_or_column({"type": "number"}), _list_or_column({"type": "number", "minimum": 0})


class Levels(StudySection):
    path: str | None = None
    """A file with columns of elevation and of storage, area or both, in place of the lists. It is read into
    them as the study is loaded. Beside it, each list's key may name or number a column."""
    sheet: str | None = None
    """The sheet of that workbook or the file of that zip archive, where several hold a survey."""
    decimal: Literal["point", "comma"] | None = None
    """That file's decimal mark, where the numbers do not show it."""
    storage: Annotated[tuple[NonNegative, ...], Field(min_length=2), _FROM_ZERO, VOLUME]
    """Surveyed storages, rising, MCM. They must reach the capacity."""
    elevation: Annotated[tuple[Number, ...], _ANY, LENGTH]
    """Water level at each storage, m."""
    area: Annotated[tuple[NonNegative, ...], _FROM_ZERO, AREA] | None = None
    """Surface area at each storage, km². Needed for evaporation."""


class Dam(StudySection):
    max_capacity: Annotated[Positive, VOLUME]
    """Largest capacity that the site allows for a new dam, MCM."""
    capacity: Annotated[Positive, VOLUME] | None = None
    """Or: the capacity of an existing dam, MCM. Every policy serves it, and `economics` may be left out."""
    initial_storage: Annotated[NonNegative, VOLUME]
    """Storage at the start of the planning year, and the carry-over to be kept at its end, MCM."""
    dead_storage: Annotated[NonNegative, VOLUME] = 0.0
    """Storage below which no energy is made, MCM. That water can still meet the targets."""
    flood_reserve: Annotated[MonthlyVolume, VOLUME] = NOTHING_MONTHLY
    """Space to keep empty at the end of each month, MCM."""
    min_storage: Annotated[NonNegative, VOLUME] = 0.0
    """Storage under the lowest outlet, which cannot be released, MCM."""
    max_release: Annotated[MonthlyVolume, VOLUME] | None = None
    """Outlet or channel limit, MCM a month."""
    levels: Levels | None = None
    """The site's survey table, read by straight lines between its rows."""
    evaporation: Annotated[MonthlyNumber, DEPTH] = NOTHING_MONTHLY
    """Evaporation less rain on the lake, mm a month."""

    @model_validator(mode="before")
    @classmethod
    def _existing_is_the_largest(cls, keys: Any) -> Any:
        if (
            isinstance(keys, Mapping)
            and keys.get("max_capacity") is None
            and keys.get("capacity") is not None
        ):
            return {**keys, "max_capacity": keys["capacity"]}
        return keys


class Head(StudySection):
    intercept: Annotated[NonNegative, LENGTH]
    """Head of the line at zero storage, m."""
    slope: Annotated[NonNegative, LENGTH_PER_VOLUME]
    """Rise of the head with storage, m per MCM."""


class Rating(StudySection):
    flow: Annotated[tuple[NonNegative, ...], Field(min_length=2), FLOW]
    """Outflows, rising, m³/s. The last segment is extended beyond the table."""
    elevation: Annotated[tuple[Number, ...], LENGTH]
    """Tailwater level at each outflow, m."""


# Told apart by their shape, so that a mistake in one is not also reported as a mistake in the other.
TAGS = _LEVEL, _RATING = "(level)", "(rating)"
_Tailwater = Annotated[
    Annotated[Number, Tag(_LEVEL)] | Annotated[Rating, Tag(_RATING)],
    Discriminator(lambda given: _RATING if isinstance(given, Mapping | Rating) else _LEVEL),
]


class Plant(StudySection):
    efficiency: Annotated[Number, Field(gt=0, le=1), UNCHANGED]
    """Share of the water's energy that becomes electricity."""
    head: Head | None = None
    """Head as a straight line in storage."""
    tailwater: Annotated[_Tailwater, LENGTH] | None = None
    """Or: tailwater level, m, as one number or a rating curve. Head is then the level in
    `dam.levels` less this."""
    max_flow: Annotated[Positive, FLOW] | None = None
    """Turbine flow limit, m³/s. A larger release bypasses the turbines."""
    max_power: Annotated[Positive, UNCHANGED] | None = None
    """Installed power, MW."""


class Reliabilities(StudySection):
    dead_storage: Reliability = 0.0
    """Chance that a month ends at or above the dead storage."""
    flood: Reliability = 0.0
    """Chance that a month ends with the flood reserve empty."""
    target: Reliability = 0.0
    """Chance that a month's water target is released."""
    firm_energy: Reliability = 0.0
    """Chance that a month makes the firm energy. At 0 no design promises any."""
    carryover: Reliability = 0.0
    """Chance that the year ends at or above the initial storage."""


class CostTable(StudySection):
    capacity: Annotated[tuple[NonNegative, ...], Field(min_length=2), VOLUME]
    """Capacities, rising, MCM."""
    cost: Annotated[tuple[NonNegative, ...], UNCHANGED]
    """Whole cost of the dam at each capacity. The end segments are extended beyond the table."""


class Economics(StudySection):
    currency: str = "currency units"
    """Label for money in the results."""
    fixed_cost: Annotated[NonNegative, UNCHANGED] = 0.0
    """Cost of the dam at zero capacity."""
    capacity_cost: Annotated[NonNegative, PER_VOLUME] = 0.0
    """Cost of each MCM of capacity."""
    cost_table: CostTable | None = None
    """Or: costs at several capacities, read by straight lines between them."""
    firm_energy_value: Annotated[NonNegative, UNCHANGED] = 0.0
    """Present value of one MWh a month of firm energy over the project's life."""
    surplus_energy_value: Annotated[MonthlyVolume, UNCHANGED] = NOTHING_MONTHLY
    """Present value of one MWh a month above the contract, for each month of the year."""
    water_value: Annotated[NonNegative, PER_VOLUME] = 0.0
    """Present value of one MCM a month delivered to the targets or demands."""


class Operation(StudySection):
    capacity: Annotated[Positive, VOLUME] | None = None
    """Dam that the operating policies serve, MCM. Default: `dam.capacity`, or the chance-constrained
    design's."""
    firm_energy: Annotated[NonNegative, UNCHANGED] | None = None
    """Contract that they serve, MWh a month. Default: the chance-constrained design's."""
    release: Literal["planned", "responsive"] = "planned"
    """`planned` fixes each release before the month's inflow. `responsive` also lets out the water that
    would fill the flood reserve, and sends spill through idle turbines."""

    rule: RuleCurves | None = None
    """The rule curves in force, run as the policy `own` with the contract `firm_energy` (default 0)."""
    observed: ObservedSource | None = None
    """Past operation, to be shown beside each rule's replay of the record."""


class Simulation(StudySection):
    years: Annotated[Whole, Field(ge=100, le=100_000_000)] = 100_000
    """Synthetic years, each from the initial storage, that every policy is tested on."""
    shard_years: Annotated[Whole, Field(ge=100)] = 100_000
    """Years in each job and file. It changes no number."""
    long_runs: Annotated[Whole, Field(ge=10, le=5000)] = 400
    """Unbroken synthetic runs behind the long-run reliabilities. `lifetime` and `own` get enough for
    100,000 years at least."""
    long_run_years: Annotated[Whole, Field(ge=10, le=200)] = 50
    """Years counted in each run, after enough to forget the initial storage. `lifetime` and `own` get at
    least 50."""


class Uncertainty(StudySection):
    resamples: Annotated[Whole, Field(ge=0, le=10_000)] = 100
    """Rivers that could have given the record, over which the 95% ranges are taken. Those need at least
    39. 0 skips the bootstrap."""
    years: Annotated[Whole, Field(ge=100, le=200_000)] = 10_000
    """Synthetic years for each stress test and each of those rivers. Continuous operation gets at least
    2,000."""


def _each_once(policies: tuple[str, ...]) -> tuple[str, ...]:
    if not policies:
        raise ValueError("is empty; name at least one, or use `reservoir size` for the design alone")
    if twice := sorted({name for name in policies if policies.count(name) > 1}):
        raise ValueError(f"{twice[0]} is listed twice; keep one")
    return policies


class Settings(StudySection):
    """Every key of a study, each valid by itself. `reservoir.Study` also checks them against each other."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    """Title of the report."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    """Seed of every random stream."""
    output: Annotated[str, Field(min_length=1)] | None = None
    """Folder for results, relative to the working folder. Default: `results/<name as a slug>`."""
    units: UnitNames = UnitNames()
    """The units of this file, of the report and of the commands. Parquet, JSON and Python stay metric."""
    inflow: Inflow
    """The river: exactly one of `moments`, `grouped` and `record`."""
    dam: Dam
    """The site."""
    plant: Plant | None = None
    """The hydropower plant. Leave it out for a water-supply reservoir."""
    targets: Annotated[MonthlyVolume, VOLUME] = NOTHING_MONTHLY
    """Water to be released each month, MCM."""
    demands: Annotated[tuple[Demand, ...], Field(max_length=20)] = ()
    """Or: several demands in order of priority, each with its own reliability. A cut falls on the last."""
    reliability: Reliabilities
    """What each month must reach. 0 asks nothing."""
    economics: Economics = Economics()
    """Costs and benefits as present values. Needed for a new dam with a plant."""
    ccp: Ccp = Ccp()
    """The chance-constrained sizing."""
    operation: Operation = Operation()
    """How releases are made, your own rule curves, and the dam and contract for policies that choose none."""
    policies: Annotated[tuple[str, ...], AfterValidator(_each_once)] = Field((), validate_default=False)
    """Policies to solve and compare. Default: all, and `own` only with `operation.rule`."""
    sdp: Sdp = Sdp()
    """The dynamic programmes."""
    adaptive: Adaptive = Adaptive()
    """The adaptive design."""
    lifetime: Lifetime = Lifetime()
    """The lifetime design."""
    simulation: Simulation = Simulation()
    """The Monte Carlo validation."""
    uncertainty: Uncertainty = Uncertainty()
    """The bootstrap and the stress tests."""
    sweep: Sweep | None = None
    """Variants of this study to run beside it."""
