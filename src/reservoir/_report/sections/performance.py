"""One year from the initial storage: each promise by month, and how deep the misses go."""

from collections import Counter

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Section, Table, Text
from reservoir._report.page.headings import MWH, PERCENT, DisplayUnit, Heading
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ONE_YEAR, ResultRows
from reservoir._report.sections.fans import fan_charts
from reservoir._report.sections.kept import all_but_certain, how_often, said_instead
from reservoir._report.verdicts import (
    mean_shortfall,
    one_year_leading,
    one_year_policies,
    policy_cell,
    years_with_all_energy,
)
from reservoir._report.wording import paragraph, percent, promise_title

# A last bin this thin may also hold whatever lies beyond it, so its upper edge tells nothing.
_THIN_TAIL = 0.01
_STAND_IN_NOTES = {
    "target_available": "This is what the fixed schedule is sized for. It is not the same as delivery.",
    "potential_energy": "Had all the water above the dead storage been released that month.",
}


def _exceedance(results: ResultRows, quantity: str, name: str, column: Heading) -> Chart:
    reaching, rows = PERCENT.heading("Years that reach it"), []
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
        rows += [{"Policy": POLICY_NAMES[policy], column: x, reaching: y} for x, y in edges.items()]
    key = marks.policy_key(one_year_policies(results))
    drawing = marks.lines(marks.across(column), marks.up(reaching), "Policy", key, dots=False)
    if quantity == "closing_storage" and (start := results.study.dam.initial_storage):
        drawing += marks.level(x=column.unit.convert(start))
        key[f"Starting storage, {results.starting_storage}"] = marks.LIMIT
    note = paragraph("Read up from a value to the share of years that reach it.", results.caveat_on(quantity))
    return Chart(f"Distribution of {name}", drawing, rows, note, key)


def _depths(results: ResultRows) -> Chart:
    policies = one_year_policies(results)
    mean, deepest = map(DisplayUnit("% of the promise", 100).heading, ("Mean shortfall", "Deepest"))
    points = [
        {
            "Promise": promise_title(criterion),
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            mean: row["mean_depth"],
            deepest: row["worst_depth"],
            PERCENT.heading("Years short"): 1 - row["simulated"],
        }
        for criterion in results.supplies
        for policy in policies
        for row in results.rows(ONE_YEAR, policy=policy, criterion=criterion)
        if row["mean_depth"] is not None
    ]
    counts = Counter(point["Promise"] for point in points)
    points.sort(key=lambda point: -counts[point["Promise"]])  # the promise missed in most months comes first
    key = {name: swatch._replace(shape="dot") for name, swatch in marks.policy_key(policies).items()}
    dots = marks.base(x=marks.months(results), y=marks.up(mean), color=marks.colour("Policy", key))
    title = "How deep a shortfall goes when there is one"
    note = "Only the years that fall short count, however few. No dot means no shortfall."
    return Chart(title, dots.mark_circle(size=55, opacity=0.85), points, note, key, ["Promise"])


def _depth_cells(results: ResultRows, policy: str, criterion: str) -> list[str]:
    if criterion == "target":
        whole = results.first_year(policy)["years_without_shortfall"]
    else:
        whole = years_with_all_energy(results, policy)
    months = results.rows(ONE_YEAR, policy=policy, criterion=criterion)
    deepest = max((row["worst_depth"] for row in months if row["mean_depth"] is not None), default=None)
    return [percent(whole), percent(mean_shortfall(results, policy, criterion)), percent(deepest)]


def _whole_years(results: ResultRows) -> Table:
    rows: list[Line] = [
        [
            policy_cell(policy),
            *(cell for name in results.supplies for cell in _depth_cells(results, policy, name)),
        ]
        for policy in one_year_policies(results)
        if results.supplies
    ]
    measures = ("years with no shortfall", "mean shortfall", "deepest shortfall")
    headings = [f"{promise_title(name)}: {measure}" for name in results.supplies for measure in measures]
    note = "Shortfalls are shares of the month's target or firm energy, over the months that fall short."
    return Table("Whole years, and the depth of shortfalls", ["Policy", *headings], rows, note)


def performance(results: ResultRows) -> Section:
    if not (policies := one_year_policies(results)):
        return Section("", "", [])
    study, leading = results.study, one_year_leading(results)
    stand_ins = {"target": ["target_available"], "firm_energy": ["potential_energy"]}
    shown = [name for criterion in results.criteria for name in (criterion, *stand_ins.get(criterion, []))]
    always = all_but_certain(results, ONE_YEAR, leading, shown)
    drawn = [name for name in shown if name not in always]
    closing = results.volume.heading("Closing storage")
    weakest = MWH.heading("Energy in the weakest month of the year")
    blocks: list[Block] = [
        *said_instead(always, leading),
        *(how_often(results, ONE_YEAR, policies, name, _STAND_IN_NOTES.get(name, "")) for name in drawn),
        Text("Through the year", "heading"),
        *fan_charts(results, policies),
        _exceedance(results, "closing_storage", "the storage that closes the year", closing),
        _exceedance(results, "yearly_firm_energy", "each year's firm energy", weakest),
        _depths(results),
        _whole_years(results),
    ]
    return Section(
        "One year, simulated",
        f"Each policy ran through the same {study.simulation.years:,} synthetic years, each from the "
        "starting storage. A promise holds where its line is on or above the dashed one. Shading, often too "
        "thin to see, is the 95% sampling interval. Lines that coincide hide one another, and these axes "
        "need not start at zero.",
        blocks,
    )
