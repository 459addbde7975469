"""The size: why this dam, and not a larger or a smaller one."""

from itertools import pairwise

import altair as alt

from reservoir._model.promises import CRITERIA
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Section, Swatch
from reservoir._report.page.headings import PERCENT, DisplayUnit, Heading
from reservoir._report.page.theme import GREY, INK, PALE, POLICY_COLOURS, POLICY_NAMES, SHADES
from reservoir._report.results import SCHEDULE, ResultRows
from reservoir._report.sections.limits import limit_tables
from reservoir._report.sections.uncertainty import design_interval
from reservoir._report.verdicts import one_year_designs
from reservoir._report.wording import percent, promise_title

_BENEFIT = "Net benefit"  # the currency is the user's text, which cannot name a column
_SCHEDULE = POLICY_COLOURS[SCHEDULE]


def _cells(values: list[float], unit: DisplayUnit, low: str, high: str) -> dict[float, dict[Heading, float]]:
    """The sides of each grid value's cell, which reaches halfway to its neighbours."""
    grid, sides = sorted(set(values)), (Heading(low, unit), Heading(high, unit))
    first = grid[0] if len(grid) > 1 else 0.999 * grid[0]
    edges = [first, *((before + after) / 2 for before, after in pairwise(grid)), grid[-1]]
    cells = (dict(zip(sides, ends, strict=True)) for ends in pairwise(edges))
    return dict(zip(grid, cells, strict=True))


def _surface(results: ResultRows) -> list[Chart]:
    design, grid, volume = results.design, results.rows("surface"), results.volume
    if not (design["feasible"] and results.promises_energy) or results.existing:
        return []
    capacity, chance = results.headings["capacity"], PERCENT.heading("Dead-storage reliability")
    widths = _cells([row["capacity"] for row in grid], volume, "_left", "_right")
    heights = _cells([row["dead_storage_reliability"] for row in grid], PERCENT, "_bottom", "_top")
    rows = [
        {
            capacity: row["capacity"],
            chance: row["dead_storage_reliability"],
            "Feasible": "yes" if row["feasible"] else "no",
            results.headings["firm_energy"]: row["firm_energy"],
            _BENEFIT: row["net_benefit"],
            **widths[row["capacity"]],
            **heights[row["dead_storage_reliability"]],
        }
        for row in grid
    ]
    tight, plain = alt.Scale(zero=False, nice=False), alt.Axis(grid=False)
    x = marks.across("_left", title=capacity, scale=tight, axis=plain)
    y = marks.up("_bottom", title=chance, scale=tight, axis=plain)
    cells = marks.base(x=x, x2=alt.X2(field="_right"), y=y, y2=alt.Y2(field="_top")).mark_rect()
    shade = marks.ramp(_BENEFIT, reversed(SHADES), results.headings["net_benefit"])
    size, reliability = design["capacity"], design["dead_storage_reliability"]
    chosen = marks.once().mark_point(size=130, fill=_SCHEDULE, stroke="white", opacity=1, tooltip=None)
    drawing = marks.Layers(
        cells.transform_filter("datum.Feasible == 'no'").encode(color=alt.ColorValue(PALE)),
        cells.transform_filter("datum.Feasible == 'yes'").encode(color=shade),
        chosen.encode(**marks.at(x=volume.convert(size), y=PERCENT.convert(reliability))),
    )
    where = f"The design: {volume.written(size)}, {percent(reliability)}"
    key = {where: Swatch(_SCHEDULE, "dot"), "No schedule is feasible": Swatch(PALE, "area")}
    note = "Darker is better. The design is not tied to this grid, so it can lie at the edge of a cell."
    return [Chart("Net benefit of a fixed schedule, by size and reliability", drawing, rows, note, key)]


def _set_by(requirement: str | None) -> str | None:
    """No promise sets the limit that a year starts with nothing released."""
    return promise_title(requirement) if requirement in CRITERIA else None


