"""From dated values to monthly totals. A month counts only when every day of it has a value."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from reservoir._records.clock import MINUTES_A_DAY, repeated_by_the_clocks
from reservoir._records.layouts import Entries, Layout
from reservoir._records.reading import Reading, listed, quoted, spans
from reservoir._records.sheet import count_distinct
from reservoir._records.table import DataTable
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import year_month
from reservoir._util.errors import InputError
from reservoir._util.flow_units import Unit

_DAY_SLOTS = 33  # a key counts days as month * _DAY_SLOTS + day
_TOLERATED_SILENCE = 180  # minutes
# The days that date a month's ten-day periods: their numbers, or their first, middle or last days.
_TEN_DAY_DATES = ({1, 2, 3}, {1, 11, 21}, {1, 10, 20}, {5, 6, 15, 16, 24, 25, 26}, {10, 20, 28, 29, 30, 31})


class Frequency(Enum):
    MONTH = "monthly"
    THIRD = "ten-day"
    DAY = "daily"
    LESS = "sub-daily"


@dataclass(frozen=True)
class Series:
    """One value for each time that has one, in order."""

    step: Frequency
    key: Ints  # minutes, in days of _DAY_SLOTS to the month
    value: Floats
    year_length: int | None = None  # 360 or 365, in a climate model's calendar

    @property
    def months(self) -> Ints:
        return self.key // (MINUTES_A_DAY * _DAY_SLOTS)


def days_in(months: Ints, year_length: int | None = None) -> Ints:
    if year_length == 360:
        return np.full_like(months, 30)
    if year_length == 365:
        months = months % 12 + 12 * 2001
    starts = (months - 12 * 1970).astype("datetime64[M]")
    return ((starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(np.int64)


def _model_year(months: Ints, day: Ints, valued: Bools) -> int | None:
    """360 if there is a 30 February and never a 31st, and 365 if leap days never have a row."""
    february = months % 12 == 1
    if (valued & february & (day == 30)).any() and (day == 30).sum() > 1 and not (valued & (day == 31)).any():
        return 360
    leap = february & (days_in(months) == 29)
    skips = count_distinct(months[leap & (day == 28)]) > 1 and (valued & (day == 27)).any()
    return 365 if skips and not (leap & (day == 29)).any() else None


def one_value_each(
    table: DataTable, layout: Layout, found: Entries, values: Floats, reading: Reading
) -> Series:
    year, month, day = found.dates.T
    months, keep = 12 * year + month - 1, reading.given("duplicates")
    year_length = _model_year(months, day, values > 0)
    exists = (month >= 1) & (month <= 12) & (day <= days_in(months, year_length))
    # Tables are padded with 30 February, but a flow on such a day is a fault.
    padded = len(layout.values) > 1
    for entry in np.flatnonzero(~exists & ~np.isnan(values) & ~(padded & (values == 0)))[:1]:
        date = "{}-{:02}-{:02}".format(*found.dates[entry])
        raise InputError(f"line {found.lines[entry]}: has a value for {date}, which is no date")
    minute = np.minimum(found.minutes, MINUTES_A_DAY - 1)
    step = _step(months[exists], day[exists], minute[exists], padded, reading)
    if step is Frequency.THIRD:
        if (latest := day[exists].max()) > 3:
            day = 1 + np.digitize(day, (10, 20) if latest == 20 else (11, 21))
    elif year_length and step is not Frequency.MONTH:
        stretched = "Each month's mean flow was kept, over the month's true length."
        reading.warn("calendar", f"the dates follow a {year_length}-day calendar. {stretched}")
    days = months * _DAY_SLOTS + (0 if step is Frequency.MONTH else day)
    key = days * MINUTES_A_DAY + (minute if step is Frequency.LESS else 0)
    valued = np.flatnonzero(exists & ~np.isnan(values))
    if not valued.size:
        raise InputError(f"column {layout.name} holds no values; check that it is the right one")
    order = valued[np.argsort(key[valued], kind="stable")]
    repeated = np.diff(key[order]) == 0
    clashes = np.flatnonzero(repeated & ~np.isclose(values[order][1:], values[order][:-1], rtol=1e-9, atol=0))
    if clashes.size and keep is None and step is Frequency.LESS:
        at = order[clashes]
        autumn = repeated_by_the_clocks((key[at] + 60) // MINUTES_A_DAY, months[at] // 6, minute[at])
        # Both readings stand for the same hour on the clock.
        values = values.copy()
        values[at[autumn]] = (values[at[autumn]] + values[order[clashes[autumn] + 1]]) / 2
        clashes = clashes[~autumn]
        if autumn.any():
            reading.notes.append(f"Readings averaged in the hour that the clocks repeat: {autumn.sum()}.")
    if clashes.size and keep is None:
        raise _two_values(table, layout, found, order[[clashes, clashes + 1]], step, reading)
    if repeated.any():
        differing = f"; {clashes.size} differed, and the {keep} was kept" if clashes.size else ""
        kind = "duplicates" if clashes.size else "repeats"
        reading.remark(kind, f"Repeated dates counted once: {repeated.sum()}{differing}.")
    kept = order[np.append(~repeated, True) if keep == "last" else np.append(True, ~repeated)]
    return Series(step, key[kept], values[kept], year_length)


def _step(months: Ints, day: Ints, minute: Ints, padded: bool, reading: Reading) -> Frequency:
    days = np.unique(months * _DAY_SLOTS + day)
    if not days.size:
        raise InputError("holds no valid date")
    _, days_a_month = np.unique(days // _DAY_SLOTS, return_counts=True)
    if days_a_month.max() == 3 and any(set(np.unique(day).tolist()) <= dates for dates in _TEN_DAY_DATES):
        return Frequency.THIRD
    if day.all() and (padded or days_a_month.max() >= 28):
        times = count_distinct((months * _DAY_SLOTS + day) * MINUTES_A_DAY + minute)
        return Frequency.LESS if times > 1.5 * days.size else Frequency.DAY
    # A month is dated by its start, middle or end. Other days are those of spot measurements.
    usual = int(np.bincount(day).argmax())
    conventional = np.isin(day, (0, 1, 14, 15, 16, usual)) | (day >= days_in(months) - 1)
    if days_a_month.max() >= 28 or np.median(days_a_month) > 1 or conventional.mean() < 0.9:
        raise InputError(
            "has rows that are neither daily, ten-day nor monthly, so no month's total is known; "
            f"give whole months of such rows or, if the dates are misread, {reading.advice('date_order')}"
        )
    return Frequency.MONTH


def _two_values(
    table: DataTable, layout: Layout, found: Entries, clashes: Ints, step: Frequency, reading: Reading
) -> InputError:
    """`clashes` has a column for each pair of entries that clash."""
    earlier, later = clashes[:, 0]
    year, month, day = found.dates[earlier]
    date = year_month(12 * year + month - 1) + ("" if step is Frequency.MONTH else f"-{day:02}")
    parting, mend = [], "if levels or other sites are mixed in, take them out"
    for column in set(range(len(table.names))) - layout.when.used - set(layout.values):
        # A column parts two series if it differs at each clash, and its codes hold little but clashes.
        codes, code, sizes = np.unique(table.columns[column], return_inverse=True, return_counts=True)
        first, second = code[found.rows[clashes]]
        fewest = sizes[[first[0], second[0]]].min()
        if (first != second).mean() > 0.9 and fewest > 1 and first.size >= fewest / 20:
            parting.append((codes.size, column, codes.tolist()))
    if parting and (best := min(parting))[0] <= len(table) / 3:
        _, column, names = best
        cell = table.columns[column][found.rows[earlier]]
        condition = quoted(f"{table.names[column] or column + 1}={cell}")
        series = f"{listed(map(quoted, names))} in column {table.title(column)}"
        mend = f"if {series} are different series, {reading.advice('where', condition)}"
    mend += f"; else remove one, or {reading.advice('duplicates', 'first|last')}"
    return InputError(
        f"lines {found.lines[earlier]} and {found.lines[later]}: {date} has two values, "
        f"{quoted(found.cells[earlier])} and {quoted(found.cells[later])}; {mend}"
    )


def without_padding(series: Series, reading: Reading) -> Series:
    """Drop zeros that fill out the first or last year, over months in which the river never runs dry."""
    flowing = np.flatnonzero(series.value)
    if not flowing.size:
        return series
    months, size = series.months, series.value.size
    first, last = flowing[0], flowing[-1] + 1
    dry = months[first:last][series.value[first:last] == 0] % 12
    kept = np.ones(size, dtype=bool)
    for end in (slice(0, first), slice(last, size)):
        padded = np.unique(months[end])
        if np.isin(padded % 12, dry, invert=True).sum() >= (2 if dry.size else 1):
            kept[end] = False
            doubt = f"the zeros of {spans(padded.tolist())} were taken as padding, since the river is not dry"
            mend = reading.advice("missing", "none")
            reading.warn("padding", f"{doubt} then in any other year. If they are flows, {mend}.")
    return replace(series, key=series.key[kept], value=series.value[kept])


def _daily_means(series: Series) -> tuple[Ints, Floats]:
    """Each reading holds until the next. A day with a long silence has no mean."""
    days, first, which = np.unique(series.key // MINUTES_A_DAY, return_index=True, return_inverse=True)
    following = np.append(series.key[1:], 0)
    last = np.append(first[1:], series.key.size) - 1
    following[last] = series.key[first] + MINUTES_A_DAY
    lasts = following - series.key
    longest = np.maximum.reduceat(lasts, first)
    covered = longest <= max(_TOLERATED_SILENCE, 1.5 * float(np.median(lasts)))
    return days[covered], (np.bincount(which, series.value * lasts) / MINUTES_A_DAY)[covered]


def monthly_totals(series: Series, unit: Unit) -> tuple[Ints, Floats]:
    """The whole months, counted from the start of year 0, and their volumes in MCM."""
    days, values = series.key // MINUTES_A_DAY, series.value
    if series.step is Frequency.MONTH:
        return series.months, values * unit.size * (days_in(series.months) if unit.is_rate else 1)
    if series.step is Frequency.LESS:
        if not unit.is_rate:
            raise InputError(f"has several rows a day in {unit.name}; give rates, or volumes by the day")
        days, values = _daily_means(series)
    months, which, count = np.unique(days // _DAY_SLOTS, return_inverse=True, return_counts=True)
    if series.step is Frequency.THIRD:
        lengths = np.where(days % _DAY_SLOTS == 3, days_in(series.months) - 20, 10)
        totals = np.bincount(which, values * (lengths if unit.is_rate else 1))
        return months[count == 3], totals[count == 3] * unit.size
    whole = count == days_in(months, series.year_length)
    stretched = np.bincount(which, values, months.size) * (days_in(months) / count)
    return months[whole], stretched[whole] * unit.size


def month_ends(series: Series, unit: Unit) -> tuple[Ints, Floats]:
    """For a state such as storage: the value of each month's last day or period, where it has one."""
    last = np.append(np.diff(series.months) > 0, True)
    months, day = series.months[last], series.key[last] // MINUTES_A_DAY % _DAY_SLOTS
    lengths = days_in(months, series.year_length)
    closes = day == {Frequency.MONTH: 0, Frequency.THIRD: 3}.get(series.step, lengths)
    return months[closes], series.value[last][closes] * unit.size
