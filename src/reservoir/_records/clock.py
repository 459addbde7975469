"""The time of day in a cell."""

import re
from functools import lru_cache
from typing import NamedTuple

MINUTES_A_DAY = 1440

_MORNING, _AFTERNOON = r"a\.? ?m\.?|上午|午前|오전", r"p\.? ?m\.?|下午|午後|오후"
_HALF = f"{_MORNING}|{_AFTERNOON}"
_CLOCK = re.compile(
    rf"[ T/_:,-]*(?P<before>{_HALF})? ?"
    rf"(?:(?P<hour>[01]?\d|2[0-4])(?:[:h.]|(?<=\d\d))(?P<minute>[0-5]\d)(?:[:.]?\d\d(?:[.,]\d+)?)?"
    rf"|(?P<alone>(?<![ /_,-])\d\d|\d\d?(?= ?(?:h|{_HALF})))) ?(?P<after>{_HALF})?"
    r" ?(?P<zone>\(?(?:[a-z]{1,4}\.?)? ?(?:[-+]\d\d?:?(?:\d\d)?)?\)?)",
    re.IGNORECASE,
)
_UTC = re.compile(r"\(?(?=\S)(?:z|utc?|gmt)? ?(?:\+00?:?(?:00)?)?\)?", re.IGNORECASE)
# Only a date that is plainly complete can be followed by a time with no colon, as in 19731210/1200.
_AFTER_DIGITS = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d{4}-\d\d-\d\d|\d{8}|\d\d?[-/.]\d\d?[-/.]\d{4}\b|\d\d[A-Za-z]{3}\d{4})(.*)"
)
_AFTER_ANY_DATE = re.compile(rf"(.+?)((?:,?\s+|[T_])(?:(?:{_HALF}) ?)?\d\d?[:h]\d\d.*)", re.IGNORECASE)
_BEFORE_THE_DATE = re.compile(r"(\d\d:\d\d(?::\d\d)?)[ _](\d+[-/.].+)")


class Clock(NamedTuple):
    minute: int
    in_utc: bool = False


@lru_cache(maxsize=1 << 14)
def clock_of(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(" ".join(text.split()) if not text.isascii() else text)
    if not found or (hour := int(found["hour"] or found["alone"])) > 24:
        return None
    if half := found["before"] or found["after"]:
        hour = hour % 12 + 12 * bool(re.fullmatch(_AFTERNOON, half, re.IGNORECASE))
    return Clock(60 * hour + int(found["minute"] or 0), bool(_UTC.fullmatch(found["zone"])))


def is_clock(cell: str) -> bool:
    """Whether a cell holds a time of day and no date."""
    return ":" in cell[1:3] and clock_of(cell) is not None


def split_stamp(cell: str) -> tuple[str, Clock | None]:
    """A cell without its time of day, and that time. Both repeat, so a long record is parsed only in part."""
    if found := _AFTER_DIGITS.fullmatch(cell):
        date, rest = found.groups()
        if not rest:
            return date, None
        if clock := clock_of(rest):
            return date, clock
    if len(cell) < 60 and (":" in cell or "h" in cell):
        if (found := _AFTER_ANY_DATE.fullmatch(cell)) and (clock := clock_of(found[2])):
            return found[1], clock
        if found := _BEFORE_THE_DATE.fullmatch(cell):
            return found[2], clock_of(found[1])
    return cell, None
