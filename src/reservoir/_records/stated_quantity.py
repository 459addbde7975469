"""Whether a record's values are inflows, by what its file says of them."""

import re

from reservoir._records import words
from reservoir._records.layouts import Layout
from reservoir._records.reading import Reading, quoted
from reservoir._records.table import DataTable
from reservoir._records.words import Kind, fold
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in, without_figures

_DECLARES_UNIT = re.compile(r"(?:datatype |ts )?units? ?(?:of measure|name|symbol)? (.+)")
_DECLARES_QUANTITY = re.compile(
    r"(?:datatype )?(?:parameter ?(?:type)?(?: name)?|(?:ts|time ?series) name|measurementtype) (.+)"
)
_TITLE_LINES, _TITLE_LENGTH = 3, 80


def _declared(table: DataTable, key: re.Pattern[str]) -> list[str]:
    return [found[1] for line in table.prose if (found := key.match(fold(line)))]


def check_quantity(table: DataTable, layout: Layout, said: list[str], reading: Reading) -> None:
    _refuse_other_quantities(table, layout, said, reading)
    # A title's words may belong to a place, as in "Snow Creek", so they warn and do not refuse.
    titles = [line for line in table.prose[:_TITLE_LINES] if len(line) < _TITLE_LENGTH]
    title = " ".join(line for line in titles if without_figures(line) == line)
    kind = words.kind_of(title)
    if kind not in (Kind.FLOW, Kind.UNKNOWN) and not words.names_flow(" ".join([layout.description, *said])):
        reading.warn("title", f"the title {quoted(title)} suggests {kind.value}. Check what the file holds.")
    # In a reservoir's own log, a bare "discharge" is usually what leaves it.
    is_named = reading.given("column") or len(layout.values) > 1 or words.names_inflow(layout.description)
    if not is_named and any(words.STORED.search(fold(name)) for name in table.names):
        doubt = f"column {layout.name} stands beside a storage, and so may be the release"
        reading.warn("beside_storage", f"{doubt}. If it is the inflow, {reading.advice('column', to='it')}.")


def _refuse_other_quantities(table: DataTable, layout: Layout, said: list[str], reading: Reading) -> None:
    """Refuse levels, rainfall and depths. A column that the user names may be called anything."""
    texts, column_given = [layout.description, *said], reading.given("column") is not None
    # A unit of volume does not make a flow: storage has one too.
    quantity = [] if words.names_flow(" ".join(texts)) else _declared(table, _DECLARES_QUANTITY)
    if all(words.kind_of(text) is not Kind.FLOW for text in texts):
        units, top = _declared(table, _DECLARES_UNIT), table.prose[:_TITLE_LINES]
        has_unit = any(_DECLARES_UNIT.match(fold(line)) and units_in(line) for line in table.prose)
        if not has_unit and not any(words.kind_of(text) is Kind.FLOW for text in quantity + top):
            texts += units + [line for line in top if re.search(r"[^\d ] ?(?:\((?:m|ft|cm)\)|\bmm\b)", line)]
    elif words.kind_of(layout.description) is Kind.FLOW and not units_in(" ".join(texts)):
        short = (line for line in table.prose if len(line) < _TITLE_LENGTH and re.search(r"\bmm\b", line))
        texts += [line for line in short if not units_in(line) and words.kind_of(line) is Kind.DEPTH]
    for text in [" ".join(quantity), *texts]:
        kind = words.kind_of(text)
        in_length = re.search(r"[(\[](?:m|cm|mm|ft|feet)[)\]]", text, re.IGNORECASE)
        if kind in (Kind.FLOW, Kind.UNKNOWN) or (column_given and kind is not Kind.DEPTH and not in_length):
            continue
        if kind is Kind.OUTFLOW and len(layout.values) > 1:
            continue  # no option could overrule the refusal
        mend = "Give a record of volumes or flow rates"
        if not column_given and len(layout.values) == 1:
            mend += f", or {reading.advice('column')} if this is one"
        raise InputError(f"{quoted(text.strip())} is {kind.value}. {mend}")
