"""The checks on `operation.observed`, made before any job starts."""

from collections.abc import Iterator
from contextlib import suppress

from reservoir._runs.data import sources_of
from reservoir._study.observed_schema import ObservedSource
from reservoir._study.paths import is_file
from reservoir._study.schema import Settings
from reservoir._util.errors import InputError
from reservoir._util.units import Units


def readable_observations(study: Settings) -> Iterator[str]:
    """A missing file, and a record that cannot be read, are reported by other checks."""
    source, inflow = study.operation.observed, study.inflow
    if not isinstance(source, ObservedSource) or not is_file(source.path):
        return
    from reservoir._records.observed_file import read_observed

    if not (source.storage or source.outflow or source.energy):
        yield "operation.observed: names no column; give at least one of storage, outflow and energy"
    elif source.energy and not study.plant:
        yield "operation.observed.energy: there is no plant to compare it with; add plant, or remove this"
    elif not inflow.record:
        yield "operation.observed: is set beside a replay of the record; give inflow.record, or remove this"
    else:
        try:
            past = read_observed(source, Units(vars(study.units)))
        except InputError as error:
            yield from error.problems
            return
        with suppress(InputError):
            if (inflow.record.path or inflow.record.series) and (record := sources_of(inflow).record):
                yield from past.outside(record.serial)
