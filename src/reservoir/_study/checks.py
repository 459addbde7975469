"""Keys that are each valid but do not fit together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from operator import attrgetter

import numpy as np

from reservoir._study.keys import INFLOW_SOURCES
from reservoir._study.record_source import RecordSource
from reservoir._study.rule_checks import rule_in_lake, rule_in_order
from reservoir._study.schema import Settings
from reservoir._study.view import MissingKeyError
from reservoir._util.findings import Sentence
from reservoir._util.units import length, volume

Check = Callable[[Settings], Iterable[str]]
_MOST_SHARDS = 2000
_READER_OPTIONS = [key for key in RecordSource.model_fields if key != "path"]
_EITHER = "lower the first or raise the second"


def _one_source(study: Settings) -> Iterator[str]:
    given = [key for key in INFLOW_SOURCES if getattr(study.inflow, key)]
    if len(given) != 1:
        yield f"inflow: give exactly one of moments, grouped and record, not {' and '.join(given) or 'none'}"


def _record(study: Settings) -> Iterator[str]:
    if not (record := study.inflow.record):
        return
    if (record.path is None) == (record.series is None):
        yield "inflow.record.path: " + (
            "replaces series; give one of them" if record.series else "is missing; add it"
        )
    elif record.series and (options := [key for key in _READER_OPTIONS if getattr(record, key) is not None]):
        yield f"inflow.record.{options[0]}: applies to a file, and a series is in MCM a month; remove it"


def largest_key(study: Settings) -> str:
    """The key that the user gave for the most that the site holds."""
    return "dam.capacity" if study.dam.capacity else "dam.max_capacity"


def _against(key: str, given: float, relation: str, other: float, mend: str = _EITHER) -> Sentence:
    template = f"{key}: {{given:typed}} {relation}, {{other:typed}}; {mend}"
    return Sentence(template, given=volume(given), other=volume(other))


def _one_dam(study: Settings) -> Iterator[str]:
    if not (capacity := study.dam.capacity):
        return
    if study.dam.max_capacity != capacity:
        yield "dam.capacity: replaces max_capacity; give it for an existing dam, or that for a new one"
    for section in ("operation", "adaptive"):
        if (other := getattr(study, section).capacity) not in (None, capacity):
            yield _against(f"{section}.capacity", other, "is not dam.capacity", capacity, "remove it")


def _fits_in(key: str) -> Check:
    def check(study: Settings) -> Iterator[str]:
        most = float(np.max(getattr(study.dam, key)))
        for name in (largest_key(study), "operation.capacity", "adaptive.capacity"):
            capacity = attrgetter(name)(study)
            if capacity is not None and (most > capacity or (most == capacity and key != "initial_storage")):
                yield _against(f"dam.{key}", most, f"does not fit in {name}", capacity)

    return check


def _within_site(study: Settings) -> Iterator[str]:
    for section in ("operation", "adaptive"):
        capacity, largest = getattr(study, section).capacity, study.dam.max_capacity
        if capacity is not None and capacity > largest and not study.dam.capacity:
            yield _against(f"{section}.capacity", capacity, "is above dam.max_capacity", largest)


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
            yield Sentence(
                "dam.levels.storage: ends at {top:typed}, below {key}, {capacity:typed}; extend the table, "
                "lower that, or check their units",
                top=volume(max(levels.storage)),
                key=largest_key(study),
                capacity=volume(study.dam.max_capacity),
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
        yield Sentence(
            "dam.levels.storage: starts at {foot:typed}, but the lake is drawn down to {lowest:typed}; add a "
            "lower row, or raise dam.dead_storage",
            foot=volume(levels.storage[0]),
            lowest=volume(lowest),
        )
    smallest = min(filter(None, (study.dam.max_capacity, study.operation.capacity, study.adaptive.capacity)))
    level = float(np.interp(smallest, levels.storage, levels.elevation))
    if tailwater is not None and tailwater >= level:
        yield Sentence(
            "plant.tailwater: {tailwater:typed} leaves no head under a full lake of {capacity:typed}, whose "
            "level is {level:g}; use the same datum as dam.levels",
            tailwater=length(tailwater),
            capacity=volume(smallest),
            level=length(level),
        )


def _demands(study: Settings) -> Iterator[str]:
    names = [demand.name for demand in study.demands]
    if names and any(study.targets):
        yield "demands: replaces targets; remove targets, or list it as one more demand"
    if names and study.reliability.target:
        yield "reliability.target: has no meaning beside demands; remove it, and give each demand its own"
    if study.plant and study.ccp.method == "thesis" and not all(demand.turbined for demand in study.demands):
        yield "ccp.method: the thesis's solvers send every release through the turbines; use exact"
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
    weighs_energy = study.plant and study.reliability.firm_energy > 0 and not study.dam.capacity
    if weighs_energy and not economics.firm_energy_value:
        yield (
            "economics.firm_energy_value: the sizing weighs firm energy against cost; give a value above 0, "
            "or dam.capacity for an existing dam"
        )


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
    _record,
    *map(_fits_in, ("dead_storage", "min_storage", "initial_storage", "flood_reserve")),
    _one_dam,
    _within_site,
    _levels,
    _evaporation,
    _head,
    _survey_covers_operation,
    _demands,
    _energy_needs_plant,
    _economics,
    rule_in_lake,
    rule_in_order,
    _shards,
    _output,
)


def clashes(study: Settings, checks: Iterable[Check]) -> list[str]:
    """A check that needs a key already found wrong says what it can without it."""
    problems: list[str] = []
    for check in checks:
        with suppress(MissingKeyError):
            for problem in check(study):
                problems.append(problem)
    return problems
