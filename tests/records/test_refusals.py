"""What is ambiguous or broken is refused, with its cause and the option that settles it."""

import argparse
import contextlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservoir._cli import inflows
from reservoir._records.reader import check_length
from reservoir._records.series import MonthlyRecord
from reservoir._records.unpack import MOST_BYTES
from reservoir._study.record_source import RecordSource
from reservoir._util.errors import InputError

FLAT_BROOK = Path(__file__).parents[2] / "config" / "flat_brook.csv"


def test_a_stated_unit_is_not_overruled(river):
    text = river.monthly("date,flow (cfs)\n", "{d},{q}")
    assert "is in cfs according to the file" in river.refusal(text, unit="m3/s")
    assert "according to the file" in river.refusal(text.replace("cfs", "ML/d"), unit="ML")


@pytest.mark.parametrize(
    "title", ["Capacity 500 MCM", "Storage in acre-feet", "Peak flow of 320 cfs", "Mean flow 100 m3/s"]
)
def test_a_unit_of_something_else_is_not_taken(river, title):
    assert "does not state its unit" in river.refusal(river.monthly(f"{title}\ndate,flow\n", "{d},{q}"))


def test_several_columns(river):
    text = river.monthly("date,inflow,net inflow\n", "{d},{q},5.5")
    assert "(--column) to one of 'inflow', 'net inflow'" in river.refusal(text, unit="mcm")
    for column in ("Inflow", "2"):
        river.check(text, river.from_volumes(), unit="mcm", column=column)
    assert "no column 'flow'" in river.refusal(text, unit="mcm", column="flow")


@pytest.mark.parametrize("heading", ["site_no", "PARAM", "kind"])
def test_series_that_the_file_does_not_tell_apart(river, heading):
    text = river.monthly(f"{heading},date,value\n", "1,{d},{q}\n2,{d},3.5")
    assert f"--where '{heading}=1'" in river.refusal(text, unit="mcm")
    river.check(text, river.from_volumes(), unit="mcm", where=f"{heading}=1")


def test_two_values_for_one_date(river):
    text = river.monthly("date,mcm\n", "{d},{q}") + "1999-01-01,7\n"
    assert "lines 2 and 38: 1999-01 has two values" in river.refusal(text)
    river.check(text, river.from_volumes(), duplicates="first")
    river.check(text, river.from_volumes() | {(1999, 1): 7}, duplicates="last")


def test_day_or_month_first(river):
    text = "date,mcm\n" + "".join(f"01/02/{year},5\n" for year in river.years)
    assert "--date-order dmy|mdy" in river.refusal(text)
    river.check(text, {(year, 2): 5 for year in river.years}, date_order="dmy")
    assert "not a date when read month first" in river.refusal(
        river.daily("date,mcm\n", "{d:%d/%m/%Y},{q}"), date_order="mdy"
    )


def test_dates_that_a_spreadsheet_half_swapped(river):
    rows = [f"{d:%Y-%d-%m},{q}" if d.day <= 12 else f"{d:%d/%m/%Y},{q}" for d, q in river.days.items()]
    assert "swapped" in river.refusal("\n".join(["date,mcm", *rows]))


def test_decimals_or_thousands(river):
    text = river.monthly("date;mcm\n", "{d};1,2{d:%m}")
    assert "--decimal" in river.refusal(text)
    river.check(text, {key: 1200 + key[1] for key in river.from_volumes()}, decimal="point")
    river.check(text, {key: 1.2 + key[1] / 1000 for key in river.from_volumes()}, decimal="comma")


