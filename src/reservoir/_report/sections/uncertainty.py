"""What the record's being only a sample leaves in doubt, and what a drier river would cost."""

from collections.abc import Iterator

from reservoir._evaluation.drier import DRIER
from reservoir._report.bound import bound_of
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Table, Text
from reservoir._report.results import LIFETIME, ResultRows
from reservoir._report.sections.kept import KEPT_AT_WORST
from reservoir._report.verdicts import policy_cell
from reservoir._report.wording import figure, percent
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import FEWEST_FOR_95
from reservoir._util.rows import Row

# From benchmarks/coverage.py, whose table is in docs/trust.md.
_MEASURED = (
    " On known rivers, with 30 or 50 years of record, such 95% ranges held the truth 90 to 100% of the time."
)
# Each quantity's name in a sentence, and its unit.
_QUANTITIES = {
    "firm_energy": ("firm energy", "MWh a month"),
    "yield": ("yield", "MCM a year"),
    "capacity": ("capacity needed", "MCM"),
}
_NOTHING_LEFT = {
    "firm_energy": "no curves were found that keep any firm energy beside the other promises",
    "yield": "no curves were found that keep the promises, even with no demand",
    "capacity": "no curves were found that keep the promises, even on a far larger dam",
}


def range_name(results: ResultRows) -> str:
    """Too few rivers cannot make a 95% range, and it is then called what it is."""
    rivers = results.study.uncertainty.resamples
    return f"{0.95 if rivers >= FEWEST_FOR_95 else (rivers - 1) / (rivers + 1):.0%} range"


def dependable_rows(results: ResultRows, **matching: str) -> list[Row]:
    """A yield is stored by the month, and shown by the year. Curves that are no design have no rows."""
    figures = ("fitted", "drier", "low", "median", "high")
    return [
        row | {name: row[name] and MONTHS * row[name] for name in figures if row["quantity"] == "yield"}
        for row in results.rows("dependable", **matching)
        if results.outcomes[row["policy"]]["feasible"]
    ]


def _amount(value: float | None, unit: str) -> str:
    return "more than any tried" if value is None else f"{figure(value)} {unit}"


def _range(row: Row, unit: str) -> str:
    if row["low"] is None:
        return _amount(None, unit)
    if row["high"] is None:
        return f"{_amount(row['low'], unit)} or more"
    return f"{figure(row['low'])} to {_amount(row['high'], unit)}"


def _beyond_the_bound(results: ResultRows, rows: list[Row]) -> str:
    """The range is over other rivers, and the bound is for one. Unexplained, they contradict each other."""
    bound = bound_of(results)
    if not bound or not any(row["policy"] == LIFETIME and bound.passed_by(row) for row in rows):
        return ""
    side = "under" if bound.quantity == "capacity" else "over"
    return (
        f" Anything {side} the bound of {_amount(bound.value, bound.unit)} needs a wetter river than the one "
        "fitted, or a steadier one."
    )


def _change(row: Row) -> str:
    if not row["fitted"] or row["drier"] is None:
        return ""
    change = row["drier"] / row["fitted"] - 1
    if round(change, 2) == 0:
        return "about the same"
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def _if_drier(results: ResultRows, row: Row) -> str:
    name, unit = _QUANTITIES[row["quantity"]]
    if not row["drier"]:
        return _NOTHING_LEFT[row["quantity"]]
    if row["quantity"] == "yield" and results.outcomes[row["policy"]]["firm_energy"]:
        # Its yield on the fitted river is with no contract too, and is no figure that the reader has met.
        compared = f"against {_amount(sum(results.targets), unit)} asked"
    else:
        compared = _change(row)
    if share := row.get("drier_target_volume"):
        compared += f", with the default share of the water to deliver lowered to {percent(share)}"
    return f"the {name} would be {_amount(row['drier'], unit)}, {compared}"


