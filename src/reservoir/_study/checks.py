"""Keys that are each valid but do not fit together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from reservoir._inflows.generators.moments import falling_moments, family_problems, moment_problems
from reservoir._policies.footprint import oversized_grids
from reservoir._study.schema import Settings
from reservoir._study.view import MissingKeyError

Check = Callable[[Settings], Iterable[str]]
_MOST_SHARDS = 2000
_EITHER = "lower the first or raise the second"


def _one_source(study: Settings) -> Iterator[str]:
    given = [key for key in ("moments", "grouped", "record") if getattr(study.inflow, key)]
    if len(given) != 1:
        yield f"inflow: give exactly one of moments, grouped and record, not {' and '.join(given) or 'none'}"


def _moments(study: Settings) -> Iterator[str]:
    if moments := study.inflow.moments:
        yield from falling_moments(moments.mean, moments.sd)
        yield from family_problems(study.inflow.distribution)


def moments_within_reach(study: Settings) -> Iterator[str]:
    if (moments := study.inflow.moments) and not falling_moments(moments.mean, moments.sd):
        yield from moment_problems(moments.mean, moments.sd, study.inflow.month_correlation)


def _fits_in(key: str) -> Check:
    def check(study: Settings) -> Iterator[str]:
        volume = getattr(study.dam, key)
        volume = max(volume) if isinstance(volume, tuple) else volume
        for section, size in (("dam", "max_capacity"), ("operation", "capacity"), ("adaptive", "capacity")):
            name, capacity = f"{section}.{size}", getattr(getattr(study, section), size)
            if capacity is not None and (
                volume > capacity or (volume == capacity and key != "initial_storage")
            ):
                yield f"dam.{key}: {volume:g} does not fit in {name}, {capacity:g}; {_EITHER}"

    return check


def _within_site(study: Settings) -> Iterator[str]:
    for section in ("operation", "adaptive"):
        capacity, largest = getattr(study, section).capacity, study.dam.max_capacity
        if capacity is not None and capacity > largest:
            yield f"{section}.capacity: {capacity:g} is above dam.max_capacity, {largest:g}; {_EITHER}"


def _table(key: str, section: object, along: str, *columns: str) -> Iterator[str]:
    nodes: Sequence[float] = getattr(section, along)
    if any(after <= before for before, after in pairwise(nodes)):
        yield f"{key}.{along}: must rise from each value to the next; sort the rows and drop repeats"
    for column in columns:
        values = getattr(section, column)
        if values is not None and len(values) != len(nodes):
            yield f"{key}.{column}: has {len(values)} values; give {len(nodes)}, as in {along}"
        elif values is not None and any(after < before for before, after in pairwise(values)):
            yield f"{key}.{column}: must not fall as {along} rises; check the order of the values"


def _levels(study: Settings) -> Iterator[str]:
    if levels := study.dam.levels:
        yield from _table("dam.levels", levels, "storage", "elevation", "area")
        if max(levels.storage) < study.dam.max_capacity:
            yield (
                f"dam.levels.storage: ends at {max(levels.storage):g}, below dam.max_capacity, "
                f"{study.dam.max_capacity:g}; extend the table or lower that"
            )


def _evaporation(study: Settings) -> Iterator[str]:
    if any(study.dam.evaporation) and not (study.dam.levels and study.dam.levels.area):
        yield "dam.evaporation: needs the lake's surface; add dam.levels with an area column"


def _head(study: Settings) -> Iterator[str]:
    if not (plant := study.plant):
        return
    if (plant.head is None) == (plant.tailwater is None):
        yield "plant: give exactly one of head and tailwater"
    elif plant.head and not (plant.head.intercept or plant.head.slope):
        yield "plant.head: is zero at every storage; give a head, or leave plant out"
    elif plant.tailwater is not None and not study.dam.levels:
        yield "plant.tailwater: needs the water level; add dam.levels, or give plant.head instead"


def _survey_covers_operation(study: Settings) -> Iterator[str]:
    """The table's end segments are extended, which must not invent a head or a surface that matters."""
    levels, tailwater = study.dam.levels, study.plant.tailwater if study.plant else None
    if tailwater is not None and not isinstance(tailwater, float):
        yield from _table("plant.tailwater", tailwater, "flow", "elevation")
        tailwater = min(tailwater.elevation, default=None)
    if not levels or any(_table("dam.levels", levels, "storage", "elevation")):
        return
    lowest = max(study.dam.dead_storage, study.dam.min_storage)
    if levels.storage[0] > lowest and (tailwater is not None or any(study.dam.evaporation)):
        yield (
            f"dam.levels.storage: starts at {levels.storage[0]:g}, but the lake is drawn down to {lowest:g}; "
            "add a lower row, or raise dam.dead_storage"
        )
    smallest = min(filter(None, (study.dam.max_capacity, study.operation.capacity, study.adaptive.capacity)))
    if tailwater is not None and tailwater >= (
        level := np.interp(smallest, levels.storage, levels.elevation)
    ):
        yield (
            f"plant.tailwater: {tailwater:g} leaves no head under a full lake of {smallest:g} MCM, "
            f"whose level is {level:g}; use the same datum as dam.levels"
        )