def test_a_repeated_negative_may_be_a_gap(river):
    text = river.monthly("date,mcm\n", "{d},{q}") + "2002-01-01,-5\n2002-02-01,-5\n2002-03-01,-5\n"
    assert "(--missing) to -5 or to none" in river.refusal(text)
    river.check(text, river.from_volumes(), missing="-5")
    river.check(text, river.from_volumes() | {(2002, month): -5 for month in (1, 2, 3)}, missing="none")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1999-02-30,5", "no date"),
        ("1999-13-01,5", "no date"),
        ("199-02-01,5", "not a date"),
        ("2002-01-01,1O.5", "not a number"),
        ("2002-01-01,1,234.5", "more cells"),
        ('2002-01-01,"12,5"', "decimal point"),
        ("date,level", "other headings"),
    ],
)
def test_a_broken_row_is_named(river, row, cause):
    rows = river.daily("date,mcm\n", "{d},{q}").splitlines()
    message = river.refusal("\n".join([*rows[:20], row, *rows[20:]]))
    assert "line 21" in message
    assert cause in message


def test_a_short_row_of_unaligned_text(river):
    rows = [
        f"{year} " + " ".join(str(year % 7 * 10 ** (m % 3 + year % 2)) for m in range(13))
        for year in range(1990, 2000)
    ]
    rows[4] = "1994 1 2 3 4 5 6 7 8 9 10 11 66"
    text = "\n".join(["Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Total", *rows])
    assert "line 6" in river.refusal(text, unit="mcm")


def test_weekly_rows(river):
    assert "neither" in river.refusal("\n".join(river.daily("date,mcm\n", "{d},{q}").splitlines()[::7]))


def test_files_that_are_no_record(river):
    assert "cannot be read" in river.refusal(None)
    for content, cause in [
        (b"", "empty"),
        (b"#\ndate,flow\n", "no table"),
        (b"PK\x03\x04", "damaged"),
        (b"PAR1", "damaged"),
        (b"hello", "no table"),
    ]:
        assert cause in river.refusal(content)
    with river.path.open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "limit of 200 MB" in river.refusal(None)


def test_damage_never_ends_in_a_traceback(river):
    text = river.monthly("year,month,flow\n", "{d:%Y,%m},{q}")

    @given(st.integers(0, len(text)), st.integers(0, 600), st.text('019,;-/. "\n\t#aé', max_size=12))
    def check(at, cut, patch):
        with contextlib.suppress(InputError):
            assert np.isfinite(river.record(text[:at] + patch + text[at + cut :], unit="mcm").inflow).all()

    check()


def years_from_january(count):
    year, month = np.divmod(np.arange(12 * count), 12)
    return MonthlyRecord(1950 + year, month + 1, np.ones(12 * count))


def test_length():
    assert check_length(years_from_january(25), 1) == []
    assert "24 whole years" in check_length(years_from_january(25), 10)[0]
    assert len(check_length(years_from_january(10), 1)) == 1
    with pytest.raises(InputError, match="9 whole years starting in Oct"):
        check_length(years_from_january(10), 10)


def command(*words):
    parser = argparse.ArgumentParser()
    inflows.add_arguments(parser)
    return parser.parse_args(words)


def test_the_command_prints_the_record(capsys):
    assert inflows.run(command(str(FLAT_BROOK), "--unit", "mcm")) == 0
    printed = capsys.readouterr()
    read = np.loadtxt(printed.out.splitlines(), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(read, np.loadtxt(FLAT_BROOK, delimiter=",", skiprows=1))
    assert "Period: 1945-01 to" in printed.err


def test_the_command_refuses_a_short_record_and_a_bad_flag(river):
    river.path.write_text(river.monthly("date,mcm\n", "{d},{q}"))
    with pytest.raises(InputError, match="3 whole years"):
        inflows.run(command(str(river.path)))
    with pytest.raises(InputError, match="--unit: 'mm' is not a unit"):
        inflows.run(command(str(river.path), "--unit", "mm"))


def test_each_option_has_a_flag():
    assert set(vars(command("file"))) == set(RecordSource.model_fields)


def test_text_is_read_without_the_heavy_libraries():
    code = (
        "import sys\nfrom reservoir._records.reader import read_record\n"
        "from reservoir._study.record_source import RecordSource\n"
        "read_record(RecordSource(path=sys.argv[1], unit='mcm'))\n"
        "print({'pandas', 'python_calamine', 'pyarrow'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, FLAT_BROOK], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "set()"
