"""The classical curves of storage, yield and reliability, as a cross-check on the designs."""

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Swatch, Table, Text
from reservoir._report.page.theme import SHADES
from reservoir._report.results import Results
from reservoir._report.wording import asked, figure


def storage_yield(results: Results) -> list[Block]:
    curves = results.rows("storage_yield", demand="steady") or results.rows("synthetic_yield")
    if not curves:
        return []
    flow, storage = "Steady yield (MCM a month)", "Storage needed (MCM)"
    rows = [
        {"Months met": asked(row["reliability"]), flow: row["yield"], storage: row["storage"]}
        for row in curves
    ]
    levels = sorted({row["reliability"] for row in curves}, reverse=True)
    key = {asked(level): Swatch(shade) for level, shade in zip(levels, SHADES, strict=False)}
    cells = {
        "Storage for the targets (MCM)": ("targets", "storage"),
        f"Steady yield of the {'existing' if results.existing else 'largest'} dam (MCM a month)": (
            "largest_dam",
            "yield",
        ),
    }
    columns = {
        heading: {row["reliability"]: row[name] for row in found}
        for heading, (demand, name) in cells.items()
        if (found := results.rows("storage_yield", demand=demand))
    }
    return [
        Text("Storage, yield and reliability", "heading"),
        Text(
            f"This is the classical cross-check, on {'the record' if columns else 'a long synthetic run'}. "
            "It starts from a full lake and ignores evaporation, dead storage, floods and energy, so it "
            "answers a narrower question than the designs do."
        ),
        Chart(
            "Storage needed for a steady yield, by share of months met",
            marks.lines(marks.across(flow), marks.up(storage), "Months met", key, dots=False),
            rows,
            key=key,
        ),
        Table(
            "Storage and yield on the record",
            ["Months met", *columns],
            [
                [asked(level), *(figure(column[level]) for column in columns.values())]
                for level in levels
                if columns
            ],
            "The storage that meets every month is the sequent-peak storage. A yield above the mean inflow "
            "lives on the full lake at the start, or on the months that fail.",
            wide=False,
        ),
    ]
