"""The unit of a table's values, in any kind of file: what it states, set against what the user gives."""

import re
from collections.abc import Iterator
from itertools import filterfalse

from reservoir._records import conventions, numbers, words
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.table import DataTable
from reservoir._records.totals import Frequency
from reservoir._records.words import INFLOW, Measured, fold
from reservoir._util import flow_units
from reservoir._util.errors import InputError
from reservoir._util.flow_units import Unit, has_lone_multiple, may_hold_a_unit, names_unit, units_in

_CLAUSE = re.compile(rf"[;,] |(?<!Ft)\. (?=[A-Z][a-z])| (?=and (?i:{words.SUBJECT.pattern}))")
_ASIDE = re.compile(r"description|method|installed|\d mw\b|(?:catchment|drainage|watershed|basin) area")
_ABOUT_VALUES = re.compile(r"\b(?:values?|volumes?|figures|amounts|gallons|monthly|daily|data|in|en|em)\b")
_DECLARES = re.compile(
    rf"(?:\w+ )?{words.UNIT.pattern} \D|(?:all )?(?:\w+(?:s|ge|ow|gy) )?(?:are |is )?[ie]n "
)
_CAPACITY = re.compile(r"(?i)(?:capacity|gross|full|dead|live)[^\d(]*\d[\d, ]*(?= )")  # with its figure
_PLACES_A_UNIT = re.compile(r"(?i)\b(?:in|en|em)\b|[(\[（]|^\W*\w+: \w+$")
_ENDS_IN_A_FIGURE = re.compile(r"[\s:=](?!(?:1[89]|20)\d\d\b)[\d.,]*\d\W*$")
_EXAMPLES = {"water": "taf or '1000 m3'", "energy": "GWh or MW", "area": "km2 or ha", "length": "m or ft"}


def _in_column(table: DataTable, column: int, has_unit: bool) -> list[str]:
    """What stands in the column of units that belongs to this one, whose heading may have its own."""
    names, own, plain = [set(words.parted(name).split()) for name in table.names], [], []
    for other, name in enumerate(names):
        cells, subject = set(table.sample(other)), {word for word in name if not words.UNIT.search(word)}
        is_headed = subject != name and not any(map(numbers.looks_numeric, cells))
        if cells and (is_headed or all(len(cell) > 1 and flow_units.is_only_a_unit(cell) for cell in cells)):
            is_free = column + 2 == len(names) or not has_unit
            if subject & names[column]:
                own.append(other)
            elif is_free and sum(bool(subject & text) for text in names) < 2:
                plain.append(other)
    if len(plain) > 1:  # each follows its values, unless numbers follow the last of them
        side = -1 if any(map(numbers.looks_numeric, table.row(0)[plain[-1] :][:2])) else 1
        plain = [column + side] if column + side in plain else plain
    return [cell for other in own or plain for cell in dict.fromkeys(table.columns[other]) if cell.strip("-")]


def _clauses(lines: list[str], quantity: Measured, heading: str) -> Iterator[str]:
    """Those about nothing else. A lone subject, as in "Storage and release in TAF", joins the next."""
    for line in lines:
        subject = ""
        for part in _CLAUSE.split(line[:1000]):
            text = fold(clause := f"{subject} {part}".strip())
            named = set(words.SUBJECT.findall(text))
            is_own = not named or quantity.words.search(text) or named & set(fold(heading).split())
            if is_own and not _ASIDE.search(text):
                yield clause
            is_lone = len(part.split()) <= 3 and words.SUBJECT.search(fold(part)) and not names_unit(part)
            subject = clause if is_lone else ""


def _in_prose(clauses: list[str], quantity: Measured, default: Unit | None) -> list[str]:
    """Those that may state the unit of these values."""
    declared, mentioned = [], []
    for clause in clauses:
        text, bare = fold(clause), flow_units.without_figures(clause)
        is_statement = words.SUBJECT.search(text) or _ABOUT_VALUES.search(text)
        # A name such as "ML model", or the label of a figure, must not overrule a default.
        is_placed = _PLACES_A_UNIT.search(bare) or names_unit(bare.rpartition(" ")[2])
        is_sure = is_placed and not _ENDS_IN_A_FIGURE.search(bare)
        if words.UNIT.search(text):
            declared.append(bare)
        elif is_sure if default else is_statement or "(" in clause or len(text) < 20:
            mentioned.append(bare)
    # Where the columns differ in kind, a declared unit may be another column's.
    is_settled = quantity is INFLOW and any(map(units_in, declared))
    return declared + [text for text in mentioned if not is_settled or has_lone_multiple(text)]


