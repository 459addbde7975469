"""The record run through each rule, and its worst drought."""

from typing import Any

from reservoir._report.drought import around, driest_spell, months_short
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Section, Swatch, Table
from reservoir._report.page.headings import MWH, NUMBER, Heading
from reservoir._report.page.theme import PALE, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.sections.observed import past_operation, when
from reservoir._report.verdicts import leading_first, policy_cell
from reservoir._report.wording import SHARE, counted, date_of, paragraph, promise_named

_SUPPLY = {
    "time_reliability": "Months with the target met",
    "annual_reliability": "Years with every target met",
    "volumetric_reliability": "Target water delivered",
    "resilience": "Resilience",
    "vulnerability": "Vulnerability",
}


def supply_table(results: ResultRows, title: str, source: str) -> Table:
    shares, note = {}, ""
    if "target" in results.criteria:
        shares = dict(_SUPPLY)
        note = (
            "Resilience is the chance that a month short of its target is followed by one that is not. "
            "Vulnerability is the mean of the deepest shortfall in each spell. A dash means no shortfall."
        )
    if results.study.dam.max_release:
        shares["outflow_above_limit"] = "Months with outflow above the outlet limit"
    columns = {name: SHARE.heading(label) for name, label in shares.items()}
    columns["mean_annual_spill"] = results.headings["mean_annual_spill"]
    if results.study.plant:
        columns["mean_power"] = results.headings["mean_power"]
    rows = [
        [policy_cell(policy), *(row[name] for name in columns)]
        for policy in leading_first(results)
        for row in results.rows("performance", policy=policy, source=source)
    ]
    return Table(title, ["Policy", *columns.values()], rows, paragraph(note, results.energy_caveat))


def _charts(results: ResultRows, policies: list[str], spell: range) -> list[Chart]:
    """The storage through the whole record, and then each trace around the drought."""
    months = results.rows(f"replay_{policies[0]}")
    key, shaded = marks.policy_key(policies), {"Worst drought": Swatch(PALE, "area")}
    first, last = when(months[spell[0]])["_year"], when(months[spell[-1]])["_year"]
    shade = marks.once().mark_rect(color=PALE, opacity=0.7, tooltip=None)
    drought = shade.encode(**marks.at(x=first - 1 / 24, x2=last + 1 / 24))

    def chart(title: str, trace: str, column: Heading, order: list[str], span: range, **more: Any) -> Chart:
        rows = [
            {"Policy": POLICY_NAMES[policy], **when(row), column: row[trace], "_run": row["run"]}
            for policy in order
            for row in results.rows(f"replay_{policy}")[span.start : span.stop]
        ]
        lines = marks.lines(
            marks.years("_year"), marks.up(column), "Policy", key, dots=False, detail=marks.BY_RUN
        )
        return Chart(title, marks.Layers(drought, lines), rows, results.caveat_on(trace), **more)

    traces = {"storage_end": ("Storage", results.volume), "release": ("Release", results.volume)}
    if results.study.plant:
        traces["energy"] = "Energy", MWH
    whole = "storage_end", results.volume.heading("Storage"), policies, range(len(months))
    charts = [chart("Storage through the record", *whole, key=shaded, choose=["Policy"], wide=True)]
    for trace, (name, unit) in traces.items():
        near = trace, unit.heading(name), policies[::-1], around(spell, months)
        charts.append(chart(f"{name} in the worst drought", *near, key=key | shaded))
    return charts


def _drought_table(results: ResultRows, window: range) -> Table:
    rows: list[Line] = []
    for policy in leading_first(results):
        months = results.rows(f"replay_{policy}")[window.start : window.stop]
        lowest = min(months, key=lambda row: row["storage_end"])
        short = months_short(results, policy, window).items()
        counts = (str(count) if results.promised(policy, name) else "not asked" for name, count in short)
        storage = Cell(results.volume.figure(lowest["storage_end"]), date_of(lowest))
        rows.append([policy_cell(policy), storage, *counts])
    supplies = ("the target" if name == "target" else promise_named(name) for name in results.supplies)
    headings = ["Policy", results.volume.heading("Lowest storage")]
    headings += [f"Months short of {supply}" for supply in supplies]
    return Table(f"The {len(window)} months in and around the drought", headings, rows, wide=False)


def _foresight(results: ResultRows) -> Table:
    costs = results.rows("costs")
    columns = {
        "cost": NUMBER.heading("Total penalty"),
        "mean_annual_spill": results.headings["mean_annual_spill"],
    }
    if "target" in results.criteria:
        columns["volumetric_reliability"] = SHARE.heading(_SUPPLY["volumetric_reliability"])
    if results.study.plant:
        columns["mean_power"] = results.headings["mean_power"]
    rows = [
        [
            policy_cell(row["policy"]) if row["policy"] in POLICY_NAMES else "Perfect foresight",
            *(row[name] for name in columns),
        ]
        for row in sorted(costs, key=lambda row: row["cost"])
        if len(costs) > 1
    ]
    note = paragraph(
        "Perfect foresight runs the operating rules' dam with every inflow known in advance, which no "
        "operator can. It bounds the total penalty only: lower is better, and energy counts as a reward.",
        results.energy_caveat,
    )
    headings = ["Policy", *columns.values()]
    return Table("How far each operating rule is from the best possible", headings, rows, note, folded=True)


def replay(results: ResultRows) -> Section:
    policies = leading_first(results)
    if not (months := results.rows(f"replay_{policies[0]}") if policies else []):
        return Section("", "", [])
    spell, restarts = driest_spell(months), months[-1]["run"] - 1
    first, last, brought = months[spell[0]], months[spell[-1]], sum(months[at]["inflow"] for at in spell)
    gaps = (
        f"The record has {counted(restarts, 'gap')}. After a gap the lake restarts at the starting storage."
    )
    how_to_read = paragraph(
        f"Each rule is run through the real inflows from {date_of(months[0])} to {date_of(months[-1])}.",
        gaps if restarts else "",
        f"The worst drought, taken as the driest {len(spell)} months in a row, ran from {date_of(first)} to "
        f"{date_of(last)} and brought {results.volume.written(brought)}.",
        "The rules were built from this same record, so the replay is no independent test.",
    )
    blocks: list[Block] = [
        *_charts(results, policies, spell),
        _drought_table(results, around(spell, months)),
        supply_table(results, "Supply on the record", "replay"),
        _foresight(results),
        *past_operation(results),
    ]
    return Section("The record, replayed", how_to_read, blocks)
