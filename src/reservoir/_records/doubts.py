"""Stretches of a record that do not look like the rest of the river."""

import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reservoir._records.reading import Reading, listed
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS, year_month

# For a stretch of so many months, the least factor that counts as a jump. It must also lie this many
# standard deviations out, so that a desert river's droughts pass.
_LEAST_JUMP = {12: 7.0, 3: 80.0, 1: 200.0}
_DEVIATIONS = 6.0
_DEVIATION_PER_MEDIAN = 1.4826  # of a normal variable's absolute value
_LONG_RUN = 6  # months


def warn_of_jumps(months: Ints, inflow: Floats, reading: Reading) -> None:
    """Each month is set against the same month a year before, which takes the seasons out."""
    logs = np.full(months[-1] - months[0] + 1, np.nan)
    logs[months[inflow > 0] - months[0]] = np.log(inflow[inflow > 0])
    if np.isfinite(logs).sum() < 5 * MONTHS:
        return
    change = np.full(logs.size, np.nan)
    for month in range(MONTHS):  # across gaps, the last year that has this month
        known = month + MONTHS * np.flatnonzero(np.isfinite(logs[month::MONTHS]))
        change[known[1:]] = np.diff(logs[known])
    jumped = np.zeros(logs.size, dtype=bool)
    for length, factor in _LEAST_JUMP.items():
        if length < MONTHS and (inflow < 0).any():
            continue  # a net inflow comes as near to zero as chance has it
        windows = sliding_window_view(change, length)
        with warnings.catch_warnings(action="ignore"):  # about windows with no value
            typical = np.abs(np.nanmedian(windows, axis=1))
            typical[np.isfinite(windows).sum(axis=1) <= length / 2] = np.nan
            least = max(np.log(factor), _DEVIATIONS * _DEVIATION_PER_MEDIAN * np.nanmedian(typical))
        for start in np.flatnonzero(typical > least):
            jumped[start : start + length] |= np.abs(windows[start]) > least
    found = []
    at = np.flatnonzero(jumped)
    apart = (np.diff(at) > MONTHS // 2) | (np.diff(np.sign(change[at])) != 0)
    for stretch in np.split(at, np.flatnonzero(apart) + 1) if at.size else ():
        size = float(np.median(change[stretch]))
        times = f"{float(f'{np.exp(abs(size)):.2g}'):,.0f} times {'higher' if size > 0 else 'lower'}"
        found.append(f"{times} from {year_month(months[0] + stretch[0])}")
    if found:
        doubt = f"flows are unlike those of the year before: {listed(found, 6)}"
        reading.warn("jump", f"{doubt}. Check that the whole record is in one unit.")


def warn_of_runs(months: Ints, values: Floats, reading: Reading) -> None:
    """A run of one value is often a filled gap. `months` has the month of each value."""
    starts = np.flatnonzero(np.append(True, (np.diff(values) != 0) | (np.diff(months) > 1)))
    ends = np.append(starts[1:], values.size) - 1
    lengths = months[ends] - months[starts] + 1
    dry = values[starts] == 0
    # A dry season comes back, so only a dry spell far longer than the others is in doubt.
    usual_dry = np.sort(np.append(lengths[dry], [0, 0]))[-2]
    long = np.flatnonzero(np.where(dry, lengths > max(2, 3 * usual_dry), lengths >= _LONG_RUN))
    firsts, lasts = (map(year_month, months[end[long]]) for end in (starts, ends))
    runs = map("{:g} from {} to {}".format, values[starts[long]], firsts, lasts)
    if long.size:
        mend = reading.advice("missing", to="it")
        reading.warn("run_of_one_value", f"the flow stays at {listed(runs, 6)}. If that fills a gap, {mend}.")
