"""The classical curves of storage, yield and reliability, as a cross-check on the designs."""

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Swatch, Table, Text
from reservoir._report.page.theme import SHADES
from reservoir._report.results import ResultRows
from reservoir._report.wording import asked
from reservoir._util.calendar import MONTHS


def storage_yield(results: ResultRows) -> list[Block]:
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
        drawing, key = (
            drawing + marks.level(x=flow.unit.convert(demand)),
            key | {"Water asked for": marks.LIMIT},
        )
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
