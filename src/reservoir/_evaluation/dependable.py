"""What a rule's curves can still promise on another river: its firm energy, its yield, or the dam it needs.

The curves are not searched for again. One quantity is scaled, in continuous operation, until the promises
that a lack of water breaks are just kept. The zones may be raised or lowered together, since they trade how
often a promise is missed against how deeply. A new search could differ either way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Literal

import numpy as np

from reservoir._evaluation.drier import DRIER
from reservoir._evaluation.horizon import WARM_UP_YEARS, Trial
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.promises import criteria_of
from reservoir._model.rule import Curves
from reservoir._model.site import Site
from reservoir._model.solved import SolvedPolicy
from reservoir._model.tally import by_month, tally
from reservoir._solvers.curves.problem import with_demands_times
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import middle_95
from reservoir._util.rows import Row

Quantity = Literal["firm_energy", "yield", "capacity"]

COLUMNS = "quantity fitted drier low median high"
_FURTHEST = 8.0  # the quantity is sought up to this multiple of the rule's own
_HEIGHTS_TRIED, _ROUNDING = 4, 1e-9
_FINE, _COARSE = 1e-3, 1e-2
# A design further than this from what its curves can do was limited by something else, such as a price.
_MARGIN = 0.1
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
        return with_demands_times(site, factor), rule.capacity, 0.0, curves
    # The pool between the dead storage and the flood reserve is stretched, and the curves with it.
    floor, capacity = site.lowest_storage, factor * rule.capacity
    pool = np.maximum(rule.capacity - site.flood_reserve - floor, 1e-9 * rule.capacity)
    stretch = np.maximum(1 + (capacity - rule.capacity) / pool, 0.0)
    top, below = (floor + stretch * (curve - floor) for curve in (curves.top, curves.below))
    site = replace(site, initial_storage=factor * site.initial_storage)
    return site, capacity, rule.firm_energy, replace(curves, top=top, below=below)


def _reached(trial: Trial, inflow: Floats, quantity: Quantity, factor: float, height: float = 1.0) -> Terms:
    """The terms that are met with the quantity multiplied by `factor`, and the zones' height by `height`."""
    site, capacity, firm_energy, curves = _scaled(trial, quantity, factor)
    floor = np.minimum(site.lowest_storage, curves.below)
    curves = replace(curves, below=np.minimum(floor + height * (curves.below - floor), capacity))
    judged = {
        name: criterion.promise(site, capacity, firm_energy)
        for name, criterion in criteria_of(site).items()
        if not (criterion.ceiling or criterion.year_end_only)
    }
    dam = site, capacity, firm_energy, curves
    warm = tally(*dam, [], inflow[:WARM_UP_YEARS], site.initial_storage).storage
    counted = tally(*dam, list(judged.values()), inflow[WARM_UP_YEARS:], warm)
    return Terms(
        dict(zip(judged, 1 - counted.missed.mean(axis=2).max(axis=1), strict=True)),
        1 - counted.water_short.mean() / (site.targets.sum() or 1),
        1 - counted.energy_short.mean() / (MONTHS * firm_energy or 1),
    )


def _keeps(trial: Trial, terms: Terms, inflow: Floats, quantity: Quantity, factor: float) -> bool:
    """With the curves as they are or, under a smaller contract, without their zones that ration only water.

    Such a zone counts on the release for the contract to serve most of the demand anyway.
    """
    if _keeps_at_some_height(trial, terms, inflow, quantity, factor):
        return True
    rule, curves = trial.rule, trial.rule.curves
    assert curves is not None
    spared = np.where(curves.firm_energy < 1, curves.target, 1.0)
    smaller = rule.firm_energy and (quantity == "yield" or (quantity == "firm_energy" and factor < 1))
    if not smaller or (spared == curves.target).all():
        return False
    milder = replace(trial, rule=replace(rule, curves=replace(curves, target=spared)))
    return _keeps_at_some_height(milder, terms, inflow, quantity, factor)


def _keeps_at_some_height(
    trial: Trial, terms: Terms, inflow: Floats, quantity: Quantity, factor: float
) -> bool:
    """Lower zones ration less often, and higher ones save the lake from emptying."""
    criteria, low, high = criteria_of(trial.site), 0.0, 2.0
    for attempt in range(_HEIGHTS_TRIED):
        height = (low + high) / 2
        reached = _reached(trial, inflow, quantity, factor, height)
        missed = {
            criteria[name].trace
            for name, share in reached.reliability.items()
            if share < terms.reliability[name] - _ROUNDING
        }
        too_often = bool(missed - {"storage_end"})
        too_deep = (
            "storage_end" in missed
            or reached.target_volume < terms.target_volume - _ROUNDING
            or reached.energy_share < terms.energy_share - _ROUNDING
        )
        if not (too_often or too_deep):
            return True
        # No height mends both. But rationing too often can itself lose a share, so one lower is tried.
        if too_often and too_deep and attempt:
            return False
        low, high = (low, height) if too_often else (height, high)
    return False


