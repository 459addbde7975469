"""The size: why this dam, and not a larger or a smaller one."""

from itertools import pairwise

import altair as alt

from reservoir._model.promises import CRITERIA
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Section, Swatch
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import GREY, INK, PALE, POLICY_COLOURS, POLICY_NAMES, SHADES
from reservoir._report.results import ResultRows
from reservoir._report.sections.limits import limit_tables
from reservoir._report.sections.uncertainty import design_interval
from reservoir._report.wording import figure, percent, promise_title

_CAPACITY, _ENERGY, _BENEFIT = "Capacity (MCM)", "Firm energy (MWh a month)", "Net benefit"
_SCHEDULE = POLICY_COLOURS["ccp"]


def _cells(values: list[float]) -> dict[float, tuple[float, float]]:
    """Each grid value's cell reaches halfway to its neighbours."""
    grid = sorted(set(values))
    if len(grid) == 1:
        return {grid[0]: (0.999 * grid[0], grid[0])}
    edges = [grid[0], *((low + high) / 2 for low, high in pairwise(grid)), grid[-1]]
    return dict(zip(grid, pairwise(edges), strict=True))


def _surface(results: ResultRows) -> list[Chart]:
    design, grid, chance = results.design, results.rows("surface"), "Dead-storage reliability (%)"
    if not (design["feasible"] and results.promises_energy) or results.existing:
        return []
    widths, heights = (
        _cells([row[name] for row in grid]) for name in ("capacity", "dead_storage_reliability")
    )
    rows = [
        {
            _CAPACITY: row["capacity"],
            chance: 100 * row["dead_storage_reliability"],
            "Feasible": "yes" if row["feasible"] else "no",
            _ENERGY: row["firm_energy"],
            _BENEFIT: row["net_benefit"],
            **dict(zip(("_left", "_right"), widths[row["capacity"]], strict=True)),
            "_bottom": 100 * heights[row["dead_storage_reliability"]][0],
            "_top": 100 * heights[row["dead_storage_reliability"]][1],
        }
        for row in grid
    ]
    tight, plain = alt.Scale(zero=False, nice=False), alt.Axis(grid=False)
    x, y = (
        marks.across("_left", title=_CAPACITY, scale=tight, axis=plain),
        marks.up("_bottom", title=chance, scale=tight, axis=plain),
    )
    cells = marks.base().mark_rect().encode(x=x, x2=alt.X2(field="_right"), y=y, y2=alt.Y2(field="_top"))
    shade = marks.ramp(_BENEFIT, reversed(SHADES), f"Net benefit ({results.study.economics.currency})")
    chosen = marks.once().mark_point(size=130, fill=_SCHEDULE, stroke="white", opacity=1, tooltip=None)
    drawing = layer(
        cells.transform_filter("datum.Feasible == 'no'").encode(color=alt.ColorValue(PALE)),
        cells.transform_filter("datum.Feasible == 'yes'").encode(color=shade),
        chosen.encode(**marks.at(x=design["capacity"], y=100 * design["dead_storage_reliability"])),
    )
    where = f"The design: {figure(design['capacity'])} MCM, {percent(design['dead_storage_reliability'])}"
    key = {where: Swatch(_SCHEDULE, "dot"), "No schedule is feasible": Swatch(PALE, "area")}
    note = "Darker is better. The design is not tied to this grid, so it can lie at the edge of a cell."
    return [Chart("Net benefit of a fixed schedule, by size and reliability", drawing, rows, note, key)]


def _set_by(requirement: str | None) -> str | None:
    """No promise sets the limit that a year starts with nothing released."""
    return promise_title(requirement) if requirement in CRITERIA else None


def _corridor(results: ResultRows) -> Chart:
    least, most, released = "At least (MCM)", "At most (MCM)", "Released so far (MCM)"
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
    note = (
        "Any schedule must stay between the two limits. Where they meet, there is no room to spare."
        if feasible
        else "Drawn for the largest dam allowed. " * (not results.existing)
        + "No schedule exists where the least is above the most."
    )
    key = {label: Swatch(colour) for label, colour in series.values()}
    return Chart("The corridor for releases summed through the year", layer(*layers), rows, note, key)


def _schedule(results: ResultRows) -> Chart:
    rows = [
        {
            "Month": results.label(row["step"]),
            "Release (MCM)": row["release"],
            "Target (MCM)": row["target"],
            "Short of the target (MCM)": row["deficit"],
        }
        for row in results.rows("schedule")
    ]
    shared = marks.base().encode(x=marks.months(results))
    drawing = layer(shared.mark_bar(color=_SCHEDULE, opacity=0.75).encode(y=marks.up("Release (MCM)")))
    key = {"Release": Swatch(_SCHEDULE, "area")}
    if "target" in results.criteria:
        ticks = shared.mark_tick(color=INK, thickness=2.5, opacity=1)
        drawing += ticks.encode(y=marks.up("Target (MCM)", title="Release (MCM)"))
        key["Target"] = Swatch(INK)
    return Chart("The fixed schedule's releases", drawing, rows, "", key)


def _frontier(results: ResultRows) -> list[Chart]:
    found, missed = "Adaptive, estimated", "No rule found"
    tried = results.rows("frontier_adaptive")
    if not results.promises_energy or len(tried) < 2 or not any(row["feasible"] for row in tried):
        return []
    designs = {
        name: results.design if name == "ccp" else results.outcomes.get(name, {})
        for name in ("ccp", "adaptive")
    }
    designs = {name: design for name, design in designs.items() if design.get("feasible")}
    points = [(found if row["feasible"] else missed, row) for row in tried]
    points += [(POLICY_NAMES[name], design) for name, design in designs.items()]
    rows = [
        {
            "Point": label,
            _CAPACITY: row["capacity"],
            _ENERGY: row["firm_energy"] if row["feasible"] else None,
            _BENEFIT: row["net_benefit"] if row["feasible"] else None,
        }
        for label, row in points
    ]
    key = {POLICY_NAMES[name]: Swatch(POLICY_COLOURS[name], "dot") for name in designs}
    key[found] = Swatch(POLICY_COLOURS["adaptive"])
    if not all(row["feasible"] for row in tried):
        key[missed] = Swatch(GREY, "ring")
    x, y = marks.across(_CAPACITY, scale=alt.Scale(zero=False, padding=12)), marks.up(_ENERGY)
    shared = marks.base().encode(x=x, color=marks.colour("Point", key))
    drawing = layer(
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
    return [Chart("The adaptive frontier: firm energy from each size of dam", drawing, rows, note, key)]


def size(results: ResultRows) -> Section:
    return Section(
        "The sizing",
        "Wet years force water out, to keep the flood reserve empty. Dry years hold it back, to keep the "
        "other promises. A fixed schedule must suit both at once, while an adaptive rule can wait and see.",
        [
            *_surface(results),
            _corridor(results),
            _schedule(results),
            *_frontier(results),
            design_interval(results),
            *limit_tables(results),
        ],
    )
