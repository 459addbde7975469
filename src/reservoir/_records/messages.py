"""Phrases that the reader's messages share."""

from collections.abc import Iterable
from itertools import groupby

from reservoir._util.calendar import year_month
from reservoir._util.notes import Level, Note, warning


def remark(notes: list[str], kind: str, text: str) -> None:
    """Say what was done. A note whose kind is an option's name shows that the option had an effect."""
    notes.append(Note(text, Level.INFO, kind))


def warn(notes: list[str], kind: str, text: str) -> None:
    notes.append(warning(kind, f"Warning: {text}"))


def option(key: str, example: str = "") -> str:
    """An option, as both a study file and the command line spell it."""
    return f"`{key}` (--{key.replace('_', '-')}{' ' + example if example else ''})"


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(items: Iterable[str], most: int = 12) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def spans(months: list[int]) -> str:
    runs = [[month for _, month in run] for _, run in groupby(enumerate(months), lambda at: at[1] - at[0])]
    return listed(year_month(run[0]) + (f" to {year_month(run[-1])}" if run[1:] else "") for run in runs)
