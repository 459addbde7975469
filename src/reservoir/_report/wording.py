"""Figures and names as a reader meets them."""

from collections.abc import Iterable

from reservoir._model.promises import criterion_named
from reservoir._report.page.headings import DisplayUnit
from reservoir._util.calendar import MONTH_NAMES
from reservoir._util.rows import Row
from reservoir._util.wording import NOTHING, figure, listed, plural

LATTICE = (
    "The bound is for the lattice, a grid of storages and inflows that stands in for the lake and the river."
)


def date_of(row: Row) -> str:
    """A month of the record, as in Jul 1977."""
    return f"{MONTH_NAMES[row['month'] - 1]} {row['year']}"


def when_released(responsive: bool, has_plant: bool) -> str:
    if not responsive:
        return "Each release is set before the month's inflow is known."
    rises = "it rises above the plan to keep the flood reserve empty."
    spill = "Spill passes any idle turbines." if has_plant else ""
    return paragraph(f"Each release responds to the month's inflow: {rises}", spill)


def promise_title(criterion: str) -> str:
    return criterion_named(criterion).title


def promise_named(criterion: str) -> str:
    """The title, for use inside a sentence."""
    title = promise_title(criterion)
    return title[0].lower() + title[1:]


def change(value: float | None) -> str:
    text = figure(value)
    return f"+{text}" if value and value > 0 and text != "0" else text


def percent(share: float | None, against: float | None = None) -> str:
    """With enough digits that rounding never reaches or crosses never, always, or the level `against`."""
    if share is None:
        return NOTHING
    if against is not None and abs(share - against) <= 1e-9:
        return asked(against)
    if 0.9999 < share < 1 - 1e-9 and (against or 0) <= 0.9999:
        return ">99.99%"
    marks = [100 * mark for mark in (0, 1, against) if mark is not None and abs(share - mark) > 1e-9]
    for decimals in range(1, 9):
        shown = round(100 * share, decimals)
        if all((shown - mark) * (1 if 100 * share > mark else -1) > 1e-10 for mark in marks):
            break
    return f"{shown:.{decimals}f}".rstrip("0").rstrip(".") + "%"


SHARE = DisplayUnit(write=percent)


def asked(level: float) -> str:
    """A level that the study states, unrounded."""
    return f"{100 * level:.8g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(noun, count)}"


def paragraph(*sentences: str) -> str:
    """Of those that are not empty."""
    return " ".join(filter(None, sentences))


def quoted(names: Iterable[str]) -> str:
    return listed([f"“{name}”" for name in names])


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
