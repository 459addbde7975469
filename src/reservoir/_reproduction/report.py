"""The page: every statement beside our result, then the figures."""

from collections import Counter
from collections.abc import Iterator

from reservoir._report.page.document import Block, Cell, Line, Notes, Section, Table, Text, Tone, page
from reservoir._reproduction.operation_figures import operation_sections
from reservoir._reproduction.sizing_figures import sizing_sections
from reservoir._reproduction.stated_data import INPUTS, TABLE_3_4, TABLE_3_5, data_statements
from reservoir._reproduction.stated_operation import operation_statements
from reservoir._reproduction.stated_sizing import sizing_statements
from reservoir._reproduction.tables import Tables, column, distinct, only
from reservoir._reproduction.verdicts import AGREES, CLOSE, DIFFERS, FASTER, UNCHECKED
from reservoir._util.rows import Row, where

_TONES: dict[str, Tone] = {AGREES: "good", CLOSE: "close", DIFFERS: "bad"}
_PLURALS = {AGREES: "agree", DIFFERS: "differ"}
_BY_MONTH = (TABLE_3_4.title, TABLE_3_5.title)


def statements(tables: Tables) -> list[Row]:
    return [*data_statements(tables), *sizing_statements(tables), *operation_statements(tables)]


def _ours(row: Row, detail: str = "") -> Cell:
    return Cell(row["ours"], detail, _TONES.get(row["verdict"], ""))


def _why(row: Row) -> str:
    return "" if row["verdict"] == AGREES else row["why"] or "The cause is not known."


def _statement_table(title: str, rows: list[Row]) -> Table:
    cells = [[row["place"], Cell(row["quantity"], _why(row)), row["thesis"], _ours(row)] for row in rows]
    folded = title == INPUTS.title and all(row["verdict"] == AGREES for row in rows)
    headings = ["Where", "What, and why it differs", "Thesis", "Ours"]
    return Table(title, headings, cells, words=2, folded=folded)


def _monthly_table(title: str, rows: list[Row]) -> Iterator[Block]:
    cells: list[Line] = [
        [str(step), *(_ours(row, f"thesis {row['thesis']}") for row in where(rows, step=step))]
        for step in distinct(rows, "step")
    ]
    yield Table(title, ["Month", *distinct(rows, "quantity")], cells, folded=True)
    counts = Counter(_PLURALS.get(verdict, verdict) for verdict in column(rows, "verdict"))
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    yield Notes(f"Of its {len(rows)} figures: {tally}", list(filter(None, dict.fromkeys(map(_why, rows)))))


def _grouped_aic(tables: Tables) -> Table:
    families, rows = distinct(tables["families"], "family"), list[Line]()
    for step in distinct(tables["families"], "step"):
        aics = [only(tables["families"], step=step, family=family)["aic"] for family in families]
        cells = (Cell(f"{aic:.1f}", tone="good" if aic == min(aics) else "") for aic in aics)
        rows.append([str(step), *cells])
    headings = ["Month", *(family.capitalize().replace("3", " III") for family in families)]
    title = "Table 3.4 by the grouped likelihood, which we use"
    return Table(title, headings, rows, "A tick marks the least.", folded=True)


def _summary(stated: list[Row]) -> Section:
    results = [row for row in stated if row["topic"] not in (INPUTS.title, *_BY_MONTH)]
    fits = [row for row in stated if row["topic"] in _BY_MONTH]
    counts = Counter(column(results, "verdict"))
    untimed = len(results) - counts[FASTER]
    blocks: list[Block] = [
        Text(
            f"Of {untimed} results that the thesis's text states, {counts[AGREES]} agree with "
            f"ours, {counts[CLOSE]} are close, {counts[DIFFERS]} differ and {counts[UNCHECKED]} cannot be "
            f"checked. Of the {len(fits)} figures in its two tables of fits, "
            f"{len(where(fits, verdict=AGREES))} agree.",
            "lead",
        ),
        Text(
            "The models are the thesis's with its misprints corrected, chiefly the head slope that 2.41 "
            "loses. The figures are drawn from our runs; nothing is read off the thesis's own plots."
        ),
        Notes(
            "These are not the thesis's inputs, so the comparison does not hold",
            [
                f"{row['quantity']}: {row['ours']} for {row['thesis']}. {row['why']}"
                for row in where(stated, topic=INPUTS.title, verdict=DIFFERS)
            ],
            warning=True,
        ),
    ]
    return Section("Summary", "", blocks)


def _numbers(tables: Tables, stated: list[Row]) -> Iterator[Block]:
    for topic in sorted(distinct(stated, "topic"), key=lambda topic: topic in (INPUTS.title, *_BY_MONTH)):
        rows = where(stated, topic=topic)
        yield from _monthly_table(topic, rows) if topic in _BY_MONTH else [_statement_table(topic, rows)]
    yield _grouped_aic(tables)


def thesis_page(tables: Tables, stated: list[Row]) -> str:
    numbers = Section(
        "Every number",
        "✓ agrees within one unit of the last printed digit, or the claim holds. ≈ is within 2%. ✕ "
        "differs. A subscript s marks a simulated reliability: α dead storage, β flood reserve, θ target, "
        "γ firm energy, ρ carry-over. Designs are simulated on the thesis's draws, and the programmes are "
        "built on its outcomes where it describes any.",
        list(_numbers(tables, stated)),
    )
    return page(
        "The thesis, reproduced",
        "Saadouli (2000), Stochastic optimization models for planning and operation of a multipurpose water "
        "reservoir. PhD thesis, University of Tennessee.",
        [_summary(stated), numbers, *sizing_sections(tables), *operation_sections(tables)],
    )
