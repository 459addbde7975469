"""The three kinds of chart on the page. A column is a result's name, and its heading comes from here."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from reservoir._report.page.document import ROWS, Chart, Swatch
from reservoir._report.page.marks import once
from reservoir._report.page.theme import GREY, RAMP, SHADES
from reservoir._util.rows import Row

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


def _across(name: str) -> Any:
    if name in ("step", "stages"):
        return alt.X(field=_heading(name), type="ordinal")
    return alt.X(**_axis(name, scale=alt.Scale(zero=False, nice=False, padding=6)))


def _dashed_line(colour: str, **place: Any) -> Any:
    return once().mark_rule(color=colour, strokeDash=[5, 4], tooltip=None).encode(**place)


def _colours(rows: Sequence[Row], palette: Sequence[str]) -> tuple[Any, dict[str, Swatch]]:
    colours = dict(zip(dict.fromkeys(row["series"] for row in rows), palette, strict=False))
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    key = {name: Swatch(colour) for name, colour in colours.items() if name}
    return alt.Color(field="Series", type="nominal", scale=scale, legend=None), key


def lines(
    title: str,
    rows: Sequence[Row],
    x: str,
    y: str,
    note: str = "",
    *,
    choose: Sequence[str] = (),
    level: Mapping[str, float] | None = None,
    ordered: bool = False,
    nested: bool = False,
    scale: Mapping[str, Any] | None = None,
) -> Chart:
    """A line for each `series` of the rows. `level` is one dashed reference, by its label.

    `nested` lines grow thinner from first to last, so that all show where they coincide.
    """
    colour, key = _colours(rows, SHADES if ordered else DISTINCT)
    up = alt.Y(**_axis(y, scale=alt.Scale(**(scale or {"zero": False}))))
    base = alt.Chart(ROWS).encode(x=_across(x), y=up, color=colour)
    strokes = (
        [
            base.transform_filter(alt.FieldEqualPredicate(field="Series", equal=name)).mark_line(
                strokeWidth=1.6 + 3.4 * rank
            )
            for rank, name in reversed(list(enumerate(reversed(key))))
        ]
        if nested
        else [base.mark_line(strokeWidth=1.6)]
    )
    dots = base.mark_circle(size=12 if nested or x == "storage" else 28, opacity=1)
    drawing: Any = alt.layer(*strokes, dots)
    for label, value in (level or {}).items():
        drawing, key[label] = (
            alt.layer(drawing, _dashed_line(GREY, y=alt.datum(value))),
            Swatch(GREY, "dashed"),
        )
    headed = _headed([row for row in rows if row[y] is not None], "series", x, y, *choose)
    return Chart(title, drawing, headed, note, key, [_heading(name) for name in choose])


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
        {**row, quantity: row["bin_from"], "up_to": row["bin_to"]}
        for row in rows
        if row["quantity"] == quantity
    ]
    across = alt.X(**_axis(quantity, scale=alt.Scale(zero=False)))
    bars = (
        alt.Chart(ROWS)
        .mark_rect()
        .encode(
            x=across,
            x2=alt.X2(field="Up to"),
            y=alt.Y(**_axis("share", axis=alt.Axis(format="%"))),
            y2=alt.datum(0),
        )
    )
    key = {f"{mark[0]}, {mark[1]:,.0f}": Swatch(DISTINCT[1], "dashed")}
    headed = _headed(bins, quantity, "up_to", "share", *choose)
    return Chart(
        title,
        alt.layer(bars, _dashed_line(DISTINCT[1], x=alt.datum(mark[1]))),
        headed,
        note,
        key,
        [_heading(name) for name in choose],
    )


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
    drawing = (
        alt.Chart(ROWS, height=260)
        .mark_rect(strokeWidth=0.6)
        .encode(
            x=alt.X(**_axis("storage", scale=tight)),
            x2=alt.X2(field="Up to"),
            y=alt.Y(**_axis("state_above", scale=tight)),
            y2=alt.Y2(field=_heading("state_up_to")),
            fill=alt.Fill(**_axis("release", scale=alt.Scale(range=RAMP, zero=True))),
            stroke=alt.Stroke(**_axis("release", scale=alt.Scale(range=RAMP, zero=True))),
        )
    )
    headed = _headed(cells, "month", "storage", "up_to", "state_above", "state_up_to", "release")
    return Chart(title, drawing, headed, note, choose=["Month"])
