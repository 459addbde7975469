"""What a solver or a check has found, as a kind and its figures. `_wording` writes the sentence, last."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from reservoir._util.notes import Level, Note
from reservoir._util.units import METRIC, Dimension, Quantity, Units


@dataclass(frozen=True)
class Finding:
    kind: str
    figures: Mapping[str, Any]  # names, plain numbers, `Quantity`s and other findings, or lists of them
    level: Level


def finding(kind: str, level: Level = Level.WARNING, /, **figures: Any) -> Finding:
    return Finding(kind, figures, level)


class Sentence(str):
    """An error or a remark that quotes quantities. It reads as metric, and can be written in other units.

    `template` is for `str.format`, so a user's own words go among the figures and never into it.
    """

    template: str
    figures: Mapping[str, Any]

    def __new__(cls, template: str, /, **figures: Any) -> Self:
        sentence = super().__new__(cls, template.format(**figures))
        sentence.template, sentence.figures = template, figures
        return sentence

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.template,), self.figures


# Text stands for itself: a reader's note on a file, or what an earlier release stored.
Message = Finding | str


def in_units(value: Any, units: Units = METRIC) -> Any:
    """A quantity or a `Sentence` as the user is to read it. Anything else is left as it is."""
    if isinstance(value, Sentence):
        return value.template.format(**{name: in_units(part, units) for name, part in value.figures.items()})
    return Quantity(value.value, value.dimension, units) if isinstance(value, Quantity) else value


def to_json(value: Any) -> str:
    """Findings, or whatever holds them."""

    def plain(part: Any) -> Any:
        match part:
            case Finding():
                return {"kind": part.kind, "level": part.level, "figures": plain(part.figures)}
            case Quantity():
                return {"value": float(part.value), "of": part.dimension.of, "per": part.dimension.per}
            case Sentence():
                return {"template": part.template, "figures": plain(part.figures)}
            case Note():
                return {"text": str(part), "level": part.level, "kind": part.kind}
            case Mapping():
                return {name: plain(inner) for name, inner in part.items()}
            case list() | tuple():
                return [plain(inner) for inner in part]
        return part

    return json.dumps(plain(value), default=lambda array: array.tolist())


def from_json(text: str | bytes) -> Any:
    def restored(part: dict[str, Any]) -> Any:
        match part:
            case {"kind": kind, "level": level, "figures": figures}:
                return Finding(kind, figures, Level(level))
            case {"value": value, "of": of, "per": per}:
                return Quantity(value, Dimension(of, per))
            case {"template": template, "figures": figures}:
                return Sentence(template, **figures)
            case {"text": words, "level": level, "kind": kind}:
                return Note(words, level, kind)
        return part

    return json.loads(text, object_hook=restored)


def packed(findings: Any) -> str:
    """For a cell of a table that has not been put into words yet. It is empty where there are none."""
    return to_json(findings) if findings else ""
