"""Signs that a record is not what it seems: in what its file says of it, and in its values."""

import re
import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reservoir._records import words
from reservoir._records.layouts import Layout
from reservoir._records.reading import Reading, listed, quoted
from reservoir._records.table import DataTable
from reservoir._records.words import Kind, fold
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS, year_month
from reservoir._util.errors import InputError
from reservoir._util.flow_units import units_in, without_figures

# For a stretch of so many months, the least factor that counts as a jump. It must also lie this many
# standard deviations out, so that a desert river's droughts pass.
_LEAST_JUMP = {12: 7.0, 3: 80.0, 1: 200.0}
_DEVIATIONS = 6.0
_DEVIATION_PER_MEDIAN = 1.4826  # of a normal variable's absolute value
_LONG_RUN = 6  # months
_DECLARES_UNIT = re.compile(r"(?:datatype |ts )?units? ?(?:of measure|name|symbol)? (.+)")
_DECLARES_QUANTITY = re.compile(
    r"(?:datatype )?(?:parameter ?(?:type)?(?: name)?|(?:ts|time ?series) name|measurementtype) (.+)"
)
_TITLE_LINES, _TITLE_LENGTH = 3, 80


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
    if not (at := np.flatnonzero(jumped)).size:
        return
    found, apart = [], (np.diff(at) > MONTHS // 2) | (np.diff(np.sign(change[at])) != 0)
    for stretch in np.split(at, np.flatnonzero(apart) + 1):
        size = float(np.median(change[stretch]))
        times = f"{float(f'{np.exp(abs(size)):.2g}'):,.0f} times {'higher' if size > 0 else 'lower'}"
        found.append(f"{times} from {year_month(months[0] + stretch[0])}")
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


def _declared(table: DataTable, key: re.Pattern[str]) -> list[str]:
    return [found[1] for line in table.prose if (found := key.match(fold(line)))]


def check_quantity(table: DataTable, layout: Layout, said: list[str], reading: Reading) -> None:
    """Refuse levels, rainfall and depths. A column that the user names may be called anything."""
    texts, column_given = [layout.description, *said], reading.given("column") is not None
    # A unit of volume does not make a flow: storage has one too.
    quantity = [] if words.names_flow(" ".join(texts)) else _declared(table, _DECLARES_QUANTITY)
    if all(words.kind_of(text) is not Kind.FLOW for text in texts):
        units, top = _declared(table, _DECLARES_UNIT), table.prose[:_TITLE_LINES]
        has_unit = any(_DECLARES_UNIT.match(fold(line)) and units_in(line) for line in table.prose)
        if not has_unit and not any(words.kind_of(text) is Kind.FLOW for text in quantity + top):
            texts += units + [line for line in top if re.search(r"[^\d ] ?(?:\((?:m|ft|cm)\)|\bmm\b)", line)]
    elif words.kind_of(layout.description) is Kind.FLOW and not units_in(" ".join(texts)):
        short = (line for line in table.prose if len(line) < _TITLE_LENGTH and re.search(r"\bmm\b", line))
        texts += [line for line in short if not units_in(line) and words.kind_of(line) is Kind.DEPTH]
    for text in [" ".join(quantity), *texts]:
        kind = words.kind_of(text)
        in_length = re.search(r"[(\[](?:m|cm|mm|ft|feet)[)\]]", text, re.IGNORECASE)
        if kind in (Kind.FLOW, Kind.UNKNOWN) or (column_given and kind is not Kind.DEPTH and not in_length):
            continue
        if kind is Kind.OUTFLOW and len(layout.values) > 1:
            continue  # no option could overrule the refusal
        mend = "Give a record of volumes or flow rates"
        if not column_given and len(layout.values) == 1:
            mend += f", or {reading.advice('column')} if this is one"
        raise InputError(f"{quoted(text.strip())} is {kind.value}. {mend}")
    # A title's words may belong to a place, as in "Snow Creek", so they warn and do not refuse.
    titles = [line for line in table.prose[:_TITLE_LINES] if len(line) < _TITLE_LENGTH]
    title = " ".join(line for line in titles if without_figures(line) == line)
    kind = words.kind_of(title)
    if kind not in (Kind.FLOW, Kind.UNKNOWN) and not words.names_flow(" ".join([layout.description, *said])):
        reading.warn("title", f"the title {quoted(title)} suggests {kind.value}. Check what the file holds.")
    # In a reservoir's own log, a bare "discharge" is usually what leaves it.
    is_named = column_given or len(layout.values) > 1 or words.names_inflow(layout.description)
    if not is_named and any(words.STORED.search(fold(name)) for name in table.names):
        doubt = f"column {layout.name} stands beside a storage, and so may be the release"
        reading.warn("beside_storage", f"{doubt}. If it is the inflow, {reading.advice('column', to='it')}.")
