"""One river, saved in many ways."""

import calendar
import datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservoir._util.flow_units import parse_unit, units_in


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(river, encoding):
    text = (
        river.monthly("Rivière\n\nDATE;DÉBIT (M³/S)\n", "{d};{q}\n;").replace(".", ",").replace("\n", "\r\n")
    )
    river.check(text.encode(encoding), river.from_rates())


@pytest.mark.parametrize(
    "spelling",
    [
        *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%m/%d/%y", "%d %B %Y"],
        *[
            "%b %d, %Y",
            "%Y-%m-%d 00:00:00",
            "%m/%d/%Y 12:00 AM",
            "%A, %B %d, %Y",
            "%Y年%m月%d日",
            "00:00:00 %d/%m/%Y",
        ],
    ],
)
def test_daily_dates(river, spelling):
    river.check(river.daily("Date\tFlow\n", f"{{d:{spelling}}}\t{{q}}"), river.from_days(), unit="m3/s")


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m", "%m/%Y", "%Y%m", "%b-%y", "%B %Y", "%YM%m", "%Y.%m", "%d/%m/%Y", "%m/%d/%Y", "%Y,%b", "%m,%Y"],
)
def test_monthly_dates_with_no_header(river, spelling):
    river.check(river.monthly("", f"{{d:{spelling}}},{{q}}"), river.from_volumes(), unit="mcm")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (
            "Upper gauge, 1999 to 2001\n\nDate         Flow (m3/s)\n----------   -----------\n",
            "{d}   {q:11.2f}",
        ),
        ("Daily mean flow in cumecs\n", "{d:%d %b %Y} {q}"),
        ("# year month day flow_m3s\n", "{d:%Y %m %d} {q}"),
        ("Date,Stage,Discharge\n,m,m3/s\n", "{d},1.5,{q}"),
        ("Start,1999-01-01\nEnd,2001-12-31\nUnits,m3/s\nn,Date,Value\n", "{d:%j},{d},{q}"),
        (",date,Q [m3 s-1]\n", "{d:%j},{d},{q}"),
        ('"date" "flow.m3.s"\n', '"{d:%j}" {d} {q}'),
        ("| Date | Flow (m3/s) |\n|---|---|\n", "| {d} | {q} |"),
        ("Day,Month,Year,Mean daily flow (m3/s)\n", "{d:%d,%m,%Y},{q}"),
        ("Water year,Date,Inflow (m3/s)\n", "{d.year},{d},{q}"),
    ],
)
def test_headings(river, head, row):
    river.check(river.daily(head, row) + "Source: made up\n", river.from_days())


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'.", "\u202f,"])
def test_thousands(river, marks):
    text = river.monthly("month;mcm\n", "{d:%Y-%m};{q:,}").translate(str.maketrans(",.", marks))
    river.check(text, river.from_volumes())


@pytest.mark.parametrize(
    "marker", ["", "NA", "-999", "-9999.0", "-99.99", "-1", "Ice", "---", "#DIV/0!", "99999", "inf"]
)
def test_a_missing_day_drops_its_month(river, marker):
    river.days[datetime.date(2000, 2, 29)] = 0.5
    expected = river.from_days()
    del expected[2000, 2]
    notes = river.check(river.daily("date,m3/s\n", "{d},{q}").replace(",0.5\n", f",{marker}\n"), expected)
    assert "incomplete: 1 (2000-02)" in notes


def test_negative_net_inflows_are_kept(river):
    for day, flow in zip(river.days, [-99, -1, -250, -37, -9], strict=False):
        river.days[day] = flow
    river.check(river.daily("date,m3/s\n", "{d},{q}"), river.from_days())


def test_newest_first_and_repeated(river):
    rows = river.daily("", "{d:%d/%m/%y},{q}").splitlines()[::-1]
    river.check("\n".join(["date,m3/s", *rows[:400], "date,m3/s", *rows[300:]]), river.from_days())


def test_sub_daily_rates_are_averaged(river):
    text = river.daily("time,m3/s\n", "{d} 00:00,{q}\n{d} 12:00,0")
    expected = river.from_days(43200)
    del expected[1999, 3]
    river.check(text.replace("1999-03-04 12:00,0\n", ""), expected)
    assert "several rows a day" in river.refusal(text.replace("m3/s", "ML"))


def year_by_month(river, first_month, corner, label, cell=",{}"):
    months = [(first_month - 1 + step) % 12 + 1 for step in range(12)]
    lines = [
        corner + "".join(cell.format(name) for name in [*(calendar.month_abbr[m] for m in months), "Total"])
    ]
    for year in range(1998, 2002):
        flows = [river.months.get(datetime.date(year + (m < first_month), m, 1), "") for m in months]
        lines.append(label.format(start=year, end=year + 1) + "".join(map(cell.format, [*flows, 7777.5])))
    return "\n".join(
        ["Mean flow (m3/s)", *lines, "Mean" + cell.format(5.5) * 13, "1961-1990" + cell.format(4) * 13]
    )


@pytest.mark.parametrize("cell", [",{}", "{:>9}"])
@pytest.mark.parametrize(
    ("first_month", "corner", "label"),
    [
        (1, "Year", "{start}"),
        (10, "WY  ", "{end}"),
        (4, "Year     ", "{start}/{end}"),
        (1, "    ", "{start}"),
    ],
)
def test_year_by_month_tables(river, first_month, corner, label, cell):
    river.check(year_by_month(river, first_month, corner, label, cell), river.from_rates())


