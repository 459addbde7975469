"""The performance: each promise by month, how deep the misses go, and what continuous use does."""

import altair as alt

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Notes, Section, Table, Text
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import Results
from reservoir._report.sections.fans import fan_charts
from reservoir._report.sections.replay import replay, supply_table
from reservoir._report.verdicts import (
    mean_shortfall,
    policy_cell,
    promises_table,
    worst_month,
    years_with_all_energy,
)
from reservoir._report.wording import (
    asked,
    capitalised,
    figure,
    percent,
    promise_meaning,
    promise_title,
)
from reservoir._util.rows import Row

_KEPT = "Years kept (%)"
# A last bin this thin may also hold whatever lies beyond it, so its upper edge tells nothing.
_THIN_TAIL = 0.01
_STAND_IN_NOTES = {
    "target_available": "This is what the fixed schedule is sized for. It is not the same as delivery.",
    "potential_energy": "Had all the water above the dead storage been released that month.",
}


def _kept_rows(results: Results, table: str, criterion: str) -> list[Row]:
    """The designs come last, so that they are drawn on top."""
    return [
        {
            "Promise": promise_title(criterion),
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            _KEPT: 100 * row["simulated"],
            "Low (%)": 100 * row["low"],
            "High (%)": 100 * row["high"],
            "Asked (%)": 100 * row["required"] or None,
        }
        for policy in reversed(results.simulated)
        for row in results.rows(table, policy=policy, criterion=criterion)
    ]


def _monthly(results: Results, title: str, rows: list[Row], note: str = "", *choose: str) -> Chart:
    x, key = marks.months(results), marks.policy_key(results.simulated)
    drawing = alt.layer(
        marks.band(
            x, marks.up("Low (%)", zero=False, title=_KEPT), "High (%)", color=marks.colour("Policy", key)
        ),
        marks.lines(x, marks.up(_KEPT, zero=False), "Policy", key),
        marks.limit(x=x, y=marks.up("Asked (%)", zero=False, title=_KEPT)),
    )
    asks = {"Asked": marks.LIMIT} if any(row["Asked (%)"] for row in rows) else {}
    return Chart(title, drawing, rows, note, key | asks, choose)


def _reliability(results: Results, criterion: str) -> Chart:
    title, rows = f"How often {promise_meaning(criterion)}", _kept_rows(results, "reliability", criterion)
    if criterion != "carryover":
        return _monthly(results, title, rows, _STAND_IN_NOTES.get(criterion, ""))
    drawing, key = marks.intervals(_KEPT, marks.policy_key(results.simulated)), {}
    if level := results.required(criterion):
        drawing, key = drawing + marks.level(x=100 * level), {f"Asked: {asked(level)}": marks.LIMIT}
    return Chart(title, drawing, rows, key=key)


def _exceedance(results: Results, quantity: str, title: str, column: str, mark: float | None = None) -> Chart:
    reaching, rows = "Years that reach it (%)", []
    for policy in reversed(results.simulated):
        bins = results.rows("distributions", policy=policy, quantity=quantity)
        left, edges = 1.0, {0.0: 1.0} if bins else {}
        for row in bins:
            edges[round(row["bin_from"], 9)] = left
            left = max(left - row["share"], 0.0)
            if row is not bins[-1]:
                edges[round(row["bin_to"], 9)] = left
            elif row["share"] > _THIN_TAIL:
                # Just past the edge, which a full lake does reach.
                edges[row["bin_to"] * (1 + 1e-5)] = 0.0
        rows += [{"Policy": POLICY_NAMES[policy], column: x, reaching: 100 * y} for x, y in edges.items()]
    key = marks.policy_key(results.simulated)
    drawing = marks.lines(marks.across(column), marks.up(reaching), "Policy", key, dots=False)
    if mark:
        drawing, key = (
            drawing + marks.level(x=mark),
            key | {f"Starting storage, {figure(mark)} MCM": marks.LIMIT},
        )
    return Chart(title, drawing, rows, "Read up from a value to the share of years that reach it.", key)


