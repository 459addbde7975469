"""The three kinds of chart on the page. A column is a result's name, and its heading comes from here."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Swatch
from reservoir._report.page.theme import GREY, RAMP, SHADES
from reservoir._reproduction.tables import distinct
from reservoir._util.rows import Row, where

_HEADINGS = {
    "step": "Month",
    "simulated": "Simulated reliability",
    "firm_energy": "Firm energy, MWh a month",
    "energy": "Energy, MWh a month",
    "yearly_firm_energy": "Least monthly energy of the year, MWh",
    "closing_storage": "Storage at the end of the year, MCM",
    "capacity": "Capacity, MCM",
    "net_benefit": "Net benefit, million baht",
    "dead_storage_reliability": "Dead-storage reliability α",
    "carryover": "Carry-over reliability ρ",
    "theta": "Target reliability θ",
    "initial_storage": "Starting storage",
    "storage": "Storage as the month starts, MCM",
    "release": "Release, MCM",
    "target": "Target, MCM",
    "state_above": "Inflow so far, MCM",
    "state_up_to": "Inflow up to, MCM",
    "scale": "Releases as a multiple of the optimal ones",
    "cost": "Yearly cost, lower is better",
    "seconds": "Processor seconds to solve",
    "share": "Share of years",
}
# For series that have no order.
DISTINCT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")


def _heading(name: str) -> str:
    return _HEADINGS.get(name, name.replace("_", " ").capitalize())


def _headed(rows: Sequence[Row], *names: str) -> list[Row]:
    return [{_heading(name): row[name] for name in names} for row in rows]


def _axis(name: str, **more: Any) -> dict[str, Any]:
    return {"field": _heading(name), "type": "quantitative", "title": _heading(name), **more}


def _dashed_line(colour: str, **place: float) -> Any:
    return marks.once().mark_rule(color=colour, strokeDash=[5, 4], tooltip=None).encode(**marks.at(**place))


def lines(
    title: str,
    rows: Sequence[Row],
    x: str,
    y: str,
    note: str = "",
    *,
    choose: Sequence[str] = (),
    required: float | None = None,
    ordered: bool = False,
    nested: bool = False,
    scale: Mapping[str, Any] | None = None,
) -> Chart:
    """A line for each `series` of the rows. A `required` level is drawn dashed.

    `nested` lines grow thinner from first to last, so that all show where they coincide.
    """
    series = dict(zip(distinct(rows, "series"), map(Swatch, SHADES if ordered else DISTINCT), strict=False))
    across = alt.X(**_axis(x, scale=alt.Scale(zero=False, nice=False, padding=6)))
    if x in ("step", "stages"):
        across = alt.X(field=_heading(x), type="ordinal")
    up = alt.Y(**_axis(y, scale=alt.Scale(**(scale or {"zero": False}))))
    base = marks.base(x=across, y=up, color=marks.colour("Series", series))
    key = {name: swatch for name, swatch in series.items() if name}
    layers = [base.mark_line(strokeWidth=1.6)]
    if nested:
        parts = [base.transform_filter(alt.FieldEqualPredicate(field="Series", equal=name)) for name in key]
        layers = [
            part.mark_line(strokeWidth=1.6 + 3.4 * (len(key) - 1 - at)) for at, part in enumerate(parts)
        ]
    layers.append(base.mark_circle(size=12 if nested or x == "storage" else 28, opacity=1))
    if required:
        layers.append(_dashed_line(GREY, y=required))
        key["required"] = Swatch(GREY, "dashed")
    headed = _headed([row for row in rows if row[y] is not None], "series", x, y, *choose)
    return Chart(title, marks.Layers(*layers), headed, note, key, list(map(_heading, choose)))


def histogram(
    title: str,
    rows: Sequence[Row],
    quantity: str,
    mark: tuple[str, float],
    note: str = "",
    choose: Sequence[str] = (),
) -> Chart:
    """`mark` is a labelled value on the horizontal axis."""
    bins = [
        {**row, quantity: row["bin_from"], "up_to": row["bin_to"]} for row in where(rows, quantity=quantity)
    ]
    across = alt.X(**_axis(quantity, scale=alt.Scale(zero=False)))
    up = alt.Y(**_axis("share", axis=alt.Axis(format="%")))
    bars = marks.base(x=across, x2=alt.X2(field="Up to"), y=up, **marks.at(y2=0)).mark_rect()
    drawing = marks.Layers(bars, _dashed_line(DISTINCT[1], x=mark[1]))
    key = {f"{mark[0]}, {mark[1]:,.0f}": Swatch(DISTINCT[1], "dashed")}
    headed = _headed(bins, quantity, "up_to", "share", *choose)
    return Chart(title, drawing, headed, note, key, list(map(_heading, choose)))


def surface(title: str, rows: Sequence[Row], note: str) -> Chart:
    """The release by storage and inflow so far, for a chosen month."""
    storages = sorted({row["storage"] for row in rows})
    half = (storages[1] - storages[0]) / 2
    cells = [
        {
            **row,
            "month": str(row["step"]),
            "storage": max(row["storage"] - half, 0),
            "up_to": min(row["storage"] + half, storages[-1]),
        }
        for row in rows
    ]
    tight = alt.Scale(zero=False, nice=False)
    shade = _axis("release", scale=alt.Scale(range=RAMP, zero=True))
    drawing = marks.base(
        x=alt.X(**_axis("storage", scale=tight)),
        x2=alt.X2(field="Up to"),
        y=alt.Y(**_axis("state_above", scale=tight)),
        y2=alt.Y2(field=_heading("state_up_to")),
        fill=alt.Fill(**shade),
        stroke=alt.Stroke(**shade),
    )
    headed = _headed(cells, "month", "storage", "up_to", "state_above", "state_up_to", "release")
    return Chart(
        title, drawing.mark_rect(strokeWidth=0.6).properties(height=260), headed, note, choose=["Month"]
    )
