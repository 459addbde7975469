"""The unit that a file states, set against the one that the user gives."""

import math
import re

from reservoir._records import conventions, words
from reservoir._records.layouts import Layout
from reservoir._records.messages import listed, option, quoted, warn
from reservoir._records.table import Table
from reservoir._records.totals import Step
from reservoir._records.words import Kind, fold
from reservoir._util.errors import InputError
from reservoir._util.flow_units import UNIT_NAMES, Unit, has_lone_multiple, parse_unit, units_in

# A figure such as "capacity 500 MCM" or "mean flow 12 m3/s" says nothing sure of the table.
_FIGURE = re.compile(
    r"(?<![\w^*.])(?!(?<=[( ]')000|1(?:[, ]?0){2,}\b|10 ?[\^*³⁶3-9])\d[\d.,]*[ ,]*"
    r"(?:(?:thousand|[mb]illion)s? )?(?:cubic )?[^\W\d][\w/^³-]*"
)
_ABOUT_THE_SITE = re.compile(r"\b(?:capacity|storage|area|catchment|drainage)\b")
_ASIDE = re.compile(r"description|method")
_ABOUT_VALUES = re.compile(r"\b(?:values?|volumes?|monthly|daily|data|in|en|em)\b")
_DECLARES_UNIT = re.compile(r"(?:datatype |ts )?units? ?(?:of measure|name|symbol)? (.+)")
_DECLARES_QUANTITY = re.compile(
    r"(?:datatype )?(?:parameter ?(?:type)?(?: name)?|(?:ts|time ?series) name|measurementtype) (.+)"
)
_TITLE_LINES, _TITLE_LENGTH = 3, 80


def _declared(table: Table, key: re.Pattern[str]) -> list[str]:
    return [found[1] for line in table.prose if (found := key.match(fold(line)))]


def warn_of_titles(table: Table, layout: Layout, said: list[str], notes: list[str]) -> None:
    """A title's words may belong to a place, as in "Snow Creek", so they warn and do not refuse."""
    titles = [line for line in table.prose[:_TITLE_LINES] if len(line) < _TITLE_LENGTH]
    title = " ".join(line for line in titles if _FIGURE.sub(_unless_year, line) == line)
    kind = words.kind_of(title)
    if kind not in (Kind.FLOW, Kind.UNKNOWN) and not words.names_flow(" ".join([layout.description, *said])):
        warn(notes, "title", f"the title {quoted(title)} suggests {kind.value}. Check what the file holds.")


def warn_of_a_release(table: Table, layout: Layout, notes: list[str]) -> None:
    """In a reservoir's own log, a bare "discharge" is usually what leaves it."""
    if not words.names_inflow(layout.description) and any(words.STORAGE.search(fold(n)) for n in table.names):
        doubt = f"column {layout.name} stands beside a storage, and so may be the release"
        warn(notes, "beside_storage", f"{doubt}. If it is the inflow, say so with {option('column')}.")


def refuse_other_quantities(table: Table, layout: Layout, said: list[str], column_given: bool) -> None:
    """Refuse levels, rainfall and depths. A column that the user names may be called anything."""
    texts = [layout.description, *said]
    # A unit of volume does not make a flow: storage has one too.
    quantity = [] if words.names_flow(" ".join(texts)) else _declared(table, _DECLARES_QUANTITY)
    if all(words.kind_of(text) is not Kind.FLOW for text in texts):
        units, top = _declared(table, _DECLARES_UNIT), table.prose[:_TITLE_LINES]
        has_unit = any(_DECLARES_UNIT.match(fold(line)) and units_in(line) for line in table.prose)
        if not has_unit and not any(words.kind_of(text) is Kind.FLOW for text in quantity + top):
            texts += units + [line for line in top if re.search(r"[^\d ] ?(?:\((?:m|ft|cm)\)|\bmm\b)", line)]
    elif words.kind_of(layout.description) is Kind.FLOW and not units_in(" ".join(texts)):
        texts += [line for line in table.prose if not units_in(line) and _is_depth_of_flow(line)]
    for text in [" ".join(quantity), *texts]:
        kind = words.kind_of(text)
        in_length = re.search(r"[(\[](?:m|cm|mm|ft|feet)[)\]]", text, re.IGNORECASE)
        if kind in (Kind.FLOW, Kind.UNKNOWN) or (column_given and kind is not Kind.DEPTH and not in_length):
            continue
        if kind is Kind.OUTFLOW and len(layout.values) > 1:
            continue  # no option could overrule the refusal
        mend = "" if column_given or len(layout.values) > 1 else f", or set {option('column')} if this is one"
        raise InputError(
            f"{quoted(text.strip())} is {kind.value}. Give a record of volumes or flow rates{mend}"
        )


