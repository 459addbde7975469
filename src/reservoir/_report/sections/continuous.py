"""Continuous operation: the promises, the duration curves and the mean water balance."""

from collections.abc import Iterator

import altair as alt

from reservoir._model.promises import criterion_named
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Section, Swatch, Table, Text
from reservoir._report.page.headings import MW, PERCENT, Heading
from reservoir._report.page.theme import GREY, INK, POLICY_NAMES, SERIES, SHADES
from reservoir._report.results import CONTINUOUS, ResultRows
from reservoir._report.sections.kept import all_but_certain, how_often, kept_by_month, kept_rows, said_instead
from reservoir._report.sections.replay import supply_table
from reservoir._report.tradeoffs import yearly
from reservoir._report.verdicts import featured, leading_first, policy_cell, promises_table
from reservoir._report.wording import paragraph, percent
from reservoir._util.wording import listed

_EXCEEDED = PERCENT.heading("Months that reach it")
_LEAVING = {
    "release": ("Release", SHADES[2]),
    "spill": ("Spill", SERIES[2]),
    "evaporation": ("Evaporation", GREY),
}


def _promises(results: ResultRows, policies: list[str]) -> Iterator[Block]:
    leading = featured(results)
    made = {name for policy in leading for name in results.criteria_for(policy, CONTINUOUS)}
    criteria = [name for name in results.criteria if name in made]
    always = all_but_certain(results, CONTINUOUS, leading, criteria)

    def margin(criterion: str) -> float:
        rows = (row for row in results.rows(CONTINUOUS, criterion=criterion) if row["policy"] in leading)
        return float(min(row["simulated"] - row["required"] for row in rows))

    # The promise with the least to spare is shown first.
    drawn = sorted((name for name in criteria if name not in always), key=margin)
    monthly = [name for name in drawn if criterion_named(name).is_monthly]
    rows = [row for name in monthly for row in kept_rows(results, CONTINUOUS, policies, name)]
    yield promises_table(results, "Promises kept in continuous operation", policies, CONTINUOUS)
    yield from said_instead(always, leading)
    note = "Shading is the 95% sampling interval."
    yield kept_by_month(results, "Promises kept by month", policies, rows, note, "Promise")
    yield from (how_often(results, CONTINUOUS, policies, name) for name in drawn if name not in monthly)


def _duration(results: ResultRows, policies: list[str], quantity: str, column: Heading) -> Chart:
    rows = [
        {"Policy": POLICY_NAMES[policy], _EXCEEDED: row["exceeded"], column: row[quantity]}
        for policy in reversed(policies)
        for row in results.rows("durations", policy=policy)
        if row[quantity] is not None
    ]
    x, y = marks.across(_EXCEEDED, scale=alt.Scale(domain=[0, 100])), marks.up(column)
    key, note = marks.policy_key(policies), results.caveat_on(quantity)
    if quantity == "outflow":
        y = marks.up(column, scale=alt.Scale(type="sqrt"))
        note = "The scale is a square root, so that floods and low flows both show."
    drawing = marks.lines(x, y, "Policy", key, dots=False)
    return Chart(f"Duration curve of {quantity}", drawing, rows, note, key)


def _balance_by_month(results: ResultRows, policies: list[str]) -> Chart:
    column, inflow = map(results.volume_a_month.heading, ("Mean volume", "Inflow"))
    months = results.rows("balance")
    leaving = {name: look for name, look in _LEAVING.items() if any(row[name] for row in months)}
    rows = [
        {
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            "Leaves as": label,
            column: row[name],
            inflow: row["inflow"],
            "_order": place,
        }
        for policy in policies
        for row in results.rows("balance", policy=policy)
        for place, (name, (label, _)) in enumerate(leaving.items())
    ]
    key = {label: Swatch(colour, "area") for label, colour in leaving.values()}
    shared, order = marks.base(x=marks.months(results)), alt.Order(field="_order", type="quantitative")
    drawing = marks.Layers(
        shared.mark_bar().encode(y=marks.up(column), color=marks.colour("Leaves as", key), order=order),
        shared.mark_line(color=INK, strokeWidth=1.8, tooltip=None).encode(y=marks.up(inflow, title=column)),
    )
    note = "The lake fills where the line is above the bar, and is drawn down where it is below."
    key["Inflow"] = Swatch(INK)
    return Chart("The mean water balance by month", drawing, rows, note, key, ["Policy"])


def _balance(results: ResultRows, policies: list[str]) -> Table:
    leaving = {name: label for name, (label, _) in _LEAVING.items()}
    columns = {"inflow": "Inflow", **leaving, "storage_change": "Change in storage"}
    rows: list[Line] = [
        [policy_cell(policy), *(round(yearly(results, policy, name), 2) for name in columns)]
        for policy in policies
    ]
    headings = ["Policy", *map(results.volume_a_year.heading, columns.values())]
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
        runs = results.rows("performance", policy=policy)
        shares = {row["source"]: percent(row["outflow_above_limit"]) for row in runs}
        replayed = f" ({shares['replay']} on the record)" if "replay" in shares else ""
        often.append(f"{shares['long_run']} of months under “{POLICY_NAMES[policy]}”{replayed}")
    yield Text(
        "The outlet limit holds back the release, but it does not limit spill, so the river below can get "
        f"more. The whole outflow exceeds the limit in {listed(often)}."
    )


def continuous(results: ResultRows) -> Section:
    if not (policies := leading_first(results)):
        return Section("", "", [])
    durations = {
        "power": MW.heading("Mean power in the month"),
        "outflow": results.volume_a_month.heading("Release and spill"),
        "storage": results.volume.heading("Storage"),
    }
    how_to_read = paragraph(
        "Each policy runs without a break through synthetic decades, so that every year starts where the "
        "last one ended. The first years are left out, until the starting storage is forgotten.",
        "Only rule curves are judged on this test." if CONTINUOUS in map(results.judged_on, policies) else "",
        "The policies need not serve the same dam or contract." if len(policies) > 1 else "",
    )
    blocks = [
        *_promises(results, policies),
        supply_table(results, "Supply in continuous operation", "long_run"),
        Text("Duration curves and the water balance", "heading"),
        *(_duration(results, policies, quantity, column) for quantity, column in durations.items()),
        _balance_by_month(results, policies),
        _balance(results, policies),
        *_outlet(results),
    ]
    return Section("Year after year", how_to_read, blocks)
