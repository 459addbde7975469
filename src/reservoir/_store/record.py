"""The record as it was read."""

from pathlib import Path

from reservoir._records.series import MonthlyRecord
from reservoir._store.parquet import read_details, read_table, write_table


def write_record(path: Path, record: MonthlyRecord) -> None:
    columns = {"year": record.year, "month": record.month, "inflow": record.inflow}
    write_table(path, columns, {"notes": record.notes}, findings={"notes": record.notes})


def stored_record(path: Path) -> MonthlyRecord:
    year, month, inflow = (column.to_numpy() for column in read_table(path).columns)
    return MonthlyRecord(year, month, inflow, tuple(read_details(path)["notes"]))
