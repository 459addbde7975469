"""The `operation.observed` section: a file of past operation."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from reservoir._study.fields import NonNegative
from reservoir._study.record_source import DatedFile, UnitOfFlow
from reservoir._study.units_schema import UnitOfVolume
from reservoir._util.units import VOLUME


def _columns(given: Any) -> Any:
    names = given if isinstance(given, list | tuple) else [given]
    if not names or not all(type(name) in (str, int) for name in names):
        raise ValueError("must be a column's name or number, or a list of them")
    return given


_Columns = Annotated[str | tuple[str, ...], BeforeValidator(_columns)]


class ObservedSource(DatedFile):
    path: str
    """A daily, ten-day or monthly file, relative to the study file. It is read as a record is."""
    storage: str | None = None
    """The name or number of its column of storages. A monthly row holds that of the month's end."""
    outflow: _Columns | None = None
    """That of its column of all that left the lake: releases, withdrawals and spill. Or a list of
    columns, which are added up."""
    energy: _Columns | None = None
    """That of its column of energy, or a list. It is in MWh unless the file says kWh, GWh or a mean MW."""
    storage_offset: Annotated[NonNegative, VOLUME] | None = None
    """Added to each storage, MCM: the volume under the zero of a column of live storage."""
    storage_unit: UnitOfVolume | None = None
    """Where the file states none. Default: `units.volume`."""
    outflow_unit: UnitOfFlow | None = None
    """A volume or a rate, where the file states none. Default for monthly rows: `units.volume`."""
