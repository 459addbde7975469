"""The lifetime design beside its bound. A beaten one, which earlier releases stored, is never shown."""

from dataclasses import dataclass

from reservoir._report.page.headings import DisplayUnit
from reservoir._report.results import ResultRows
from reservoir._util.notes import Level
from reservoir._util.rows import Row

# By the design's column, its quantity in `dependable`.
_BOUNDED = {"firm_energy": "firm_energy", "capacity": "capacity", "yield_factor": "yield"}
# Under this share, a reader would go looking for the rest.
_WIDE_GAP = 0.9
BEATEN = "No bound is given, because the curves beat the one that was computed, which shows it to be wrong."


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


def unbeaten(row: Row, column: str) -> float | None:
    """The bound on one column of the design or of a row of its frontier, unless those curves do better."""
    bound, reached = row.get(f"{column}_bound"), row.get(column)
    if bound is None or reached is None:
        return bound
    return bound if (bound <= reached if column == "capacity" else reached <= bound) else None


def is_beaten(results: ResultRows) -> bool:
    """The bounds on net benefit rest on this one, and fall with it."""
    row = results.lifetime
    return any(row.get(f"{name}_bound") is not None and unbeaten(row, name) is None for name in _BOUNDED)


def benefit_bound(results: ResultRows) -> float | None:
    """It is for a dam of any size, so any point of the frontier can beat it."""
    bound = None if is_beaten(results) else unbeaten(results.lifetime, "net_benefit")
    found = {row["net_benefit"] for row in results.lifetime_rows("frontier")} - {None}
    return None if bound is None or any(benefit > bound for benefit in found) else bound


def bound_of(results: ResultRows) -> BestPossible | None:
    design = results.lifetime
    for column, quantity in _BOUNDED.items():
        if bound := unbeaten(design, column):
            share = bound / design[column] if column == "capacity" else design[column] / bound
            value = bound * sum(results.targets) if column == "yield_factor" else bound
            loose = any(note.kind == "loose_bound" for note in results.notes(results.lifetime_policy, *Level))
            return BestPossible(quantity, value, results.headings[quantity].unit, share, loose)
    return None
