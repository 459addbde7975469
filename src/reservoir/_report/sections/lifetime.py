"""The lifetime design: why this dam, what holds it back, how near the best it is, and how it fills."""

from collections.abc import Iterator

import altair as alt

from reservoir._model.promises import SHARES
from reservoir._report.bound import bound_of
from reservoir._report.cautions import missed_while_filling
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Section, Swatch, Table, Text
from reservoir._report.page.headings import PERCENT
from reservoir._report.page.theme import GREY, POLICY_COLOURS, SHADES
from reservoir._report.results import CONTINUOUS, ResultRows
from reservoir._report.sections.kept import lies_at_100
from reservoir._report.verdicts import by_the_year, promise_cell
from reservoir._report.wording import LATTICE, asked, capitalised, counted, paragraph, percent, promise_title
from reservoir._util.calendar import MONTHS
from reservoir._util.notes import Level
from reservoir._util.rows import Row
from reservoir._util.wording import NOTHING, listed
from reservoir._wording.lifetime import LIMITS, limit_named

_CURVES, _BOUND, _DESIGN = "Rule curves", "Bound for any rule", "The design"
_SEARCH, _ROUGH, _FULL = "Search", "Searched more briefly", "Searched as a design is"
_CROSS_CHECK = "Storage, yield and reliability"
_NO_PROOF = (
    "The best of all rules can be computed there. It is for the fitted river, and for the real one it is a "
    "guide, not a proof."
)


def _frontier(results: ResultRows, title: str, name: str, column: str, factor: float = 1) -> Iterator[Chart]:
    """One measure of the best curves found at each capacity, with its bound where one was computed."""
    tried, design = results.lifetime_rows("frontier"), results.lifetime
    capacity, colour = results.headings["capacity"], POLICY_COLOURS[results.lifetime_policy]
    # A yield short of the demands is still a yield. Any other figure of a design that fails means nothing.
    points = [(_CURVES, row, row[name]) for row in tried if row["feasible"] or name == "yield_factor"]
    # The design's own bound on net benefit is for a dam of any size.
    bounded = (row for row in tried if row["capacity"] != design["capacity"] or name != "net_benefit")
    points += [(_BOUND, row, row.get(f"{name}_bound")) for row in bounded]
    if design["feasible"]:
        points.append((_DESIGN, design, design[name] or (1.0 if name == "yield_factor" else None)))
    rows = [
        {"Series": label, capacity: row["capacity"], column: factor * value}
        | ({_SEARCH: _ROUGH if row["rough"] else _FULL} if label == _CURVES else {})
        for label, row, value in points
        if value is not None
    ]
    if sum(row["Series"] == _CURVES for row in rows) < 2:
        return
    key = {_CURVES: Swatch(colour), _BOUND: Swatch(GREY, "dashed"), _DESIGN: Swatch(colour, "ring")}
    key = {label: look for label, look in key.items() if any(row["Series"] == label for row in rows)}
    x, y = marks.across(capacity, scale=alt.Scale(zero=True)), marks.up(column)
    chosen = marks.base().mark_point(size=190, color=colour, strokeWidth=2, opacity=1).encode(x=x, y=y)
    hollow = marks.base().mark_point(size=45, color=colour, fill="white", strokeWidth=1.5, opacity=1)
    layers = [
        marks.lines(x, y, "Series", key).transform_filter(f"datum.Series != '{_DESIGN}'"),
        chosen.transform_filter(f"datum.Series == '{_DESIGN}'"),
    ]
    notes = []
    if any(row.get(_SEARCH) == _ROUGH for row in rows):
        layers.append(hollow.encode(x=x, y=y).transform_filter(f"datum.{_SEARCH} == '{_ROUGH}'"))
        notes.append(
            "Small hollow points were searched more briefly, and a design at that size may do better."
        )
    if failed := [row["capacity"] for row in tried if not row["feasible"] and name != "yield_factor"]:
        sizes = listed(list(map(results.volume.written, failed)))
        notes.append(f"No curves were found for {sizes}, which does not prove that there are none.")
    yield Chart(title, marks.Layers(*layers), rows, " ".join(notes), key)