def _demands(study: Settings) -> Iterator[str]:
    names = [demand.name for demand in study.demands]
    if names and any(study.targets):
        yield "demands: replaces targets; remove targets, or list it as one more demand"
    if names and study.reliability.target:
        yield "reliability.target: has no meaning beside demands; remove it, and give each demand its own"
    for name in sorted({name for name in names if names.count(name) > 1}):
        yield f"demands: two are named {name}; give each a name of its own"


def _energy_needs_plant(study: Settings) -> Iterator[str]:
    if not study.plant and study.operation.firm_energy:
        yield "operation.firm_energy: there is no plant to make it; add plant, or remove this"


def _economics(study: Settings) -> Iterator[str]:
    economics = study.economics
    if economics.cost_table:
        yield from _table("economics.cost_table", economics.cost_table, "capacity", "cost")
        if economics.fixed_cost or economics.capacity_cost:
            yield "economics.cost_table: replaces fixed_cost and capacity_cost; give it or them, not both"
    if study.plant and study.reliability.firm_energy > 0 and not economics.firm_energy_value:
        yield "economics.firm_energy_value: the sizing weighs firm energy against cost; give a value above 0"


def _policies(study: Settings) -> Iterator[str]:
    if not study.policies:
        yield "policies: is empty; name at least one, or use `reservoir size` for the design alone"
    for name in sorted({name for name in study.policies if study.policies.count(name) > 1}):
        yield f"policies: {name} is listed twice; keep one"


def _shards(study: Settings) -> Iterator[str]:
    years = study.simulation.years
    if years > _MOST_SHARDS * study.simulation.shard_years:
        yield (
            f"simulation.shard_years: makes over {_MOST_SHARDS} jobs for each policy; "
            f"raise it to at least {-(-years // _MOST_SHARDS)}"
        )


def _output(study: Settings) -> Iterator[str]:
    if study.output and any(mark in "{}" or not mark.isprintable() for mark in study.output):
        yield "output: Snakemake cannot take braces or control characters in a path; choose another folder"


CHECKS: tuple[Check, ...] = (
    _one_source,
    _moments,
    moments_within_reach,
    *map(_fits_in, ("dead_storage", "min_storage", "initial_storage", "flood_reserve")),
    _within_site,
    _levels,
    _evaporation,
    _head,
    _survey_covers_operation,
    _demands,
    _energy_needs_plant,
    _economics,
    _policies,
    _shards,
    _output,
    oversized_grids,
)


def clashes(study: Settings, checks: Iterable[Check]) -> list[str]:
    """A check that needs a key already found wrong says what it can without it."""
    problems: list[str] = []
    for check in checks:
        with suppress(MissingKeyError):
            for problem in check(study):
                problems.append(problem)
    return problems
