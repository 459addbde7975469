"""The lifetime design beside its bound. The solver stores none that any curves beat."""

from dataclasses import dataclass

from reservoir._report.page.headings import DisplayUnit
from reservoir._report.results import ResultRows
from reservoir._util.notes import Level
from reservoir._util.rows import Row

# By the design's column, its quantity in `dependable`.
_BOUNDED = {"firm_energy": "firm_energy", "capacity": "capacity", "yield_factor": "yield"}
# Under this share, a reader would go looking for the rest.
_WIDE_GAP = 0.9


@dataclass(frozen=True)
class BestPossible:
    quantity: str
    value: float
    unit: DisplayUnit
    share: float  # of it that the curves reach
    loose: bool  # known to be so far from any real rule that the share says nothing of the curves

    @property
    def side(self) -> str:
        return "at least" if self.quantity == "capacity" else "at most"

    @property
    def limit(self) -> str:
        return f"{self.side} {self.unit.written(self.value)}"

    @property
    def gap(self) -> str:
        """Whose fault the rest may be, where that needs saying."""
        if self.loose:
            return "This bound is loose, so it does not show how much better another rule could do."
        return "No rule need reach the bound, so the gap may be its own." if self.share < _WIDE_GAP else ""

    def passed_by(self, interval: Row) -> bool:
        """Whether the favourable end of a row of `dependable` lies beyond it."""
        if interval["quantity"] != self.quantity or interval["low"] is None:
            return False
        if self.quantity == "capacity":
            return bool(interval["low"] < self.value)
        return bool(interval["high"] is None or interval["high"] > self.value)


def bound_of(results: ResultRows) -> BestPossible | None:
    design = results.lifetime
    for column, quantity in _BOUNDED.items():
        if bound := design.get(f"{column}_bound"):
            share = bound / design[column] if column == "capacity" else design[column] / bound
            value = bound * sum(results.targets) if column == "yield_factor" else bound
            loose = any(note.kind == "loose_bound" for note in results.notes(results.lifetime_policy, *Level))
            return BestPossible(quantity, value, results.headings[quantity].unit, share, loose)
    return None
