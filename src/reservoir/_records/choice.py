"""Choose the one series of flows: its column, and its rows where several series share that column."""

import re
from itertools import pairwise

from reservoir._records import conventions, words
from reservoir._records.messages import listed, option, quoted
from reservoir._records.numbers import looks_numeric
from reservoir._records.table import Table
from reservoir._records.words import Kind, fold
from reservoir._util.errors import InputError

_GENERIC = re.compile(r"\b(?:values?|valeur|valor|mean|obs|observed|vol|volume)\b")


def find_column(table: Table, wanted: str, key: str) -> int:
    """The column with that heading, or else with that number."""
    columns = range(len(table.names))
    for same in (str.strip, fold, lambda text: fold(re.sub(r"[(\[].*", "", text))):
        found = [c for c in columns if same(wanted) and same(wanted) in map(same, table.labels[c])]
        if len(found) > 1:
            numbers = listed(str(column + 1) for column in found)
            raise InputError(
                f"has several columns {quoted(wanted)}; in {option(key)} give a number: {numbers}"
            )
        if found:
            return found[0]
    if re.fullmatch(r"\d{1,6}", wanted) and int(wanted) - 1 in columns:
        return int(wanted) - 1
    names = listed(map(table.title, columns), 40)
    raise InputError(f"has no column {quoted(wanted)}; in {option(key)} name one of {names}")


def _holds_values(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sample(column) if re.search(r"\d", cell)]
    return sum(map(looks_numeric, cells)) > len(cells) / 2


def _only_labels_rows(table: Table, column: int) -> bool:
    """Whether a column of numbers is a code, a counter or a part of the date."""
    # A heading alone is no proof: "No Name Creek" is a river.
    name, cells, top = fold(table.names[column]), table.sample(column), table.column(column)[:50]
    distinct = len(set(cells))
    whole = all(re.fullmatch(r"-?\d+(?:\.0+)?|\D*", cell) for cell in cells)
    if all(map(str.isdecimal, top)) and all(int(b) - int(a) == 1 for a, b in pairwise(top)):
        return column < table.anchor or bool(words.NAMING.search(name))
    like_a_code = (whole and distinct <= 110) or distinct <= min(12, len(cells) / 3)
    if words.FLAG.search(name) and like_a_code:
        return True
    if _kind(table, column) is Kind.FLOW:
        return False
    if like_a_code and (
        words.NAMING.search(name) or words.SITE.fullmatch(name) or (column < table.anchor and distinct <= 2)
    ):
        return True
    is_time = words.names_time(name) and not words.SUMMARY.search(name.replace("year", ""))
    return (whole and is_time) or (
        name in ("", "index", "id", "unnamed 0") and whole and column < table.anchor and any(table.names)
    )


def _kind(table: Table, column: int) -> Kind:
    return words.kind_of(" ".join(map(words.spelt_out, table.labels[column])))


def choose_column(table: Table, dating: set[int], wanted: str | None) -> int:
    if wanted is not None:
        column = find_column(table, wanted, "column")
        if column in dating:
            raise InputError(f"column {table.title(column)} holds dates; set {option('column')} to the flows")
        return column
    if (column_by_convention := conventions.flow_column(table)) is not None:
        return column_by_convention
    numeric = [c for c in range(len(table.names)) if c not in dating and _holds_values(table, c)]
    if not numeric:
        raise InputError("has dates but no column of numbers; if its cells are formulas, save their values")
    columns = [column for column in numeric if not _only_labels_rows(table, column)]
    kinds = {column: _kind(table, column) for column in columns}
    flows = [column for column in columns if kinds[column] is Kind.FLOW]
    unknown = [column for column in columns if kinds[column] is Kind.UNKNOWN]
    # An outflow is not the inflow merely because the other column has a river's name.
    is_outflow = any("out" in fold(table.names[column]) for column in flows)
    # Where no heading names a flow, "Snow River" is as likely a one as "Mill Creek".
    generic = [column for column in unknown if _GENERIC.search(fold(table.names[column]))]
    best = (flows + unknown if is_outflow else flows) or (unknown if generic else columns)
    if len(best) == 1:
        return best[0]
    names = listed(map(table.title, best or numeric), 40)
    problem = "several columns that may hold the inflow" if best else "no column that is clearly the inflow"
    raise InputError(f"has {problem}; set {option('column')} to one of {names}")


