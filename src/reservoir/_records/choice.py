"""Choose the one series of flows: its column, and its rows where several series share that column."""

import re
from itertools import groupby, pairwise

from reservoir._records import conventions, words
from reservoir._records.clock import is_clock
from reservoir._records.numbers import looks_numeric
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.table import DataTable
from reservoir._records.words import Kind, fold
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in

_GENERIC = re.compile(r"\b(?:values?|valeur|valor|wert|mean|obs|observed)\b")


def _without_brackets(heading: str) -> str:
    return fold(re.sub(r"[(\[（].*", "", heading))


def find_column(table: DataTable, wanted: str, key: str, reading: Reading) -> int:
    """The column with that heading, or else with that number, or else under that heading of several rows."""
    columns, option = range(len(table.names)), reading.option(key)
    stacked = [
        [*groups, *(f"{group} {label}" for group in groups for label in labels)]
        for groups, labels in zip(table.groups, table.labels, strict=True)
    ]
    for headings in (table.labels, stacked):
        for same in (str.strip, fold, _without_brackets):
            found = [c for c in columns if same(wanted) and same(wanted) in map(same, headings[c])]
            # A heading that spans a level and a flow is stored above the first of them.
            if len(found) == 1 and key == "column":
                found = sorted({*found, *(c for c in columns if wanted.strip() in table.groups[c])})
            if len(found) > 1 and key == "column":
                found = [c for c in found if _kind(table, c) in (Kind.FLOW, Kind.UNKNOWN)] or found
            if len(found) > 1:
                mend = f"in {option} give a number: {listed(str(column + 1) for column in found)}"
                raise InputError(f"has several columns {quoted(wanted)}; {mend}")
            if found:
                return found[0]
        if re.fullmatch(r"\d{1,6}", wanted) and int(wanted) - 1 in columns:
            return int(wanted) - 1
    names = listed(map(table.title, columns), 40)
    raise InputError(f"has no column {quoted(wanted)}; in {option} name one of {names}")


def holds_values(table: DataTable, column: int) -> bool:
    cells = [cell for cell in table.sample(column) if re.search(r"\d", cell)]
    if not table.labels[column] and len(cells) < min(len(table), 100) / 10:
        return False  # stray cells
    return sum(map(looks_numeric, cells)) > len(cells) / 2


def _only_labels_rows(table: DataTable, column: int) -> bool:
    """Whether a column of numbers is a code, a counter or a part of the date."""
    # A heading alone is no proof: "No Name Creek" is a river.
    name, cells, top = fold(table.names[column]), table.sample(column), table.columns[column][:50]
    distinct = len(set(cells))
    whole = all(re.fullmatch(r"-?\d+(?:\.0+)?|\D*", cell) for cell in cells)
    if all(map(str.isdecimal, top)) and all(int(b) - int(a) == 1 for a, b in pairwise(top)):
        return column < table.anchor or bool(words.NAMING.search(name))
    like_a_code = (whole and distinct <= 110) or distinct <= min(12, len(cells) / 3)
    if words.FLAG.search(name) and like_a_code:
        return True
    if _kind(table, column) is Kind.FLOW:
        return False
    is_naming = words.NAMING.search(name) or words.SITE.fullmatch(name)
    if like_a_code and (is_naming or (column < table.anchor and distinct <= 2)):
        return True
    is_time = words.names_time(name) and not words.SUMMARY.search(name.replace("year", ""))
    is_index = name in ("", "index", "id", "unnamed 0") and column < table.anchor and any(table.names)
    return whole and (is_time or is_index)


def is_live_storage(table: DataTable, column: int) -> bool:
    own, around = words.parted(table.description(column)), list(map(fold, table.groups[column][:1]))
    around += [line for line in map(fold, table.prose) if re.search(r"^\D*storage(?:\D|m3)*$", line)]
    is_said = any(words.LIVE.search(text) and not words.GROSS.search(f"{text} {own}") for text in around)
    return is_said or bool(words.LIVE.search(own))


def _kind(table: DataTable, column: int) -> Kind:
    return words.kind_of(table.description(column))


def _varies_like_a_river(table: DataTable, column: int) -> bool:
    """Unlike a constant, a code or a running count."""
    cells = table.sample(column)
    numbers = [float(cell) for cell in cells if re.fullmatch(r"-?\d+(?:\.\d+)?", cell)]
    only_rises = len(numbers) == len(cells) and numbers == sorted(numbers)
    is_code = len(set(cells)) <= min(6, len(cells) / 6) and all(map(float.is_integer, numbers))
    return not (only_rises or (is_code and len(numbers) == len(cells)))


def choose_column(table: DataTable, dating: set[int], reading: Reading) -> int:
    if (wanted := reading.given("column")) is not None:
        column = find_column(table, wanted, "column", reading)
        if column in dating:
            mend = reading.advice("column", to="the flows")
            raise InputError(f"column {table.title(column)} holds dates; {mend}")
        return column
    if (fixed := conventions.flow_column(table)) is not None:
        return fixed
    numeric = [c for c in range(len(table.names)) if c not in dating and holds_values(table, c)]
    if not numeric:
        raise InputError("has dates but no column of numbers; if its cells are formulas, save their values")
    columns = [column for column in numeric if not _only_labels_rows(table, column)]
    possible = _possible_inflows(table, columns) if len(columns) > 1 else columns
    if len(possible) == 1 and (len(columns) == 1 or _is_named_as_a_flow(table, possible[0])):
        return possible[0]
    several = len(possible) > 1
    problem = "several columns that may hold" if several else "no column that is clearly"
    names = listed(map(table.title, possible if several else numeric), 40)
    raise InputError(f"has {problem} the inflow; {reading.advice('column', to=f'one of {names}')}")


