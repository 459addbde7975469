"""The units in which a user writes a study and reads its results.

All that lies between is in MCM, m, km², mm and m³/s.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from reservoir._util.flow_units import parse_unit, units_in
from reservoir._util.wording import STYLES, figure, formatted


@dataclass(frozen=True)
class Dimension:
    """A base unit, or one over another, by their keys in a study's `units`."""

    of: str = ""
    per: str = ""


VOLUME, LENGTH, AREA, DEPTH, FLOW = map(Dimension, ("volume", "length", "area", "depth", "flow"))
PER_VOLUME, LENGTH_PER_VOLUME = Dimension(per="volume"), Dimension("length", "volume")
STORAGE_OR_LEVEL = Dimension("volume or length")  # a rule curve's, which `operation.rule.in` settles
UNCHANGED = Dimension()  # energy, money, shares and counts


class Scale(NamedTuple):
    label: str
    size: float  # in the metric unit of its kind


_METRIC = {"volume": "MCM", "length": "m", "area": "km²", "depth": "mm", "flow": "m³/s"}
_FOOT = 0.3048
MCM_A_DAY = 0.0864  # from one m³/s
_METRES, _FEET = r"m|met(?:er|re|ro)s?|masl|msnm|mamsl", r"ft|feet|foot"
_SPELLINGS = {
    "length": {_METRES: Scale("m", 1), _FEET: Scale("ft", _FOOT)},
    "area": {
        r"km2|sq(?:uare)? ?(?:km|kilomet(?:er|re)s?)": Scale("km²", 1),
        r"ha|hectares?": Scale("ha", 0.01),
        r"m2|sq(?:uare)? ?(?:m|met(?:er|re)s?)": Scale("m²", 1e-6),
        r"ac|acres?": Scale("acres", 43560 * _FOOT**2 / 1e6),
        r"mi2|sq(?:uare)? ?mi(?:les?)?": Scale("mi²", (5280 * _FOOT) ** 2 / 1e6),
        rf"ft2|sq(?:uare)? ?(?:{_FEET})": Scale("ft²", _FOOT**2 / 1e6),
    },
    "depth": {
        "mm": Scale("mm", 1),
        "cm": Scale("cm", 10),
        _METRES: Scale("m", 1000),
        r"in|inch(?:es)?": Scale("in", 25.4),
        _FEET: Scale("ft", 1000 * _FOOT),
    },
}
_EXAMPLES = {"volume": "mcm, m3, km3, ML, af, taf or maf", "flow": "m3/s, l/s, ML/d or cfs"}


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKD", text).replace("^", "").casefold()).strip()


def scale_of(kind: str, name: str) -> Scale:
    """`kind` is a key of a study's `units`. Raises ValueError for a name that is no unit of that kind."""
    if kind in _SPELLINGS:
        for spelling, scale in _SPELLINGS[kind].items():
            if re.fullmatch(spelling, _plain(name)):
                return scale
        known = ", ".join(scale.label.replace("²", "2") for scale in _SPELLINGS[kind].values())
    else:
        known = _EXAMPLES[kind]
        if units_in(name) and (unit := parse_unit(name)).is_rate == (kind == "flow"):
            size = unit.size / MCM_A_DAY if unit.is_rate else unit.size
            return (
                Scale(_METRIC[kind], 1)
                if abs(size - 1) < 1e-12
                else Scale(unit.name.replace("m3", "m³"), size)
            )
    raise ValueError(f"{name!r} is not a unit of {kind}; use {known}")


class Units:
    """Converts figures between the user's units and the metric ones, and writes them for the user."""

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        given = names or {}
        self._scales = {
            kind: scale_of(kind, given[kind]) if kind in given else Scale(label, 1)
            for kind, label in _METRIC.items()
        }
        self.are_metric = all(scale.size == 1 for scale in self._scales.values())

    @classmethod
    def of(cls, study: Any) -> "Units":
        return cls(vars(study.units))

    def size(self, dimension: Dimension) -> float:
        """The user's unit, in the metric one."""
        of, per = (self._scales[kind].size if kind else 1.0 for kind in (dimension.of, dimension.per))
        return of / per

    def label(self, dimension: Dimension) -> str:
        of, per = (self._scales[kind].label if kind else "" for kind in (dimension.of, dimension.per))
        return f"{of} per {per}".strip() if per else of

    def to_metric(self, value: float, dimension: Dimension) -> float:
        return converted(value, self.size(dimension))

    def from_metric(self, value: float, dimension: Dimension) -> float:
        return converted(value, 1 / self.size(dimension))

    def written(self, value: float, dimension: Dimension, write: Callable[[float], str] = figure) -> str:
        """A metric value in the user's unit, as in "94.3 taf"."""
        return f"{write(self.from_metric(value, dimension))} {self.label(dimension)}".rstrip()


def converted(value: float, factor: float) -> float:
    """Without the last digits' noise, so that a round figure comes back from another unit as it left."""
    return value if factor == 1 else float(f"{value * factor:.13g}")


METRIC = Units()


@dataclass(frozen=True)
class Quantity:
    """A metric value with its dimension. In a format string it is written in `units`, with their label.

    The format is one of `STYLES`, or any that a float takes.
    """

    value: float
    dimension: Dimension
    units: Units = METRIC

    @property
    def unit(self) -> str:
        return self.units.label(self.dimension)

    @property
    def bare(self) -> "Quantity":
        """With no label, as the first of a range."""
        return Quantity(self.units.from_metric(self.value, self.dimension), UNCHANGED)

    def __format__(self, style: str) -> str:
        return self.units.written(self.value, self.dimension, STYLES.get(style, partial(formatted, style)))


def volume(value: float) -> Quantity:
    return Quantity(value, VOLUME)


def length(value: float) -> Quantity:
    return Quantity(value, LENGTH)
