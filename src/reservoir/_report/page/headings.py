"""Units as the reader meets them, and headings that carry one.

Sections work in metric figures. A table or a chart converts each by the heading that it stands under, so the
two cannot disagree. A sentence asks the unit to write its figure.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from reservoir._util.units import Dimension, Units
from reservoir._util.wording import figure


@dataclass(frozen=True)
class DisplayUnit:
    label: str = ""
    factor: float = 1  # from the stored figure to the one shown
    write: Callable[[Any], str] = figure

    @classmethod
    def of(cls, units: Units, dimension: Dimension, period: str = "") -> Self:
        return cls(f"{units.label(dimension)} {period}".strip(), 1 / units.size(dimension))

    def convert(self, stored: Any) -> Any:
        return stored and stored * self.factor

    def figure(self, stored: float | None) -> str:
        return self.write(self.convert(stored))

    def written(self, stored: float | None) -> str:
        """As in "94.3 taf a year"."""
        return f"{self.figure(stored)} {self.label}"

    def span(self, low: float, high: float) -> str:
        """Without the label, and as one figure if both are written alike."""
        return " to ".join(dict.fromkeys(map(self.figure, (low, high))))

    def heading(self, name: str) -> "Heading":
        return Heading(f"{name} ({self.label})" if self.label else name, self)


# The same in every study.
NUMBER, PERCENT = DisplayUnit(), DisplayUnit("%", 100)
MWH, MWH_A_MONTH, MWH_A_YEAR, MW = map(DisplayUnit, ("MWh", "MWh a month", "MWh a year", "MW"))


class Heading(str):
    """The name of a column or a row, as it is shown. Any other string heads figures that need no unit."""

    unit: DisplayUnit

    def __new__(cls, text: str, unit: DisplayUnit = NUMBER) -> Self:
        heading = super().__new__(cls, text)
        heading.unit = unit
        return heading


def unit_under(*labels: object) -> DisplayUnit:
    """That of the first of these to have one."""
    return next((label.unit for label in labels if isinstance(label, Heading)), NUMBER)
