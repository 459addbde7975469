"""Where storage, release and energy lie through the year."""

from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Swatch
from reservoir._report.page.headings import MWH
from reservoir._report.page.theme import GREY, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.wording import paragraph
from reservoir._util.rows import Row

# The title of each, what it is called, and the name of the level that it is held against.
_QUANTITIES = {
    "storage_end": ("Storage at the month's end", "Storage", "Capacity"),
    "energy": ("Energy made each month", "Energy", "Firm energy"),
    "release": ("Water released each month", "Release", "Target"),
}


def _chart(results: ResultRows, quantity: str, policies: list[str], *, together: bool) -> Chart:
    title, name, level = _QUANTITIES[quantity]
    unit = MWH if quantity == "energy" else results.volume
    columns = {share: unit.heading(f"{share}th percentile") for share in (5, 25, 50, 75, 95)}
    axis, limit, rows = unit.heading(name), unit.heading(level), list[Row]()
    for policy in policies:
        outcome = results.outcomes[policy]
        levels = {"storage_end": outcome["capacity"], "energy": outcome["firm_energy"]}
        for row in results.rows("fans", policy=policy, quantity=quantity):
            labels = {"Policy": POLICY_NAMES[policy], "Month": results.label(row["step"])}
            spread: Row = {column: row[f"p{share:02}"] for share, column in columns.items()}
            rows.append({**labels, **spread, limit: levels.get(quantity, results.targets[row["step"] - 1])})
    key, dashed = marks.policy_key(policies), {level: Swatch(GREY, "dashed")}
    x, colour = marks.months(results), marks.colour("Policy", key)
    spans = [(5, 95)] if together else [(5, 95), (25, 75)]
    drawing = marks.Layers(
        *(
            marks.band(x, marks.up(columns[low], title=axis), columns[high], color=colour)
            for low, high in spans
        ),
        marks.lines(x, marks.up(columns[50], title=axis), "Policy", key),
        marks.limit(x=x, y=marks.up(limit, title=axis), color=colour),
    )
    if together:
        note = "The line is the median, and the band holds nine years in ten."
        return Chart(title, drawing, rows, paragraph(note, results.caveat_on(quantity)), key | dashed)
    note = "The line is the median. The dark band holds half of all years, and the light one nine in ten."
    return Chart(title, drawing, rows, paragraph(note, results.caveat_on(quantity)), dashed, ["Policy"])


def side_by_side(results: ResultRows, policies: list[str]) -> list[Chart]:
    quantities = ("storage_end", "energy" if results.study.plant else "release")
    return [_chart(results, quantity, policies, together=True) for quantity in quantities if policies]


def fan_charts(results: ResultRows, policies: list[str]) -> list[Chart]:
    quantities = [name for name in _QUANTITIES if name != "energy" or results.study.plant]
    return [_chart(results, quantity, policies, together=False) for quantity in quantities]