def _possible_inflows(table: DataTable, columns: list[int]) -> list[int]:
    """A column drops out only where its heading, its values or another column's heading rule it out."""
    flows = [column for column in columns if _kind(table, column) is Kind.FLOW]
    if any(words.names_inflow(table.description(column)) for column in flows):
        return flows
    unknown = [column for column in columns if _kind(table, column) is Kind.UNKNOWN]
    if flows or any(_is_named_as_a_flow(table, column) for column in unknown):
        others = [c for c in unknown if not words.WEATHER.fullmatch(_without_brackets(table.names[c]))]
        rivers = [column for column in others if _varies_like_a_river(table, column)]
        unknown = [column for column in unknown if column in rivers or _is_named_as_a_flow(table, column)]
    return sorted(flows + unknown)


def _is_named_as_a_flow(table: DataTable, column: int) -> bool:
    """A unit of volume is no evidence, since storage has one too."""
    text = table.description(column)
    is_rate = any(unit.is_rate or unit.monthly_only for unit in units_in(text))
    return words.names_flow(text) or is_rate or bool(_GENERIC.search(fold(text)))


def _comparable(cell: str) -> str:
    """A spreadsheet drops the zeros that lead a code."""
    return cell.strip().casefold().lstrip("0")


def rows_where(table: DataTable, reading: Reading) -> DataTable:
    for condition in filter(None, (reading.given("where") or "").split(";")):
        name, wanted = condition.split("=", 1)
        column = find_column(table, name.strip(), "where", reading)
        if words.SITE.fullmatch(fold(table.names[column])):
            table = table.filled_down(column)
        codes = dict.fromkeys(table.columns[column])
        kept = {code for code in codes if _comparable(code) == _comparable(wanted)}
        if not kept:
            mend = f"in {reading.option('where')} give one of {listed(map(quoted, codes))}"
            raise InputError(f"has no row with {condition}; {mend}")
        table = table.keeping(cell in kept for cell in table.columns[column])
        reading.remark("where", f"Rows: the {len(table)} with {condition}.")
    return table


def _says_what_is_measured(table: DataTable, column: int) -> bool:
    heading = fold(table.names[column])
    if heading in ("type", "data type", "series", "kind"):
        return any(len(cell) > 1 and words.kind_of(cell) is not Kind.UNKNOWN for cell in table.sample(column))
    return bool(words.QUANTITY.search(heading))


def rows_of_flow(
    table: DataTable, dating: set[int], values: list[int], reading: Reading
) -> tuple[DataTable, list[str]]:
    """The rows of one site's flow, and what the columns that describe them say."""
    said = []
    others = [column for column in range(len(table.names)) if column not in {*dating, *values}]
    for column in (c for c in others if _says_what_is_measured(table, c)):
        cells = table.columns[column]
        codes = [code for code in dict.fromkeys(cells) if code]
        if len(codes) > 50:
            continue
        meanings = {code: conventions.meaning(table, column, code) for code in codes}
        kinds = {code: words.kind_of(meaning) for code, meaning in meanings.items()}
        kept = [code for code in codes if kinds[code] is Kind.FLOW]
        kept = kept or [code for code in codes if kinds[code] is Kind.UNKNOWN] or codes
        if len(kept) < len(codes):
            table = table.keeping(cell in kept for cell in cells)
            reading.notes.append(f"Rows: those whose {table.title(column)} is {listed(map(quoted, kept))}.")
        said.append((column, meanings))
    sites = [column for column in others if words.SITE.fullmatch(fold(table.names[column]))]
    sites = [c for c in sites if not any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in table.sample(c))]
    for column in [column for column, _ in said] + sites:
        codes = [*{_comparable(code): code for code in dict.fromkeys(table.columns[column]) if code}.values()]
        if not 1 < len(codes) <= len(table) / 2:
            continue
        found = f"column {table.title(column)} holds {listed(map(quoted, codes))}"
        mend = reading.advice("where", quoted(f"{table.names[column]}={codes[0]}"))
        if column not in sites or not _follow_one_another(table, column, dating):
            raise InputError(f"mixes several series: {found}. To choose the inflow, {mend}")
        reading.warn("sites", f"{found} in turn. Its rows were read as one record; for one part, {mend}.")
    return table, [meanings[code] for column, meanings in said for code in table.sample(column)[:1]]


def _follow_one_another(table: DataTable, column: int, dating: set[int]) -> bool:
    """Whether each site has stretches of time to itself, as when a gauge is moved or renumbered."""
    sites = table.filled_down(column).columns[column]
    timing = [cells for c, cells in enumerate(table.columns) if c in dating or is_clock(cells[0])]
    times = list(zip(*timing, strict=True))
    has_stretches = bool(timing) and sum(1 for _ in groupby(sites)) <= len(table) / 6
    return has_stretches and len(set(times)) == len(set(zip(times, sites, strict=True)))