def dependable_cautions(results: ResultRows, policy: str) -> Iterator[str]:
    """The cost of a drier river, and the range that the record leaves."""
    if not (rows := [row for row in dependable_rows(results, policy=policy) if row["fitted"]]):
        return
    first, *others = (_if_drier(results, row) for row in rows)
    instead = "With no contract" if results.outcomes[policy]["firm_energy"] else "On the same dam"
    yield " ".join([f"On a river {DRIER:.0%} drier, {first}.", *(f"{instead}, {one}." for one in others)])
    ranges = [
        f"{_range(row, unit)} for the {name}"
        for row in rows
        for name, unit in [_QUANTITIES[row["quantity"]]]
        if row["low"] is not None
    ]
    if ranges:
        sample = f"The record is only a sample. The {range_name(results)} is {', and '.join(ranges)}."
        yield sample + _beyond_the_bound(results, rows)


def dependable_table(results: ResultRows) -> Table:
    ranged = bool(results.study.inflow.record and results.study.uncertainty.resamples)
    rows: list[Line] = []
    for row in dependable_rows(results):
        name, unit = _QUANTITIES[row["quantity"]]
        drier = Cell(_amount(row["drier"], unit), _change(row))
        usual, ranges = _amount(row["fitted"], unit), [_range(row, unit)] * ranged
        rows.append([policy_cell(row["policy"]), name.capitalize(), usual, drier, *ranges])
    headings = ["Policy", "Quantity", "On the fitted river", f"{DRIER:.0%} drier"]
    note = (
        "The curves are searched for again on the other rivers, more briefly than for the design. As there, "
        "a default share of the water is lowered where it is out of reach."
    )
    if results.promises_energy and any(row["quantity"] == "yield" for row in dependable_rows(results)):
        note += " A firm energy of 0 means that none was found. A yield is with no contract."
    note += _beyond_the_bound(results, dependable_rows(results))
    title = "What the design would be on other rivers"
    return Table(title, headings + [range_name(results)] * ranged, rows, note + _MEASURED * ranged, words=2)


def design_interval(results: ResultRows) -> Table:
    labels = {} if results.existing else {"capacity": "Capacity (MCM)"}
    if results.promises_energy:
        labels["firm_energy"] = "Firm energy (MWh a month)"
        labels["net_benefit"] = f"Net benefit ({results.study.economics.currency})"
    found = {row["quantity"]: row for row in results.rows("interval") if row["low"] is not None}
    rows = [
        [
            label,
            figure(results.design[name]),
            f"{figure(found[name]['low'])} to {figure(found[name]['high'])}",
        ]
        for name, label in labels.items()
        if name in found
    ]
    note = "Sized again for each river that could have given the record."
    if found and (share := found["capacity"]["share_feasible"]) < 1:
        note += f" The range is over the {percent(share)} that have a design."
    headings = ["", "On the record", range_name(results)]
    return Table("The fixed schedule on plausible rivers", headings, rows, note, wide=False)


def record_luck(results: ResultRows, reliabilities: list[tuple[Row, Row]]) -> list[Block]:
    """`reliabilities` are the rows of `bootstrap`, each after its labels."""
    rows = [
        {
            **labels,
            KEPT_AT_WORST: 100 * row["median"],
            "Low (%)": 100 * row["low"],
            "High (%)": 100 * row["high"],
            "Asked (%)": 100 * row["required"] or None,
        }
        for labels, row in reliabilities
    ]
    rivers = results.study.uncertainty.resamples
    if not rows:
        return []
    drawing = marks.intervals(KEPT_AT_WORST, marks.policy_key(results.simulated))
    drawing += (
        marks.base()
        .mark_rule(**marks.LIMIT_LOOK)
        .encode(x=marks.across("Asked (%)", zero=False, title=KEPT_AT_WORST))
    )
    note = f"The dot is the median, and the bar the {range_name(results)}. The rules are unchanged."
    return [
        Text("Had other years been gauged", "heading"),
        Text(
            f"The record is one sample of the river. These ranges are over {rivers:,} rivers that could have "
            "given it, and only a longer record would narrow them. They leave out errors of gauging and any "
            "change of climate."
        ),
        Chart("Promises kept on plausible rivers", drawing, rows, note, {"Asked": marks.LIMIT}, ["Promise"]),
    ]
