"""Figures and names as a reader meets them."""

from collections.abc import Callable
from math import floor, log10

# For each column of a result, its heading and how it is written.
Measures = dict[str, tuple[str, Callable[[float | None], str]]]

NOTHING = "–"
PROMISES = {
    "dead_storage": "Dead storage",
    "flood": "Flood reserve",
    "target": "Water target",
    "firm_energy": "Firm energy",
    "carryover": "Carry-over",
    "target_available": "Target in store",
    "potential_energy": "Energy within reach",
    "firm_energy_year": "Firm energy all year",
}
MEANINGS = {
    "dead_storage": "the lake stays above dead storage",
    "flood": "the flood reserve stays empty",
    "target": "the target is released in full",
    "firm_energy": "the firm energy is made",
    "carryover": "the year ends no lower than it began",
    "target_available": "the target's water is in the lake",
    "potential_energy": "the water in store could make the firm energy",
}


def figure(value: float | None) -> str:
    """Three or four significant digits, every whole one, and an exponent only for the absurd."""
    if value is None:
        return NOTHING
    size = abs(value)
    if size < 1e-9:
        return "0"
    if size >= 1e13:
        return f"{value:.1e}"
    decimals = max(0, (3 if size >= 100 else 2) - floor(log10(size)))
    text = f"{size:,.{decimals}f}"
    return "−" * (value < 0) + (text.rstrip("0").rstrip(".") if decimals else text)


def change(value: float | None) -> str:
    text = figure(value)
    return f"+{text}" if text[0].isdigit() and text != "0" else text


def percent(share: float | None, against: float | None = None) -> str:
    """With enough digits that rounding never reaches or crosses never, always, or the level `against`."""
    if share is None:
        return NOTHING
    if against is not None and abs(share - against) <= 1e-9:
        return asked(against)
    if 0.9999 < share < 1 - 1e-9 and (against or 0) <= 0.9999:
        return ">99.99%"
    marks = [100 * mark for mark in (0, 1, against) if mark is not None and abs(share - mark) > 1e-9]
    for decimals in range(1, 9):
        shown = round(100 * share, decimals)
        if all((shown - mark) * (1 if 100 * share > mark else -1) > 1e-10 for mark in marks):
            break
    return f"{shown:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def asked(level: float) -> str:
    """A level that the study states, unrounded."""
    return f"{100 * level:.8g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
