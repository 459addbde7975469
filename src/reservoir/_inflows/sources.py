"""The data that a study's `inflow` section names or holds, if any."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reservoir._inflows.distributions.classes import GroupedTables
from reservoir._records.series import MonthlyRecord
from reservoir._study.hints import Inflow, Record
from reservoir._util.calendar import MONTHS, year_month
from reservoir._util.errors import InputError
from reservoir._util.findings import Sentence
from reservoir._util.units import volume


@dataclass(frozen=True, eq=False)
class Sources:
    record: MonthlyRecord | None = None
    tables: GroupedTables | None = None

    def check(self, inflow: Inflow) -> None:
        """Raise now whatever the fitting would raise later. Any record that is long enough can be fitted."""
        if self.tables:
            from reservoir._inflows.fitting import fit_cumulative, fit_generator

            fit_generator(inflow, None, fit_cumulative(inflow, None, self.tables))


def record_from_series(start: str, volumes: Sequence[float | None]) -> MonthlyRecord:
    """`start` is YYYY-MM, and a volume of None is a missing month."""
    inflow = np.array(volumes, dtype=float)
    known = np.flatnonzero(~np.isnan(inflow))
    if not known.size:
        raise InputError("inflow.record.series: has no month with a volume")
    year, month = np.divmod(_serial(start) + known, MONTHS)
    note = f"Given as a series: {known.size} months in MCM, and {inflow.size - known.size} missing."
    return MonthlyRecord(year, month + 1, inflow[known], (note,))


def _serial(month: str) -> int:
    return MONTHS * int(month[:4]) + int(month[5:]) - 1


def _span(record: MonthlyRecord) -> str:
    return " to ".join(map(year_month, record.serial[[0, -1]].tolist()))


def _part(record: MonthlyRecord, first: str | None, last: str | None) -> MonthlyRecord:
    if first and last and first > last:
        raise InputError(f"inflow.record.from: {first} is after inflow.record.to, {last}; swap them")
    serial = record.serial
    kept = (serial >= _serial(first or "0000-01")) & (serial <= _serial(last or "9999-12"))
    if not kept.any():
        key = "from" if first else "to"
        raise InputError(
            f"inflow.record.{key}: leaves no month of the record, {_span(record)}; widen the part"
        )
    part = MonthlyRecord(record.year[kept], record.month[kept], record.inflow[kept])
    template = "Part used: {span}, {count} months with a mean of {mean:.5g}."
    note = Sentence(template, span=_span(part), count=int(kept.sum()), mean=volume(part.inflow.mean()))
    return replace(part, notes=(*record.notes, note))


def record_of(source: Record) -> MonthlyRecord:
    """The months from `from` to `to`, scaled to the dam site."""
    if source.series:
        record = record_from_series(source.series.start, source.series.volumes)
    else:
        from reservoir._records.reader import read_record

        record = read_record(source)
    if any(ends := [getattr(source, end) for end in ("from", "to")]):
        record = _part(record, *ends)
    if source.scale != 1:
        note = f"Every month was then multiplied by inflow.record.scale, {source.scale:g}."
        record = replace(record, inflow=source.scale * record.inflow, notes=(*record.notes, note))
    return record


def read_sources(inflow: Inflow) -> Sources:
    if inflow.record:
        from reservoir._records.reader import check_length

        record = record_of(inflow.record)
        try:
            check_length(record, inflow.first_month)
        except InputError as error:
            if ends := [f"inflow.record.{end}" for end in ("from", "to") if getattr(inflow.record, end)]:
                raise InputError(f"{' and '.join(ends)}: the part kept is too short. {error}") from None
            raise
        return Sources(record=record)
    if inflow.grouped:
        from reservoir._inflows.distributions.grouped_file import read_grouped

        return Sources(tables=read_grouped(Path(inflow.grouped.path)))
    return Sources()
