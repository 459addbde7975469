"""The dam as it was really run, beside each rule's replay."""

from collections.abc import Iterator
from dataclasses import replace

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Notes, Swatch, Table, Text
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import INK, POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.verdicts import leading_first, policy_cell
from reservoir._report.wording import NOTHING, capitalised, change, date_of, figure
from reservoir._util.calendar import MONTHS
from reservoir._util.notes import Level, at_level
from reservoir._util.rows import Row

# Each quantity's unit, and the columns of a replay that add up to it.
_QUANTITIES = {
    "storage": ("MCM", ("storage_end",)),
    "outflow": ("MCM", ("release", "spill")),
    "energy": ("MWh", ("energy",)),
}
_OBSERVED = "Observed"
_PAST = "#c9d0d8"
_RECENT_YEARS = 30
_POOR_CLOSURE = 0.1  # of the mean inflow


def observed_doubts(results: ResultRows) -> Iterator[str]:
    """For the first screen: a model whose water does not add up cannot be trusted on anything else."""
    if not (months := results.rows("observed")):
        return
    details = results.details("observed")
    yield from (
        f"Past operation: {capitalised(n.unlabelled)}" for n in at_level(details["notes"], Level.WARNING)
    )
    fullest = max((row["storage"] for row in months if row["storage"] is not None), default=None)
    if fullest is not None and not 0.02 < fullest / results.study.dam.max_capacity < 1.15:
        yield (
            f"Past operation: The highest storage, {figure(fullest)} MCM, is out of scale with a dam of "
            f"{figure(results.study.dam.max_capacity)} MCM. Check its unit."
        )
    if (closure := details["closure"]) and closure["storage_is_of_the_start"]:
        yield "Past operation: Its storages seem to be those of each month's start. Give those of the end."
    elif closure and abs(closure["mean"]) > _POOR_CLOSURE * abs(closure["mean_inflow"]):
        yield f"Past operation: {_closure_sentence(closure)} Check the record, the units and any withdrawals."


def _closure_sentence(closure: Row) -> str:
    share = (
        f", or {abs(closure['mean'] / closure['mean_inflow']):.1%} of the inflow"
        if closure["mean_inflow"]
        else ""
    )
    return (
        f"Over {closure['months']:,} months the lake {'gained' if closure['mean'] > 0 else 'lost'} "
        f"{figure(MONTHS * abs(closure['mean']))} MCM a year that the water balance does not explain{share}."
    )


def when(row: Row) -> Row:
    """A month of the record, for its tooltip and its place on the axis."""
    year = row["year"] + (row["month"] - 0.5) / MONTHS
    return {"Date": date_of(row), "_year": year}


def _beside(results: ResultRows, quantity: str, policies: list[str], most_years: int | None = None) -> Chart:
    """Over the months that were observed, or over the record if this quantity was not."""
    unit, parts = _QUANTITIES[quantity]
    column, key = f"{capitalised(quantity)} ({unit})", marks.policy_key(policies)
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
        {"Policy": name, **date, column: value}
        for name, values in series.items()
        for date, value in zip(dates, values, strict=True)
    ]
    x, y = marks.years("_year"), marks.up(column, stack=None)
    past = marks.base().mark_area(color=_PAST).encode(x=x, y=y, detail=marks.BY_RUN)
    drawing = layer(
        past.transform_filter(f"datum.Policy == '{_OBSERVED}'"),
        marks.lines(x, y, "Policy", key, dots=False, detail=marks.BY_RUN).transform_filter(
            f"datum.Policy != '{_OBSERVED}'"
        ),
    )
    title = f"{capitalised(quantity)}: the record replayed" + ", beside what was observed" * bool(seen)
    return Chart(title, drawing, rows, results.energy_caveat * (quantity == "energy"), key, wide=True)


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
        column = "Closure error (MCM)"
        rows = [{**when(row), column: row["closure_error"]} for row in results.rows("observed")]
        line = (
            marks.base()
            .mark_line(color=INK, strokeWidth=1)
            .encode(x=marks.years("_year"), y=marks.up(column))
        )
        note = (
            "The observed rise in storage, less inflow, plus outflow and the model's evaporation. It tests "
            f"the data and the evaporation, and no rule. {_closure_sentence(closure)} The root mean square "
            f"is {figure(closure['rms'])} MCM a month."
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