def test_a_bare_year_does_not_say_when_a_water_year_starts(river):
    text = year_by_month(river, 10, "Year", "{start}")
    assert "(--starts) to 1997-10 or 1998-10" in river.refusal(text)
    river.check(text, river.from_rates(), starts="1998-10")
    unheaded = "\n".join(text.splitlines()[2:])
    assert "--starts" in river.refusal(unheaded, unit="m3/s")
    river.check(unheaded, river.from_rates(), starts="1998-10", unit="m3/s")


def test_water_years_down_a_column(river):
    rows = [f"{day.year + (day.month >= 10)},{day:%b},{flow}" for day, flow in river.months.items()]
    river.check("\n".join(["Water Year,Month,MCM", *rows]), river.from_volumes())


def test_a_year_written_once_and_totals_between(river):
    text = river.monthly("Year,Month,MCM\n", "{d:%Y,%b},{q}").replace("2000,Jan", ",Total,9\n2000,Jan")
    rows = [row if "Jan" in row or "Year" in row else row.lstrip("0129") for row in text.splitlines()]
    river.check("\n".join(rows), river.from_volumes())


def test_days_down_and_months_across(river):
    flows = {(day.year, day.day, day.month): flow for day, flow in river.days.items()}
    rows = [
        [y, d, *(flows.get((y, d, m), "") for m in range(1, 13))] for y in river.years for d in range(1, 32)
    ]
    text = "\n".join(",".join(map(str, row)) for row in [["Year", "Day", *calendar.month_abbr[1:]], *rows])
    river.check(text, river.from_days(), unit="m3/s")


def test_years_across(river):
    years = range(1990, 2002)
    rows = [
        ["Month", *years],
        *([calendar.month_name[m], *(y + m / 16 for y in years)] for m in range(1, 13)),
    ]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    river.check(text, {(y, m): y + m / 16 for y in years for m in range(1, 13)}, unit="mcm")


def test_workbook(river):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Flows")
    for row in [
        ["Upper gauge"],
        [],
        [None, "Date", "Inflow (MCM)"],
        *([None, *x] for x in river.months.items()),
    ]:
        sheet.append(row)
    book.save(river.path)
    river.check(None, river.from_volumes())
    book.copy_worksheet(sheet)
    book.save(river.path)
    assert "(--sheet) to one of 'Flows', 'Flows Copy'" in river.refusal(None)
    river.check(None, river.from_volumes(), sheet="flows")


def test_spreadsheet_day_numbers(river):
    rows = [f"{36161 + n},{flow}" for n, flow in enumerate(river.days.values())]
    river.check("\n".join(["Date,m3/s", *rows]), river.from_days())


def test_parquet(river):
    frame = pd.DataFrame({"flow_mcm": river.months.values()}, pd.DatetimeIndex(list(river.months)))
    for saved in (frame, frame.to_period("M")):
        saved.to_parquet(river.path)
        river.check(None, river.from_volumes())


@pytest.mark.parametrize(
    ("text", "m3", "is_rate"),
    [
        ("Mm3", 1e6, False),
        ("hm³", 1e6, False),
        ("10^6 m3", 1e6, False),
        ("10⁶ m³", 1e6, False),
        ("million cubic metres", 1e6, False),
        ("km3", 1e9, False),
        ("M.cu.m", 1e6, False),
        ("000 m3", 1e3, False),
        ("1000 m3", 1e3, False),
        ("m3 x 1000", 1e3, False),
        ("ML", 1e3, False),
        ("acre-feet", 1233.48184, False),
        ("1,000 acre-ft", 1233481.84, False),
        ("TAF", 1233481.84, False),
        ("l/s", 86.4, True),
        ("ML/d", 1e3, True),
        ("m3/day", 1, True),
        ("cubic feet per second", 2446.57555, True),
        ("m^3/s", 86400, True),
    ],
)
def test_units(text, m3, is_rate):
    unit = parse_unit(text)
    assert (unit.size * 1e6, unit.is_rate) == (pytest.approx(m3), is_rate)
    assert units_in(f"Inflow ({text})") == [unit]


def test_any_values_survive_any_dialect(river):
    # Runs of nines are left out, because they mark gaps.
    @given(
        st.lists(st.integers(1, 10**7).filter(lambda n: "999" not in str(n)), min_size=36, max_size=36),
        st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
        st.permutations(range(36)),
    )
    def check(hundredths, marks, order):
        river.months = {day: n / 100 + 0.0001 for day, n in zip(river.months, hundredths, strict=True)}
        rows = river.monthly("", "{d:%Y,%m},{q:.4f}").splitlines()
        text = "\n".join(["year,month,mcm", *(rows[i] for i in order)])
        river.check(text.translate(str.maketrans(",.", marks)), river.from_volumes())

    check()


@pytest.mark.parametrize("text", ["Mil. m3", "10^-3 m3/s", "0.1 m3/s", "m3/s/km2", "mm/day"])
def test_a_unit_that_is_only_partly_understood_is_none(text):
    assert units_in(f"Inflow ({text})") == []


def test_a_heading_alone_does_not_rule_a_column_out(river):
    text = river.daily("date,No Name Creek,Mill Brook\n", "{d},{q},1{q}")
    assert "--column" in river.refusal(text, unit="cfs")
    assert "--column" in river.refusal(text.replace("No Name", "Snow"), unit="cfs")
    river.check(
        river.daily("date,gauge,Flow (quality checked)\n", "{d},1.{d:%d},{q}"), river.from_days(), unit="m3/s"
    )


def test_months_out_of_order(river):
    rows = [
        row.split(",") for row in year_by_month(river, 10, "start,end", "{start},{end}").splitlines()[1:-2]
    ]
    river.check("\n".join(",".join(row[::-1]) for row in rows), river.from_rates(), unit="m3/s")
    assert "water year's order" in river.refusal(year_by_month(river, 1, "Water year", "{start}"))
