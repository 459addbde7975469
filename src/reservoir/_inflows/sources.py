"""The data file that a study's `inflow` section names, if any."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reservoir._inflows.distributions.classes import GroupedTables
    from reservoir._records.series import MonthlyRecord
    from reservoir._study.schema import Inflow


@dataclass(frozen=True)
class Sources:
    record: MonthlyRecord | None = None
    tables: GroupedTables | None = None

    def check(self, inflow: Inflow) -> None:
        """Raise now whatever the fitting would raise later. Any record that is long enough can be fitted."""
        if self.tables:
            from reservoir._inflows.fitting import fit_cumulative, fit_generator

            fit_generator(inflow, None, fit_cumulative(inflow, None, self.tables))


def read_sources(inflow: Inflow) -> Sources:
    if inflow.record:
        from reservoir._records.reader import check_length, read_record

        record = read_record(inflow.record)
        check_length(record, inflow.first_month)
        return Sources(record=record)
    if inflow.grouped:
        from reservoir._inflows.distributions.grouped_file import read_grouped

        return Sources(tables=read_grouped(Path(inflow.grouped.path)))
    return Sources()
