"""Text in the reader's units.

Every sentence and heading is written in metric units, with the unit after its figure or in brackets, and is
stored so. This is the one place that turns it into the study's units, figure and unit together, just before
it is shown. What it does not recognise keeps its metric unit, and so stays true.
"""

import re
from collections.abc import Iterable
from math import floor, log10
from typing import Any

from reservoir._util.units import AREA, DEPTH, FLOW, LENGTH, METRIC, PER_VOLUME, VOLUME, Dimension, Units
from reservoir._util.wording import Figure, figure

_DIMENSIONS = {METRIC.label(one): one for one in (FLOW, VOLUME, AREA, DEPTH, LENGTH, PER_VOLUME)}
_UNIT = rf"(?P<unit>{'|'.join(_DIMENSIONS)})(?![\w/])"
_NUMBER = r"(?<![\w.,])[-−+]?\d(?:,?\d)*(?:\.\d+)?(?:e[-+]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<figures>(?:between {_NUMBER} and |over {_NUMBER} up to |{_NUMBER} to )?{_NUMBER}) {_UNIT}"
)
# Advice to be typed as it stands, which therefore carries no unit.
_SETTING = re.compile(r"(\bdam\.\w+_(?:capacity|storage|reserve|release) )(\d+(?:\.\d+)?)(?![\d,.]* MCM)")
_IN_BRACKETS = re.compile(rf"(?<=\(){_UNIT}(?=(?: a \w+)?\))")


class Rewording:
    def __init__(self, units: Units, users_words: Iterable[str] = ()) -> None:
        """`users_words`, such as a currency called "m USD", are left as they are."""
        self.units = units
        kept = [word for word in users_words if re.search(_UNIT, word) and word not in ("", "MCM")]
        self._kept = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, kept))})(?!\w)" if kept else "(?!)")

    @classmethod
    def for_study(cls, study: Any) -> "Rewording":
        names = (demand.name for demand in study.demands)
        return cls(Units(vars(study.units)), [study.name, study.economics.currency, *names])

    def sentence(self, text: str) -> str:
        """With each quantity converted, as "116.3 MCM" to "94.3 taf"."""
        if self.units.are_metric:
            return text
        parts = self._kept.split(text)
        parts[::2] = [_QUANTITY.sub(self._quantity, _SETTING.sub(self._setting, part)) for part in parts[::2]]
        return "".join(parts)

    def _setting(self, found: re.Match[str]) -> str:
        return f"{found[1]}{float(f'{self.units.from_metric(float(found[2]), VOLUME):.7g}'):.12g}"

    def _quantity(self, found: re.Match[str]) -> str:
        dimension = _DIMENSIONS[found["unit"]]
        return f"{self.figures(found['figures'], dimension)} {self.units.label(dimension)}"

    def names_a_unit(self, text: str) -> bool:
        return bool(_QUANTITY.search(text))

    def dimension(self, heading: str) -> Dimension | None:
        """That of the values under a heading such as "Spill (MCM a year)", if they need converting."""
        found = _IN_BRACKETS.search(self._kept.sub("", heading))
        return (
            _DIMENSIONS[found["unit"]] if found and self.units.size(_DIMENSIONS[found["unit"]]) != 1 else None
        )

    def heading(self, text: str) -> str:
        """Only for a heading whose values are converted too."""
        parts = self._kept.split(self.sentence(text))
        parts[::2] = [
            _IN_BRACKETS.sub(lambda at: self.units.label(_DIMENSIONS[at[0]]), part) for part in parts[::2]
        ]
        return "".join(parts)

    def figures(self, text: str, dimension: Dimension) -> str:
        """With every number converted, but for percentages."""
        size = self.units.size(dimension)
        if size == 1:
            return text
        if isinstance(text, Figure):
            return figure(text.value / size)
        return re.sub(rf"{_NUMBER}(?![\d.,]*%)", lambda n: _shortest(n[0], size), text)


def _shortest(written: str, size: float) -> str:
    """The fewest digits that agree with a rounded figure, so that 123.348 MCM is 100 taf, as typed."""
    sign, digits = (written[0], written[1:]) if written[0] in "-−+" else ("", written)
    if not (value := float(digits.replace(",", ""))):
        return written
    # Zeros after the point are dropped in writing, so a figure is good to three digits at least.
    known = max(3, len(re.sub(r"e.*|\D", "", digits).lstrip("0")))
    slack = 0.5 * 10.0 ** (floor(log10(value)) + 1 - known) / size
    exact = value / size
    count = next((n for n in range(1, known) if abs(float(f"{exact:.{n}g}") - exact) <= slack), known)
    decimals = count - 1 - floor(log10(exact))
    text = f"{round(exact, decimals):,.{max(decimals, 0)}f}"
    return sign + (text.rstrip("0").rstrip(".") if decimals > 0 else text)