def _comparable(cell: str) -> str:
    """A spreadsheet drops the zeros that lead a code."""
    return cell.strip().casefold().lstrip("0")


def rows_where(table: Table, conditions: str | None) -> Table:
    for condition in conditions.split(";") if conditions else ():
        name, wanted = condition.split("=", 1)
        column = find_column(table, name.strip(), "where")
        cells = table.column(column)
        table = table.keeping(_comparable(cell) == _comparable(wanted) for cell in cells)
        if not table.rows:
            found = listed(map(quoted, dict.fromkeys(cells)))
            raise InputError(f"has no row with {condition}; in {option('where')} give one of {found}")
    return table


def _meaning(table: Table, column: int, code: str) -> str:
    """What a code such as PARAM 1 stands for, from a legend in the prose or from the agency's rules."""
    legend = re.compile(
        rf"([^=]*?)\(\s*{re.escape(table.names[column])}\s*=\s*{re.escape(code)}\s*\)", re.IGNORECASE
    )
    for line in table.prose:
        if found := legend.search(line[:500]):
            return re.sub(r"^\s*\w+\)", "", found[1])
    heading = fold(table.names[column])
    if code.isdecimal() and heading in ("parameter cd", "parameter code"):
        return words.usgs_parameter(code)
    if code.isdecimal() and heading in ("stat cd", "statistic id"):
        return words.usgs_statistic(code)
    return conventions.meaning(table, column, code) or code


def _says_what_is_measured(table: Table, column: int) -> bool:
    heading = fold(table.names[column])
    if heading in ("type", "data type", "series", "kind"):
        return any(
            words.kind_of(cell) is not Kind.UNKNOWN for cell in set(table.sample(column)) if len(cell) > 1
        )
    return bool(words.QUANTITY.search(heading))


def rows_of_flow(table: Table, taken: set[int], notes: list[str]) -> tuple[Table, list[str]]:
    """The rows of one site's flow, and what the columns that describe them say."""
    said = []
    others = [column for column in range(len(table.names)) if column not in taken]
    for column in (c for c in others if _says_what_is_measured(table, c)):
        cells = table.column(column)
        codes = [code for code in dict.fromkeys(cells) if code]
        if len(codes) > 50:
            continue
        meanings = {code: _meaning(table, column, code) for code in codes}
        kinds = {code: words.kind_of(meaning) for code, meaning in meanings.items()}
        kept = [code for code in codes if kinds[code] is Kind.FLOW]
        kept = kept or [code for code in codes if kinds[code] is Kind.UNKNOWN] or codes
        if len(kept) < len(codes):
            table = table.keeping(cell in kept for cell in cells)
            notes.append(f"Rows: those whose {table.title(column)} is {listed(map(quoted, kept))}.")
        said.append((column, meanings))
    sites = [column for column in others if words.SITE.fullmatch(fold(table.names[column]))]
    sites = [c for c in sites if not any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in table.sample(c))]
    for column in [column for column, _ in said] + sites:
        codes = list({_comparable(cell): cell for cell in table.column(column) if cell}.values())
        if 1 < len(codes) <= len(table.rows) / 2:
            raise InputError(
                f"mixes several series: column {table.title(column)} holds {listed(map(quoted, codes))}. "
                f"Choose the inflow with {option('where', quoted(f'{table.names[column]}={codes[0]}'))}"
            )
    return table, [meanings[code] for column, meanings in said for code in table.sample(column)[:1]]
