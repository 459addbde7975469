"""The record run through each rule, and its worst drought."""

from typing import Any

from reservoir._report.drought import around, driest_spell, months_short
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Section, Swatch, Table
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import PALE, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.sections.observed import past_operation, when
from reservoir._report.verdicts import leading_first, policy_cell
from reservoir._report.wording import Measures, counted, figure, percent
from reservoir._util.rows import Row

_COLUMNS = {"storage_end": "Storage (MCM)", "release": "Release (MCM)", "energy": "Energy (MWh)"}
_SUPPLY = {
    "time_reliability": "Months with the target met",
    "annual_reliability": "Years with every target met",
    "volumetric_reliability": "Target water delivered",
    "resilience": "Resilience",
    "vulnerability": "Vulnerability",
}


def supply_table(results: ResultRows, title: str, source: str) -> Table:
    shares = dict(_SUPPLY) if "target" in results.criteria else {}
    if results.study.dam.max_release:
        shares["outflow_above_limit"] = "Months with outflow above the outlet limit"
    amounts = {"mean_annual_spill": "Spill (MCM a year)"}
    if results.study.plant:
        amounts["mean_power"] = "Mean power (MW)"
    rows: list[Line] = [
        [
            policy_cell(policy),
            *(percent(row[name]) for name in shares),
            *(figure(row[name]) for name in amounts),
        ]
        for policy in leading_first(results)
        for row in results.rows("performance", policy=policy, source=source)
    ]
    note = (
        "Resilience is the chance that a month short of its target is followed by one that is not. "
        "Vulnerability is the mean of the deepest shortfall in each spell. A dash means no shortfall."
    ) * ("resilience" in shares) + f" {results.energy_caveat}"
    return Table(title, ["Policy", *shares.values(), *amounts.values()], rows, note.strip())


def _date(row: Row) -> str:
    return str(when(row)["Date"])


def _series(results: ResultRows, policies: list[str], quantity: str, positions: range) -> list[Row]:
    return [
        {
            "Policy": POLICY_NAMES[policy],
            **when(row),
            _COLUMNS[quantity]: row[quantity],
            "_run": row["run"],
        }
        for policy in policies
        for row in results.rows(f"replay_{policy}")[positions.start : positions.stop]
    ]


def _drawing(quantity: str, key: marks.Key, first: Row, last: Row) -> Any:
    shade = marks.once().mark_rect(color=PALE, opacity=0.7, tooltip=None)
    drought = shade.encode(**marks.at(x=when(first)["_year"] - 1 / 24, x2=when(last)["_year"] + 1 / 24))
    y = marks.up(_COLUMNS[quantity])
    return layer(
        drought, marks.lines(marks.years("_year"), y, "Policy", key, dots=False, detail=marks.BY_RUN)
    )


def _drought_table(results: ResultRows, window: range) -> Table:
    rows: list[Line] = []
    for policy in leading_first(results):
        months = results.rows(f"replay_{policy}")[window.start : window.stop]
        lowest = min(months, key=lambda row: row["storage_end"])
        short = months_short(results, policy, window).items()
        counts = (str(count) if results.promised(policy, name) else "not asked" for name, count in short)
        rows.append([policy_cell(policy), Cell(figure(lowest["storage_end"]), _date(lowest)), *counts])
    names = {"target": "Months short of the target", "firm_energy": "Months short of firm energy"}
    headings = [
        "Policy",
        "Lowest storage (MCM)",
        *(names[name] for name in names if name in results.criteria),
    ]
    return Table(f"The {len(window)} months in and around the drought", headings, rows, wide=False)


def _foresight(results: ResultRows) -> Table:
    costs = results.rows("costs")
    measures: Measures = {
        "cost": ("Total penalty", figure),
        "mean_annual_spill": ("Spill (MCM a year)", figure),
    }
    if "target" in results.criteria:
        measures["volumetric_reliability"] = (_SUPPLY["volumetric_reliability"], percent)
    if results.study.plant:
        measures["mean_power"] = ("Mean power (MW)", figure)
    rows = [
        [
            policy_cell(row["policy"]) if row["policy"] in POLICY_NAMES else "Perfect foresight",
            *(shown(row[name]) for name, (_, shown) in measures.items()),
        ]
        for row in sorted(costs, key=lambda row: row["cost"])
        if len(costs) > 1
    ]
    note = (
        "Perfect foresight runs the operating rules' dam with every inflow known in advance, which no "
        "operator can. It bounds the total penalty only: lower is better, and energy counts as a reward."
    ) + f" {results.energy_caveat}"
    headings = ["Policy", *(heading for heading, _ in measures.values())]
    return Table("How far each operating rule is from the best possible", headings, rows, note, folded=True)


def replay(results: ResultRows) -> Section:
    policies = leading_first(results)
    if not (months := results.rows(f"replay_{policies[0]}") if policies else []):
        return Section("", "", [])
    spell, restarts = driest_spell(months), months[-1]["run"] - 1
    first, last, brought = months[spell[0]], months[spell[-1]], sum(months[at]["inflow"] for at in spell)
    window = around(spell, months)
    key, shaded = marks.policy_key(policies), {"Worst drought": Swatch(PALE, "area")}
    gaps = (
        f"The record has {counted(restarts, 'gap')}. After a gap the lake restarts at the starting storage. "
    )
    titles = {"storage_end": "Storage", "release": "Release"} | (
        {"energy": "Energy"} if results.study.plant else {}
    )
    how_to_read = (
        f"Each rule is run through the real inflows from {_date(months[0])} to {_date(months[-1])}. "
        f"{gaps * bool(restarts)}The worst drought, taken as the driest {len(spell)} months in a row, "
        f"ran from {_date(first)} to {_date(last)} and brought {figure(brought)} MCM. "
        "The rules were built from this same record, so the replay is no independent test."
    )
    blocks: list[Block] = [
        Chart(
            "Storage through the record",
            _drawing("storage_end", key, first, last),
            _series(results, policies, "storage_end", range(len(months))),
            key=shaded,
            choose=["Policy"],
            wide=True,
        ),
        *(
            Chart(
                f"{title} in the worst drought",
                _drawing(quantity, key, first, last),
                _series(results, policies[::-1], quantity, window),
                results.energy_caveat * (quantity == "energy"),
                key | shaded,
            )
            for quantity, title in titles.items()
        ),
        _drought_table(results, window),
        supply_table(results, "Supply on the record", "replay"),
        _foresight(results),
        *past_operation(results),
    ]
    return Section("The record, replayed", how_to_read, blocks)
