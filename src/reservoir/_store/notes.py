"""The level and kind of the notes among a file's details, which JSON keeps only as text."""

from collections.abc import Mapping
from typing import Any

from reservoir._util.notes import Level, Note

Labels = dict[str, tuple[Level, str]]


def labels_of(details: Mapping[str, Any]) -> Labels:
    """The level and kind of every note in a list among the details, by its text."""
    lists = (value for value in details.values() if isinstance(value, list | tuple))
    return {item: (item.level, item.kind) for items in lists for item in items if isinstance(item, Note)}


def with_notes(details: Mapping[str, Any], labels: Labels) -> dict[str, Any]:
    def restored(item: Any) -> Any:
        return Note(item, *labels[item]) if isinstance(item, str) and item in labels else item

    return {
        key: [restored(item) for item in value] if isinstance(value, list) else value
        for key, value in details.items()
    }


def first_release_labels(details: Mapping[str, Any]) -> Labels:
    """Labels for a file of the first release, which stored none and marked a level by its opening words.

    Those words are part of that format, so rewording today's notes does not bear on this.
    """
    of_a_record = set(details) == {"notes"}
    labels: Labels = {}
    for text in (*details.get("notes", ()), *details.get("warnings", ())):
        if text.startswith("Do not rely on this capacity"):
            labels[text] = Level.GRAVE, "capacity_overflows"
        elif of_a_record and not text.startswith("Warning: "):
            labels[text] = Level.INFO, ""
        else:
            labels[text] = Level.WARNING, ""
    return labels
