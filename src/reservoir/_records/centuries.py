"""The centuries of two-digit years."""

import datetime

from reservoir._records.messages import warn
from reservoir._records.spellings import Day
from reservoir._util.errors import InputError


def with_centuries(dates: list[Day], notes: list[str]) -> list[Day]:
    """Follow two-digit years across the centuries, and end the record as late as today allows."""
    if all(year >= 100 for year, _, _ in dates):
        return dates
    years = [dates[0][0]]
    for year, _, _ in dates[1:]:
        years.append(years[-1] + (year - years[-1] + 50) % 100 - 50)
    today = datetime.date.today().year
    shift = (today - max(years)) // 100 * 100
    if max(years) - min(years) > 100 and sorted(years) not in (years, years[::-1]):
        raise InputError(
            "has two-digit years out of order, so their centuries are unknown; write four digits"
        )
    if len(set(years)) <= 100 and sorted(years) not in (years, years[::-1]):
        years, shift = [today - (today - year) % 100 for year in years], 0
    years = [date[0] if date[0] >= 100 else year + shift for date, year in zip(dates, years, strict=True)]
    warn(notes, "two_digit_years", f"two-digit years were read as {min(years)} to {max(years)}.")
    return [(year, month, day) for year, (_, month, day) in zip(years, dates, strict=True)]
