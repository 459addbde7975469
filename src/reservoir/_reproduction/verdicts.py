"""One statement of the thesis beside our own result. The verdict is computed, never written down."""

from dataclasses import dataclass
from math import isfinite

from reservoir._util.rows import Row

AGREES, CLOSE, DIFFERS, UNCHECKED, FASTER = "agrees", "close", "differs", "not checked", "faster"
_CLOSE = 0.02


@dataclass(frozen=True)
class Topic:
    """Makes the rows of one table. `why` explains a difference, so a row that agrees drops it."""

    title: str

    def row(self, place: str, quantity: str, thesis: str, ours: str, verdict: str, why: str = "") -> Row:
        why = "" if verdict == AGREES else why
        stated = {"place": place, "quantity": quantity, "thesis": thesis, "ours": ours}
        return {"topic": self.title, **stated, "verdict": verdict, "why": why}

    def figure(self, place: str, quantity: str, printed: str, ours: float | None, why: str = "") -> Row:
        """It agrees within one unit of the last printed digit, since the thesis sometimes truncates."""
        if ours is None:
            return self.row(place, quantity, printed, "none", DIFFERS, why)
        value, digits = float(printed.replace("∞", "inf")), len(printed.partition(".")[2])
        gap = abs(ours - value)
        verdict = DIFFERS
        if isfinite(gap):
            verdict = AGREES if gap < 10**-digits else CLOSE if gap <= _CLOSE * abs(value) else DIFFERS
        decimals = digits + 1 if digits < 2 or abs(value) < 1 else digits
        row = self.row(place, quantity, printed, f"{ours:.{decimals}f}", verdict, why)
        return row | {"thesis_value": value, "our_value": ours}

    def exactly(self, place: str, quantity: str, printed: float, ours: float | None, why: str = "") -> Row:
        same = ours is not None and abs(ours - printed) <= 1e-9 * abs(printed)
        shown = "none" if ours is None else f"{ours:,.10g}"
        row = self.row(place, quantity, f"{printed:,.10g}", shown, AGREES if same else DIFFERS, why)
        return row | {"thesis_value": float(printed), "our_value": None if ours is None else float(ours)}

    def claim(self, place: str, quantity: str, thesis: str, ours: str, holds: bool, why: str = "") -> Row:
        return self.row(place, quantity, thesis, ours, AGREES if holds else DIFFERS, why)

    def at_least(self, place: str, quantity: str, bound: float, ours: float, why: str = "") -> Row:
        row = self.claim(place, quantity, f"≥ {bound:g}", f"{ours:.4f}", ours >= bound, why)
        return row | {"thesis_value": bound, "our_value": ours}


def if_shown(holds: object, explanation: str) -> str:
    """An explanation that says something of our results is given only while they bear it out."""
    return explanation if holds else ""


def months(steps: list[int]) -> str:
    if len(steps) > 2 and steps == list(range(steps[0], steps[-1] + 1)):
        return f"{steps[0]} to {steps[-1]}"
    return ", ".join(map(str, steps)) or "none"
