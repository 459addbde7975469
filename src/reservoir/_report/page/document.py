"""Sections of text, tables and charts as one HTML file that needs no network.

Every string is escaped, so any of them may be a user's.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from math import isfinite
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2

from reservoir._report.page.headings import Heading, unit_under
from reservoir._report.page.scripts import vega_bundle
from reservoir._report.page.theme import CHART_CONFIG
from reservoir._util.rows import Row

_ASSETS = Path(__file__).parent / "assets"

Tone = Literal["", "good", "close", "mixed", "bad"]


class Swatch(NamedTuple):
    colour: str
    shape: Literal["line", "dashed", "dotted", "area", "dot", "ring"] = "line"


@dataclass
class Chart:
    """`drawing` is an Altair chart of `rows`, or `marks.Layers`. Unless faceted, it takes the page's width.

    The names of the columns head the tooltips and the download, so make them words, free of dots, square
    brackets and quotes. Figures under a `Heading` are converted to its unit. A name that starts with an
    underscore is for drawing only. Each column in `choose` gets a selector, which picks the rows drawn.
    """

    title: str
    drawing: Any
    rows: Sequence[Row]
    note: str = ""
    key: Mapping[str, Swatch] = field(default_factory=dict)
    choose: Sequence[str] = ()
    wide: bool = False

    def __post_init__(self) -> None:
        # The names become plain strings, so that a copy of the chart is not converted again.
        self.rows = [
            {str(name): name.unit.convert(x) if isinstance(name, Heading) else x for name, x in row.items()}
            for row in self.rows
        ]


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    tone: Tone = ""
    colour: str = ""


Line = Sequence[str | Cell | float | None]


@dataclass
class Table:
    """The first `words` columns are set left. A number is written by its column's `Heading`, or its row's."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Line]
    note: str = ""
    words: int = 1
    folded: bool = False
    wide: bool = True

    def __post_init__(self) -> None:
        self.rows = [
            [
                cell if isinstance(cell, str | Cell) else unit_under(heading, row[0]).figure(cell)
                for heading, cell in zip(self.headings, row, strict=True)
            ]
            for row in self.rows
        ]


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["plain", "wide", "lead", "heading"] = "plain"


@dataclass(frozen=True)
class Notes:
    title: str
    lines: Sequence[str]
    warning: bool = False
    wide: bool = True
    # Lines beyond this many are a click away.
    most: int | None = None


class Headline(NamedTuple):
    """One of a card's large figures."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Card:
    """A few large figures over a verdict."""

    title: str
    subtitle: str
    colour: str
    figures: Sequence[Headline]
    verdict: Cell
    note: str = ""


Block = Chart | Table | Text | Notes | Card


@dataclass(frozen=True)
class Section:
    """Blocks with no rows or lines are left out, and so is a section with no blocks."""

    title: str
    how_to_read: str
    blocks: Sequence[Block]
    # The part of the report that it belongs to.
    part: str = ""
    # Names of the policies whose lines and rows are a click away.
    others: Collection[str] = ()
    # Whether it is laid out as one sheet of paper, which can be printed alone.
    sheet: bool = False


def _hidden(block: Block, others: Collection[str]) -> list[str]:
    """A block with a selector of policies hides none, and nor does one that would be left empty."""
    names: set[str | None] = set()
    if isinstance(block, Chart) and "Policy" not in block.choose:
        names = {row.get("Policy") for row in block.rows}
    elif isinstance(block, Table) and not block.folded:
        names = {first.text for first, *_ in block.rows if isinstance(first, Cell) and first.colour}
    return [name for name in others if name in names] if names.difference(others) else []


def _is_empty(block: Block) -> bool:
    if isinstance(block, Chart | Table):
        return not block.rows
    return isinstance(block, Notes) and not block.lines


def _short(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.7g}") if isfinite(value) else None
    return value


def _packed(values: list[Any]) -> dict[str, list[Any]]:
    """Text repeats, so each is stored once."""
    distinct = list(dict.fromkeys(values))
    if any(issubclass(kind, str) for kind in set(map(type, distinct))):
        codes = {value: code for code, value in enumerate(distinct)}
        return {"levels": distinct, "values": list(map(codes.get, values))}
    shortened = dict(zip(distinct, map(_short, distinct), strict=True))
    return {"values": list(map(shortened.get, values))}


def spec_of(drawing: Any) -> dict[str, Any]:
    """Its Vega-Lite, unchecked and with no data, since Altair is slow at both. The page supplies the rows."""
    spec: dict[str, Any] = drawing.to_dict(validate=False, context={"top_level": False, "data": None})
    return spec


def _for_script(chart: Chart, others: Collection[str]) -> dict[str, Any]:
    spec = {"data": {"name": "rows"}, **spec_of(chart.drawing)}
    names = dict.fromkeys(chain.from_iterable(chart.rows))
    columns = [{"name": name, **_packed([row.get(name) for row in chart.rows])} for name in names]
    return {"title": chart.title, "spec": spec, "columns": columns, "others": _hidden(chart, others)}


def page(title: str, subtitle: str, sections: Iterable[Section]) -> str:
    shown = [
        replace(section, blocks=blocks)
        for section in sections
        if (blocks := [block for block in section.blocks if not _is_empty(block)])
    ]
    charts = [
        _for_script(block, section.others)
        for section in shown
        for block in section.blocks
        if isinstance(block, Chart)
    ]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["hidden"] = _hidden
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template("page.html").render(
        title=title,
        subtitle=subtitle,
        sections=shown,
        drawn={"config": CHART_CONFIG, "charts": charts},
        style=(_ASSETS / "page.css").read_text(encoding="utf-8"),
        vega=vega_bundle(),
        script=(_ASSETS / "page.js").read_text(encoding="utf-8"),
    )
