"""One reading of a file: the options that it was given, and what it tells the user."""

import gc
from collections.abc import Iterable
from itertools import groupby
from typing import Any, Self

from reservoir._study.record_source import AnyFile, DatedFile
from reservoir._util.calendar import year_month
from reservoir._util.errors import InputError
from reservoir._util.notes import Level, Note, warning
from reservoir._util.units import Units

# What to do in place of setting an option, for a kind of file that has none.
_BY_HAND = {
    "sheet": "save the one that you want as a file of its own",
    "column": "take the other columns out",
    "where": "keep the rows of one series",
    "date_order": "write the dates like 1990-01-31",
    "decimal": "write each number like 1234.5",
    "starts": "give a column of dates",
    "missing": "leave only gaps blank, and give such flows another decimal",
    "duplicates": "keep the one that is right",
    "utc_offset": "write the dates in local time",
}


class Reading:
    """As a context, it puts the file's name before any problem. `units` are for a file that states none."""

    def __init__(self, source: AnyFile, units: Units | None = None, section: str = "") -> None:
        self.source, self.units, self.name = source, units, section + source.path
        self.notes: list[str] = []

    def __enter__(self) -> Self:
        self._was_collecting = gc.isenabled()
        gc.disable()  # it would walk a million rows again and again, and they hold no cycle
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if self._was_collecting:
            gc.enable()
        if isinstance(error, InputError):
            raise InputError(*(f"{self.name}: {problem}" for problem in error.problems)) from None

    def given(self, key: str) -> Any:
        return getattr(self.source, key, None)

    def remark(self, kind: str, text: str) -> None:
        """Say what was done. A note whose kind is an option's name shows that the option had an effect."""
        self.notes.append(Note(text, Level.INFO, kind))

    def warn(self, kind: str, text: str) -> None:
        self.notes.append(warning(kind, f"Warning: {text}"))

    def option(self, key: str, example: str = "") -> str:
        """Only a record's options are also flags, of `reservoir inflows`."""
        if hasattr(self.source, "column"):  # not by its class, since a job is handed a view of it
            example = f"--{key.replace('_', '-')} {example}".strip()
        return f"`{key}` ({example})" if example else f"`{key}`"

    def advice(self, key: str, example: str = "", to: str = "") -> str:
        """How this file's user can settle what the option settles."""
        if not hasattr(self.source, key):
            return _BY_HAND.get(key, f"give the heading {to}")
        return f"set {self.option(key, example)}" + (f" to {to}" if to else "")

    def account_for_options(self, first_month: str = "") -> None:
        """No option is passed over in silence. Each step that uses one leaves a note of that kind."""
        used = {"path", *(note.kind for note in self.notes if isinstance(note, Note))}
        idle = [key for key in DatedFile.model_fields if self.given(key) is not None and key not in used]
        if "starts" in idle and self.given("starts").replace("-0", "-") != first_month.replace("-0", "-"):
            raise InputError(
                f"has its own dates, which start in {first_month}, unlike {self.option('starts')}. That only "
                "places water years, so leave it out; `from` and `to` in a study take part of a record"
            )
        for option in map(self.option, idle):
            self.warn("idle_option", f"{option} changes nothing in this file. Check it, or leave it out.")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(items: Iterable[str], most: int = 12) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def spans(months: list[int]) -> str:
    runs = [[month for _, month in run] for _, run in groupby(enumerate(months), lambda at: at[1] - at[0])]
    return listed(year_month(run[0]) + (f" to {year_month(run[-1])}" if run[1:] else "") for run in runs)
