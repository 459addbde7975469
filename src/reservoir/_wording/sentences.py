"""Findings in words, and in the reader's units."""

from typing import Any

from reservoir._util.findings import Finding
from reservoir._util.notes import Note
from reservoir._wording import adaptive, bound, ccp, inflows, lifetime, policies
from reservoir._wording.reader import Reader

SENTENCES = {
    kind: sentence
    for module in (adaptive, bound, ccp, inflows, lifetime, policies)
    for kind, sentence in module.SENTENCES.items()
}
_ENGINEER = Reader()


def worded(value: Any, reader: Reader = _ENGINEER) -> Any:
    """A finding as a `Note`, and likewise every finding in a list or among the values of a dict."""
    match value:
        case Finding():
            write, figures = SENTENCES[value.kind], worded(value.figures, reader)
            text = reader.fill(write, **figures) if isinstance(write, str) else write(reader, **figures)
            return Note(text, value.level, value.kind, figures)
        case dict():
            return {name: worded(inner, reader) for name, inner in value.items()}
        case list() | tuple():
            return type(value)(worded(inner, reader) for inner in value)
    return reader.figure(value)
