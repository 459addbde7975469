"""From dated values to monthly totals. A month counts only when every day of it has a value."""

from collections import Counter
from dataclasses import dataclass
from enum import Enum

import numpy as np

from reservoir._records.layouts import Entries, Layout
from reservoir._records.messages import month_name, option, quoted
from reservoir._records.table import Table
from reservoir._util.arrays import Floats, Ints
from reservoir._util.errors import InputError
from reservoir._util.flow_units import Unit

_MINUTES_A_DAY = 1440
_DAY_SLOTS = 33  # a key counts days as month * _DAY_SLOTS + day
_TOLERATED_SILENCE = 180  # minutes


class Step(Enum):
    MONTH = "monthly"
    DAY = "daily"
    LESS = "sub-daily"


@dataclass(frozen=True)
class Series:
    """One value for each time that has one, in order."""

    step: Step
    key: Ints  # minutes, in days of _DAY_SLOTS to the month
    value: Floats


def days_in(months: Ints) -> Ints:
    starts = (months - 12 * 1970).astype("datetime64[M]")
    return ((starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(np.int64)


def one_value_each(
    table: Table, layout: Layout, found: Entries, values: Floats, keep: str | None, notes: list[str]
) -> Series:
    year, month, day = np.array(found.dates, dtype=np.int64).T
    months = 12 * year + month - 1
    exists = (month >= 1) & (month <= 12) & (day <= days_in(months))
    # Tables are padded with 30 February, but a flow on such a day is a fault.
    padded = len(layout.values) > 1
    for entry in np.flatnonzero(~exists & ~np.isnan(values) & ~(padded & (values == 0)))[:1]:
        date = "{}-{:02}-{:02}".format(*found.dates[entry])
        raise InputError(f"line {table.lines[found.rows[entry]]}: has a value for {date}, which is no date")
    minute = np.minimum(found.minutes, _MINUTES_A_DAY - 1)
    step = _step(months[exists], day[exists], minute[exists], padded)
    key = (months * _DAY_SLOTS + day * (step is not Step.MONTH)) * _MINUTES_A_DAY + minute * (
        step is Step.LESS
    )
    valued = np.flatnonzero(exists & ~np.isnan(values))
    if not valued.size:
        raise InputError(f"column {layout.name} holds no values; check {option('column')}")
    order = valued[np.argsort(key[valued], kind="stable")]
    repeated = np.diff(key[order]) == 0
    clashes = np.flatnonzero(repeated & ~np.isclose(values[order][1:], values[order][:-1], rtol=1e-9, atol=0))
    if clashes.size and keep is None:
        raise _two_values(table, layout, found, order[clashes[0]], order[clashes[0] + 1], step)
    if repeated.any():
        differing = f"; {clashes.size} differed, and the {keep} was kept" if clashes.size else ""
        notes.append(f"Repeated dates counted once: {repeated.sum()}{differing}.")
    kept = order[np.append(~repeated, True) if keep == "last" else np.append(True, ~repeated)]
    return Series(step, key[kept], values[kept])


def _step(months: Ints, day: Ints, minute: Ints, padded: bool) -> Step:
    days = np.unique(months * _DAY_SLOTS + day)
    if not days.size:
        raise InputError("holds no valid date")
    _, days_a_month = np.unique(days // _DAY_SLOTS, return_counts=True)
    if day.all() and (padded or days_a_month.max() >= 28):
        times = np.unique((months * _DAY_SLOTS + day) * _MINUTES_A_DAY + minute)
        return Step.LESS if times.size > 1.5 * days.size else Step.DAY
    # A month is dated by its start, middle or end. Other days are those of spot measurements.
    usual = Counter(day.tolist()).most_common(1)[0][0]
    conventional = np.isin(day, (0, 1, 14, 15, 16, usual)) | (day >= days_in(months) - 1)
    if days_a_month.max() >= 28 or np.median(days_a_month) > 1 or conventional.mean() < 0.9:
        raise InputError(
            "has rows that are neither all daily nor all monthly, so no month's total is known; "
            f"give a value for each day or for each month, or check {option('date_order')}"
        )
    return Step.MONTH


def _two_values(table: Table, layout: Layout, found: Entries, one: int, other: int, step: Step) -> InputError:
    rows = found.rows[one], found.rows[other]
    year, month, day = found.dates[one]
    date = month_name(12 * year + month - 1) + ("" if step is Step.MONTH else f"-{day:02}")
    mend = f"remove one, or set {option('duplicates', 'first|last')}"
    for column in sorted(set(range(len(table.names))) - layout.when.used - set(layout.values)):
        if (
            table.rows[rows[0]][column] != table.rows[rows[1]][column]
            and len(set(table.column(column))) <= 20
        ):
            condition = quoted(f"{table.names[column] or column + 1}={table.rows[rows[0]][column]}")
            mend = f"if these are different series, choose one with {option('where', condition)}; else {mend}"
            break
    else:
        mend = f"if levels or other sites are mixed in, take them out; else {mend}"
    return InputError(
        f"lines {table.lines[rows[0]]} and {table.lines[rows[1]]}: {date} has two values, "
        f"{quoted(found.cells[one])} and {quoted(found.cells[other])}; {mend}"
    )


def _daily_means(series: Series) -> tuple[Ints, Floats]:
    """Each reading holds until the next. A day with a long silence has no mean."""
    days, first, which = np.unique(series.key // _MINUTES_A_DAY, return_index=True, return_inverse=True)
    following = np.append(series.key[1:], 0)
    last = np.append(first[1:], series.key.size) - 1
    following[last] = series.key[first] + _MINUTES_A_DAY
    lasts = following - series.key
    longest = np.maximum.reduceat(lasts, first)
    covered = longest <= max(_TOLERATED_SILENCE, 1.5 * float(np.median(lasts)))
    return days[covered], (np.bincount(which, series.value * lasts) / _MINUTES_A_DAY)[covered]


def monthly_totals(series: Series, unit: Unit) -> tuple[Ints, Floats]:
    """The whole months, counted from the start of year 0, and their volumes in MCM."""
    days, values = series.key // _MINUTES_A_DAY, series.value
    if series.step is Step.MONTH:
        months = days // _DAY_SLOTS
        return months, values * unit.mcm * (days_in(months) if unit.is_rate else 1)
    if series.step is Step.LESS:
        if not unit.is_rate:
            raise InputError(
                f"has several rows a day in {unit.name}; give rates, or total the volumes by day"
            )
        days, values = _daily_means(series)
    months, which, count = np.unique(days // _DAY_SLOTS, return_inverse=True, return_counts=True)
    whole = count == days_in(months)
    return months[whole], np.bincount(which, values, months.size)[whole] * unit.mcm


def months_touched(series: Series) -> range:
    first, last = series.key[[0, -1]] // (_MINUTES_A_DAY * _DAY_SLOTS)
    return range(first, last + 1)
