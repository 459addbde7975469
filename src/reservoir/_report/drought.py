"""The record's worst drought. It is defined by the river alone, so it is the same for every policy."""

import numpy as np

from reservoir._report.results import ResultRows
from reservoir._util.rows import Row

_DROUGHT_MONTHS, _MONTHS_BEFORE, _MONTHS_AFTER = 24, 6, 12


def driest_spell(months: list[Row]) -> range:
    """The positions of the unbroken two years with the least inflow, or of the longest that gaps allow."""
    summed = np.cumsum([0, *(row["inflow"] for row in months)])
    runs = np.array([row["run"] for row in months])
    for length in range(min(_DROUGHT_MONTHS, len(months)), 0, -1):
        if (unbroken := runs[: len(runs) - length + 1] == runs[length - 1 :]).any():
            break
    first = int(np.where(unbroken, summed[length:] - summed[:-length], np.inf).argmin())
    return range(first, first + length)


def around(spell: range, months: list[Row]) -> range:
    """With the lead-in and the recovery, as far as the nearest gaps."""
    near = range(max(spell.start - _MONTHS_BEFORE, 0), min(spell.stop + _MONTHS_AFTER, len(months)))
    unbroken = [at for at in near if months[at]["run"] == months[spell.start]["run"]]
    return range(unbroken[0], unbroken[-1] + 1)


def months_short(results: ResultRows, policy: str, window: range) -> dict[str, int]:
    """Of each supply that the study has."""
    months, short = results.rows(f"replay_{policy}")[window.start : window.stop], {}
    steps = np.array([row["step"] - 1 for row in months])
    for name in results.supplies:
        promise = results.promise(policy, name)
        short[name] = int(np.sum(~promise.holds(np.array([row[promise.trace] for row in months]), steps)))
    return short
