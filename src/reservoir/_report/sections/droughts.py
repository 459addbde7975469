"""The record's droughts against those of synthetic runs as long as it."""

import altair as alt

from reservoir._inflows.droughts import MEASURES, YEARS_WITHOUT_A_RECORD
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Swatch
from reservoir._report.page.headings import PERCENT, Heading
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import INK, SHADES, WATER
from reservoir._report.results import ResultRows
from reservoir._report.wording import capitalised
from reservoir._util.rows import Row

_MATCHED = PERCENT.heading("Synthetic runs as severe as the record")


def _chart(title: str, found: list[Row], axis: Heading, note: str) -> Chart:
    low, median, high, record = map(axis.unit.heading, ("Low", "Median", "High", "Record"))
    recorded = any(row["record"] is not None for row in found)
    rows = [
        {
            "Measure": capitalised(MEASURES[row["statistic"]].title),
            low: row["low"],
            median: row["median"],
            high: row["high"],
            **({record: row["record"], _MATCHED: row["share_as_severe"]} if recorded else {}),
        }
        for row in found
    ]
    y = alt.Y(field="Measure", type="nominal", title=None, sort=None, axis=alt.Axis(labelLimit=0))
    shared = marks.base(y=y)

    def at(column: str) -> alt.X:
        return marks.across(column, title=axis, scale=alt.Scale(zero=True))

    layers = [
        shared.mark_bar(color=SHADES[3], size=14).encode(x=at(low), x2=alt.X2(field=high)),
        shared.mark_tick(color=WATER, size=18, thickness=2, opacity=1).encode(x=at(median)),
    ]
    key = {"Nine synthetic runs in ten": Swatch(SHADES[3], "area"), "Their median": Swatch(WATER)}
    if recorded:
        layers.append(shared.mark_circle(color=INK, size=70, opacity=1).encode(x=at(record)))
        key["Record"] = Swatch(INK, "dot")
    return Chart(title, layer(*layers, height=30 * (len(rows) + 1)), rows, note, key)


def droughts(results: ResultRows) -> list[Chart]:
    found = [row for row in results.rows("droughts") if row["median"] is not None]
    spells = [row for row in found if MEASURES[row["statistic"]].years]
    storages = [row for row in found if row not in spells]
    note = f"Each run has {YEARS_WITHOUT_A_RECORD} years. Its droughts rest on the assumed persistence."
    if results.study.inflow.record:
        note = (
            "Each run is as long as the record. A dot to the {} of its bar is a drought that few runs match."
        )
    inflow, storage = results.volume_a_year.heading("Mean inflow"), results.volume.heading("Storage")
    return [
        _chart("Droughts: the driest years in a row", spells, inflow, note.format("left")),
        _chart("Droughts: sequent-peak storage", storages, storage, note.format("right")),
    ]
