"""One number from a small table in which no cell may be missing."""

import math
import re
import unicodedata

from reservoir._records.sheet import Exact


def plain_number(cell: str, decimal: str) -> float:
    """NaN if the cell is not one."""
    decimal = "." if isinstance(cell, Exact) else decimal
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removesuffix("%").strip()
    grouping = "[ '’." if decimal == "," else "[ '’,"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({grouping}]\d{{3}})+(\{decimal}\d*)?", text):
        text = re.sub(f"{grouping}]", "", text)
    try:
        return float(text.replace(decimal, ".")) / (100 if cell.endswith("%") else 1)
    except ValueError:
        return math.nan