def dependable(
    trial: Trial, terms: Terms, rivers: Sequence[Floats], quantity: Quantity, precision: float = _FINE
) -> dict[str, float]:
    """The `middle_95` of the quantity over `rivers`, each of them runs laid out `by_month`.

    Where nothing keeps the terms it is 0, or an infinite capacity. All the rivers are bisected together, and
    one is dropped as soon as it is known not to stand at a rank that the answer needs.
    """
    rule, safest = trial.rule, _FURTHEST if quantity == "capacity" else 0.0
    own = {"firm_energy": rule.firm_energy, "yield": trial.site.targets.mean(), "capacity": rule.capacity}
    places = np.array(list(middle_95(np.arange(len(rivers))).values()))
    ranks = np.concatenate([np.floor(places), np.ceil(places)]).astype(int)
    factors, stride = np.full(len(rivers), safest), _FURTHEST / 2 - safest
    while abs(stride) > precision / 2:
        for river in np.flatnonzero(np.isin(factors, np.sort(factors)[ranks])).tolist():
            factors[river] += stride * _keeps(trial, terms, rivers[river], quantity, factors[river] + stride)
        stride /= 2
    found = middle_95(factors)
    return {
        name: inf if factor == _FURTHEST else float(factor * own[quantity]) for name, factor in found.items()
    }


def _eased(terms: Terms, reached: Terms) -> Terms:
    return Terms(
        {name: min(share, terms.reliability[name]) for name, share in reached.reliability.items()},
        min(terms.target_volume, reached.target_volume),
        min(terms.energy_share, reached.energy_share),
    )


def dependable_row(
    trial: Trial,
    terms: Terms,
    quantity: Quantity,
    fitted: Generator,
    rivers: Sequence[Generator],
    designed: float | None = None,
) -> Row:
    """The quantity on the fitted river and a drier one, and its interval over the plausible `rivers`.

    A `designed` value was confirmed on far more years than these. So the terms are eased by whatever it
    misses here through luck, and every figure is scaled so that the fitted river gives that value.
    """

    def against_fitted(trial: Trial, others: Sequence[Generator], precision: float) -> tuple[float, Row]:
        usual, *inflows = (by_month(trial.draw(one, Stream.BOOTSTRAP).inflow) for one in (fitted, *others))
        asked = _eased(terms, _reached(trial, usual, quantity, 1.0)) if designed else terms
        return (
            dependable(trial, asked, [usual], quantity)["median"],
            dependable(trial, asked, inflows, quantity, precision),
        )

    def scale(found: float) -> float:
        return stated / found if 0 < found < inf and 0 < stated < inf else 1.0

    usual, drier = against_fitted(trial, [fitted.stressed(1 - DRIER, 1)], _FINE)
    stated = designed if designed and abs(usual / designed - 1) < _MARGIN else usual
    row = {"fitted": stated, "drier": scale(usual) * drier["median"]}
    if rivers:
        brief = replace(trial, years=min(trial.years, _YEARS_A_RIVER))
        usual, interval = against_fitted(brief, rivers, _COARSE)
        row |= {name: scale(usual) * value for name, value in interval.items()}
    return {"quantity": quantity, **{name: value if isfinite(value) else None for name, value in row.items()}}


def dependable_rows(
    trial: Trial,
    policy: SolvedPolicy,
    required: Mapping[str, float],
    fitted: Generator,
    rivers: Sequence[Generator],
    *,
    sized: bool,
) -> list[Row]:
    """The firm energy of a rule with a contract, and otherwise its yield and, if it was `sized`, its dam.

    Where some river would leave no firm energy, the yield says what is left.
    """
    rule, targets = trial.rule, float(trial.site.targets.mean())
    if rule.curves is None:
        return []
    terms = Terms(required, policy.target_volume or 0.0, policy.energy_share or 0.0)

    def row(quantity: Quantity, designed: float | None) -> Row:
        return dependable_row(trial, terms, quantity, fitted, rivers, designed if policy.feasible else None)

    if rule.firm_energy:
        energy = row("firm_energy", rule.firm_energy)
        none_left = 0 in (energy["drier"], energy.get("low"))
        return [energy, row("yield", None)] if targets and none_left else [energy]
    if not targets:
        return []
    return [row("capacity", rule.capacity), row("yield", targets)] if sized else [row("yield", None)]
