"""The dam as it was really run, beside each rule's replay."""

from collections.abc import Iterator

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Notes, Swatch, Table, Text
from reservoir._report.page.theme import INK, POLICY_NAMES, WATER
from reservoir._report.results import Results
from reservoir._report.verdicts import leading_first, policy_cell
from reservoir._report.wording import NOTHING, capitalised, change, figure
from reservoir._util.calendar import MONTH_NAMES, MONTHS
from reservoir._util.notes import Level, at_level
from reservoir._util.rows import Row

# Each quantity's unit, and the columns of a replay that add up to it.
_QUANTITIES = {
    "storage": ("MCM", ("storage_end",)),
    "outflow": ("MCM", ("release", "spill")),
    "energy": ("MWh", ("energy",)),
}
_OBSERVED = "Observed"
_POOR_CLOSURE = 0.1  # of the mean inflow


def observed_doubts(results: Results) -> Iterator[str]:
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


def _when(row: Row) -> Row:
    year = row["year"] + (row["month"] - 0.5) / MONTHS
    return {"Date": f"{MONTH_NAMES[row['month'] - 1]} {row['year']}", "_year": year}


def _beside(results: Results, quantity: str) -> Chart:
    unit, parts = _QUANTITIES[quantity]
    seen = {(row["year"], row["month"]): row for row in results.rows("observed") if row["inflow"] is not None}
    simulated, observed, title = (
        f"Replayed ({unit})",
        f"Observed ({unit})",
        f"{capitalised(quantity)} ({unit})",
    )
    rows = [
        {
            "Policy": POLICY_NAMES[policy],
            **_when(row),
            simulated: sum(row[part] for part in parts),
            observed: seen[row["year"], row["month"]][quantity],
            "_run": row["run"],
        }
        for policy in _closest_first(results)
        for row in results.rows(f"replay_{policy}")
        if (row["year"], row["month"]) in seen
    ]
    shared = marks.base().encode(x=marks.years("_year"), detail="_run:N")
    lines = (
        shared.mark_line(color=colour, strokeWidth=width, strokeJoin="round").encode(
            y=marks.up(column, title=title)
        )
        for column, colour, width in ((simulated, WATER, 1.8), (observed, INK, 1))
    )
    key = {"Replayed": Swatch(WATER), _OBSERVED: Swatch(INK)}
    return Chart(
        f"{capitalised(quantity)}: replayed and observed",
        next(lines) + next(lines),
        rows,
        "",
        key,
        ["Policy"],
        wide=True,
    )


def _closest_first(results: Results) -> list[str]:
    """The user's own curves are the ones meant to match."""
    return sorted(leading_first(results), key=lambda policy: policy != "own")


def _scores(results: Results, quantities: list[str]) -> Table:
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


def _closure(results: Results) -> Iterator[Block]:
    if closure := results.details("observed")["closure"]:
        column = "Closure error (MCM)"
        rows = [{**_when(row), column: row["closure_error"]} for row in results.rows("observed")]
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


def past_operation(results: Results) -> list[Block]:
    if not results.rows("observed"):
        return []
    quantities = [name for name in _QUANTITIES if results.rows("scores", quantity=name)]
    return [
        Text("Beside past operation", "heading"),
        Text(
            "Check the model here before you trust it. Each replay starts with the record, from the starting "
            "storage, and is never reset to what was observed."
        ),
        *(_beside(results, quantity) for quantity in quantities),
        _scores(results, quantities),
        *_closure(results),
        Notes("How past operation was read", results.details("observed")["notes"]),
    ]
