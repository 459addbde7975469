"""What people abridge by hand, and what only a title or a preamble says."""

import calendar
import datetime

import pytest

NAMES = calendar.month_abbr[1:]
WATER_YEAR = [10, 11, 12, *range(1, 10)]


def years_down(river, head, footer=""):
    volumes = river.from_volumes()
    rows = ([str(y), *(str(volumes[y, m]) for m in range(1, 13))] for y in river.years)
    return head + "\n" + "".join(",".join(row) + "\n" for row in rows) + footer


def test_two_digit_years_in_a_column_of_their_own(river):
    notes = river.check(river.daily("DD,MM,YY,Flow (m3/s)\n", "{d:%d,%m,%y},{q}"), river.from_days())
    assert "1999 to 2001" in notes
    river.check(river.monthly("Year,Month,Inflow (MCM)\n", "{d:%y,%m},{q}"), river.from_volumes())


def test_years_that_only_count_are_not_dated(river):
    text = "Year,Month,MCM\n" + "".join(f"{y},{m},5.5\n" for y in (1, 2, 3) for m in range(1, 13))
    assert "no table" in river.refusal(text)


@pytest.mark.parametrize("labels", [("99/00", "00/01", "01/02"), ("1999-00", "2000-01", "2001-02")])
def test_water_years_labelled_with_both_years(river, labels):
    volumes = {(y + (m < 10), m): y - 1990 + m / 100 for y in river.years for m in WATER_YEAR}
    flows = [str(q) for q in volumes.values()]
    wide = "".join(f"{label},{','.join(flows[12 * n : 12 * n + 12])}\n" for n, label in enumerate(labels))
    river.check("Year,O,N,D,J,F,M,A,M,J,J,A,S\n" + wide, volumes, unit="mcm")
    long = "".join(f"{labels[n // 12]},{NAMES[WATER_YEAR[n % 12] - 1]},{q}\n" for n, q in enumerate(flows))
    river.check("Year,Month,Inflow\n" + long, volumes, unit="mcm")


def test_percentiles_under_a_table_are_passed_over(river):
    footer = "".join(label + ",5.5" * 12 + "\n" for label in ("10%", "90th"))
    river.check(years_down(river, "Year," + ",".join(NAMES), footer=footer), river.from_volumes(), unit="mcm")


@pytest.mark.parametrize(
    ("head", "label"),
    [("Month,{}\n", "{m}"), ("Month,Days,{}\n", "{name},30"), ("Month,{}\n,MCM\n", "{name}")],
)
def test_a_column_for_each_year(river, head, label):
    years = range(1990, 2000)
    volumes = {(y, m): y - 1980 + m / 100 for y in years for m in range(1, 13)}
    rows = (
        label.format(m=m, name=name) + "".join(f",{volumes[y, m]}" for y in years) + "\n"
        for m, name in enumerate(NAMES, 1)
    )
    river.check(head.format(",".join(map(str, years))) + "".join(rows), volumes, unit="mcm")


@pytest.mark.parametrize("head", ["", "Day,Flow\n", "Station,X,Date,2005-03-01\nDate,Flow\n"])
def test_serial_dates_under_any_heading(river, head):
    rows = (f"{36526 + (day - datetime.date(2000, 1, 1)).days},{q}\n" for day, q in river.days.items())
    assert "day numbers" in river.check(head + "".join(rows), river.from_days(), unit="m3/s")


def test_other_counters_are_not_serial_dates(river):
    assert "no table" in river.refusal("".join(f"{y}{m:02},5.5\n" for y in (85, 86) for m in range(1, 13)))
    rows = (f"{5000 + n},{day},{q}\n" for n, (day, q) in enumerate(river.days.items()))
    river.check("No,Day,Flow\n" + "".join(rows), river.from_days(), unit="m3/s")


@pytest.mark.parametrize("aside", ["(values in thousands)", "All figures x 1,000", "('000)"])
def test_a_multiple_apart_from_its_unit_is_not_lost(river, aside):
    text = years_down(river, f"Monthly inflow (m3)\n{aside}\nYear," + ",".join(NAMES))
    assert "--unit" in river.refusal(text)
    river.check(text, river.from_volumes(1e3), unit="1000 m3")


def test_a_multiple_in_the_title_is_told_from_a_stations_number(river):
    text = years_down(river, "Station (103)\nInflow ('000 m3)\nYear," + ",".join(NAMES))
    river.check(text, river.from_volumes(1e3))


@pytest.mark.parametrize(
    ("title", "warns"),
    [("Monthly rainfall", True), ("Maximum discharge", True), ("Inflow to Snow Lake storage", False)],
)
def test_a_title_that_names_another_quantity_warns(river, title, warns):
    notes = river.check(
        years_down(river, f"{title}\nYear," + ",".join(NAMES)), river.from_volumes(), unit="mcm"
    )
    assert ("Warning" in notes) == warns