def _corridor(results: ResultRows) -> Chart:
    least, most, released = map(results.volume.heading, ("At least", "At most", "Released so far"))
    feasible = results.design["feasible"]
    rows = [
        {
            "Month": results.label(row["step"]),
            least: row["lower"],
            "Least set by": _set_by(row["lower_requirement"]),
            most: row["upper"],
            "Most set by": _set_by(row["upper_requirement"]),
            released: row["cumulative_release"],
        }
        for row in results.rows("corridor")
        if row["step"]
    ]
    series = {
        most: ("Most that a dry year allows", INK),
        least: ("Least that a wet year forces", GREY),
        released: ("The schedule", _SCHEDULE),
    }
    series = {name: look for name, look in series.items() if any(row[name] is not None for row in rows)}
    x = marks.months(results)
    layers = [marks.band(x, marks.up(least, title=released), most)] if feasible and most in series else []
    for column, (_, colour) in series.items():
        line = marks.base().mark_line(color=colour, strokeWidth=1.8, point={"color": colour, "size": 24})
        layers.append(line.encode(x=x, y=marks.up(column, title=released)))
    note = "Any schedule must stay between the two limits. Where they meet, there is no room to spare."
    if not feasible:
        drawn = "" if results.existing else "Drawn for the largest dam allowed. "
        note = f"{drawn}No schedule exists where the least is above the most."
    key = {label: Swatch(colour) for label, colour in series.values()}
    return Chart("The corridor for releases summed through the year", marks.Layers(*layers), rows, note, key)


def _schedule(results: ResultRows) -> Chart:
    release, target, short = map(results.volume.heading, ("Release", "Target", "Short of the target"))
    rows = [
        {
            "Month": results.label(row["step"]),
            release: row["release"],
            target: row["target"],
            short: row["deficit"],
        }
        for row in results.rows("schedule")
    ]
    shared = marks.base(x=marks.months(results))
    drawing = marks.Layers(shared.mark_bar(color=_SCHEDULE, opacity=0.75).encode(y=marks.up(release)))
    key = {"Release": Swatch(_SCHEDULE, "area")}
    if "target" in results.criteria:
        ticks = shared.mark_tick(color=INK, thickness=2.5, opacity=1)
        drawing += ticks.encode(y=marks.up(target, title=release))
        key["Target"] = Swatch(INK)
    return Chart("The fixed schedule's releases", drawing, rows, "", key)


def _frontier(results: ResultRows, policy: str) -> list[Chart]:
    """Of a one-year design that searches over sizes, beside the fixed schedule."""
    found, missed = f"{policy.capitalize()}, estimated", "No rule found"
    tried = results.rows(f"frontier_{policy}")
    if not results.promises_energy or len(tried) < 2 or not any(row["feasible"] for row in tried):
        return []
    capacity, energy = results.headings["capacity"], results.headings["firm_energy"]
    designs = {name: results.design_of(name) for name in (SCHEDULE, policy)}
    designs = {name: design for name, design in designs.items() if design["feasible"]}
    points = [(found if row["feasible"] else missed, row) for row in tried]
    points += [(POLICY_NAMES[name], design) for name, design in designs.items()]
    rows = [
        {
            "Point": label,
            capacity: row["capacity"],
            energy: row["firm_energy"] if row["feasible"] else None,
            _BENEFIT: row["net_benefit"] if row["feasible"] else None,
        }
        for label, row in points
    ]
    key = {POLICY_NAMES[name]: Swatch(POLICY_COLOURS[name], "dot") for name in designs}
    key[found] = Swatch(POLICY_COLOURS[policy])
    if not all(row["feasible"] for row in tried):
        key[missed] = Swatch(GREY, "ring")
    x, y = marks.across(capacity, scale=alt.Scale(zero=False, padding=12)), marks.up(energy)
    shared = marks.base(x=x, color=marks.colour("Point", key))
    drawing = marks.Layers(
        marks.lines(x, y, "Point", key).transform_filter(f"datum.Point == '{found}'"),
        shared.transform_filter(f"datum.Point == '{missed}'").mark_point().encode(**marks.at(y=0)),
        shared.transform_filter(f"datum.Point != '{found}' && datum.Point != '{missed}'")
        .mark_circle(size=150, opacity=1, stroke="white")
        .encode(y=y),
    )
    note = (
        "The line holds the search's estimates. The design adds a margin for sampling error, which costs "
        "some firm energy."
    )
    return [Chart(f"The {policy} frontier: firm energy from each size of dam", drawing, rows, note, key)]


def size(results: ResultRows) -> Section:
    return Section(
        "The sizing",
        "Wet years force water out, to keep the flood reserve empty. Dry years hold it back, to keep the "
        "other promises. A fixed schedule must suit both at once, while an adaptive rule can wait and see.",
        [
            *_surface(results),
            _corridor(results),
            _schedule(results),
            *(chart for policy in one_year_designs(results) for chart in _frontier(results, policy)),
            design_interval(results),
            *limit_tables(results),
        ],
    )
