"""Continuous operation: the promises, the duration curves and the mean water balance."""

from collections.abc import Iterator

import altair as alt

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Section, Swatch, Table, Text
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import GREY, INK, POLICY_NAMES, SERIES, SHADES
from reservoir._report.results import CONTINUOUS, ResultRows
from reservoir._report.sections.kept import all_but_certain, kept_by_month, kept_rows, said_instead
from reservoir._report.sections.replay import supply_table
from reservoir._report.tradeoffs import yearly
from reservoir._report.verdicts import featured, leading_first, policy_cell, promises_table
from reservoir._report.wording import figure, percent
from reservoir._util.wording import listed

_EXCEEDED = "Months that reach it (%)"
_DURATIONS = {
    "power": "Mean power in the month (MW)",
    "outflow": "Release and spill (MCM a month)",
    "storage": "Storage (MCM)",
}
_LEAVING = {
    "release": ("Release", SHADES[2]),
    "spill": ("Spill", SERIES[2]),
    "evaporation": ("Evaporation", GREY),
}


def _promises(results: ResultRows, policies: list[str]) -> Iterator[Block]:
    leading = featured(results)
    criteria = [
        name
        for name in results.criteria_on(CONTINUOUS)
        if any(results.promised(one, name) for one in leading)
    ]
    always = all_but_certain(results, CONTINUOUS, leading, criteria)

    def margin(criterion: str) -> float:
        rows = (
            row for policy in leading for row in results.rows(CONTINUOUS, policy=policy, criterion=criterion)
        )
        return float(min(row["simulated"] - row["required"] for row in rows))

    # The promise with the least to spare is shown first.
    drawn = sorted((name for name in criteria if name not in always), key=margin)
    rows = [row for name in drawn for row in kept_rows(results, CONTINUOUS, policies, name)]
    yield promises_table(results, "Promises kept in continuous operation", policies, CONTINUOUS)
    yield from said_instead(always, leading)
    yield kept_by_month(
        results, "Promises kept by month", policies, rows, "Shading is the 95% sampling interval.", "Promise"
    )


def _duration(results: ResultRows, policies: list[str], quantity: str) -> Chart:
    column, key = _DURATIONS[quantity], marks.policy_key(policies)
    rows = [
        {"Policy": POLICY_NAMES[policy], _EXCEEDED: 100 * row["exceeded"], column: row[quantity]}
        for policy in reversed(policies)
        for row in results.rows("durations", policy=policy)
        if row[quantity] is not None
    ]
    x, y = marks.across(_EXCEEDED, scale=alt.Scale(domain=[0, 100])), marks.up(column)
    note = results.energy_caveat * (quantity == "power")
    if quantity == "outflow":
        y = marks.up(column, scale=alt.Scale(type="sqrt"))
        note = "The scale is a square root, so that floods and low flows both show."
    return Chart(
        f"Duration curve of {quantity}", marks.lines(x, y, "Policy", key, dots=False), rows, note, key
    )


def _balance_by_month(results: ResultRows, policies: list[str]) -> Chart:
    column, inflow = "Mean volume (MCM a month)", "Inflow (MCM a month)"
    leaving = {
        name: look for name, look in _LEAVING.items() if any(row[name] for row in results.rows("balance"))
    }
    rows = [
        {
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            "Leaves as": label,
            column: row[name],
            inflow: row["inflow"],
            "_order": order,
        }
        for policy in policies
        for row in results.rows("balance", policy=policy)
        for order, (name, (label, _)) in enumerate(leaving.items())
    ]
    key = {label: Swatch(colour, "area") for label, colour in leaving.values()}
    shared = marks.base().encode(x=marks.months(results))
    drawing = layer(
        shared.mark_bar().encode(
            y=marks.up(column),
            color=marks.colour("Leaves as", key),
            order=alt.Order(field="_order", type="quantitative"),
        ),
        shared.mark_line(color=INK, strokeWidth=1.8, tooltip=None).encode(y=marks.up(inflow, title=column)),
    )
    note = "The lake fills where the line is above the bar, and is drawn down where it is below."
    return Chart(
        "The mean water balance by month", drawing, rows, note, key | {"Inflow": Swatch(INK)}, ["Policy"]
    )


def _balance(results: ResultRows, policies: list[str]) -> Table:
    columns = {
        "inflow": "Inflow",
        **{name: label for name, (label, _) in _LEAVING.items()},
        "storage_change": "Change in storage",
    }
    rows: list[Line] = [
        [policy_cell(policy), *(figure(round(yearly(results, policy, name), 2)) for name in columns)]
        for policy in policies
    ]
    headings = ["Policy", *(f"{label} (MCM a year)" for label in columns.values())]
    note = (
        "Inflow less release, spill and evaporation is the change in storage, which is next to none once "
        "the lake has settled."
    )
    if results.responsive:
        note += " Floods that the outlet passes count as release, and only the rest as spill."
    if len({results.judged_on(policy) for policy in policies}) > 1:
        note += " Rule curves are run on more years than the others, so mean inflows differ by chance."
    return Table("The mean water balance of a year", headings, rows, note)


def _outlet(results: ResultRows) -> Iterator[Text]:
    if not results.study.dam.max_release:
        return
    often = []
    for policy in featured(results):
        shares = {
            row["source"]: percent(row["outflow_above_limit"])
            for row in results.rows("performance", policy=policy)
        }
        replayed = f" ({shares['replay']} on the record)" if "replay" in shares else ""
        often.append(f"{shares['long_run']} of months under “{POLICY_NAMES[policy]}”{replayed}")
    yield Text(
        "The outlet limit holds back the release, but it does not limit spill, so the river below can get "
        f"more. The whole outflow exceeds the limit in {listed(often)}."
    )


def continuous(results: ResultRows) -> Section:
    policies, blocks = leading_first(results), list[Block]()
    if policies:
        blocks = [
            *_promises(results, policies),
            supply_table(results, "Supply in continuous operation", "long_run"),
            Text("Duration curves and the water balance", "heading"),
            *(_duration(results, policies, quantity) for quantity in _DURATIONS),
            _balance_by_month(results, policies),
            _balance(results, policies),
            *_outlet(results),
        ]
    return Section(
        "Year after year",
        "Each policy runs without a break through synthetic decades, so that every year starts where the "
        "last one ended. The first years are left out, until the starting storage is forgotten."
        + " Only rule curves are judged on this test." * (CONTINUOUS in map(results.judged_on, policies))
        + " The policies need not serve the same dam or contract." * (len(policies) > 1),
        blocks,
    )
