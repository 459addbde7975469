"""From cells to numbers, with one decimal mark for them all, and without those that mark a gap."""

import re
from collections import Counter

import numpy as np

from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.sheet import SPREADSHEET_ERROR, Exact
from reservoir._records.table import DataTable
from reservoir._util.arrays import Floats, Ints
from reservoir._util.errors import InputError

# A number may carry a mark of quality. K and M are left out, because they may mean thousands and millions.
_MARKED = re.compile(
    r"(?:[<~*e] ?)?([-+]?[.,]?\d(?:[\d.,'’ ]*\d)?[.,]?(?:e[-+]?\d{1,3})?)"
    r"(?:[ _]?(?:[*#]+|[abep]|\([a-z]\)))?",
    re.IGNORECASE,
)
_FORMS = {
    name: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}'’ ]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        rf"(?:{mark}\d*)?(?:[eE][-+]?\d+)?"
    )
    for name, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_SPACES_AND_DASHES = str.maketrans("\xa0\u202f\u2009−–０１２３４５６７８９．，－", "   --0123456789.,-")
_SURE = re.compile(r"-(?:9{3,}(?:\.9+)?|9{3,}[78]|8{4,}|7{4,}|32768)")
_LIKELY = re.compile(r"-(?:99(?:\.9+)?|9\.99+|9\.9|9|888|777|1)")
_HIGH = re.compile(r"9{4,}(?:\.9+)?|999\.9+")
_DECLARED = re.compile(
    r"(?:missing|no ?data|fill)[a-z _]{0,30}?[:= ]+(-\d+(?:\.\d+)?|9{3,}(?:\.9+)?)(?![-\d])", re.IGNORECASE
)
_BEYOND_ANY_RIVER = 1e15


def _bare(cell: str) -> str | None:
    found = _MARKED.fullmatch(cell.translate(_SPACES_AND_DASHES)) if len(cell) < 60 else None
    return found[1] if found else None


def looks_numeric(cell: str) -> bool:
    bare = _bare(cell)
    return bare is not None and any(form.fullmatch(bare) for form in _FORMS.values())


def numbers_in(table: DataTable, columns: list[int], reading: Reading) -> Floats:
    """By row and column. A row whose cells may have slipped is refused."""
    headed = max((column + 1 for column, labels in enumerate(table.labels) if labels), default=0)
    for at, line in enumerate(table.lines):
        if line in table.ragged and (table.delimiter == " " or any(table.row(at)[headed:])):
            raise InputError(
                f"line {line}: has more cells than there are headings, or fewer; put a number that holds a "
                "comma or a space in quotes, and write NA for one that is missing"
            )
    cells = [table.columns[column][at] for at in range(len(table)) for column in columns]
    return read_numbers(cells, np.repeat(table.lines, len(columns)), table, reading).reshape(len(table), -1)


def read_numbers(cells: list[str], lines: Ints, table: DataTable, reading: Reading) -> Floats:
    """NaN stands for a blank, and for a word such as NA or Ice."""
    decimal = reading.given("decimal")

    def refuse(cell: str, why: str) -> InputError:
        return InputError(f"line {lines[cells.index(cell)]}: {quoted(cell)} {why}")

    stored = Exact in set(map(type, cells))
    texts = Counter(cell for cell in cells if cell and not isinstance(cell, Exact))
    bare: dict[str, str] = {}
    for cell in texts:
        if re.search(r"\d", cell) and not SPREADSHEET_ERROR.fullmatch(cell):
            if not looks_numeric(cell):
                raise refuse(cell, "is not a number; write the number alone")
            bare[cell] = _bare(cell) or ""
    mark = decimal or _decimal_mark(list(bare.values()), table, stored)
    if mark is None:
        cell = next(cell for cell in bare if re.search("[.,]", cell))
        raise refuse(cell, f"may hold decimals or thousands; {reading.advice('decimal', 'point|comma')}")
    known = {}
    plain = str.maketrans(",", ".", ".'’ ") if mark == "comma" else str.maketrans("", "", ",'’ ")
    for cell, text in bare.items():
        if not _FORMS[mark].fullmatch(text):
            raise refuse(cell, f"is no number with a decimal {mark}; mend it, or {reading.advice('decimal')}")
        known[cell] = float(text.translate(plain))
    if bare and (decimal or mark == "comma"):
        reading.remark("decimal", f"Numbers: read with a decimal {mark}.")
    if markers := [f"{quoted(cell)} ({count})" for cell, count in texts.items() if cell not in bare]:
        reading.notes.append(f"Taken as missing: {listed(markers)}.")
    if marked := [cell for cell, text in bare.items() if len(cell) != len(text)]:
        reading.notes.append(f"Marked values such as {quoted(marked[0])} were read as plain numbers.")
    values = np.array([float(cell) if isinstance(cell, Exact) else known.get(cell, np.nan) for cell in cells])
    return np.where(np.isfinite(values), values, np.nan)


