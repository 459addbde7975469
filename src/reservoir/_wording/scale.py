"""A study's figures set against its river and against each other, to catch one typed in another unit.

The limits lie beyond real projects, and within the factors of the usual slips: 811 for acre-feet, 1,000 for
megalitres or km³, 100 for hectares, 35 for cfs and 3.3 for feet. They bring warnings, and refuse nothing.
"""

from collections.abc import Iterator

import numpy as np

from reservoir._model.site import Site, site_of
from reservoir._study.hints import Levels, Settings
from reservoir._util.calendar import HOURS_A_YEAR
from reservoir._util.notes import Note, warning
from reservoir._util.units import AREA, DEPTH, FLOW, LENGTH, VOLUME, Quantity, Units
from reservoir._util.wording import figure
from reservoir._wording.reader import Reader

_FLOW_PER_MCM_A_YEAR = 1e6 / 3600 / HOURS_A_YEAR  # m³/s
# In m, just over the world's highest head and highest dam, and under the range of any lake that regulates.
_HIGHEST_HEAD, _DEEPEST_LAKE, _SHALLOWEST_LAKE = 2000, 320, 0.2
_MOST_EVAPORATION, _LEAST_IN_A_MONTH = 4500, 12  # mm
_Doubt = tuple[str, str]  # a key, and what is odd about it


def _head_range(site: Site, capacity: float) -> tuple[float, float]:
    lowest = site.lowest_storage
    return max(0.0, float(site.head(lowest))), float(site.head(capacity))


def scale_sentence(study: Settings, yearly_inflow: float, capacity: float | None) -> str:
    """What a reader who knows the site can check at a glance."""
    dam = "The dam" if capacity else "The largest dam allowed"
    site, capacity = site_of(study), capacity or study.dam.max_capacity
    units = Units.of(study)
    inflow = units.written(yearly_inflow, VOLUME)
    flow = units.written(yearly_inflow * _FLOW_PER_MCM_A_YEAR, FLOW)
    years = figure(capacity / yearly_inflow) if yearly_inflow > 0 else "countless"
    text = f"The mean inflow is {inflow} a year ({flow}). {dam} holds {years} years of it"
    if not study.plant:
        return f"{text}."
    low, high = _head_range(site, capacity)
    lowest, highest = Quantity(low, LENGTH, units), Quantity(high, LENGTH, units)
    return f"{text}, and its head runs from {lowest.bare} to {highest}."


def scale_doubts(study: Settings, yearly_inflow: float, plain: bool = False) -> list[Note]:
    site, reader = site_of(study), Reader(Units.of(study), plain)
    doubts = list(_lake(study, site, reader))
    if yearly_inflow > 0:
        doubts += _against_the_river(study, site, yearly_inflow, reader)
    mend = "" if plain else "; `units` sets those of the study file"
    return [
        warning(f"scale:{key}", f"{reader.key(key.capitalize())}: {odd}. A unit may be wrong{mend}.")
        for key, odd in doubts
    ]


def _against_the_river(study: Settings, site: Site, inflow: float, reader: Reader) -> Iterator[_Doubt]:
    dam, plant, capacity = study.dam, study.plant, study.dam.max_capacity
    shown = reader.units.written
    river = f"the river's mean inflow of {shown(inflow, VOLUME)} a year"
    if not 0.004 < (years := capacity / inflow) < 20:
        key = "dam.capacity" if dam.capacity else "dam.max_capacity"
        yield key, f"{shown(capacity, VOLUME)} is {figure(years)} years of {river}"
    asked = float(site.targets.sum())
    if asked > 2 * inflow or 0 < asked < min(inflow, capacity) / 1000:
        key = "demands" if study.demands else "targets"
        yield key, f"{shown(asked, VOLUME)} a year is {figure(asked / inflow)} times {river}"
    if dam.max_release and not 0.02 < (times := sum(dam.max_release) / inflow) < 500:
        yield "dam.max_release", f"{shown(times * inflow, VOLUME)} a year is {figure(times)} times {river}"
    if (lost := float(site.evaporation.sum() * site.area(dam.initial_storage))) > inflow:
        lake = reader.key("dam.levels.area")
        yield "dam.evaporation", f"it takes {shown(lost, VOLUME)} a year from {lake}, more than {river}"
    if not plant:
        return
    flow = inflow * _FLOW_PER_MCM_A_YEAR
    if plant.max_flow and not 0.02 < (times := plant.max_flow / flow) < 25:
        yield "plant.max_flow", f"it is {figure(times)} times the river's mean flow of {shown(flow, FLOW)}"
    energy = site.energy_factor * inflow * _head_range(site, capacity)[1]
    whole = "what the whole river would make at full head"
    if energy <= 0:
        return
    if plant.max_power and not 0.005 < (times := plant.max_power * HOURS_A_YEAR / energy) < 100:
        yield "plant.max_power", f"{figure(plant.max_power)} MW is {figure(times)} times {whole}"
    if (times := 12 * (study.operation.firm_energy or 0) / energy) > 3:
        yield "operation.firm_energy", f"in MWh a month, it is {figure(times)} times {whole}"


def _lake(study: Settings, site: Site, reader: Reader) -> Iterator[_Doubt]:
    dam, capacity, table = study.dam, study.dam.max_capacity, study.economics.cost_table
    shown = reader.units.written
    for key, volumes in (
        ("dam.levels.storage", dam.levels and dam.levels.storage),
        ("economics.cost_table.capacity", table and table.capacity),
    ):
        if volumes and not 0.01 < (times := volumes[-1] / capacity) < 30:
            top = shown(volumes[-1], VOLUME)
            yield key, f"it reaches {top}, which is {figure(times)} times the dam's capacity"
    if dam.levels:
        yield from _areas(dam.levels, reader.units)
    if study.plant or dam.levels:
        key, rise = "plant.head", float(site.head(capacity) - site.head(0.0))
        if dam.levels and not (study.plant and study.plant.head):
            full = float(np.interp(capacity, dam.levels.storage, dam.levels.elevation))
            key, rise = "dam.levels", full - dam.levels.elevation[0]
        if rise > _DEEPEST_LAKE or (0 < rise < _SHALLOWEST_LAKE and capacity > 1):
            yield key, f"the lake rises by {shown(rise, LENGTH)} as it fills with {shown(capacity, VOLUME)}"
    if study.plant and not 0.5 < (head := _head_range(site, capacity)[1]) < _HIGHEST_HEAD:
        key = "plant.head" if study.plant.head else "plant.tailwater"
        yield key, f"the full lake's head is {shown(head, LENGTH)}"
    yearly, most = sum(dam.evaporation), max(map(abs, dam.evaporation))
    if abs(yearly) > _MOST_EVAPORATION or 0 < most < _LEAST_IN_A_MONTH:
        yield "dam.evaporation", f"its months come to {shown(yearly, DEPTH)} a year, which is unlike a lake's"


def _areas(levels: Levels, units: Units) -> Iterator[_Doubt]:
    """The slope of storage over level is the area. A coarse table can miss that by half, in a cone."""
    depth = levels.elevation[-1] - levels.elevation[0]
    if levels.area and any(levels.area) and depth > 0:
        stated = float(np.trapezoid(levels.area, levels.elevation)) / depth
        implied = (levels.storage[-1] - levels.storage[0]) / depth
        if not 0.5 < stated / implied < 2:
            given, found = units.written(stated, AREA), units.written(implied, AREA)
            yield "dam.levels", f"its areas average {given}, but its storages and elevations imply {found}"
