"""The dam as it was really run, beside each rule's replay."""

from collections.abc import Iterator
from dataclasses import replace

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Notes, Swatch, Table, Text
from reservoir._report.page.headings import MWH
from reservoir._report.page.theme import INK, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.verdicts import leading_first, policy_cell
from reservoir._report.wording import capitalised, change, date_of
from reservoir._util.calendar import MONTHS
from reservoir._util.notes import Level, at_level
from reservoir._util.rows import Row
from reservoir._util.wording import NOTHING, figure

# The columns of a replay that add up to each quantity.
_QUANTITIES = {"storage": ("storage_end",), "outflow": ("release", "spill"), "energy": ("energy",)}
_OBSERVED = "Observed"
_PAST = "#c9d0d8"
_RECENT_YEARS = 30
_POOR_CLOSURE = 0.1  # of the mean inflow


def observed_doubts(results: ResultRows) -> list[str]:
    """For the first screen: a model whose water does not add up cannot be trusted on anything else."""
    if not (months := results.rows("observed")):
        return []
    details, capacity = results.details("observed"), results.study.dam.max_capacity
    doubts = [capitalised(note.unlabelled) for note in at_level(details["notes"], Level.WARNING)]
    fullest = max({row["storage"] for row in months} - {None}, default=None)
    if fullest is not None and not 0.02 < fullest / capacity < 1.15:
        doubts.append(
            f"The highest storage, {results.volume.written(fullest)}, is out of scale with a dam of "
            f"{results.volume.written(capacity)}. Check its unit."
        )
    if (closure := details["closure"]) and closure["storage_is_of_the_start"]:
        doubts.append("Its storages seem to be those of each month's start. Give those of the end.")
    elif closure and abs(closure["mean"]) > _POOR_CLOSURE * abs(closure["mean_inflow"]):
        doubts.append(f"{_unexplained(results, closure)} Check the record, the units and any withdrawals.")
    return [f"Past operation: {doubt}" for doubt in doubts]


def _unexplained(results: ResultRows, closure: Row) -> str:
    error, inflow = closure["mean"], closure["mean_inflow"]
    amount = results.volume_a_year.written(MONTHS * abs(error))
    share = f", or {abs(error / inflow):.1%} of the inflow" if inflow else ""
    return (
        f"Over {closure['months']:,} months the lake {'gained' if error > 0 else 'lost'} "
        f"{amount} that the water balance does not explain{share}."
    )


def when(row: Row) -> Row:
    """A month of the record, for its tooltip and its place on the axis."""
    year = row["year"] + (row["month"] - 0.5) / MONTHS
    return {"Date": date_of(row), "_year": year}


def _beside(results: ResultRows, quantity: str, policies: list[str], most_years: int | None = None) -> Chart:
    """Over the months that were observed, or over the record if this quantity was not."""
    name, parts, key = capitalised(quantity), _QUANTITIES[quantity], marks.policy_key(policies)
    column = (MWH if quantity == "energy" else results.volume).heading(name)
    seen = {
        (row["year"], row["month"]): row[quantity]
        for row in results.rows("observed")
        if row["inflow"] is not None and results.rows("scores", quantity=quantity)
    }
    record = results.rows(f"replay_{policies[0]}")
    shown = [at for at, row in enumerate(record) if not seen or (row["year"], row["month"]) in seen]
    shown = shown[-MONTHS * most_years :] if most_years else shown
    dates = [{**when(record[at]), "_run": record[at]["run"]} for at in shown]
    series = {}
    for policy in reversed(policies):
        months = results.rows(f"replay_{policy}")
        series[POLICY_NAMES[policy]] = [sum(months[at][part] for part in parts) for at in shown]
    if seen:
        series[_OBSERVED] = [seen[record[at]["year"], record[at]["month"]] for at in shown]
        key[_OBSERVED] = Swatch(_PAST, "area")
    rows = [
        {"Policy": label, **date, column: value}
        for label, values in series.items()
        for date, value in zip(dates, values, strict=True)
    ]
    x, y = marks.years("_year"), marks.up(column, stack=None)
    past = marks.base(x=x, y=y, detail=marks.BY_RUN).mark_area(color=_PAST)
    replayed = marks.lines(x, y, "Policy", key, dots=False, detail=marks.BY_RUN)
    drawing = marks.Layers(
        past.transform_filter(f"datum.Policy == '{_OBSERVED}'"),
        replayed.transform_filter(f"datum.Policy != '{_OBSERVED}'"),
    )
    title = f"{name}: the record replayed" + (", beside what was observed" if seen else "")
    return Chart(title, drawing, rows, results.caveat_on(quantity), key, wide=True)


def recent_storage(results: ResultRows, policies: list[str]) -> Chart:
    chart = _beside(results, "storage", policies, _RECENT_YEARS)
    note = (
        f"At most the last {_RECENT_YEARS} years. Each rule runs through the real inflows from the start of "
        "the record, and is never reset."
    )
    return replace(chart, note=note)


def _scores(results: ResultRows, quantities: list[str]) -> Table:
    rows: list[Line] = []
    for policy in results.simulated:
        cells: list[str] = []
        for quantity in quantities:
            (row,) = results.rows("scores", policy=policy, quantity=quantity)
            cells.append(NOTHING if row["bias"] is None else f"{change(round(100 * row['bias'], 1))}%")
            cells.append(figure(row["nash_sutcliffe"] and round(row["nash_sutcliffe"], 2)))
        rows.append([policy_cell(policy), *cells])
    headings = [
        f"{capitalised(name)}: {score}" for name in quantities for score in ("bias", "Nash–Sutcliffe")
    ]
    note = (
        "Bias is the replay's mean against the observed one. A Nash–Sutcliffe efficiency of 1 is a perfect "
        "match, and one below 0 is worse than the observed mean. A rule that scores badly is unlike past "
        "practice, which need not make it a bad rule."
    )
    return Table("How closely each rule follows past operation", ["Policy", *headings], rows, note)


def _closure(results: ResultRows) -> Iterator[Block]:
    if closure := results.details("observed")["closure"]:
        column = results.volume.heading("Closure error")
        rows = [{**when(row), column: row["closure_error"]} for row in results.rows("observed")]
        line = marks.base(x=marks.years("_year"), y=marks.up(column)).mark_line(color=INK, strokeWidth=1)
        note = (
            "The observed rise in storage, less inflow, plus outflow and the model's evaporation. It tests "
            f"the data and the evaporation, and no rule. {_unexplained(results, closure)} The root mean "
            f"square is {results.volume_a_month.written(closure['rms'])}."
        )
        yield Chart("Closure error of the water balance", line, rows, note, wide=True)


def past_operation(results: ResultRows) -> list[Block]:
    if not results.rows("observed"):
        return []
    quantities = [name for name in _QUANTITIES if results.rows("scores", quantity=name)]
    return [
        Text("Beside past operation", "heading"),
        Text(
            "Check the model here before you trust it. Each replay starts with the record, from the starting "
            "storage, and is never reset to what was observed."
        ),
        *(_beside(results, quantity, leading_first(results)) for quantity in quantities),
        _scores(results, quantities),
        *_closure(results),
        Notes("How past operation was read", results.details("observed")["notes"]),
    ]