def _stated(
    table: DataTable, quantity: Measured, column: int, headings: list[str], default: Unit | None
) -> tuple[list[Unit], list[str], bool]:
    """The units stated nearest to the values, the texts that cast doubt, and whether the units are near."""

    def units(*texts: str) -> list[Unit]:
        found = (unit for text in texts for unit in units_in(text, quantity.measure))
        return [unit for unit in found if quantity is not words.STORAGE or not unit.is_rate]

    def is_unread(text: str) -> bool:
        return flow_units.is_partly_read(text, quantity.measure, words.is_known)

    lines = [*table.labels[table.anchor], *(table.groups[column] if default else []), *table.prose]
    clauses = list(_clauses(lines, quantity, headings[0]))
    cells, prose = _in_column(table, column, bool(units(*headings))), _in_prose(clauses, quantity, default)
    if len({unit.size for unit in units(*cells)}) > 1:
        raise InputError(f"has rows in several units ({listed(map(quoted, cells))}); give all in one")
    doubts = list(filter(is_unread, headings))
    doubts += [text for text in prose if len(text) < 80 and has_lone_multiple(text)]
    if not units(*headings):
        doubts += [cell for cell in cells if not (units(cell) or units_in(cell)) or is_unread(cell)]
        doubts += headings if default and all(may_hold_a_unit(h, words.is_known) for h in headings) else []
    if stated := units(*headings, *cells):
        return stated, doubts, True
    doubts += [text for text in prose if units(text) and is_unread(text)]
    if default and not units(*prose):
        # A unit that is mentioned in any way puts the study's in doubt.
        for text in filterfalse(names_unit, [*prose, *filter(_ABOUT_VALUES.search, map(fold, clauses))]):
            if is_unread(text) or (_DECLARES.match(fold(text)) and may_hold_a_unit(text, words.is_known)):
                doubts.append(text)
        others = {line: units(_CAPACITY.sub("", line)) for line in lines if not _ASIDE.search(fold(line))}
        doubts += [line for line, own in others.items() if own and not any(map(default.agrees_with, own))]
    return units(*prose), doubts, False


def settle_unit(
    table: DataTable, quantity: Measured, column: int, step: Frequency, reading: Reading, headings: list[str]
) -> tuple[Unit, str]:
    """The unit, and where it came from. `headings` are all that the file says of these values alone."""
    key, default = "unit" if quantity is INFLOW else f"{quantity.name}_unit", None
    if units := reading.units:
        dimension = quantity.dimension
        default = Unit(units.label(dimension), units.size(dimension)) if dimension else Unit("MWh", 1.0)
    stated, doubts, is_near = _stated(table, quantity, column, headings, default)
    origin, given = "the file", reading.given(key)
    if not stated and quantity is INFLOW and (fixed := conventions.fixed_unit(table)):
        stated, doubts, origin = [flow_units.parse_unit(fixed[0])], [], fixed[1]
    names, unit = listed(dict.fromkeys(unit.name for unit in stated)), next(iter(stated), default)
    if given:
        unit = flow_units.parse_unit(given)
    is_daily = step in (Frequency.DAY, Frequency.LESS)
    alike = [other for other in stated if unit and unit.agrees_with(other, is_daily)]
    if given and stated and not doubts and not alike and (is_near or quantity is INFLOW):
        said = f"{reading.option(key)} says {given}; leave the option out, or mend the file"
        raise InputError(f"is in {names} according to {origin}, but {said}")
    if doubts and not given:
        cause = "may scale the values" if has_lone_multiple(doubts[0]) else "is not understood"
        mend = reading.advice(key, to=f"the whole unit, such as {_EXAMPLES[quantity.measure]}")
        raise InputError(f"the unit of the {quantity.name} is unclear: {quoted(doubts[0])} {cause}; {mend}")
    if not given and alike != stated:
        mend = reading.advice(key, to=f"the unit of the {quantity.name}")
        raise InputError(f"mentions several units ({names}); {mend}")
    if not unit or (unit is default and step is not Frequency.MONTH and quantity.dimension):
        raise InputError(f"does not state its unit; {reading.advice(key, to=flow_units.UNIT_NAMES)}")
    if step is not Frequency.MONTH and unit.monthly_only:
        raise InputError(f"has {step.value} values, which cannot be in {unit.name}; mend the unit")
    return unit, "as given" if given else "by default" if unit is default else f"from {origin}"