def _frontiers(results: ResultRows) -> Iterator[Chart]:
    energy, supply = results.headings["firm_energy"], results.headings["yield"]
    if not results.promises_energy:
        yield from _frontier(results, "Yield by size of dam", "yield_factor", supply, sum(results.targets))
        return
    yield from _frontier(results, "Firm energy by size of dam", "firm_energy", energy)
    if results.money(results.lifetime_policy):
        # The currency is the user's text, which cannot name a column.
        title = f"Net benefit by size of dam, in {results.currency.label}"
        yield from _frontier(results, title, "net_benefit", "Net benefit")


def _binding(results: ResultRows) -> list[str]:
    """A demand's name may hold a comma, so the stored list is searched and not split."""
    stored = f",{results.lifetime['binding']},"
    return [name for name in (*results.criteria, *LIMITS) if f",{name}," in stored]


def _limits(results: ResultRows) -> Table:
    study, design, policy = results.study, results.lifetime, results.lifetime_policy
    outcome = results.outcomes[policy]
    limits: dict[str, Line] = {
        name: [promise_title(name), asked(level), promise_cell(results, policy, name, CONTINUOUS)]
        for name in results.criteria_for(policy, CONTINUOUS)
        if (level := results.required[name])
    }
    for name in SHARES:
        if design[name] and outcome[name] is not None:
            source = "by default" if getattr(study.lifetime, name) is None else ""
            imposed = Cell(f"{100 * design[name]:.4g}%", source)
            limits[name] = [capitalised(LIMITS[name]), imposed, percent(outcome[name], design[name])]
    curves = results.details(f"policy_{policy}")["curves"]
    if shares := [
        share for name in results.supplies if results.promised(policy, name) for share in curves[name]
    ]:
        allowed, deepest = asked(study.lifetime.deepest_cut), percent(1 - min(shares))
        limits["deepest_cut"] = [capitalised(LIMITS["deepest_cut"]), allowed, deepest]
    if not results.stands(policy):
        largest, built = map(results.volume.written, (study.dam.max_capacity, design["capacity"]))
        limits["capacity"] = [capitalised(LIMITS["capacity"]), largest, built]
    headings, rows = ["Limit", "Asked", "Reached"], list(limits.values())
    if binding := _binding(results):
        headings.append("Binds")
        rows = [[*cells, "binds" if name in binding else NOTHING] for name, cells in limits.items()]
    note = paragraph(
        "For a promise, the figure is the share of years that keep it in its worst month.",
        by_the_year(results),
        "A limit that binds has nothing to spare beyond a margin for sampling error, so only easing one of "
        "those can improve the design. The shares to deliver stop the failures from being deep.",
    )
    title = f"What the {'design' if design['feasible'] else 'search'} was held to"
    return Table(title, headings, rows, note)


def _filling(results: ResultRows) -> Iterator[Block]:
    found, years = results.lifetime_rows("filling"), results.lifetime["years_to_fill"]
    start = f"from the {results.starting_storage} that it starts with"
    if not found:
        return
    yield Text("Filling the lake", "heading")
    if years == 0:
        yield Text(f"The promises hold in the very first year, {start}.")
        return
    needs = f"more than {found[-1]['year']} years" if years is None else counted(years, "year")
    yield Text(f"The lake needs {needs} before every promise holds, {start}. {missed_while_filling(results)}")
    column, axis = PERCENT.heading("Chance of keeping it in the worst month"), PERCENT.heading("Chance")
    rows: list[Row] = [
        {
            "Promise": promise_title(name),
            "Year": row["year"],
            column: row["simulated"],
            marks.ASKED: row["required"],
        }
        for name in results.criteria
        if not all(map(lies_at_100, results.lifetime_rows("filling", criterion=name)))
        for row in results.lifetime_rows("filling", criterion=name)
    ]
    key, x = marks.series_key(row["Promise"] for row in rows), marks.years("Year")
    drawing = marks.lines(x, marks.up(column, zero=False, title=axis), "Promise", key)
    required = marks.up(marks.ASKED, zero=False, title=axis)
    drawing += marks.limit(x=x, y=required, color=marks.colour("Promise", key))
    note = paragraph(
        "In each year's worst month.",
        by_the_year(results),
        "The lake counts as filled once every line stays within sampling error of what is asked. Promises "
        "that all but never fail are left out.",
    )
    key["Asked"] = Swatch(GREY, "dashed")
    yield Chart("The chance of keeping each promise while the lake fills", drawing, rows, note, key)


