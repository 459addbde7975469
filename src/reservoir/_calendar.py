"""The planning year. Steps count from 0 in code and from 1 in files."""

MONTHS = 12
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MEAN_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def calendar_months(first_month: int) -> list[int]:
    """The calendar month, 1 to 12, of each step."""
    return [(first_month - 1 + step) % MONTHS + 1 for step in range(MONTHS)]


def hours_by_step(first_month: int) -> list[float]:
    return [24.0 * _MEAN_DAYS[month - 1] for month in calendar_months(first_month)]
