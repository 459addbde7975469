"""What time zones and daylight saving do to a record's dates."""

import numpy as np
from numpy.typing import NDArray

from reservoir._records.clock import MINUTES_A_DAY
from reservoir._records.grid import count_distinct
from reservoir._records.messages import option, remark, warn
from reservoir._util.arrays import Bools, Ints

_HOUR, _NOON = 60, 720
# Midnight in the zones east of Greenwich, in UTC. A stamp of 23:59 closes its own day.
_EASTERN_MIDNIGHT = (10 * _HOUR, 23 * _HOUR + 30)


def in_local_time(
    dates: Ints, minutes: Ints, in_utc: bool, utc_offset: float | None, notes: list[str]
) -> tuple[Ints, Ints]:
    """Rows of year, month and day, and their minutes, at the river. Only midnight in UTC is moved unasked."""
    if not (minutes.any() or in_utc) or not dates[:, 2].all():
        return dates, minutes
    months = (12 * (dates[:, 0] - 1970) + dates[:, 1] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (dates[:, 2] - 1)
    if (days.astype("datetime64[M]") != months).any():
        return dates, minutes  # an impossible date, which is refused later
    serial = days.astype(np.int64)
    once_a_day = count_distinct(serial * MINUTES_A_DAY + minutes) < 1.5 * count_distinct(serial)
    if utc_offset is not None:
        remark(
            notes, "utc_offset", f"Times: moved by {utc_offset:+g} hours, from UTC to the river's time zone."
        )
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
    mend = option("utc_offset", "HOURS")
    if (in_utc or keeps_summer_time) and (closes_months or minutes[late].min() > _NOON) and times != {_NOON}:
        warn(
            notes,
            "midnight_in_utc",
            "times late in the day were taken as local midnight written in UTC, and so as the next day. "
            f"To settle the time zone, set {mend}; 0 keeps the dates as written.",
        )
        return moved, np.where(late, 0, minutes)
    if closes_months:
        warn(
            notes,
            "late_on_the_last_day",
            "each month is dated late on its last day. If that is the next month's first midnight "
            f"written in another time zone, every month is one too early: set {mend}.",
        )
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
        repeated[these] = (
            np.ptp(day[these]) == 0 and np.ptp(after_eleven) <= _HOUR and after_eleven.max() <= 5 * _HOUR
        )
    return repeated
