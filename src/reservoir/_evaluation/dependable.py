"""What a rule's curves can still promise on another river: its firm energy, its yield, or the dam it needs.

The curves are not searched for again. One quantity is scaled, in continuous operation, until the promises
that a lack of water breaks are just kept. Curves drawn for the other river could do a little better.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import exp, inf, isfinite, log
from typing import Literal

import numpy as np

from reservoir._evaluation.drier import DRIER
from reservoir._evaluation.horizon import WARM_UP_YEARS, Trial
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import criteria_of
from reservoir._model.rule import Curves
from reservoir._model.site import Site
from reservoir._model.tally import by_month, tally
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import middle_95
from reservoir._util.rows import Row

Quantity = Literal["firm_energy", "yield", "capacity"]

COLUMNS = "quantity fitted drier low median high"
_FURTHEST = log(8)  # the quantity is sought within this factor, either way
_FINE, _COARSE = 1e-3, 1e-2
# For each plausible river. Their luck adds a few percent to the variance that a record's has.
_YEARS_A_RIVER = 2000


@dataclass(frozen=True)
class Terms:
    """What must be kept: each criterion's reliability, and shares of the water and the contract."""

    reliability: Mapping[str, float]
    target_volume: float = 0.0
    energy_share: float = 0.0


def _scaled(trial: Trial, quantity: Quantity, factor: float) -> tuple[Site, float, float, Curves]:
    """The site, capacity, firm energy and curves with one quantity multiplied."""
    site, rule, curves = trial.site, trial.rule, trial.rule.curves
    assert curves is not None
    if quantity == "firm_energy":
        return site, rule.capacity, factor * rule.firm_energy, curves
    if quantity == "yield":
        demands = tuple(
            replace(one, volume=factor * one.volume, served_first=factor * one.served_first)
            for one in site.demands
        )
        return replace(site, targets=factor * site.targets, demands=demands), rule.capacity, 0.0, curves
    # The pool between the dead storage and the flood reserve is stretched, and the curves with it.
    floor, capacity = max(site.dead_storage, site.min_storage), factor * rule.capacity
    pool = np.maximum(rule.capacity - site.flood_reserve - floor, 1e-9 * rule.capacity)
    stretch = np.maximum(1 + (capacity - rule.capacity) / pool, 0.0)
    top, below = (floor + stretch * (curve - floor) for curve in (curves.top, curves.below))
    site = replace(site, initial_storage=factor * site.initial_storage)
    return site, capacity, rule.firm_energy, replace(curves, top=top, below=below)


def _keeps(trial: Trial, terms: Terms, inflow: Floats, quantity: Quantity, factor: float) -> bool:
    site, capacity, firm_energy, curves = _scaled(trial, quantity, factor)
    asked = {
        name: criterion.promise(site, capacity, firm_energy)
        for name, criterion in criteria_of(site).items()
        if terms.reliability[name] and not (criterion.ceiling or criterion.year_end_only)
    }
    dam = site, capacity, firm_energy, curves
    warm = tally(*dam, [], inflow[:WARM_UP_YEARS], site.initial_storage).storage
    counted = tally(*dam, list(asked.values()), inflow[WARM_UP_YEARS:], warm)
    allowed = np.array([1 - terms.reliability[name] for name in asked])
    return bool(
        (counted.missed.mean(axis=2).max(axis=1) <= allowed).all()
        and counted.water_short.mean() <= (1 - terms.target_volume + 1e-9) * site.targets.sum()
        and counted.energy_short.mean() <= (1 - terms.energy_share + 1e-9) * MONTHS * firm_energy
    )


def dependable(
    trial: Trial, terms: Terms, runs: Floats, quantity: Quantity, precision: float = _FINE
) -> float:
    """On `runs` as the trial draws them. If nothing keeps the terms, it is 0, or an infinite capacity."""
    inflow, rule = by_month(runs), trial.rule
    own = {"firm_energy": rule.firm_energy, "yield": trial.site.targets.mean(), "capacity": rule.capacity}
    safest = _FURTHEST if quantity == "capacity" else -_FURTHEST

    def keeps(log_factor: float) -> bool:
        return _keeps(trial, terms, inflow, quantity, exp(log_factor))

    edge = last_true(keeps, safest, -safest, precision)
    if edge == safest:
        return inf if quantity == "capacity" else 0.0
    return float(own[quantity] * exp(edge))


def dependable_row(
    trial: Trial,
    terms: Terms,
    quantity: Quantity,
    fitted: Generator,
    rivers: Sequence[Generator],
    designed: float | None = None,
) -> Row:
    """The quantity on the fitted river and a drier one, and its interval over the plausible `rivers`.

    A `designed` value has a margin for its own sampling error. Every figure is scaled to keep that margin.
    """

    def on(river: Generator, trial: Trial, precision: float) -> float:
        return dependable(trial, terms, trial.draw(river, Stream.BOOTSTRAP).inflow, quantity, precision)

    def scale(wanted: float, found: float) -> float:
        return wanted / found if 0 < found < inf and 0 < wanted < inf else 1.0

    usual = on(fitted, trial, _FINE)
    stated = usual if designed is None else designed
    row = {"fitted": stated, "drier": scale(stated, usual) * on(fitted.stressed(1 - DRIER, 1), trial, _FINE)}
    if rivers:
        brief = replace(trial, years=min(trial.years, _YEARS_A_RIVER))
        found = np.array([on(river, brief, _COARSE) for river in rivers])
        with np.errstate(invalid="ignore"):
            row |= middle_95(scale(stated, on(fitted, brief, _COARSE)) * found)
    return {"quantity": quantity, **{name: value if isfinite(value) else None for name, value in row.items()}}
