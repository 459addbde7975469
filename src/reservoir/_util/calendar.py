"""The planning year. Steps count from 0 in code and from 1 in files."""

MONTHS = 12
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MEAN_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HOURS_A_YEAR = 24 * sum(MEAN_DAYS)


def calendar_months(first_month: int) -> list[int]:
    """The calendar month, 1 to 12, of each step."""
    return [(first_month - 1 + step) % MONTHS + 1 for step in range(MONTHS)]


def year_month(serial: int) -> str:
    """YYYY-MM, of a month counted from the start of year 0."""
    return f"{serial // MONTHS:04}-{serial % MONTHS + 1:02}"


def hours_by_step(first_month: int) -> list[float]:
    return [24.0 * MEAN_DAYS[month - 1] for month in calendar_months(first_month)]


def month_labels(first_month: int, from_record: bool) -> list[str]:
    """Month names, or 1 to 12 where a first month of 1 may be only the default and not January."""
    known = from_record or first_month != 1
    return [MONTH_NAMES[month - 1] if known else str(month) for month in calendar_months(first_month)]
