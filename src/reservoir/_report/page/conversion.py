"""A report's blocks in the reader's units. Sections are written in metric ones, and converted only here.

A table's figures take their unit from the brackets in their heading, or else in their row's label. A chart's
take it from their column's name, or from the title of the axis that they are drawn against.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from reservoir._report.page.document import (
    Block,
    Card,
    Cell,
    Chart,
    Headline,
    Line,
    Notes,
    Section,
    Table,
    Text,
)
from reservoir._report.page.layers import spec_of
from reservoir._util.rewording import Rewording
from reservoir._util.units import Dimension


def in_readers_units(section: Section, shown: Rewording) -> Section:
    if shown.units.are_metric:
        return section
    blocks = [_block(block, shown) for block in section.blocks]
    return replace(section, how_to_read=shown.sentence(section.how_to_read), blocks=blocks)


def _block(block: Block, shown: Rewording) -> Block:
    match block:
        case Text():
            return replace(block, text=shown.sentence(block.text))
        case Notes():
            return replace(block, lines=list(map(shown.sentence, block.lines)))
        case Card():
            figures = [_headline(one, shown) for one in block.figures]
            verdict = _cell(block.verdict, None, shown)
            return replace(block, figures=figures, verdict=verdict, note=shown.sentence(block.note))
        case Table():
            return _table(block, shown)
    return _chart(block, shown)


def _text(text: str, dimension: Dimension | None, shown: Rewording) -> str:
    """A cell that names its own unit needs no heading."""
    return (
        shown.figures(text, dimension) if dimension and not shown.names_a_unit(text) else shown.sentence(text)
    )


def _headline(one: Headline, shown: Rewording) -> Headline:
    value, unit = _text(one.value, shown.dimension(f"({one.unit})"), shown), shown.heading(f"({one.unit})")
    return Headline(one.label, value, unit[1:-1], shown.sentence(one.detail))


def _cell(cell: Cell, dimension: Dimension | None, shown: Rewording) -> Cell:
    return replace(cell, text=_text(cell.text, dimension, shown), detail=shown.sentence(cell.detail))


def _table(table: Table, shown: Rewording) -> Table:
    by_column = [shown.dimension(heading) for heading in table.headings]

    def line(cells: Line) -> Iterator[str | Cell]:
        label, *others = cells
        text = label if isinstance(label, str) else label.text
        by_row = shown.dimension(text)
        if isinstance(label, str):
            yield shown.heading(text)
        else:
            yield replace(label, text=shown.heading(text), detail=shown.sentence(label.detail))
        for at, cell in enumerate(others, 1):
            dimension = by_column[at] or (by_row if at >= table.words else None)
            yield _text(cell, dimension, shown) if isinstance(cell, str) else _cell(cell, dimension, shown)

    return replace(
        table,
        title=shown.sentence(table.title),
        headings=list(map(shown.heading, table.headings)),
        rows=[list(line(row)) for row in table.rows],
        note=shown.sentence(table.note),
    )


@dataclass(frozen=True)
class _Drawn:
    """Stands in for an Altair chart whose specification has been rewritten."""

    spec: dict[str, Any]

    def to_dict(self, **_: Any) -> dict[str, Any]:
        return self.spec


def _chart(chart: Chart, shown: Rewording) -> Chart:
    if not chart.rows:
        return chart
    spec = _reworded(spec_of(chart.drawing), str)
    names = dict.fromkeys(name for row in chart.rows for name in row)
    sizes = {name: shown.units.size(found) for name in names if (found := shown.dimension(name))}
    for axis in ("x", "y"):
        encodings = list(_encodings(spec, axis))
        titles = (str(one.get(key)) for one in encodings for key in ("title", "field"))
        if dimension := next(filter(None, map(shown.dimension, titles)), None):
            size = shown.units.size(dimension)
            for one in encodings:
                sizes |= {one["field"]: size} if "field" in one else {}
                for holder, key in ((one, "datum"), (one.get("scale") or {}, "domain")):
                    holder |= {key: _scaled(holder[key], size)} if key in holder else {}
    renamed = {name: shown.heading(name) for name in names}
    texts = {
        value: shown.heading(value)
        for value in {v for row in chart.rows for v in row.values() if isinstance(v, str)}
    }
    rows = [
        {renamed[name]: texts.get(value) or _scaled(value, sizes.get(name, 1)) for name, value in row.items()}
        for row in chart.rows
    ]
    return replace(
        chart,
        title=shown.sentence(chart.title),
        drawing=_Drawn(_reworded(spec, shown.heading)),
        rows=rows,
        note=shown.sentence(chart.note),
        key={shown.sentence(label): swatch for label, swatch in chart.key.items()},
    )


def _scaled(value: Any, size: float) -> Any:
    if isinstance(value, list):
        return [_scaled(one, size) for one in value]
    return value / size if size != 1 and isinstance(value, int | float) else value


def _encodings(spec: dict[str, Any], axis: str) -> Iterator[dict[str, Any]]:
    """Of every layer, on one axis."""
    yield from (one for channel, one in spec.get("encoding", {}).items() if channel in (axis, f"{axis}2"))
    for inner in (*spec.get("layer", ()), *([spec["spec"]] if "spec" in spec else ())):
        yield from _encodings(inner, axis)


def _reworded(part: Any, reword: Any) -> Any:
    """A copy of a specification, with each of its texts reworded."""
    if isinstance(part, dict):
        return {key: _reworded(inner, reword) for key, inner in part.items()}
    if isinstance(part, list):
        return [_reworded(inner, reword) for inner in part]
    return reword(part) if isinstance(part, str) else part
