"""Reading a dam's past operation: month-end storage, and monthly totals of outflow and energy."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reservoir._records import choice, dates, totals, words
from reservoir._records.decode import decode
from reservoir._records.layouts import Layout
from reservoir._records.messages import quoted
from reservoir._records.reader import account_for_options, read_series, reading
from reservoir._records.table import Table, find_table
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import year_month
from reservoir._util.errors import InputError
from reservoir._util.flow_units import Unit, has_lone_multiple, parse_unit, units_in
from reservoir._util.notes import Level, Note, at_level
from reservoir._util.units import VOLUME, Units

if TYPE_CHECKING:
    from reservoir._study.observed_schema import ObservedSource

QUANTITIES = ("storage", "outflow", "energy")
_ENERGY = re.compile(r"\b([kmgt])w ?(h|hours?|med|avg)?\b")
_MEGA = {"k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}


@dataclass(frozen=True)
class Observations:
    """Every month from the first to the last, counted from year 0, with NaN for what is missing."""

    months: Ints
    values: dict[str, Floats]  # by quantity, in MCM or MWh
    notes: tuple[str, ...] = ()

    def outside(self, record: Ints) -> Iterator[str]:
        """A problem for each quantity that has none of the record's months."""
        for quantity, values in self.values.items():
            if not np.isin(known := self.months[~np.isnan(values)], record).any():
                ours, theirs = (f"{year_month(one[0])} to {year_month(one[-1])}" for one in (known, record))
                yield (
                    f"operation.observed.{quantity}: its months, {ours}, do not overlap the record's, "
                    f"{theirs}; check the dates of both, and inflow.record.from and inflow.record.to"
                )


def read_observed(source: ObservedSource, units: Units) -> Observations:
    try:
        past = _read(source, units)
    except InputError as error:
        raise InputError(*map(_without_flags, error.problems)) from None
    notes = (Note(_without_flags(n), n.level, n.kind) for n in at_level(past.notes, *Level))
    return replace(past, notes=tuple(notes))


def _without_flags(text: str) -> str:
    """The reader also spells each option as a flag of `reservoir inflows`, which does not read this file."""
    return re.sub(
        r"` \(--[a-z-]+(?: ([^)]*))?\)", lambda flag: "`" + (f" ({flag[1]})" if flag[1] else ""), text
    )


def _read(source: ObservedSource, units: Units) -> Observations:
    notes: list[str] = []
    with reading(f"operation.observed: {source.path}"):
        table = find_table(decode(Path(source.path), source.sheet, notes), notes)
        table = choice.rows_where(table, source.where, notes)
        when = dates.find_date_columns(table)
        table = dates.dated_rows(table, when, notes)
        found, taken = {}, when.used
        for quantity in (name for name in QUANTITIES if getattr(source, name)):
            column = choice.find_column(table, getattr(source, quantity), quantity)
            if column in taken:
                raise InputError(
                    f"column {table.title(column)} holds dates or another quantity; check `{quantity}`"
                )
            if not table.sample(column):
                raise InputError(f"column {table.title(column)} is empty; check `{quantity}`")
            taken = taken | {column}
            layout = Layout(when, [column], table.title(column), choice.description(table, column))
            found[quantity] = _monthly(quantity, table, layout, source, units, notes)
        first = min(months[0] for months, _ in found.values())
        account_for_options(source, year_month(first), notes)
    span = np.arange(first, max(months[-1] for months, _ in found.values()) + 1)
    values = {quantity: np.full(span.size, np.nan) for quantity in found}
    for quantity, (months, known) in found.items():
        values[quantity][months - first] = known
    return Observations(span, values, tuple(dict.fromkeys(notes)))


def _monthly(
    quantity: str, table: Table, layout: Layout, source: ObservedSource, units: Units, notes: list[str]
) -> tuple[Ints, Floats]:
    series = read_series(table, layout, source, notes)
    if quantity == "energy":
        unit = _energy_unit(layout.description)
    else:
        is_total = quantity == "storage" or series.step is totals.Step.MONTH
        default = Unit(units.label(VOLUME), units.size(VOLUME), is_rate=False) if is_total else None
        unit = _water_unit(quantity, table, layout, getattr(source, f"{quantity}_unit"), default)
        if unit.monthly_only and not is_total:
            raise InputError(
                f"column {layout.name} has {series.step.value} values, which are not {unit.name}"
            )
    months, values = (totals.month_ends if quantity == "storage" else totals.monthly_totals)(series, unit)
    if not months.size:
        raise InputError(f"column {layout.name} has no whole month, or none with a value on its last day")
    notes.append(
        f"{quantity.capitalize()}: column {layout.name}, {series.step.value} values in {unit.name}, "
        f"{months.size} months from {year_month(months[0])} to {year_month(months[-1])}."
    )
    return months, values


def _energy_unit(heading: str) -> Unit:
    found = _ENERGY.search(words.fold(heading))
    if words.MULTIPLE.search(words.fold(heading)) or (not found and re.search(r"[(\[%]", heading)):
        raise InputError(f"the unit in {quoted(heading)} is not understood; write kWh, MWh, GWh or MW there")
    if not found:
        return Unit("MWh", 1.0, is_rate=False)
    is_power = not (found[2] or "").startswith("h")
    name = found[1].upper().replace("K", "k") + ("W" if is_power else "Wh")
    return Unit(name, _MEGA[found[1]] * (24 if is_power else 1), is_power)


def _water_unit(quantity: str, table: Table, layout: Layout, given: str | None, default: Unit | None) -> Unit:
    """Only a column's own heading is trusted, since a title may speak of any of the columns."""
    key, heading = f"`{quantity}_unit`", layout.description
    stated = [] if has_lone_multiple(heading) else units_in(heading)[:1]
    if (
        stated
        and given
        and (stated[0].mcm, stated[0].is_rate) != (parse_unit(given).mcm, parse_unit(given).is_rate)
    ):
        raise InputError(f"column {layout.name} is in {stated[0].name}, but {key} says {given}; leave it out")
    unit = parse_unit(given) if given else next(iter(stated), None)
    if unit is None:
        mentioned = [one for line in table.prose for one in units_in(line)]
        in_doubt = re.search(r"[(\[%]", heading) or any(map(has_lone_multiple, [heading, *table.prose]))
        if words.names_level(heading):
            raise InputError(f"{quoted(heading)} is a level; give a column of volumes as `{quantity}`")
        if default is None or in_doubt or any(one.mcm != default.mcm for one in mentioned):
            raise InputError(f"the unit of column {layout.name} is not clear; set {key}")
        return default
    if quantity == "storage" and unit.is_rate:
        raise InputError(
            f"column {layout.name} is a flow in {unit.name}; give a column of volumes as `storage`"
        )
    return unit
