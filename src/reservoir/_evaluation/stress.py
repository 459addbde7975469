"""A rule, unchanged, on rivers other than the one that it was built for."""

from collections.abc import Sequence

from reservoir._evaluation.horizon import Trial
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._inflows.generators.persistence import other_correlations
from reservoir._util.intervals import middle_95
from reservoir._util.rows import Row

_MEAN_CHANGES = [percent / 100 for percent in range(-30, 21, 5)]
_SPREAD_CHANGES = [0.1, 0.2, 0.3, 0.4, 0.5]
# One change at a time, and the driest rivers with the greatest variability too.
SCENARIOS = (
    *((mean, 0.0) for mean in _MEAN_CHANGES),
    *((0.0, spread) for spread in _SPREAD_CHANGES),
    *((mean, spread) for mean in (-0.3, -0.15) for spread in (0.2, 0.5)),
)


def stress_rows(trial: Trial, fitted: Generator) -> list[Row]:
    """The worst month of each promise, as the river's mean and spread change."""
    return [
        {"mean_change": mean, "spread_change": spread, **row}
        for mean, spread in SCENARIOS
        for row in trial.worst_months(trial.draw(fitted.stressed(1 + mean, 1 + spread), Stream.VALIDATION))
    ]


def persistence_rows(trial: Trial, fitted: Generator) -> list[Row]:
    """The same, as an assumed correlation changes and the moments do not. A record assumes none.

    The correlation between years has no effect within one, so every rule meets it in continuous operation.
    """
    rivers = list(other_correlations(fitted))
    continuous = trial
    if rivers and trial.horizon == "year":
        continuous = Trial.of(trial.site, trial.rule, fitted, "lifetime", trial.seed, trial.years)
    return [
        {"setting": f"{between}_correlation", "value": value, **row}
        for between, value, river in rivers
        for one in [continuous if between == "year" else trial]
        for row in one.worst_months(one.draw(river, Stream.VALIDATION))
    ]


def bootstrap_rows(trial: Trial, rivers: Sequence[Generator]) -> list[Row]:
    """An interval on the worst month of each promise, over the rivers that could have given the record."""
    found: dict[str, list[float]] = {}
    for river in rivers:
        for row in trial.worst_months(trial.draw(river, Stream.BOOTSTRAP)):
            found.setdefault(row["criterion"], []).append(row["simulated"])
    return [{"criterion": criterion, **middle_95(shares)} for criterion, shares in found.items()]
