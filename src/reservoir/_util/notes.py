"""Remarks on a result, in words: code asks for a note's level or kind, and never reads its English."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self

from yaml.representer import Representer, SafeRepresenter


class Level(StrEnum):
    INFO = "info"  # says what was done; shown to those who ask
    WARNING = "warning"  # a doubt that must be seen with the result
    GRAVE = "grave"  # the result cannot be relied on


class Note(str):
    """A sentence for the user. It prints, joins and compares as the plain string that it is.

    `kind` names the finding in a word or two, such as `capacity_overflows`, and outlives any rewording.
    `figures` are the parts that it was written from.
    """

    level: Level
    kind: str
    figures: Mapping[str, Any]

    def __new__(cls, text: str, level: Level, kind: str, figures: Mapping[str, Any] | None = None) -> Self:
        note = super().__new__(cls, text)
        note.level, note.kind, note.figures = Level(level), kind, figures or {}
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, Level, str]]:
        return type(self), (str(self), self.level, self.kind)

    @property
    def unlabelled(self) -> str:
        """The sentence without the label that a record's warnings print with, for use under a heading."""
        return self.removeprefix("Warning: ")


def warning(kind: str, text: str) -> Note:
    return Note(text, Level.WARNING, kind)


def at_level(notes: Iterable[str], *levels: Level) -> list[Note]:
    """The notes at any of these levels. A plain string counts as information."""
    marked = (note if isinstance(note, Note) else Note(note, Level.INFO, "") for note in notes)
    return [note for note in marked if note.level in levels]


# PyYAML goes by the exact type, and would refuse to write a design's notes as the text that they are.
for _representer in (SafeRepresenter, Representer):
    _representer.add_representer(Note, lambda dumper, note: dumper.represent_str(str(note)))
