"""From cells to numbers, with one decimal mark for them all."""

import re
from collections import Counter

import numpy as np

from reservoir._records.grid import SPREADSHEET_ERROR, Exact
from reservoir._records.messages import listed, option, quoted, remark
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


def _bare(cell: str) -> str | None:
    found = _MARKED.fullmatch(cell.translate(_SPACES_AND_DASHES)) if len(cell) < 60 else None
    return found[1] if found else None


def looks_numeric(cell: str) -> bool:
    bare = _bare(cell)
    return bare is not None and any(form.fullmatch(bare) for form in _FORMS.values())


def read_numbers(
    cells: list[str], lines: Ints, decimal: str | None, delimiter: str, prose: list[str], notes: list[str]
) -> Floats:
    """NaN stands for a blank, and for a word such as NA or Ice."""

    def refuse(cell: str, why: str) -> InputError:
        return InputError(f"line {lines[cells.index(cell)]}: {quoted(cell)} {why}")

    stored = Exact in set(map(type, cells))
    texts = Counter(
        filter(None, (cell for cell in cells if not isinstance(cell, Exact)) if stored else cells)
    )
    bare: dict[str, str] = {}
    for cell in texts:
        if re.search(r"\d", cell) and not SPREADSHEET_ERROR.fullmatch(cell):
            if not looks_numeric(cell):
                raise refuse(cell, "is not a number; write the number alone")
            bare[cell] = _bare(cell) or ""
    mark = decimal or _decimal_mark(list(bare.values()), delimiter, prose, stored)
    if mark is None:
        cell = next(cell for cell in bare if re.search("[.,]", cell))
        raise refuse(cell, f"may hold decimals or thousands; set {option('decimal', 'point|comma')}")
    known = {}
    plain = str.maketrans(",", ".", ".'’ ") if mark == "comma" else str.maketrans("", "", ",'’ ")
    for cell, text in bare.items():
        if not _FORMS[mark].fullmatch(text):
            raise refuse(cell, f"is not a number with a decimal {mark}; mend it, or set {option('decimal')}")
        known[cell] = float(text.translate(plain))
    if bare and (decimal or mark == "comma"):
        remark(notes, "decimal", f"Numbers: read with a decimal {mark}.")
    if markers := [f"{quoted(cell)} ({count})" for cell, count in texts.items() if cell not in bare]:
        notes.append(f"Taken as missing: {listed(markers)}.")
    if marked := [cell for cell, text in bare.items() if len(cell) != len(text)]:
        notes.append(f"Marked values such as {quoted(marked[0])} were read as plain numbers.")
    values = np.array(
        [_stored(cell) if isinstance(cell, Exact) else known.get(cell, np.nan) for cell in cells], dtype=float
    )
    return np.where(np.isfinite(values), values, np.nan)


def _stored(cell: str) -> float:
    return np.nan if cell in ("True", "False") else float(cell)


def _decimal_mark(texts: list[str], delimiter: str, prose: list[str], among_stored: bool) -> str | None:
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
    digits = {len(text) for text in whole if text != "999"}
    are_thousands = max(digits, default=0) == 3
    if commas:
        return "point" if are_thousands else None
    if any("-999.000" in text for text in points + prose) or all(text.endswith(".000") for text in points):
        return "point"
    return None if delimiter == ";" or (are_thousands and len(whole) > len(texts) / 20) else "point"
