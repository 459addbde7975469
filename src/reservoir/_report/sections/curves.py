"""Rule curves, drawn through the year and set out as a table."""

from itertools import cycle
from math import inf

import altair as alt

from reservoir._policies.registry import POLICIES
from reservoir._report.page import marks
from reservoir._report.page.document import Cell, Chart, Line, Swatch, Table
from reservoir._report.page.theme import INK, POOL, ZONE_COLOURS
from reservoir._report.results import ResultRows
from reservoir._report.rule_curves import ShownCurves, curves_of, levels_of
from reservoir._report.tradeoffs import months_rationed
from reservoir._report.verdicts import featured
from reservoir._report.wording import capitalised, percent
from reservoir._util.calendar import MONTHS
from reservoir._util.wording import in_columns

_DEAD = "#b4bcc6"
_LAKE = {"storage_p50": "Median year", "storage_p05": "1 year in 20 is lower"}


def _cuts_not_felt(results: ResultRows, policy: str, curves: ShownCurves) -> str:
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
    axis = results.length.heading("Level") if dam.levels else results.volume.heading("Storage")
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
    columns = {name: axis.unit.heading(name) for name in series}
    drawn = {columns[name]: levels_of(results, storages) or storages for name, storages in series.items()}
    rows = [
        {"Month": month, **{column: values[at] for column, values in drawn.items()}}
        for at, month in enumerate(results.months)
    ]
    shared, bottom = marks.base(x=marks.months(results, edge_to_edge=True)), alt.Y2(field=columns["_bottom"])

    def y(name: str) -> alt.Y:
        return marks.up(columns[name], title=axis, scale=alt.Scale(zero=False, nice=False))

    layers = [
        shared.mark_area(color=colour, tooltip=None).encode(y=y(name), y2=bottom)
        for name, (*_, colour) in bands.items()
    ]
    key = {label: Swatch(colour, "area") for _, label, colour in bands.values()}
    lines = {"Capacity": marks.LIMIT} | dict(zip(traced, (Swatch(INK), Swatch(INK, "dotted")), strict=False))
    layers += [
        shared.mark_line(**marks.stroke(look), tooltip=None).encode(y=y(name)) for name, look in lines.items()
    ]
    layers.append(shared.mark_rule(strokeWidth=24, opacity=0))  # carries each month's tooltip
    note = "The colour in which a month starts sets its shares." if curves.zones else "Nothing is rationed."
    note += f" Water above the colours is released{' by the end of the month' if results.responsive else ''}."
    if lake:
        note += f" The lines show the lake as each month starts.{_cuts_not_felt(results, policy, curves)}"
    if not dam.levels:
        note += " The study has no survey of levels."
    title = "The study's own rule curves" if POLICIES[policy].is_own else "The designed rule curves"
    title = title if outcome["feasible"] else "The nearest curves found, which miss a promise"
    return Chart(title, marks.Layers(*layers, height=250), rows, note, key | lines)


def curves_table(results: ResultRows, policy: str, title: str, *, folded: bool = False) -> Table:
    """Every figure in a column has the decimals that a gauge needs."""
    curves, volume, length = curves_of(results, policy), results.volume, results.length
    assert curves

    def curve(storages: list[float]) -> Line:
        volumes = in_columns(map(volume.convert, storages), 0)
        if not (levels := levels_of(results, storages)):
            return volumes
        gauged = zip(in_columns(map(length.convert, levels), 2), volumes, strict=True)
        return [Cell(level, f"{storage} {volume.label}") for level, storage in gauged]

    unit = length if results.study.dam.levels else volume
    columns = {unit.heading("Top of the pool"): curve(curves.top)}
    columns |= {unit.heading(f"{zone.name} lies below"): curve(zone.below) for zone in curves.zones}
    if any(results.targets):
        cuts = {f"Supply in {zone.name.lower()}": zone.shares["target"] for zone in curves.zones}
        for name, share in {"Full supply": 1.0, **cuts}.items():
            supply = (volume.convert(share * target) for target in results.targets)
            columns[volume.heading(name)] = in_columns(supply, 0)
    rows: list[Line] = list(zip(results.months, *columns.values(), strict=True))
    return Table(title, ["Month", *columns], rows, folded=folded)
