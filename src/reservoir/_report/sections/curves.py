"""Rule curves, drawn through the year and set out as a table."""

from itertools import cycle
from math import inf

import altair as alt

from reservoir._report.page import marks
from reservoir._report.page.document import Cell, Chart, Line, Swatch, Table
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import INK, POOL, ZONE_COLOURS
from reservoir._report.results import OWN, ResultRows
from reservoir._report.rule_curves import RuleCurves, curves_of, levels_of
from reservoir._report.tradeoffs import months_rationed
from reservoir._report.verdicts import featured
from reservoir._report.wording import capitalised, percent
from reservoir._util.calendar import MONTHS
from reservoir._util.units import LENGTH, VOLUME, Dimension
from reservoir._util.wording import in_columns

_DEAD = "#b4bcc6"
_LAKE = {"storage_p50": "Median year", "storage_p05": "1 year in 20 is lower"}


def _cuts_not_felt(results: ResultRows, policy: str, curves: RuleCurves) -> str:
    """A median year that lies in a zone would look like a lake that is rationed most of the time."""
    if not (curves.zones and results.outcomes[policy]["firm_energy"]):
        return ""
    medians = (row["storage_p50"] for row in results.rows("balance", policy=policy))
    in_a_zone = sum(median < below for median, below in zip(medians, curves.zones[0].below, strict=True))
    if (felt := months_rationed(results, policy)) >= in_a_zone / MONTHS / 2:
        return ""
    return (
        " In a zone, the release for energy often covers the whole supply, so a cut is felt in only "
        f"{percent(felt)} of months."
    )


def _bottom(results: ResultRows, policies: list[str]) -> float:
    """The least storage drawn, which curves that stand side by side share."""
    if not results.study.dam.levels:
        return 0.0
    shown = [results.floor or inf]
    for policy in policies:
        if curves := curves_of(results, policy):
            shown += [*curves.top, *(min(zone.below) for zone in curves.zones)]
            shown += [row["storage_p05"] for row in results.rows("balance", policy=policy)]
    # Levels fall away steeply near the bed, which would leave the curves little room.
    return 0.7 * min(shown)


def curves_chart(results: ResultRows, policy: str, *, lake: bool = True) -> Chart | None:
    """Against level if the lake is surveyed. With `lake`, also where it stands in continuous operation."""
    if not (curves := curves_of(results, policy)):
        return None
    outcome, dam = results.outcomes[policy], results.study.dam
    axis, unit = ("Level (m)", "m") if dam.levels else ("Storage (MCM)", "MCM")
    bands = {"Top of the pool": (curves.top, "Full supply", POOL)}
    for zone, colour in zip(curves.zones, cycle(ZONE_COLOURS)):
        bands[zone.name] = zone.below, zone.label, colour if zone.cuts else POOL
    if results.floor > (dam.levels.storage[0] if dam.levels else 0):  # a survey may start at the floor
        floor = capitalised(results.floor_name)
        bands[floor] = [results.floor] * MONTHS, floor, _DEAD
    series = {name: storages for name, (storages, *_) in bands.items()}
    series["Capacity"] = [outcome["capacity"]] * MONTHS
    traced = {
        name: [row[column] for row in results.rows("balance", policy=policy)]
        for column, name in _LAKE.items()
        if lake
    }
    series |= traced
    series["_bottom"] = [_bottom(results, featured(results) if lake else [policy])] * MONTHS
    drawn = {
        f"{name} ({unit})": levels_of(results, storages) or storages for name, storages in series.items()
    }
    rows = [
        {"Month": month, **{name: one[at] for name, one in drawn.items()}}
        for at, month in enumerate(results.months)
    ]

    shared = marks.base().encode(x=marks.months(results, edge_to_edge=True))

    def y(name: str) -> alt.Y:
        return marks.up(f"{name} ({unit})", title=axis, scale=alt.Scale(zero=False, nice=False))

    layers = [
        shared.mark_area(color=colour, tooltip=None).encode(y=y(name), y2=alt.Y2(field=f"_bottom ({unit})"))
        for name, (*_, colour) in bands.items()
    ]
    key = {label: Swatch(colour, "area") for _, label, colour in bands.values()}
    lines = {"Capacity": marks.LIMIT} | dict(zip(traced, (Swatch(INK), Swatch(INK, "dotted")), strict=False))
    layers += [
        shared.mark_line(**marks.stroke(look), tooltip=None).encode(y=y(name)) for name, look in lines.items()
    ]
    layers.append(shared.mark_rule(strokeWidth=24, opacity=0))  # carries each month's tooltip
    note = "The colour in which a month starts sets its shares." if curves.zones else "Nothing is rationed."
    note += f" Water above the colours is released{' by the end of the month' * results.responsive}."
    if lake:
        note += f" The lines show the lake as each month starts.{_cuts_not_felt(results, policy, curves)}"
    note += " The study has no survey of levels." * (not dam.levels)
    title = "The study's own rule curves" if policy == OWN else "The designed rule curves"
    title = title if outcome["feasible"] else "The nearest curves found, which miss a promise"
    return Chart(title, layer(*layers, height=250), rows, note, key | lines)


def curves_table(results: ResultRows, policy: str, title: str, *, folded: bool = False) -> Table:
    """It converts its own units, so that every figure in a column has the decimals that a gauge needs."""
    curves, units = curves_of(results, policy), results.shown.units
    assert curves
    volume, length = units.label(VOLUME), units.label(LENGTH)

    def written(values: list[float], dimension: Dimension, decimals: int) -> list[str]:
        return in_columns((value / units.size(dimension) for value in values), decimals)

    def curve(storages: list[float]) -> list[str | Cell]:
        stored, levels = written(storages, VOLUME, 0), levels_of(results, storages)
        if not levels:
            return list(stored)
        return [
            Cell(level, f"{one} {volume}")
            for level, one in zip(written(levels, LENGTH, 2), stored, strict=True)
        ]

    unit = length if results.study.dam.levels else volume
    columns = {f"Top of the pool ({unit})": curve(curves.top)}
    columns |= {f"{zone.name} lies below ({unit})": curve(zone.below) for zone in curves.zones}
    if any(results.targets):
        shares = {"Full supply": 1.0} | {
            f"Supply in {zone.name.lower()}": zone.water or 0.0 for zone in curves.zones
        }
        for name, share in shares.items():
            columns[f"{name} ({volume})"] = list(written([share * one for one in results.targets], VOLUME, 0))
    rows: list[Line] = list(zip(results.months, *columns.values(), strict=True))
    return Table(title, ["Month", *columns], rows, folded=folded)
