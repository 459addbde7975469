"""The checks on `operation.observed`, made before any job starts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from reservoir._runs.data import sources_of, warn_of
from reservoir._study.observed_schema import ObservedSource
from reservoir._study.paths import is_file
from reservoir._study.schema import Settings
from reservoir._util.calendar import year_month
from reservoir._util.errors import InputError
from reservoir._util.units import Units

if TYPE_CHECKING:
    from reservoir._records.observed_file import Observations
    from reservoir._util.arrays import Ints


def readable_observations(study: Settings) -> Iterator[str]:
    """A missing file, and a record that cannot be read, are reported by other checks."""
    source, inflow = study.operation.observed, study.inflow
    if not isinstance(source, ObservedSource) or not is_file(source.path):
        return
    from reservoir._records.observed_file import read_observed

    if not (source.storage or source.outflow or source.energy):
        yield "operation.observed: names no column; give at least one of storage, outflow and energy"
    elif source.storage_offset is not None and not source.storage:
        yield "operation.observed.storage_offset: there is no storage to add it to; name that, or remove this"
    elif source.energy and not study.plant:
        yield "operation.observed.energy: there is no plant to compare it with; add plant, or remove this"
    elif not inflow.record:
        yield "operation.observed: is set beside a replay of the record; give inflow.record, or remove this"
    else:
        try:
            past = read_observed(source, Units.of(study), study.dam)
        except InputError as error:
            yield from error.problems
            return
        warn_of(source.path, past.notes)
        with suppress(InputError):
            if (inflow.record.path or inflow.record.series) and (record := sources_of(inflow).record):
                yield from _outside(past, record.serial)


def _outside(past: Observations, record: Ints) -> Iterator[str]:
    """A problem for each quantity that has none of the record's months."""
    for quantity, values in past.values.items():
        if not np.isin(known := past.months[~np.isnan(values)], record).any():
            ours, theirs = (f"{year_month(run[0])} to {year_month(run[-1])}" for run in (known, record))
            yield (
                f"operation.observed.{quantity}: its months, {ours}, do not overlap the record's, "
                f"{theirs}; check the dates of both, and inflow.record.from and inflow.record.to"
            )
