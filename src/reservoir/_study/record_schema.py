"""The `inflow.record` section: a file with the reader's options, or the months themselves."""

import re
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, Field

from reservoir._study.fields import Number, Positive, StudySection, with_reserved_keys
from reservoir._study.record_source import RecordSource
from reservoir._util.units import UNCHANGED


def _year_and_month(text: str) -> str:
    if not (match := re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])", text)):
        raise ValueError(f"must be a year and a month, written like 1965-10, not {text!r}")
    return f"{match[1]}-{match[2]:0>2}"


YearMonth = Annotated[str, AfterValidator(_year_and_month)]


class RecordSeries(StudySection):
    start: YearMonth
    """The first month, as YYYY-MM."""
    volumes: Annotated[tuple[Number | None, ...], Field(min_length=1), UNCHANGED]
    """Each month's inflow in turn, MCM whatever the `units`, with `null` for one that is missing."""


class _Record(RecordSource):
    path: str | None = None  # type: ignore[assignment]
    """A daily or monthly record, relative to the study file."""
    series: RecordSeries | None = None
    """Or: the monthly inflows themselves. A pandas Series given as `inflow.record` is kept here."""
    scale: Annotated[Positive, UNCHANGED] = 1.0
    """Factor from the gauge to the dam site, such as the ratio of their catchments."""


if TYPE_CHECKING:
    Record = _Record
else:
    Record = with_reserved_keys(
        _Record,
        {
            key: (YearMonth | None, Field(None, description=f"The {end} month to use, as YYYY-MM."))
            for key, end in (("from", "first"), ("to", "last"))
        },
    )
