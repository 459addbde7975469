"""Figures and lists inside sentences."""

from math import floor, log10


def volume(mcm: float) -> str:
    """At least three significant digits, and no exponent."""
    decimals = max(0, (3 if mcm >= 10 else 2) - floor(log10(mcm))) if mcm > 0 else 0
    return f"{mcm:.{decimals}f} MCM"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
