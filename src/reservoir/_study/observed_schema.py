"""The `operation.observed` section: a file of past operation."""

from reservoir._study.record_source import DatedFile, UnitOfFlow
from reservoir._study.units_schema import UnitOfVolume


class ObservedSource(DatedFile):
    path: str
    """A daily, ten-day or monthly file, relative to the study file. It is read as a record is."""
    storage: str | None = None
    """The name or number of its column of storages. A monthly row holds that of the month's end."""
    outflow: str | None = None
    """That of its column of all that left the lake: releases, withdrawals and spill."""
    energy: str | None = None
    """That of its column of energy, in MWh unless its heading says kWh, GWh or a mean MW."""
    storage_unit: UnitOfVolume | None = None
    """Where the heading states none. Default: `units.volume`."""
    outflow_unit: UnitOfFlow | None = None
    """A volume or a rate, where the heading states none. Default for monthly rows: `units.volume`."""
