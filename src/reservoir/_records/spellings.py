"""What one cell may mean as a date or as a year, and the centuries of two-digit years."""

import datetime
import re
from functools import lru_cache

from reservoir._records.clock import split_stamp
from reservoir._records.reading import Reading
from reservoir._records.words import fold, month_and_third, month_number
from reservoir._util.errors import InputError

Day = tuple[int, int, int]  # year (under 100 if it has no century), month, day (0 for a whole month)
SURE = "sure"  # the order of a date that has only one reading

_YEAR = r"(?:1\d|2[0-2])\d\d"
_ISO = re.compile(rf"({_YEAR})-(\d\d)-(\d\d)Z?")
_COMPACT = re.compile(rf"({_YEAR})(0[1-9]|1[0-2])([0-3]\d)?(?:\.0)?")
_NUMBERS = re.compile(r"(\d{1,4}) ?[-/._年m] ?(\d{1,4})(?: ?[-/._月] ?(\d{1,4}))?[.日月]?", re.IGNORECASE)
_YEAR_LABEL = re.compile(rf"(?:wy ?)?({_YEAR})(?:\.0+)?(?: ?[-–/] ?(\d\d|{_YEAR}))? ?\*?", re.IGNORECASE)
_is_year = re.compile(_YEAR).fullmatch
_FILLERS = {"de", "of", "st", "nd", "rd", "th"}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)


def readings(cell: str) -> dict[str, Day]:
    """The cell as a date, for each order of day, month and year that its form allows."""
    return _date_readings(split_stamp(cell)[0])


@lru_cache(maxsize=4096)
def _date_readings(cell: str) -> dict[str, Day]:
    if len(cell) > 50:
        return {}
    if found := _ISO.fullmatch(cell) or _COMPACT.fullmatch(cell):
        return {SURE: (int(found[1]), int(found[2]), int(found[3] or 0))}
    cell = _WEEKDAY.sub("", cell).replace("–", "-").replace("--", "-")
    if found := _NUMBERS.fullmatch(cell):
        return _numeric(found[1], found[2], found[3], dotted="." in cell)
    return _named(cell) or _ten_days(cell)


def _ten_days(cell: str) -> dict[str, Day]:
    """A period such as Jun-II 1990, dated by its first day."""
    year = re.search(rf"(?<!\d)({_YEAR})(?!\d)年?", cell)
    period = year and month_and_third(cell.replace(year[0], " "))
    return {SURE: (int(year[1]), period[0], 10 * period[1] - 9)} if year and period else {}


def _numeric(first: str, second: str, third: str | None, dotted: bool) -> dict[str, Day]:
    a, b, c = int(first), int(second), int(third or 0)
    if third is None:
        # With a point, only two digits and a true month tell a date from a decimal number.
        if _is_year(first) and len(second) <= 2 and (not dotted or (len(second) == 2 and 1 <= b <= 12)):
            return {SURE: (a, b, 0)}
        if _is_year(second) and len(first) <= 2 and (not dotted or 1 <= a <= 12):
            return {SURE: (b, a, 0)}
        if len(first) <= 2 and len(second) == 2 and not dotted:
            return {"dmy": (b, a, 0), "mdy": (b, a, 0), "ymd": (a, b, 0)}
        return {}
    if _is_year(first) and len(second) <= 2 and len(third) <= 2:
        return {SURE: (a, b, c)}
    if len(first) > 2 or len(second) > 2 or not (_is_year(third) or len(third) == 2):
        return {}
    orders = {"dmy": (c, b, a), "mdy": (c, a, b)}
    return orders | {"ymd": (a, b, c)} if len(first) == len(third) == 2 else orders


def _named(cell: str) -> dict[str, Day]:
    parts = [part for part in re.findall(r"\d+|[^\W\d]+", fold(cell)) if part not in _FILLERS]
    numbers = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(names) != 1 or not (month := month_number(names[0])) or len(numbers) not in (1, 2):
        return {}
    if _is_year(numbers[0]):
        numbers.reverse()
    *day, year = numbers
    if not (_is_year(year) or len(year) == 2) or (day and len(day[0]) > 2):
        return {}
    date = (int(year), month, int(day[0]) if day else 0)
    if day and len(year) == len(day[0]) == 2 and parts[1] == names[0]:
        return {"dmy": date, "mdy": date, "ymd": (date[2], month, date[0])}
    return {SURE: date}


@lru_cache(maxsize=4096)
def year_label(cell: str) -> tuple[int, bool] | None:
    """The first year of a label such as 1965 or 1965/66, and whether it names two."""
    if not (found := _YEAR_LABEL.fullmatch(cell)):
        return None
    year, second = int(found[1]), found[2]
    return None if second and int(second) not in (year + 1, (year + 1) % 100) else (year, bool(second))


def is_dated(cell: str) -> bool:
    return bool(readings(cell)) or year_label(cell) is not None


def with_centuries(dates: list[Day], reading: Reading) -> list[Day]:
    """Follow two-digit years across the centuries, and end the record as late as today allows."""
    if all(year >= 100 for year, _, _ in dates):
        return dates
    years = [dates[0][0]]
    for year, _, _ in dates[1:]:
        years.append(years[-1] + (year - years[-1] + 50) % 100 - 50)
    today = datetime.date.today().year
    shift = (today - max(years)) // 100 * 100
    if max(years) - min(years) > 100 and sorted(years) not in (years, years[::-1]):
        raise InputError("has two-digit years out of order, whose centuries are unknown; write four digits")
    if len(set(years)) <= 100 and sorted(years) not in (years, years[::-1]):
        years, shift = [today - (today - year) % 100 for year in years], 0
    years = [date[0] if date[0] >= 100 else year + shift for date, year in zip(dates, years, strict=True)]
    reading.warn("two_digit_years", f"two-digit years were read as {min(years)} to {max(years)}.")
    return [(year, month, day) for year, (_, month, day) in zip(years, dates, strict=True)]
