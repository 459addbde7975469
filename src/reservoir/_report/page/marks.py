"""The few kinds of drawing that the sections share.

Give each channel as an object, such as `alt.Y2(field="High")`. Altair is slow to make sense of a shorthand.
"""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, Self

import altair as alt

from reservoir._report.page.document import Swatch, spec_of
from reservoir._report.page.headings import PERCENT
from reservoir._report.page.theme import INK, POLICY_COLOURS, POLICY_NAMES, SERIES
from reservoir._report.results import ResultRows

Key = Mapping[str, Swatch]
LIMIT = Swatch(INK, "dashed")
LOW, HIGH, ASKED = map(PERCENT.heading, ("Low", "High", "Asked"))
# Breaks a line at each gap in the record.
BY_RUN = alt.Detail(field="_run", type="nominal")
_DASH, _SOLID = [5.0, 4.0], [1.0, 0.0]
LIMIT_LOOK = {"color": INK, "strokeDash": _DASH, "strokeWidth": 1.3, "tooltip": None}
_DASHES = {"dashed": _DASH, "dotted": [1.5, 2.5]}


class Layers:
    """Drawings over one another, the first at the bottom.

    `alt.layer` copies every part several times over, which would take half of a report's time.
    """

    def __init__(self, *parts: Any, **settings: Any) -> None:
        self.parts, self.settings = parts, settings

    def __add__(self, above: Any) -> Self:
        return type(self)(*self.parts, above, **self.settings)

    def transform_filter(self, test: str) -> Self:
        return type(self)(*self.parts, **self.settings, transform=[{"filter": test}])

    def to_dict(self, **_: Any) -> dict[str, Any]:
        return {"layer": list(map(spec_of, self.parts)), **self.settings}


def base(**channels: Any) -> Any:
    return alt.Chart().encode(**channels) if channels else alt.Chart()


def policy_key(policies: Iterable[str]) -> dict[str, Swatch]:
    return {POLICY_NAMES[name]: Swatch(POLICY_COLOURS[name]) for name in policies}


def series_key(names: Iterable[str]) -> dict[str, Swatch]:
    """For a few series that are not policies and have no order."""
    return {name: Swatch(colour) for name, colour in zip(dict.fromkeys(names), cycle(SERIES))}


def across(column: str, *, zero: bool = True, **options: Any) -> alt.X:
    scale = alt.Scale(zero=zero, nice=False)
    return alt.X(field=column, type="quantitative", **{"title": column, "scale": scale, **options})


def up(column: str, *, zero: bool = True, **options: Any) -> alt.Y:
    # The padding keeps a limit from lying on the axis.
    scale = alt.Scale(zero=True) if zero else alt.Scale(zero=False, nice=False, padding=10)
    return alt.Y(field=column, type="quantitative", **{"title": column, "scale": scale, **options})


def months(results: ResultRows, *, edge_to_edge: bool = False) -> alt.X:
    title = "Month of the planning year" if results.months[0].isdigit() else "Month"
    spacing: dict[str, Any] = {"type": "point", "padding": 0} if edge_to_edge else {}
    return alt.X(
        field="Month", type="ordinal", title=title, scale=alt.Scale(domain=results.months, **spacing)
    )


def years(column: str) -> alt.X:
    return across(column, zero=False, title="Year", axis=alt.Axis(format="d", tickMinStep=1))


def colour(column: str, key: Key) -> alt.Color:
    scale = alt.Scale(domain=list(key), range=[swatch.colour for swatch in key.values()])
    return alt.Color(field=column, type="nominal", scale=scale, legend=None)


def stroke(swatch: Swatch) -> dict[str, Any]:
    """The properties of a line that looks like its swatch."""
    return {"color": swatch.colour, "strokeWidth": 1.5, "strokeDash": _DASHES.get(swatch.shape, _SOLID)}


def lines(x: alt.X, y: alt.Y, column: str, key: Key, *, dots: bool = True, **channels: Any) -> Layers:
    """A line for each value of `column`. Hidden dots still carry the tooltips."""
    dashes = [_DASHES.get(swatch.shape, _SOLID) for swatch in key.values()]
    scale = alt.Scale(domain=list(key), range=dashes)
    dash = alt.StrokeDash(field=column, type="nominal", scale=scale, legend=None)
    shared = base(x=x, y=y, color=colour(column, key))
    line = shared.mark_line(strokeWidth=1.8, strokeJoin="round", tooltip=None)
    circles = shared.mark_circle(size=24 if dots else 70, opacity=int(dots))
    return Layers(line.encode(strokeDash=dash, **channels), circles)


def band(x: alt.X, low: alt.Y, high: str, **channels: Any) -> Any:
    return base(x=x, y=low, y2=alt.Y2(field=high), **channels).mark_area(opacity=0.16, tooltip=None)


def limit(**channels: Any) -> Any:
    """A dashed line that the data is held against."""
    return base(**channels).mark_line(**LIMIT_LOOK)


def at(**channels: float) -> dict[str, Any]:
    """Constants on `x`, `x2`, `y` or `y2`, in the unit of that axis."""
    return {name: getattr(alt, f"{name.upper()}Datum")(value) for name, value in channels.items()}


def level(**channel: float) -> Any:
    """A dashed line right across, at one value of `x` or `y`."""
    return once().mark_rule(**LIMIT_LOOK).encode(**at(**channel))


def once() -> Any:
    """For a single mark, placed by constants."""
    return base().transform_aggregate(rows="count()")


def by_policy(key: Key) -> alt.Y:
    return alt.Y(field="Policy", type="nominal", title=None, sort=list(key))


def intervals(column: str, key: Key) -> Layers:
    """A row for each policy: a dot at `column`, on a bar from `LOW` to `HIGH`."""
    shared = base(y=by_policy(key), color=colour("Policy", key))
    bar = shared.encode(x=across(LOW, zero=False, title=column), x2=alt.X2(field=HIGH))
    dot = shared.encode(x=across(column, scale=alt.Scale(zero=False, nice=False, padding=10)))
    return Layers(bar.mark_rule(strokeWidth=3), dot.mark_circle(size=70, opacity=1), height={"step": 30})


def ramp(column: str, colours: Iterable[str], title: str | None = None) -> alt.Color:
    legend = alt.Legend(title=title or column, gradientLength=220, gradientThickness=9, tickCount=4)
    scale = alt.Scale(range=list(colours), interpolate="lab")
    return alt.Color(field=column, type="quantitative", scale=scale, legend=legend)
