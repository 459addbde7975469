"""Where storage, release and energy lie through the year."""

from typing import Any

from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Swatch
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import GREY, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._util.rows import Row

# What each is called, its unit, and the name of the level that it is held against.
_QUANTITIES = {
    "storage_end": ("Storage at the month's end", "Storage", "MCM", "Capacity"),
    "energy": ("Energy made each month", "Energy", "MWh", "Firm energy"),
    "release": ("Water released each month", "Release", "MCM", "Target"),
}


def _rows(results: ResultRows, quantity: str, policies: list[str]) -> list[Row]:
    *_, unit, level = _QUANTITIES[quantity]
    rows = []
    for policy in policies:
        outcome = results.outcomes[policy]
        for row in results.rows("fans", policy=policy, quantity=quantity):
            levels = {
                "storage_end": outcome["capacity"],
                "energy": outcome["firm_energy"],
                "release": results.targets[row["step"] - 1],
            }
            rows.append(
                {
                    "Policy": POLICY_NAMES[policy],
                    "Month": results.label(row["step"]),
                    **{
                        f"{share}th percentile ({unit})": row[f"p{share:02}"] for share in (5, 25, 50, 75, 95)
                    },
                    f"{level} ({unit})": levels[quantity],
                }
            )
    return rows


def _drawing(results: ResultRows, quantity: str, key: marks.Key, spans: list[tuple[int, int]]) -> Any:
    _, name, unit, level = _QUANTITIES[quantity]
    x, colour, title = marks.months(results), marks.colour("Policy", key), f"{name} ({unit})"

    def column(share: int) -> str:
        return f"{share}th percentile ({unit})"

    return layer(
        *(
            marks.band(x, marks.up(column(low), title=title), column(high), color=colour)
            for low, high in spans
        ),
        marks.lines(x, marks.up(column(50), title=title), "Policy", key),
        marks.limit(x=x, y=marks.up(f"{level} ({unit})", title=title), color=colour),
    )


def _chart(results: ResultRows, quantity: str, policies: list[str], *, together: bool) -> Chart:
    title, *_, level = _QUANTITIES[quantity]
    key, dashed = marks.policy_key(policies), {level: Swatch(GREY, "dashed")}
    drawing = _drawing(results, quantity, key, [(5, 95)] if together else [(5, 95), (25, 75)])
    rows = _rows(results, quantity, policies)
    upper = f" {results.energy_caveat}" * (quantity == "energy")
    if together:
        note = "The line is the median, and the band holds nine years in ten." + upper
        return Chart(title, drawing, rows, note, key | dashed)
    note = "The line is the median. The dark band holds half of all years, and the light one nine in ten."
    return Chart(title, drawing, rows, note + upper, dashed, ["Policy"])


def side_by_side(results: ResultRows, policies: list[str]) -> list[Chart]:
    quantities = ("storage_end", "energy" if results.study.plant else "release")
    return [_chart(results, quantity, policies, together=True) for quantity in quantities if policies]


def fan_charts(results: ResultRows, policies: list[str]) -> list[Chart]:
    quantities = [name for name in _QUANTITIES if name != "energy" or results.study.plant]
    return [_chart(results, quantity, policies, together=False) for quantity in quantities]
