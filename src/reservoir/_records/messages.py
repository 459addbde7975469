"""Phrases that the reader's messages share."""

from collections.abc import Iterable


def option(key: str, example: str = "") -> str:
    """An option, as both a study file and the command line spell it."""
    return f"`{key}` (--{key.replace('_', '-')}{' ' + example if example else ''})"


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(items: Iterable[str], most: int = 12) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def month_name(serial: int) -> str:
    return f"{serial // 12}-{serial % 12 + 1:02}"
