"""One year from the initial storage: each promise by month, and how deep the misses go."""

from collections import Counter

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Section, Table, Text
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ONE_YEAR, ResultRows
from reservoir._report.sections.fans import fan_charts
from reservoir._report.sections.kept import KEPT, all_but_certain, kept_by_month, kept_rows, said_instead
from reservoir._report.verdicts import (
    mean_shortfall,
    one_year_leading,
    one_year_policies,
    policy_cell,
    years_with_all_energy,
)
from reservoir._report.wording import asked, figure, percent, promise_meaning, promise_title
from reservoir._util.rows import Row

# A last bin this thin may also hold whatever lies beyond it, so its upper edge tells nothing.
_THIN_TAIL = 0.01
_STAND_IN_NOTES = {
    "target_available": "This is what the fixed schedule is sized for. It is not the same as delivery.",
    "potential_energy": "Had all the water above the dead storage been released that month.",
}


def _reliability(results: ResultRows, criterion: str) -> Chart:
    policies = one_year_policies(results)
    title, rows = f"How often {promise_meaning(criterion)}", kept_rows(results, ONE_YEAR, policies, criterion)
    if criterion != "carryover":
        return kept_by_month(results, title, policies, rows, _STAND_IN_NOTES.get(criterion, ""))
    drawing, key = marks.intervals(KEPT, marks.policy_key(policies)), {}
    if level := results.required(criterion):
        drawing, key = drawing + marks.level(x=100 * level), {f"Asked: {asked(level)}": marks.LIMIT}
    return Chart(title, drawing, rows, key=key)


def _exceedance(
    results: ResultRows, quantity: str, title: str, column: str, mark: float | None = None
) -> Chart:
    reaching, rows = "Years that reach it (%)", []
    for policy in reversed(one_year_policies(results)):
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
    key = marks.policy_key(one_year_policies(results))
    drawing = marks.lines(marks.across(column), marks.up(reaching), "Policy", key, dots=False)
    if mark:
        drawing, key = (
            drawing + marks.level(x=mark),
            key | {f"Starting storage, {figure(mark)} MCM": marks.LIMIT},
        )
    upper = f" {results.energy_caveat}" * ("energy" in quantity)
    return Chart(
        title, drawing, rows, f"Read up from a value to the share of years that reach it.{upper}", key
    )


def _shortfalls(results: ResultRows) -> list[Block]:
    criteria = [name for name in ("target", "firm_energy") if name in results.criteria]
    depth, key = "Mean shortfall (% of the promise)", marks.policy_key(one_year_policies(results))
    points, cells = (
        [],
        {policy: list[str | Cell]([policy_cell(policy)]) for policy in one_year_policies(results)},
    )
    for criterion in criteria:
        for policy in one_year_policies(results):
            months = results.rows(ONE_YEAR, policy=policy, criterion=criterion)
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
    counts = Counter(point["Promise"] for point in points)
    points.sort(key=lambda point: -counts[point["Promise"]])  # the promise missed in most months comes first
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


def _depth_cells(results: ResultRows, policy: str, criterion: str, short: list[Row]) -> list[str]:
    if criterion == "target":
        whole = results.first_year(policy)["years_without_shortfall"]
    else:
        whole = years_with_all_energy(results, policy)
    deepest = max((row["worst_depth"] for row in short), default=None)
    return [percent(whole), percent(mean_shortfall(results, policy, criterion)), percent(deepest)]


def performance(results: ResultRows) -> Section:
    study, blocks = results.study, list[Block]()
    if policies := one_year_policies(results):
        stand_ins = {"target": ["target_available"], "firm_energy": ["potential_energy"]}
        shown = [
            name for criterion in results.criteria for name in (criterion, *stand_ins.get(criterion, []))
        ]
        leading = one_year_leading(results)
        always = all_but_certain(results, ONE_YEAR, leading, shown)
        blocks = [
            *said_instead(always, leading),
            *(_reliability(results, criterion) for criterion in shown if criterion not in always),
            Text("Through the year", "heading"),
            *fan_charts(results, policies),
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
        ]
    return Section(
        "One year, simulated",
        f"Each policy ran through the same {study.simulation.years:,} synthetic years, each from the "
        "starting storage. A promise holds "
        "where its line is on or above the dashed one. Shading, often too thin to see, is the 95% sampling "
        "interval. Lines that coincide hide one another, and these axes need not start at zero.",
        blocks,
    )
