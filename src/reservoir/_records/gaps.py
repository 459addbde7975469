"""Tell the numbers that mark a gap from true negative inflows."""

import re

import numpy as np

from reservoir._records.messages import listed, option, remark
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError

_SURE = re.compile(r"-(?:9{3,}(?:\.9+)?|9{3,}[78]|8{4,}|7{4,}|32768)")
_LIKELY = re.compile(r"-(?:99(?:\.9+)?|9\.99+|9\.9|9|888|777|1)")
_HIGH = re.compile(r"9{4,}(?:\.9+)?|999\.9+")
_DECLARED = re.compile(
    r"(?:missing|no ?data|fill)[a-z _]{0,30}?[:= ]+(-\d+(?:\.\d+)?|9{3,}(?:\.9+)?)(?![-\d])", re.IGNORECASE
)
_BEYOND_ANY_RIVER = 1e15


def without_markers(values: Floats, given: str | None, prose: list[str], notes: list[str]) -> Floats:
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    count_of = dict(zip(distinct.tolist(), counts.tolist(), strict=True))
    markers = {value for value in count_of if abs(value) > _BEYOND_ANY_RIVER}
    if given == "none":
        remark(notes, "missing", "Numbers: none was taken as the mark of a gap.")
    else:
        markers |= {float(found) for line in prose for found in _DECLARED.findall(line)}
        markers |= {value for value in count_of if value < 0 and _SURE.fullmatch(_spelt(value))}
        markers |= {float(given)} if given else set()
        markers |= _standing_out({v: n for v, n in count_of.items() if v not in markers})
    if found := sorted(markers & count_of.keys()):
        counted = listed(f"{_spelt(value)} ({count_of[value]})" for value in found)
        remark(
            notes,
            "missing" if given not in (None, "none") and float(given or 0) in found else "markers",
            f"Taken as missing: {counted}.",
        )
    if negative := sum(count for value, count in count_of.items() if value < 0 and value not in markers):
        notes.append(f"Negative values kept as net inflows: {negative}.")
    return np.where(np.isin(values, found), np.nan, values)


def may_mark_a_gap(value: float) -> bool:
    """For a table too small to show whether such a value stands out. -1 and -9 may well be net inflows."""
    marks = _SURE.fullmatch(_spelt(value)) or (value < -9 and _LIKELY.fullmatch(_spelt(value)))
    return bool(marks or _HIGH.fullmatch(_spelt(value))) or abs(value) > _BEYOND_ANY_RIVER


def _spelt(value: float) -> str:
    return f"{value:.7g}" if abs(value) < 1e6 else f"{value:.15g}"


def _standing_out(count_of: dict[float, int]) -> set[float]:
    """Values such as -99 and 9999, which a river may have, where they are unlike the rest."""
    negative = {value: count for value, count in count_of.items() if value < 0}
    likely = {value for value in negative if _LIKELY.fullmatch(_spelt(value))}
    true = {value: count for value, count in negative.items() if value not in likely}
    markers = set()
    for value in likely:
        if not true or (value < -9 and value < 3 * min(true)):
            markers.add(value)
        elif value < -9 and negative[value] > 3 * max(true.values()) + 2:
            raise _unclear(value, negative[value])
    if len(negative) == len(true) == 1 and (count := max(true.values())) >= 3:
        raise _unclear(min(true), count)
    *_, next_highest, highest = [0.0, 0.0, *count_of]
    if _HIGH.fullmatch(_spelt(highest)):
        if highest > 3 * next_highest:
            markers.add(highest)
        elif count_of[highest] >= 3:
            raise _unclear(highest, count_of[highest])
    return markers


def _unclear(value: float, count: int) -> InputError:
    return InputError(
        f"holds {_spelt(value)} {count} times, which may be a flow or mark a gap; "
        f"set {option('missing')} to {_spelt(value)} or to none"
    )