def _is_depth_of_flow(line: str) -> bool:
    return (
        len(line) < _TITLE_LENGTH and words.kind_of(line) is Kind.DEPTH and bool(re.search(r"\bmm\b", line))
    )


def _in_prose(table: Table) -> list[Unit]:
    declared, mentioned = [], []
    for line in [*table.labels[table.anchor], *table.prose]:
        for clause in re.split(r"[;,] |\. (?=[A-Z][a-z])", line[:1000]):
            text = fold(clause)
            units = units_in(_FIGURE.sub(_unless_year, clause))
            if (
                not units
                or _ASIDE.search(text)
                or (_ABOUT_THE_SITE.search(text) and not words.names_flow(text))
            ):
                continue
            if words.UNIT.search(text):
                declared += units
            elif words.names_flow(text) or _ABOUT_VALUES.search(text) or "(" in clause or len(text) < 20:
                mentioned += units
    return declared or mentioned


def _unless_year(figure: re.Match[str]) -> str:
    return figure[0] if re.match(r"(?:1[89]|20)\d\d\b", figure[0]) else " "


def _same(one: Unit, other: Unit, daily: bool) -> bool:
    """On daily rows a volume and that volume a day are the same."""
    return math.isclose(one.mcm, other.mcm, rel_tol=1e-6) and (daily or one.is_rate == other.is_rate)


def settle_unit(
    table: Table, layout: Layout, said: list[str], given: str | None, step: Step
) -> tuple[Unit, str]:
    """The unit, and where it came from. The nearer a statement is to the values, the more it counts."""
    daily = step in (Step.DAY, Step.LESS)
    stated = units_in(layout.description) + [unit for text in said for unit in units_in(text)]
    stated, origin = stated or _in_prose(table), "the file"
    if not stated and (fixed := conventions.fixed_unit(table)):
        stated, origin = [parse_unit(fixed[0])], fixed[1]
    near = [layout.description, *(line for line in table.prose if len(line) < _TITLE_LENGTH)]
    if scaled := next(filter(has_lone_multiple, near), None):
        if given is None:
            raise InputError(
                f"{quoted(scaled)} may scale the values; set {option('unit')} to the whole unit, "
                "such as taf or '1000 m3'"
            )
        stated = []
    names = listed(dict.fromkeys(unit.name for unit in stated))
    if given is not None:
        try:
            unit = parse_unit(given)
        except ValueError as error:
            raise InputError(f"{option('unit')}: {error}") from None
        if stated and not any(_same(unit, other, daily) for other in stated):
            raise InputError(
                f"is in {names} according to {origin}, but {option('unit')} says {given}; "
                "leave the option out, or mend the file"
            )
        origin = "as given"
    elif not stated:
        raise InputError(f"does not state its unit; set {option('unit')} to {UNIT_NAMES}")
    elif not all(_same(stated[0], other, daily) for other in stated):
        raise InputError(f"mentions several units ({names}); set {option('unit')} to that of the values")
    else:
        unit, origin = stated[0], f"from {origin}"
    if step is not Step.MONTH and unit.monthly_only:
        raise InputError(f"has {step.value} values, which cannot be in {unit.name}; mend the unit")
    return unit, origin
