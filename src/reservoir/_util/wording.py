"""Figures and lists inside sentences."""

from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from functools import partial
from math import floor, log10

NOTHING = "–"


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
    return f"{value:.1e}" if size >= 1e13 else text


def in_columns(values: Iterable[float], decimals: int) -> list[str]:
    """All with the same decimals: at least these, and enough to give the largest three digits."""
    values = list(values)
    if largest := max(map(abs, values), default=0):
        decimals = min(max(decimals, 2 - floor(log10(largest))), 9)
    return [f"{value:,.{decimals}f}" for value in values]


def formatted(style: str, value: float) -> str:
    """As `format` gives it, but a large number is written out, as acre-feet must be."""
    text = format(value, style)
    return format(float(text.replace(",", "")), ",.0f" if "," in style else ".0f") if "e+" in text else text


def _ungrouped(value: float) -> str:
    """At least three significant digits, and nothing between the thousands."""
    decimals = max(0, (3 if value >= 10 else 2) - floor(log10(value))) if value > 0 else 0
    return f"{value:.{decimals}f}"


def _limit(rounding: str, value: float) -> str:
    """Six digits, or every whole one, so that what was typed comes back."""
    digits = Context(max(6, len(f"{abs(value):.0f}")), rounding)
    return f"{digits.create_decimal(f'{value:.12g}').normalize():f}"


# How a quantity may be written. A limit to be typed is rounded towards the side that works.
STYLES: dict[str, Callable[[float], str]] = {
    "": figure,
    "ungrouped": _ungrouped,
    "tenths": lambda value: in_columns([value], 1)[0],
    "typed": partial(_limit, ROUND_HALF_EVEN),
    "at_least": partial(_limit, ROUND_CEILING),
    "at_most": partial(_limit, ROUND_FLOOR),
}


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
