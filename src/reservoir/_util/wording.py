"""Figures and lists inside sentences."""

from collections.abc import Iterable
from math import floor, log10

NOTHING = "–"


class Figure(str):
    """A number as it is written, which keeps its value so that it can be written again in another unit."""

    value: float


def figure(value: float | None) -> str:
    """Three or four significant digits, every whole one, and an exponent only for the absurd."""
    if value is None:
        return NOTHING
    size = abs(value)
    if size < 1e-9:
        return "0"
    decimals = max(0, (3 if size >= 100 else 2) - floor(log10(size)))
    text = f"{size:,.{decimals}f}"
    text = ("−" if value < 0 else "") + (text.rstrip("0").rstrip(".") if decimals else text)
    written = Figure(f"{value:.1e}" if size >= 1e13 else text)
    written.value = value
    return written


def in_columns(values: Iterable[float], decimals: int) -> list[str]:
    """All with the same decimals: at least these, and enough to give the largest three digits."""
    values = list(values)
    if largest := max(map(abs, values), default=0):
        decimals = min(max(decimals, 2 - floor(log10(largest))), 9)
    return [f"{value:,.{decimals}f}" for value in values]


def volume(mcm: float) -> str:
    """At least three significant digits, and no exponent."""
    decimals = max(0, (3 if mcm >= 10 else 2) - floor(log10(mcm))) if mcm > 0 else 0
    return f"{mcm:.{decimals}f} MCM"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