def _decimal_mark(texts: list[str], table: DataTable, among_stored: bool) -> str | None:
    fits = {name: {text for text in texts if form.fullmatch(text)} for name, form in _FORMS.items()}
    only_point, only_comma = fits["point"] - fits["comma"], fits["comma"] - fits["point"]
    if only_point or only_comma:
        return "point" if len(only_point) >= len(only_comma) else "comma"
    # All that is left are whole numbers and the likes of 1,234 and 1.234.
    commas, points = ([text for text in texts if sign in text] for sign in ",.")
    if not commas and not points:
        return "point"
    if (commas and points) or among_stored:
        return None
    whole = [text.lstrip("-+") for text in texts if not re.search("[.,]", text)]
    # Thousands show themselves where the smaller numbers have no mark at all. -999 is only a gap.
    are_thousands = max((len(text) for text in whole if text != "999"), default=0) == 3
    if commas:
        return "point" if are_thousands else None
    if any("-999.000" in text for text in points + table.prose) or all(t.endswith(".000") for t in points):
        return "point"
    return None if table.delimiter == ";" or (are_thousands and len(whole) > len(texts) / 20) else "point"


def without_markers(values: Floats, prose: list[str], reading: Reading) -> Floats:
    given = reading.given("missing")
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    count_of = dict(zip(distinct.tolist(), counts.tolist(), strict=True))
    markers = {value for value in count_of if abs(value) > _BEYOND_ANY_RIVER}
    if given == "none":
        reading.remark("missing", "Numbers: none was taken as the mark of a gap.")
    else:
        markers |= {float(found) for line in prose for found in _DECLARED.findall(line)}
        markers |= {value for value in count_of if value < 0 and _SURE.fullmatch(_spelt(value))}
        markers |= {float(given)} if given else set()
        markers |= _standing_out({v: n for v, n in count_of.items() if v not in markers}, reading)
    if found := sorted(markers & count_of.keys()):
        counted = listed(f"{_spelt(value)} ({count_of[value]})" for value in found)
        is_given = given not in (None, "none") and float(given) in found
        reading.remark("missing" if is_given else "markers", f"Taken as missing: {counted}.")
    if negative := sum(count for value, count in count_of.items() if value < 0 and value not in markers):
        reading.notes.append(f"Negative values kept as net inflows: {negative}.")
    return np.where(np.isin(values, found), np.nan, values)


def may_mark_a_gap(value: float) -> bool:
    """For a table too small to show whether such a value stands out. -1 and -9 may well be net inflows."""
    marks = _SURE.fullmatch(_spelt(value)) or (value < -9 and _LIKELY.fullmatch(_spelt(value)))
    return bool(marks or _HIGH.fullmatch(_spelt(value))) or abs(value) > _BEYOND_ANY_RIVER


def _spelt(value: float) -> str:
    return f"{value:.7g}" if abs(value) < 1e6 else f"{value:.15g}"


def _standing_out(count_of: dict[float, int], reading: Reading) -> set[float]:
    """Values such as -99 and 9999, which a river may have, where they are unlike the rest."""

    def unclear(value: float) -> InputError:
        mend = reading.advice("missing", to=f"{_spelt(value)} or to none")
        found = f"holds {_spelt(value)} {count_of[value]} times"
        return InputError(f"{found}, which may be a flow or mark a gap; {mend}")

    negative = {value: count for value, count in count_of.items() if value < 0}
    likely = {value for value in negative if _LIKELY.fullmatch(_spelt(value))}
    true = {value: count for value, count in negative.items() if value not in likely}
    markers = set()
    for value in likely:
        if not true or (value < -9 and value < 3 * min(true)):
            markers.add(value)
        elif value < -9 and negative[value] > 3 * max(true.values()) + 2:
            raise unclear(value)
    if len(negative) == len(true) == 1 and max(true.values()) >= 3:
        raise unclear(min(true))
    *_, next_highest, highest = [0.0, 0.0, *count_of]
    if _HIGH.fullmatch(_spelt(highest)):
        if highest > 3 * next_highest:
            markers.add(highest)
        elif count_of[highest] >= 3:
            raise unclear(highest)
    return markers
