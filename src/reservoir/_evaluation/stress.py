"""A rule, unchanged, on rivers other than the one that it was built for."""

from collections.abc import Sequence

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.criteria import worst_months
from reservoir._model.rule import Rule
from reservoir._model.simulator import simulate
from reservoir._model.site import Site
from reservoir._util.intervals import percentile_interval
from reservoir._util.rows import Row

_MEAN_CHANGES = [percent / 100 for percent in range(-30, 21, 5)]
_SPREAD_CHANGES = [0.1, 0.2, 0.3, 0.4, 0.5]
# One change at a time, and the driest rivers with the greatest variability too.
SCENARIOS = (
    *((mean, 0.0) for mean in _MEAN_CHANGES),
    *((0.0, spread) for spread in _SPREAD_CHANGES),
    *((mean, spread) for mean in (-0.3, -0.15) for spread in (0.2, 0.5)),
)


def _worst(site: Site, rule: Rule, generator: Generator, seed: int, stream: Stream, years: int) -> list[Row]:
    drawn = generator.years(seed, stream, 0, years)
    return worst_months(site, rule, simulate(site, rule, drawn.previous, drawn.inflow))


def stress_rows(site: Site, rule: Rule, generator: Generator, seed: int, years: int) -> list[Row]:
    """The worst month of each promise. All scenarios share the validation's first random years."""
    return [
        {"mean_change": mean, "spread_change": spread, **row}
        for mean, spread in SCENARIOS
        for row in _worst(
            site, rule, generator.stressed(1 + mean, 1 + spread), seed, Stream.VALIDATION, years
        )
    ]


def bootstrap_rows(
    site: Site, rule: Rule, generators: Sequence[Generator], seed: int, years: int
) -> list[Row]:
    """An interval on the worst month of each promise, over generators fitted to resampled records."""
    found: dict[str, list[float]] = {}
    for generator in generators:
        for row in _worst(site, rule, generator, seed, Stream.BOOTSTRAP, years):
            found.setdefault(row["criterion"], []).append(row["simulated"])
    return [{"criterion": criterion, **percentile_interval(shares)} for criterion, shares in found.items()]
