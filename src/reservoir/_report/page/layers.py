"""Altair charts drawn over one another, and the Vega-Lite that a drawing stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self


def spec_of(drawing: Any) -> dict[str, Any]:
    """Unchecked and with no data, since Altair is slow at both. The page supplies the rows."""
    spec: dict[str, Any] = drawing.to_dict(validate=False, context={"top_level": False, "data": None})
    return spec


@dataclass(frozen=True)
class Layers:
    """`alt.layer` copies every part several times over, which would take half of a report's time."""

    parts: tuple[Any, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __add__(self, above: Any) -> Self:
        return type(self)((*self.parts, above), self.settings)

    def transform_filter(self, test: str) -> Self:
        return type(self)(self.parts, {**self.settings, "transform": [{"filter": test}]})

    def to_dict(self, **_: Any) -> dict[str, Any]:
        return {"layer": list(map(spec_of, self.parts)), **self.settings}


def layer(*parts: Any, **settings: Any) -> Layers:
    """The first is at the bottom."""
    return Layers(parts, settings)
