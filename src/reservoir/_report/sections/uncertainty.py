"""What the record's being only a sample leaves in doubt, and what a drier river would cost."""

from collections.abc import Iterator

from reservoir._model.promises import DRIER
from reservoir._report.bound import bound_of
from reservoir._report.page.document import Cell, Line, Table
from reservoir._report.page.headings import DisplayUnit
from reservoir._report.results import ResultRows
from reservoir._report.verdicts import policy_cell
from reservoir._report.wording import percent
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import FEWEST_FOR_95
from reservoir._util.rows import Row, where

# From benchmarks/coverage.py, whose table is in docs/trust.md.
_MEASURED = (
    " On known rivers, with 30 or 50 years of record, such 95% ranges held the truth 90 to 100% of the time."
)
_NAMES = {"firm_energy": "firm energy", "yield": "yield", "capacity": "capacity needed"}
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


def amount(value: float | None, unit: DisplayUnit) -> str:
    return "more than any tried" if value is None else unit.written(value)


def _range(results: ResultRows, row: Row) -> str:
    unit = results.headings[row["quantity"]].unit
    if row["low"] is None:
        return amount(None, unit)
    if row["high"] is None:
        return f"{unit.written(row['low'])} or more"
    return f"{unit.figure(row['low'])} to {unit.written(row['high'])}"


def _beyond_the_bound(results: ResultRows, rows: list[Row]) -> str:
    """The range is over other rivers, and the bound is for one. Unexplained, they contradict each other."""
    bound = bound_of(results)
    if not bound or not any(map(bound.passed_by, where(rows, policy=results.lifetime_policy))):
        return ""
    side = "under" if bound.quantity == "capacity" else "over"
    return (
        f" Anything {side} the bound of {bound.unit.written(bound.value)} needs a wetter river than the "
        "one fitted, or a steadier one."
    )


def _change(row: Row) -> str:
    if not row["fitted"] or row["drier"] is None:
        return ""
    change = row["drier"] / row["fitted"] - 1
    if round(change, 2) == 0:
        return "about the same"
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def _if_drier(results: ResultRows, row: Row) -> str:
    name, unit = _NAMES[row["quantity"]], results.headings[row["quantity"]].unit
    if not row["drier"]:
        return _NOTHING_LEFT[row["quantity"]]
    if row["quantity"] == "yield" and results.outcomes[row["policy"]]["firm_energy"]:
        # Its yield on the fitted river is with no contract too, and is no figure that the reader has met.
        compared = f"against {unit.written(sum(results.targets))} asked"
    else:
        compared = _change(row)
    if share := row.get("drier_target_volume"):
        compared += f", with the default share of the water to deliver lowered to {percent(share)}"
    return f"the {name} would be {unit.written(row['drier'])}, {compared}"


def dependable_cautions(results: ResultRows, policy: str) -> Iterator[str]:
    """The cost of a drier river, and the range that the record leaves."""
    if not (rows := [row for row in dependable_rows(results, policy=policy) if row["fitted"]]):
        return
    first, *others = (_if_drier(results, row) for row in rows)
    instead = "With no contract" if results.outcomes[policy]["firm_energy"] else "On the same dam"
    yield " ".join([f"On a river {DRIER:.0%} drier, {first}.", *(f"{instead}, {other}." for other in others)])
    ranges = [
        f"{_range(results, row)} for the {_NAMES[row['quantity']]}" for row in rows if row["low"] is not None
    ]
    if ranges:
        sample = f"The record is only a sample. The {range_name(results)} is {', and '.join(ranges)}."
        yield sample + _beyond_the_bound(results, rows)


def dependable_table(results: ResultRows) -> Table:
    ranged = bool(results.study.inflow.record and results.study.uncertainty.resamples)
    found, rows = dependable_rows(results), list[Line]()
    for row in found:
        name, unit = _NAMES[row["quantity"]].capitalize(), results.headings[row["quantity"]].unit
        figures = amount(row["fitted"], unit), Cell(amount(row["drier"], unit), _change(row))
        ranges = [_range(results, row)] if ranged else []
        rows.append([policy_cell(row["policy"]), name, *figures, *ranges])
    headings = ["Policy", "Quantity", "On the fitted river", f"{DRIER:.0%} drier"]
    note = (
        "The curves are searched for again on the other rivers, more briefly than for the design. As there, "
        "a default share of the water is lowered where it is out of reach."
    )
    if results.promises_energy and any(row["quantity"] == "yield" for row in found):
        note += " A firm energy of 0 means that none was found. A yield is with no contract."
    note += _beyond_the_bound(results, found)
    if ranged:
        headings.append(range_name(results))
        note += _MEASURED
    return Table("What the design would be on other rivers", headings, rows, note, words=2)


def design_interval(results: ResultRows) -> Table:
    shown = [] if results.existing else ["capacity"]
    if results.promises_energy:
        shown += ["firm_energy", "net_benefit"]
    found = {row["quantity"]: row for row in results.rows("interval") if row["low"] is not None}
    rows: list[Line] = []
    for name in (name for name in shown if name in found):
        label, ends = results.headings[name], (found[name]["low"], found[name]["high"])
        rows.append([label, results.design[name], " to ".join(map(label.unit.figure, ends))])
    note = "Sized again for each river that could have given the record."
    if found and (share := found["capacity"]["share_feasible"]) < 1:
        note += f" The range is over the {percent(share)} that have a design."
    headings = ["", "On the record", range_name(results)]
    return Table("The fixed schedule on plausible rivers", headings, rows, note, wide=False)