def _shortfalls(results: Results) -> list[Block]:
    criteria = [name for name in ("target", "firm_energy") if name in results.criteria]
    depth, key = "Mean shortfall (% of the promise)", marks.policy_key(results.simulated)
    points, cells = [], {policy: list[str | Cell]([policy_cell(policy)]) for policy in results.simulated}
    for criterion in criteria:
        for policy in results.simulated:
            months = results.rows("reliability", policy=policy, criterion=criterion)
            short = [row for row in months if row["mean_depth"] is not None]
            points += [
                {
                    "Promise": promise_title(criterion),
                    "Policy": POLICY_NAMES[policy],
                    "Month": results.label(row["step"]),
                    depth: 100 * row["mean_depth"],
                    "Deepest (% of the promise)": 100 * row["worst_depth"],
                    "Years short (%)": 100 * (1 - row["simulated"]),
                }
                for row in short
            ]
            cells[policy] += _depth_cells(results, policy, criterion, short)
    dots = marks.base().mark_circle(size=55, opacity=0.85)
    drawing = dots.encode(x=marks.months(results), y=marks.up(depth), color=marks.colour("Policy", key))
    measures = ("years with no shortfall", "mean shortfall", "deepest shortfall")
    headings = [f"{promise_title(name)}: {measure}" for name in criteria for measure in measures]
    dotted = {name: swatch._replace(shape="dot") for name, swatch in key.items()}
    note = "Only the years that fall short count, however few. No dot means no shortfall."
    return [
        Chart("How deep a shortfall goes when there is one", drawing, points, note, dotted, ["Promise"]),
        Table(
            "Whole years, and the depth of shortfalls",
            ["Policy", *headings],
            list(cells.values()) if criteria else [],
            "Shortfalls are shares of the month's target or firm energy, over the months that fall short.",
        ),
    ]


def _depth_cells(results: Results, policy: str, criterion: str, short: list[Row]) -> list[str]:
    if criterion == "target":
        whole = results.outcomes[policy]["years_without_shortfall"]
    else:
        whole = years_with_all_energy(results, policy)
    deepest = max((row["worst_depth"] for row in short), default=None)
    return [percent(whole), percent(mean_shortfall(results, policy, criterion)), percent(deepest)]


def _long_run(results: Results) -> list[Block]:
    simulation = results.study.simulation
    carried = " Carry-over is still judged against the starting storage." * ("carryover" in results.criteria)
    monthly = [name for name in results.criteria if name != "carryover"]

    def rise(criterion: str) -> float:
        changes = (
            worst_month(results, policy, criterion, "long_run")["simulated"]
            - worst_month(results, policy, criterion)["simulated"]
            for policy in results.simulated
            if results.promised(policy, criterion)
        )
        return min(changes, default=0.0)

    # The promise that falls furthest is shown first.
    rows = [row for name in sorted(monthly, key=rise) for row in _kept_rows(results, "long_run", name)]
    return [
        Text("Year after year", "heading"),
        Text(
            "One year from a chosen storage can flatter a policy. Here each runs without a break through "
            f"{simulation.long_runs:,} synthetic runs of {simulation.long_run_years} years, so that "
            "every year starts where the last one ended."
        ),
        promises_table(
            results, "Promises kept in continuous use", "long_run", "The worst month of each." + carried
        ),
        _monthly(results, "Promises kept by month, in continuous use", rows, "", "Promise"),
        supply_table(results, "Supply in continuous use", results.rows("performance", source="long_run")),
    ]


def performance(results: Results) -> Section:
    study, blocks = results.study, list[Block]()
    if results.simulated:
        stand_ins = {"target": ["target_available"], "firm_energy": ["potential_energy"]}
        shown = [
            name for criterion in results.criteria for name in (criterion, *stand_ins.get(criterion, []))
        ]
        # Level lines at 100% would fill the screen and say no more than a sentence.
        kept = {name: {row[_KEPT] for row in _kept_rows(results, "reliability", name)} for name in shown}
        always = [name for name in shown if kept[name] == {100}]
        blocks = [
            Notes(
                "Over one year from the starting storage, no policy ever failed on these",
                [f"{capitalised(promise_meaning(name))}." for name in always],
            ),
            *(_reliability(results, criterion) for criterion in shown if criterion not in always),
            Text("Through the year", "heading"),
            *fan_charts(results),
            _exceedance(
                results,
                "closing_storage",
                "Distribution of the storage that closes the year",
                "Closing storage (MCM)",
                study.dam.initial_storage,
            ),
            _exceedance(
                results,
                "yearly_firm_energy",
                "Distribution of each year's firm energy",
                "Energy in the weakest month of the year (MWh)",
            ),
            *_shortfalls(results),
            *_long_run(results),
            *replay(results),
        ]
    return Section(
        "The performance",
        f"Each policy ran through the same {study.simulation.years:,} synthetic years. A promise holds "
        "where its line is on or above the dashed one. Shading, often too thin to see, is the 95% sampling "
        "interval. Lines that coincide hide one another, and these axes need not start at zero.",
        blocks,
    )