def _how_near(results: ResultRows) -> Iterator[str]:
    notes = [note for note in results.notes(results.lifetime_policy, Level.INFO) if "bound" in note.kind]
    bound = bound_of(results)
    if bound and bound.loose:  # the usual note would set the curves against it
        yield f"The bound for any rule is {bound.limit}."
        notes = [note for note in notes if note.kind != "bound"]
    yield from notes
    if not bound:
        return
    most = results.lifetime["net_benefit_bound"]
    if most is not None and (worth := results.money(results.lifetime_policy)):
        if worth[0] == "cost":
            yield f"No design could cost less than {results.currency.written(-most)}."
        else:
            yield f"No design could earn more than {results.currency.written(most)}."
    yield from (LATTICE, _NO_PROOF)


def _design(results: ResultRows) -> Iterator[Block]:
    if binding := _binding(results):
        held = "The design is" if results.lifetime["feasible"] else "The nearest curves are"
        yield Text(f"{held} held back by {listed([limit_named(name) for name in binding])}.")
    yield _limits(results)
    warnings = results.notes(results.lifetime_policy, Level.WARNING)
    yield from (Text(note) for note in warnings if note.kind == "share_lowered")
    yield from _frontiers(results)
    if near := paragraph(*_how_near(results)):
        yield Text("How near the best possible", "heading")
        yield Text(near)
    yield from _filling(results)


def _storage_yield(results: ResultRows) -> list[Block]:
    """The classical curves of storage, yield and reliability, as a cross-check on the designs."""
    curves = results.rows("storage_yield", demand="steady") or results.rows("synthetic_yield")
    flow, storage = results.volume_a_year.heading("Steady yield"), results.volume.heading("Storage needed")
    rows = [
        {"Months met": asked(row["reliability"]), flow: MONTHS * row["yield"], storage: row["storage"]}
        for row in curves
    ]
    levels = sorted({row["reliability"] for row in curves}, reverse=True)
    key = {asked(level): Swatch(shade) for level, shade in zip(levels, SHADES, strict=False)}
    drawing = marks.lines(marks.across(flow), marks.up(storage), "Months met", key, dots=False)
    if demand := sum(results.targets):
        drawing += marks.level(x=flow.unit.convert(demand))
        key["Water asked for"] = marks.LIMIT
    dam = "existing" if results.existing else "largest"
    cells = {
        results.volume.heading("Storage for the targets"): ("targets", "storage", 1),
        results.volume_a_year.heading(f"Steady yield of the {dam} dam"): ("largest_dam", "yield", MONTHS),
    }
    columns = {
        heading: {row["reliability"]: factor * row[name] for row in found}
        for heading, (kind, name, factor) in cells.items()
        if (found := results.rows("storage_yield", demand=kind))
    }
    cross_check = (
        f"This is the classical cross-check, on {'the record' if columns else 'a long synthetic run'}. "
        "It starts from a full lake and ignores evaporation, dead storage, floods and energy, so it "
        "answers a narrower question than the designs do."
    )
    lines: list[Line] = []
    if columns:
        cross_check += " They also face synthetic droughts, which can be worse than any on record."
        lines = [[asked(level), *(column[level] for column in columns.values())] for level in levels]
    note = (
        "The storage that meets every month is the sequent-peak storage. A yield above the mean inflow "
        "lives on the full lake at the start, or on the months that fail."
    )
    return [
        Text(cross_check),
        Chart("Storage needed for a steady yield, by share of months met", drawing, rows, key=key),
        Table("Storage and yield on the record", ["Months met", *columns], lines, note, wide=False),
    ]


def lifetime(results: ResultRows) -> Section:
    if not results.lifetime:
        return Section(_CROSS_CHECK, "", _storage_yield(results))
    blocks = [*_design(results), Text(_CROSS_CHECK, "heading"), *_storage_yield(results)]
    if not results.lifetime["feasible"]:
        how_to_read = "These are the nearest curves that the search found, judged in continuous operation."
        return Section("Why no design was found", how_to_read, blocks)
    chosen = [] if results.stands(results.lifetime_policy) else ["the capacity"]
    if results.promises_energy:
        chosen.append("the firm energy")
    return Section(
        "Why this design",
        f"{capitalised(listed([*chosen, 'the rule curves']))} were chosen to keep every promise in "
        "continuous operation, when the lake has forgotten the storage that it started with.",
        blocks,
    )
