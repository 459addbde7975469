"""The options for reading a file of dated values. `reservoir inflows` has a flag for each."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reservoir._study.fields import Number, StudySection
from reservoir._util.flow_units import parse_unit
from reservoir._util.units import UNCHANGED


def _unit(text: str) -> str:
    parse_unit(text)
    return text


def _spelt_like(pattern: str, example: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"must be written like {example}, not {text!r}")
        return text

    return AfterValidator(check)


_Conditions = Annotated[str, _spelt_like(r"[^=;]+=[^;]*(;[^=;]+=[^;]*)*", "site=A or site=A;sensor=8")]
_Month = Annotated[str, _spelt_like(r"[12]\d{3}-(0?[1-9]|1[0-2])", "1965-10")]
_Marker = Annotated[str, _spelt_like(r"none|-?\d+(\.\d+)?", "-99, or none")]
UnitOfFlow = Annotated[str, AfterValidator(_unit)]


class AnyFile(StudySection):
    path: str


class DatedFile(AnyFile):
    """The options that settle how any file of dated values is read."""

    sheet: str | None = None
    """The sheet of a workbook or the file of a zip archive, where several hold data."""
    where: _Conditions | None = None
    """The rows to keep, as COLUMN=VALUE, where several series share a column."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where the dates do not show it."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the numbers do not show it."""
    starts: _Month | None = None
    """The earliest month, as YYYY-MM, of a table whose years may be water years."""
    missing: _Marker | None = None
    """A number that marks a gap, or `none` if every number is a flow."""
    duplicates: Literal["first", "last"] | None = None
    """Which value to keep, where a date has two."""
    utc_offset: Annotated[Number, Field(ge=-12, le=14), UNCHANGED] | None = None
    """The hours by which the river's standard time is ahead of UTC, where the file's times are in UTC."""


class RecordSource(DatedFile):
    path: str
    """A daily, ten-day or monthly record, relative to the study file."""
    unit: UnitOfFlow | None = None
    """The unit of its values, where the file does not state one."""
    column: str | None = None
    """The name or number of the column that holds the inflow, where there are several."""
