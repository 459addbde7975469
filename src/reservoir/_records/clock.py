"""The time of day in a cell, and what time zones and daylight saving do to a record's dates."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reservoir._records.reading import Reading
from reservoir._records.sheet import count_distinct
from reservoir._util.arrays import Bools, Ints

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
_HOUR, _NOON = 60, 720
# Midnight in the zones east of Greenwich, in UTC. A stamp of 23:59 closes its own day.
_EASTERN_MIDNIGHT = (10 * _HOUR, 23 * _HOUR + 30)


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


def in_local_time(dates: Ints, minutes: Ints, in_utc: bool, reading: Reading) -> tuple[Ints, Ints]:
    """Rows of year, month and day, and their minutes, at the river. Only midnight in UTC is moved unasked."""
    if not (minutes.any() or in_utc) or not dates[:, 2].all():
        return dates, minutes
    months = (12 * (dates[:, 0] - 1970) + dates[:, 1] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (dates[:, 2] - 1)
    if (days.astype("datetime64[M]") != months).any():
        return dates, minutes  # an impossible date, which is refused later
    serial = days.astype(np.int64)
    once_a_day = count_distinct(serial * MINUTES_A_DAY + minutes) < 1.5 * count_distinct(serial)
    if (utc_offset := reading.given("utc_offset")) is not None:
        reading.remark("utc_offset", f"Times: moved by {utc_offset:+g} hours, from UTC to the river's zone.")
        # In summer, midnight comes an hour before the standard offset says.
        summer = _HOUR * (once_a_day and utc_offset != 0)
        carried, minutes = np.divmod(minutes + round(_HOUR * utc_offset) + summer, MINUTES_A_DAY)
        return _parts(days + carried), minutes
    late = (minutes >= _EASTERN_MIDNIGHT[0]) & (minutes <= _EASTERN_MIDNIGHT[1])
    first = days.argmin()
    if not once_a_day or not late.any() or (late[first] and dates[first, 2] == 1):
        return dates, minutes
    moved = _parts(days + late)
    closes_months = bool((moved[:, 2] == 1).all())
    times = set(np.unique(minutes).tolist())
    keeps_summer_time = len(times) == 2 and max(times) - min(times) in (_HOUR, MINUTES_A_DAY - _HOUR)
    mend = reading.advice("utc_offset", "HOURS")
    if (in_utc or keeps_summer_time) and (closes_months or minutes[late].min() > _NOON) and times != {_NOON}:
        doubt = "times late in the day were taken as local midnight written in UTC, and so as the next day"
        reading.warn("midnight_in_utc", f"{doubt}. To settle the time zone, {mend}.")
        return moved, np.where(late, 0, minutes)
    if closes_months:
        doubt = "each month is dated late on its last day. If that is the next month's first midnight"
        doubt += " written in another time zone, every month is one too early"
        reading.warn("late_on_the_last_day", f"{doubt}: {mend}.")
    return dates, minutes


def _parts(days: NDArray[np.datetime64]) -> Ints:
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return np.column_stack([year + 1970, month + 1, (days - months).astype(np.int64) + 1])


def repeated_by_the_clocks(day: Ints, half_year: Ints, minute: Ints) -> Bools:
    """Which repeated times lie in an hour that daylight saving repeats: at night, and once in a season."""
    repeated = np.zeros(day.size, dtype=bool)
    for season in np.unique(half_year):
        these = half_year == season
        after_eleven = (minute[these] + _HOUR) % MINUTES_A_DAY
        is_one_hour = np.ptp(day[these]) == 0 and np.ptp(after_eleven) <= _HOUR
        repeated[these] = is_one_hour and after_eleven.max() <= 5 * _HOUR
    return repeated
