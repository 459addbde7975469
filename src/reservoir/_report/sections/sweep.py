"""The sweep. One setting is the axis, a second gives lines or a heat map, and the rest get selectors."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import altair as alt

from reservoir._policies.registry import POLICIES
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Section, Swatch, Table, Text
from reservoir._report.page.headings import MWH_A_YEAR, PERCENT
from reservoir._report.page.theme import GREY, PALE, POLICY_COLOURS, POLICY_NAMES, SHADES
from reservoir._report.results import DESIGNS, ResultRows
from reservoir._report.sections.kept import KEPT_AT_WORST, lies_at_100, said_instead
from reservoir._report.verdicts import by_the_year, policy_cell
from reservoir._report.wording import counted, promise_title, quoted
from reservoir._util.rows import Row, where

_IMPOSED = PERCENT.heading("Share of the water imposed")
_MOST_LISTED, _LONGEST_LABEL = 50, 24
# Reasons are long and seldom repeat. Beyond this many characters the rest stay in the sweep's own table.
_ROOM_FOR_REASONS = 600_000


@dataclass(frozen=True)
class _SweptKey:
    key: str
    # What stands for each value, by the value's JSON: itself if all are numbers, and otherwise text.
    shown: dict[str, Any]
    numeric: bool

    @property
    def column(self) -> str:
        """Holds nothing that Vega would take for a path."""
        return re.sub(r"[\W_]+", " ", self.key).strip()

    @property
    def values(self) -> list[Any]:
        return sorted(self.shown.values()) if self.numeric else list(self.shown.values())


def _as_typed(results: ResultRows, point: Row) -> Row:
    units, rule = results.units, results.study.operation.rule
    if units.are_metric:
        return point
    from reservoir._study.conversion import converted_value  # which loads the whole schema

    measure = rule and getattr(rule, "in")
    return {key: converted_value(key, value, units.from_metric, measure) for key, value in point.items()}


def _setting(key: str, points: list[Row]) -> _SweptKey:
    values = {json.dumps(point[key]): point[key] for point in points}
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values.values()):
        return _SweptKey(key, values, numeric=True)
    values = {text: "not set" if value is None else value for text, value in values.items()}
    texts = [value if isinstance(value, str) else text for text, value in values.items()]
    # An axis cuts long labels short, so a number keeps them apart.
    if max(map(len, texts)) > _LONGEST_LABEL // 2 or len(set(texts)) < len(texts):
        texts = [f"{number}: {text}" for number, text in enumerate(texts, start=1)]
    return _SweptKey(key, dict(zip(values, texts, strict=True)), numeric=False)


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _ordinal(setting: _SweptKey, *, reverse: bool = False) -> dict[str, Any]:
    scale = alt.Scale(domain=setting.values[:: -1 if reverse else 1])
    axis = alt.Axis(labelLimit=90, format=",.6~r" if setting.numeric else alt.Undefined)
    return {"field": setting.column, "type": "ordinal", "title": setting.key, "scale": scale, "axis": axis}


def _drawing(settings: list[_SweptKey], column: str, title: str) -> tuple[Any, dict[str, Swatch]]:
    along, second = settings[0], settings[1] if len(settings) > 1 else None
    found, lacking = "datum.Feasible == 'yes'", "datum.Feasible == 'no'"
    if second and len(second.shown) > len(SHADES):
        cells = marks.base(x=alt.X(**_ordinal(along)), y=alt.Y(**_ordinal(second, reverse=True))).mark_rect()
        shaded = cells.transform_filter(found).encode(color=marks.ramp(column, reversed(SHADES), title))
        blank = cells.transform_filter(lacking).encode(color=alt.ColorValue(PALE))
        return marks.Layers(blank, shaded), {"No design found": Swatch(PALE, "area")}
    x = marks.across(along.column, zero=False, title=along.key) if along.numeric else alt.X(**_ordinal(along))
    y, key = marks.up(column, zero=False, title=title), dict[str, Swatch]()
    shade = marks.colour("Policy", marks.policy_key(POLICY_COLOURS))
    if second:
        steps = max(len(second.values) - 1, 2)
        shades = {
            value: SHADES[round(at * (len(SHADES) - 1) / steps)] for at, value in enumerate(second.values)
        }
        shade = marks.colour(second.column, {value: Swatch(colour) for value, colour in shades.items()})
        key = {f"{second.key} = {_text(value)}": Swatch(colour, "dot") for value, colour in shades.items()}
    shared = marks.base(x=x, color=shade)
    layers = [shared.mark_line(strokeWidth=1.8, tooltip=None).encode(y=y)] if along.numeric else []
    dots = shared.transform_filter(found).mark_circle(size=24 if along.numeric else 90, opacity=1)
    layers.append(dots.encode(y=y))
    # Above the chart, where they cannot be taken for a value.
    layers.append(shared.transform_filter(lacking).mark_point(size=35, opacity=1).encode(y=alt.YValue(-10)))
    return marks.Layers(*layers), key | {"No design found (above the chart)": Swatch(GREY, "ring")}


def _chart(
    settings: list[_SweptKey], title: str, column: str, axis: str, rows: list[Row], note: str
) -> Chart:
    measured = {row["Policy"] for row in rows if row[column] is not None}
    rows = [row for row in rows if row["Policy"] in measured]
    drawing, key = _drawing(settings, column, axis)
    if all(row["Feasible"] == "yes" for row in rows):
        key.popitem()
    choose = ["Policy", "Promise"] if column == KEPT_AT_WORST else ["Policy"]
    choose += [setting.column for setting in settings[2:]]
    return Chart(f"{title} across the sweep", drawing, rows, note, key, choose)


def _never_in_doubt(results: ResultRows, swept: list[Row]) -> list[str]:
    """The promises whose lines would all lie at 100%."""
    worst = {name: {row.get(f"worst_{name}") for row in swept} - {None} for name in results.criteria}
    return [
        name
        for name, shares in worst.items()
        if shares
        and all(lies_at_100({"simulated": share, "required": results.required[name]}) for share in shares)
    ]


def _measures(
    results: ResultRows, settings: list[_SweptKey], swept: list[Row], labels: list[Row]
) -> list[Chart]:
    def rows(name: str, column: str, **extra: str) -> list[Row]:
        return [
            {**extra, **label, column: row.get(name) if row["feasible"] else None}
            for row, label in zip(swept, labels, strict=True)
        ]

    measures = {
        "capacity": ("Capacity", results.headings["capacity"]),
        "firm_energy": ("Firm energy", results.headings["firm_energy"]),
        "net_benefit": ("Net benefit", "Net benefit"),
        "dead_storage_reliability": ("Dead-storage reliability chosen", PERCENT.heading("Reliability")),
        "mean_annual_energy": ("Mean energy", MWH_A_YEAR.heading("Energy")),
        "target_volume": ("Target water delivered", PERCENT.heading("Delivered")),
        "promised_target_volume": ("Share of the water imposed", _IMPOSED),
    }
    charts, room = [], _ROOM_FOR_REASONS
    for name, (title, column) in measures.items():
        if not any(row.get(name) for row in swept if row["feasible"]):
            continue
        drawn, note = rows(name, column), results.caveat_on(name)
        if name == "capacity" and any(row["reason"] for row in swept):
            note = "Point at a combination with no design found to see why."
            for row, point in zip(swept, drawn, strict=True):
                room -= len(row["reason"] or "")
                point["Reason"] = row["reason"] if room > 0 or row["feasible"] else "See sweep.csv."
        charts.append(_chart(settings, title, column, results.headings.get(name, column), drawn, note))
    kept = [
        row
        for name in results.criteria
        if name not in _never_in_doubt(results, swept)
        for row in rows(f"worst_{name}", KEPT_AT_WORST, Promise=promise_title(name))
    ]
    return [
        *charts,
        _chart(settings, "Promises kept", KEPT_AT_WORST, KEPT_AT_WORST, kept, by_the_year(results)),
    ]


def _found(swept: list[Row]) -> Iterator[str]:
    """How often each design exists, and the share of the water that it was held to."""
    designs = [name for name in POLICY_COLOURS if name in DESIGNS and where(swept, policy=name)]
    for policy in designs:
        rows, title = where(swept, policy=policy), POLICY_NAMES[policy].lower()
        found = f"{sum(row['feasible'] for row in rows):,} of {counted(len(rows), 'combination')}"
        # A search that fails proves nothing.
        exists = "exists" if POLICIES[policy].solved_by_sizing else "was found"
        yield f"{'An' if title[0] in 'aeiou' else 'A'} {title} {exists} for {found}."
        if shares := sorted(filter(None, (row.get("promised_target_volume") for row in rows))):
            low, high = (f"{100 * share:.4g}%" for share in (shares[0], shares[-1]))
            yield (
                f"It had to deliver {low} of the water in each."
                if low == high
                else f"The share of the water that it had to deliver runs from {low} to {high}, so a part of "
                "any difference between combinations comes from that share."
            )
    if lasting := dict.fromkeys(row["policy"] for row in swept if row.get("horizon") == "lifetime"):
        names = quoted(POLICY_NAMES[name] for name in lasting)
        yield (
            f"The figures of {names} are for continuous operation. All others are for one year from "
            "the starting storage, and cannot be set against them."
        )


def sweep(results: ResultRows) -> Section:
    if not (swept := results.rows("sweep")):
        return Section("", "", [])
    order = sorted(POLICY_NAMES, key=lambda name: not POLICIES[name].is_lifetime_design)
    swept.sort(key=lambda row: (order.index(row["policy"]), row["point"]))
    points = [_as_typed(results, json.loads(row["settings"])) for row in swept]
    settings = [_setting(key, points) for key in results.details("sweep")["keys"]]
    settings.sort(key=lambda setting: (len(setting.shown) < 2, not setting.numeric, -len(setting.shown)))
    labels, failed = list[Row](), list[Line]()
    for row, point in zip(swept, points, strict=True):
        shown = {setting.column: setting.shown[json.dumps(point[setting.key])] for setting in settings}
        feasible = "yes" if row["feasible"] else "no"
        imposed: Row = {_IMPOSED: share} if (share := row.get("promised_target_volume")) else {}
        labels.append({"Policy": POLICY_NAMES[row["policy"]], **shown, "Feasible": feasible, **imposed})
        if not row["feasible"]:
            named = "; ".join(f"{setting.key} = {_text(shown[setting.column])}" for setting in settings)
            failed.append([policy_cell(row["policy"]), named, row["reason"]])
    blocks: list[Block] = [
        Text(" ".join(_found(swept))),
        *_measures(results, settings, swept, labels),
        *said_instead(_never_in_doubt(results, swept), [], "at every combination"),
        Table(
            "Combinations with no design found, and why",
            ["Policy", "Settings", "Reason"],
            failed[:_MOST_LISTED],
            f"The first {_MOST_LISTED} of {len(failed):,}. All are in sweep.csv."
            if failed[_MOST_LISTED:]
            else "",
            words=3,
            folded=len(failed) < len(swept),
        ),
    ]
    return Section(
        "The sweep",
        "The study is solved again for each combination of the swept settings, with all else unchanged. "
        "A steep stretch is where a small change of setting matters most.",
        blocks,
    )
