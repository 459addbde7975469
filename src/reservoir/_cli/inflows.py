"""Print a record as it is read: year, month and inflow in million m³."""

import argparse
import sys

from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError
from reservoir._util.flow_units import UNIT_NAMES

_OPTIONS = {
    "unit": ("U", f"the unit, where the file states none: {UNIT_NAMES}"),
    "column": ("C", "the name or number of the inflow's column, where there are several"),
    "sheet": ("S", "the sheet of a workbook or the file of a zip archive, where several hold data"),
    "where": ("COLUMN=VALUE", "the rows to keep, where several series share a column"),
    "date_order": ("dmy|mdy|ymd", "the order of day, month and year, where the dates do not show it"),
    "decimal": ("point|comma", "the decimal mark, where the numbers do not show it"),
    "starts": ("YYYY-MM", "the earliest month of a table whose years may be water years"),
    "missing": ("N|none", "a number that marks a gap, or none if every number is a flow"),
    "duplicates": ("first|last", "which value to keep, where a date has two"),
    "utc_offset": ("HOURS", "how far the river's time zone is ahead of UTC, where times are in UTC"),
}


def _flag(key: object) -> str:
    return "--" + str(key).replace("_", "-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a record: text, a workbook or Parquet, packed or not")
    for key, (metavar, explanation) in _OPTIONS.items():
        parser.add_argument(_flag(key), metavar=metavar, help=explanation)


def run(arguments: argparse.Namespace) -> int:
    from pydantic import ValidationError

    from reservoir._records.reader import check_length, read_record
    from reservoir._study.record_source import RecordSource

    try:
        source = RecordSource(path=str(arguments.path), **{key: getattr(arguments, key) for key in _OPTIONS})
    except ValidationError as error:
        problems = (f"{_flag(e['loc'][0])}: {e['msg'].removeprefix('Value error, ')}" for e in error.errors())
        raise InputError(*problems) from None
    record = read_record(source)
    print(*record.notes, sep="\n", file=sys.stderr)
    # No study is at hand, so the year may start in whichever month suits the record.
    first_month = max(range(1, MONTHS + 1), key=lambda month: len(record.whole_years(month)))
    for warning in check_length(record, first_month):
        print(f"Warning: {warning}", file=sys.stderr)
    rows = zip(record.year, record.month, record.inflow, strict=True)
    print("year,month,inflow", *(f"{year},{month},{inflow:.12g}" for year, month, inflow in rows), sep="\n")
    return 0
