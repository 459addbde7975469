"""Files that once were misread in silence or refused, each with others of its kind."""

import bz2
import calendar
import datetime
import gzip
import io
import zipfile
import zoneinfo

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reservoir._records import unpack
from reservoir._util.notes import Level, at_level

NAMES = calendar.month_abbr[1:]
WITH_OTHERS = "{d},1{q},{q}"


def doubts(record):
    return {note.kind: note for note in at_level(record.notes, Level.WARNING)}


@pytest.mark.parametrize(
    "head",
    [
        "Fecha,Reserva (hm3),Entradas",
        "Date,Release (hm3),Inflow",
        "Date,Outflow,Inflow",
        "Data,Vazão defluente,Vazão afluente",
        "Datum,Speicherinhalt (hm3),Zufluss",
        "Date,Unexplained,Inflow",
        "Date,P (mm),Q",
        "Date,T,Discharge",
        "Date,Stage (m),Value",
    ],
)
def test_the_inflow_is_told_from_other_columns(river, head):
    river.check(river.monthly(head + "\n", WITH_OTHERS), river.from_volumes(), unit="hm3")


@pytest.mark.parametrize(
    "head",
    [
        "Date,Füllung (hm3),Aavak",
        "Date,abc_qd,abc_qu",
        "Date,Discharge,Receipts",
        "Date,Outflow,Mill Creek",
        "Date,Cota (m),Volume (hm3)",
        "Date,Flow,Inflow",
        "Date,Storage,Release",
    ],
)
def test_a_column_that_might_be_the_inflow_is_asked_about(river, head):
    text = river.monthly(head + "\n", WITH_OTHERS)
    assert "--column" in river.refusal(text, unit="hm3")
    river.check(text, river.from_volumes(), unit="hm3", column="3")


@pytest.mark.parametrize("heading", ["Release (hm3)", "Outflow (hm3)", "Agua embalsada (hm3)"])
def test_a_lone_release_or_storage_must_be_asked_for(river, heading):
    text = river.monthly(f"Date,{heading}\n", "{d},{q}")
    assert "--column" in river.refusal(text)
    river.check(text, river.from_volumes(), column="2")


def test_a_discharge_beside_a_storage_is_doubted(river):
    text = river.monthly("Date,Storage (hm3),Discharge (hm3)\n", WITH_OTHERS)
    assert "beside_storage" in doubts(river.record(text))
    assert not doubts(river.record(text, column="Discharge"))


@pytest.mark.parametrize("head", ["Date Time Stage Flow", "Date Stage Flow", "Date Time Zone Stage Flow"])
def test_a_time_zone_does_not_shift_the_headings(river, head):
    river.check(river.monthly(head + "\n", "{d} 12:00 CET 1{q} {q}"), river.from_volumes(), unit="mcm")


def test_codes_and_places_are_no_rivals(river):
    text = river.monthly("Date,Flow below the diversion (hm3),ckhs\n", "{d},{q},1")
    river.check(text, river.from_volumes())


@pytest.mark.parametrize("gap", ["\t", ";", " ", "   "])
@pytest.mark.parametrize(
    "stamp",
    [
        *["%d/%m/%Y 12:00:00 a.m.", "%d/%m/%Y 12:00 a. m.", "%d/%m/%Y 9:00\u202fAM", "%Y%m%d/1200"],
        *["%Y%m%d06", "%Y-%m-%d_06:00", "%d%b%Y 24:00", "%Y-%m-%d 07:00", "%Y-%m-%dT09:00+10:00"],
    ],
)
def test_a_time_of_day_does_not_shift_the_headings(river, stamp, gap):
    text = river.monthly(
        gap.join(["Fecha", "Nivel", "Caudal"]) + "\n", gap.join([f"{{d:{stamp}}}", "1{q}", "{q}"])
    )
    river.check(text, river.from_volumes(), unit="mcm")


@pytest.mark.parametrize(
    "stamp", ["%d.%m.%Y 07.00", "%d/%m/%Y 07h00", "%Y/%m/%d 上午 7:00", "%d.%m.%Y um 7 Uhr"]
)
def test_headings_keep_to_their_tabs_whatever_follows_the_date(river, stamp):
    text = river.monthly(
        "Datum und Zeit\tMittlerer Pegel\tMittlerer Zufluss\n", f"{{d:{stamp}}}\t1{{q}}\t{{q}}"
    )
    river.check(text, river.from_volumes(), unit="mcm")


def in_utc(days, zone, spelling):
    midnights = (datetime.datetime(*day.timetuple()[:3], tzinfo=zoneinfo.ZoneInfo(zone)) for day in days)
    rows = (
        f"{t.astimezone(datetime.UTC):{spelling}},{q}\n"
        for t, q in zip(midnights, days.values(), strict=True)
    )
    return "Time,m3/s\n" + "".join(rows)


@pytest.mark.parametrize(
    "zone", ["Europe/Oslo", "Europe/London", "Asia/Kolkata", "Asia/Tokyo", "America/Denver"]
)
@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%MZ", "%Y-%m-%d %H:%M:%S+00:00", "%d/%m/%Y %H:%M UTC"])
def test_local_midnight_written_in_utc(river, zone, spelling):
    river.check(in_utc(river.months, zone, spelling), river.from_rates())
    river.check(in_utc(river.days, zone, spelling), river.from_days())


def test_a_time_zone_that_the_file_does_not_show(river):
    text = in_utc(river.months, "Asia/Bangkok", "%Y-%m-%d %H:%M")
    assert "--utc-offset" in doubts(river.record(text))["late_on_the_last_day"]
    river.check(text, river.from_rates(), utc_offset=7)
    river.check(in_utc(river.days, "Europe/Oslo", "%Y-%m-%d %H:%M"), river.from_days(), utc_offset=1)
    river.check(in_utc(river.months, "Pacific/Auckland", "%Y-%m-%d %H:%M"), river.from_rates())


@pytest.mark.parametrize("time", ["12:00Z", "23:59Z", "18:00Z"])
def test_times_in_utc_that_are_no_midnight(river, time):
    assert "Warning" not in river.check(river.daily("Time,m3/s\n", f"{{d}}T{time},{{q}}"), river.from_days())


def test_a_parquet_file_in_utc(river):
    index = pd.DatetimeIndex(list(river.months), tz="Europe/Madrid").tz_convert("UTC")
    pd.DataFrame({"flow_mcm": river.months.values()}, index).to_parquet(river.path)
    river.check(None, river.from_volumes())


def test_the_hour_that_repeats_when_clocks_go_back(river):
    start = datetime.datetime(2000, 10, 1, 4, tzinfo=datetime.UTC)
    times = (start + datetime.timedelta(minutes=30 * n) for n in range(48 * 31 + 2))
    local = [time.astimezone(zoneinfo.ZoneInfo("America/New_York")) for time in times]
    text = "datetime,tz_cd,m3/s\n" + "".join(f"{t:%Y-%m-%d %H:%M,%Z},{10 + 2 * t.fold}\n" for t in local)
    river.check(text, {(2000, 10): (10 * 31 + 1 / 24) * 0.0864})
    message = river.refusal(text + "2000-10-05 13:00,EST,3\n")
    assert "--duplicates" in message
    assert "--where" not in message


def test_hours_in_a_column_of_their_own(river):
    for head, rows in [
        ("Year,Month,Day,Hour", ("{d:%Y,%m,%d},0", "{d:%Y,%m,%d},12")),
        ("Date,Time", ("{d},0600", "{d},1800")),
    ]:
        river.check(river.daily(head + ",m3/s\n", f"{rows[0]},{{q}}\n{rows[1]},0"), river.from_days(43200))


def test_zeros_that_pad_a_year(river):
    padding = "".join(
        f"{year}-{m:02}-01,0\n" for year, months in ((1998, (11, 12)), (2002, (1,))) for m in months
    )
    text = river.monthly("date,mcm\n", "{d},{q}") + padding
    assert "zeros of 1998-11 to 1998-12" in river.check(text, river.from_volumes())
    zeros = dict.fromkeys([(1998, 11), (1998, 12), (2002, 1)], 0)
    river.check(text, river.from_volumes() | zeros, missing="none")


def test_a_dry_season_at_the_end_is_no_padding(river):
    river.months = {day: flow * (day.month < 9) for day, flow in river.months.items()}
    assert "Warning" not in river.check(river.monthly("date,mcm\n", "{d},{q}"), river.from_volumes())


def seasonal(seed, spread=0.5):
    """Forty years with a wet season, and dry years that last."""
    random = np.random.default_rng(seed)
    noise = np.convolve(random.normal(size=485), np.ones(6) / 6**0.5, "valid")
    return np.exp(3 + 1.5 * np.sin(np.arange(480) * np.pi / 6) + spread * noise)


def as_text(flows):
    return "month,mcm\n" + "".join(f"{1960 + n // 12}-{n % 12 + 1:02},{q:.6g}\n" for n, q in enumerate(flows))


@pytest.mark.parametrize(
    ("start", "end", "factor"),
    [(120, 132, 1e-3), (125, 480, 35.3), (200, 204, 1e3), (468, 480, 0.01), (77, 78, 1e3)],
)
def test_a_stretch_in_another_unit(river, start, end, factor):
    flows = seasonal(1)
    flows[start:end] *= factor
    jump = doubts(river.record(as_text(flows)))["jump"]
    assert f"{'lower' if factor < 1 else 'higher'} from {1960 + start // 12}-" in jump


@pytest.mark.parametrize("spread", [0.3, 0.8, 1.5])
def test_droughts_and_floods_are_no_jumps(river, spread):
    for seed in range(10):
        assert not doubts(river.record(as_text(seasonal(seed, spread))))


@pytest.mark.parametrize("value", [0, 12.5])
def test_a_long_run_of_one_value(river, value):
    flows = seasonal(2)
    flows[24:36] = value
    assert f"{value} from 1962-01 to 1962-12" in doubts(river.record(as_text(flows)))["run_of_one_value"]


@pytest.mark.parametrize(
    "preamble",
    [
        "Datum:\n from:;height\n 01.01.1990;100.5\nUnit:;m3/s\nValues:\n",
        "Unit;m3/s\n01.01.1999;100.5\nValues:\n",
        "History\n"
        + "".join(f"01.06.{y};rating changed;{y % 7}\n" for y in range(1970, 1990))
        + "Date;m3/s\n",
        "Datums\n" + "".join(f"01.01.{y};100.5\n" for y in range(1980, 1990)) + "Date;m3/s\n",
        "2024-05-01;exported\nSome river\n12.03.1950;opened\nFlows in m3/s\n",
    ],
)
def test_dated_lines_in_a_preamble(river, preamble):
    river.check(river.monthly(preamble, "{d:%d.%m.%Y};{q}"), river.from_rates())


def test_dated_lines_in_a_footer(river):
    text = river.monthly("date,mcm\n", "{d},{q}") + "Datum history:\n2015-06-01,100.5\n"
    assert "footer" in river.check(text, river.from_volumes())


@pytest.mark.parametrize("remark", ["gauge moved", "date,mcm"])
def test_first_rows_above_a_remark_are_kept(river, remark):
    rows = river.monthly("date,mcm\n", "{d},{q}").splitlines()
    river.check("\n".join([*rows[:4], remark, *rows[4:]]), river.from_volumes())


@pytest.mark.parametrize(
    ("head", "column"),
    [
        ("Gauge,North,South\n,(m3/s),(m3/s)\n", "South"),
        ("Station,North,South\nDate,m3/s,m3/s\n", "South"),
        ("Station,North,South\nNumber,11,12\nDate,Flow (m3/s),Flow (m3/s)\n", "South"),
        ("Site,North,South\nKind,Flow,Flow\nUnits,m3/s,m3/s\nType,mean,mean\n", "South"),
        (",South,\nDate,Level (m),Flow (m3/s)\n", "South"),
        (",South,\nDate,Release (m3/s),Flow (m3/s)\n", "South Flow"),
        ("Gauge,Stage,Flow\nUnit,m,m3/s\n", None),
    ],
)
def test_stacked_headings(river, head, column):
    river.check(river.monthly(head, WITH_OTHERS), river.from_rates(), column=column)


@pytest.mark.parametrize(
    ("head", "parts"),
    [
        ("Dy,Mn,Year", "%d,%m,%Y"),
        ("Day,Kk,Year", "%d,%m,%Y"),
        ("Year,Month,Pv", "%Y,%m,%d"),
        ("Y,M,D", "%Y,%m,%d"),
    ],
)
def test_date_parts_under_unknown_headings(river, head, parts):
    river.check(river.daily(head + ",m3/s\n", f"{{d:{parts}}},{{q}}"), river.from_days())
    river.check(river.monthly(head + ",m3/s\n", f"{{d:{parts}}},{{q}}"), river.from_rates())


def test_a_station_that_is_renumbered(river):
    text = river.monthly("Station ID,Date,mcm\n", "A{d.year},{d},{q}")
    assert "in turn" in river.check(text, river.from_volumes())


@pytest.mark.parametrize("heading", ["Station", "Messstelle", "cod"])
@pytest.mark.parametrize("code", ["G{}", "{}"])
def test_where_is_offered_for_stacked_stations(river, heading, code):
    codes = [code.format(500 + n) for n in range(25)]
    blocks = (river.monthly("", f"{{d}},{name},{n or ''}{{q}}") for n, name in enumerate(codes))
    text = f"Date,{heading},Flow (mcm)\n" + "".join(blocks)
    assert f"--where '{heading}={codes[0]}'" in river.refusal(text)
    river.check(text, river.from_volumes(), where=f"{heading}={codes[0]}")


@pytest.mark.parametrize(
    "row", ["{y},{d.month}", "{d:%d/%m}/{y}", "{y}-{d:%m-%d}", "{y}{d:%m%d}", "{d:%d %b} {y}"]
)
def test_buddhist_years(river, row):
    rows = (row.format(d=day, y=day.year + 543) + f",{flow}\n" for day, flow in river.months.items())
    assert "543" in river.check("".join(rows), river.from_volumes(), unit="mcm")


def test_buddhist_years_in_a_table(river):
    volumes = {(y, m): 2500 + m + y / 1e4 for y in range(1990, 2002) for m in range(1, 13)}
    table = [
        ["Year", *NAMES],
        *([y + 543, *(volumes[y, m] for m in range(1, 13))] for y in range(1990, 2002)),
    ]
    for rows in (table, zip(*table, strict=True)):
        river.check("\n".join(",".join(map(str, row)) for row in rows), volumes, unit="mcm")


def test_flows_near_2500_are_no_years(river):
    river.months = {day: 2500 + n // 3 for n, day in enumerate(river.months)}
    river.check(river.monthly("date,mcm\n", "{d},{q}"), river.from_volumes())


def thirds(years):
    """Each ten-day period's year, month, number, first and last days, and flow."""
    for year in years:
        for month in range(1, 13):
            for n, first, last in ((1, 1, 10), (2, 11, 20), (3, 21, calendar.monthrange(year, month)[1])):
                yield year, month, n, first, last, year - 1980 + month + n / 4


def ten_day_totals(years, is_rate):
    totals = {}
    for year, month, _, first, last, flow in thirds(years):
        totals[year, month] = totals.get((year, month), 0) + flow * (
            (last - first + 1) * 0.0864 if is_rate else 1
        )
    return totals


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Date", "{y}-{m:02}-{first:02}"),
        ("Date", "{last:02}/{m:02}/{y}"),
        ("Date", "{first:02}/{m:02}/{y}"),
        ("Year,Month,Dekad", "{y},{m},{n}"),
        ("Year,Month,Ten daily", "{y},{name},{roman}"),
        ("Year,Month,Days", "{y},{name},{first}-{last}"),
        ("年,月,旬", "{y},{m},{chinese}旬"),
        ("Year,Period", "{y},{name}-{roman}"),
        ("Year,Dekad", "{y},{count}"),
        ("Period", "{name}-{roman} {y}"),
        ("Period", "{y}年{m}月{chinese}旬"),
        ("Month,Dekad", "{y}-{m:02},{n}"),
    ],
)
def test_ten_day_rows(river, head, row):
    rows = [
        row.format(
            y=y,
            m=m,
            n=n,
            first=first,
            last=last,
            name=NAMES[m - 1],
            roman="I" * n,
            chinese="上中下"[n - 1],
            count=3 * m + n - 3,
        )
        + f",{flow}"
        for y, m, n, first, last, flow in thirds(river.years)
    ]
    for unit in ("mcm", "m3/s"):
        expected = ten_day_totals(river.years, unit == "m3/s")
        del expected[2000, 2]
        text = "\n".join([head + ",Inflow", *rows[:40], *rows[41:]])
        assert "ten-day" in river.check(text, expected, unit=unit)


@pytest.mark.parametrize(
    "head",
    [
        [["Year", *(f"{name}-{'I' * n}" for name in NAMES for n in (1, 2, 3))]],
        [["Year", *(cell for name in NAMES for cell in (name, "", ""))], ["", *["I", "II", "III"] * 12]],
        [["Year", *(name for name in NAMES for _ in range(3))], ["", *["1-10", "11-20", "21-31"] * 12]],
        [["Year", *range(1, 37)]],
    ],
)
def test_ten_day_tables(river, head):
    years = range(1990, 2000)
    table = [*head, *([year, *(flow for *_, flow in thirds([year]))] for year in years)]
    for rows in [table] + [list(zip(*table, strict=True))] * (head[0][1] != 1):
        river.check(
            "\n".join(",".join(map(str, row)) for row in rows), ten_day_totals(years, True), unit="m3/s"
        )


@pytest.mark.parametrize("heads", ["I,II,III", "1-10,11-20,21-31"])
def test_a_column_for_each_ten_days(river, heads):
    periods = list(thirds(river.years))
    rows = (f"{y},{m},{q},{q + 0.25},{q + 0.5},7\n" for y, m, *_, q in periods[::3])
    river.check(f"Year,Month,{heads},Mean\n" + "".join(rows), ten_day_totals(river.years, True), unit="m3/s")


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_years_stored_as_numbers_in_a_workbook(river):
    volumes = river.from_volumes()
    down = [["Year", "Month", "MCM"], *([*month, flow] for month, flow in volumes.items())]
    across = [["Year", *NAMES], *([y + 543, *(volumes[y, m] for m in range(1, 13))] for y in river.years)]
    for rows in (down, across):
        river.check(workbook(rows), volumes, unit="mcm")


def test_packed_files(river):
    text = river.monthly("date,mcm\n", "{d},{q}").encode()
    book = workbook([["date", "mcm"], *river.months.items()])
    beside = {"README.txt": "Made in 2020.", "__MACOSX/._a.csv": "\0"}
    for packed in (
        gzip.compress(text),
        bz2.compress(text),
        gzip.compress(book),
        zipped({"a/a.csv": text} | beside),
    ):
        river.check(packed, river.from_volumes())
    river.check(zipped({"a.xlsx": book}), river.from_volumes(), sheet="Sheet")
    both = zipped({"a.csv": text.replace(b".25", b".5"), "b.xlsx": book})
    assert "(--sheet) to one of 'a.csv', 'b.xlsx'" in river.refusal(both)
    river.check(both, river.from_volumes(), sheet="b.xlsx")
    assert "damaged" in river.refusal(gzip.compress(text)[:-30])
    assert "web page" in river.refusal("<html><table><tr><td>1999-01</td></tr></table></html>")


def test_the_size_limit_holds_after_unpacking(river, monkeypatch):
    monkeypatch.setattr(unpack, "MOST_BYTES", 10_000)
    for packed in (gzip.compress(b"0" * 10_001), zipped({"a": b"0" * 6000, "b": b"0" * 6000})):
        assert "unpacks to over the limit" in river.refusal(packed)


def test_a_stray_cell_far_out_in_a_sheet(river):
    assert "column XFD and row 1048576" in river.refusal(workbook(river.months.items(), XFD1048576="x"))


def test_an_opendocument_sheet(river):
    rows = "".join(
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{day}"/>'
        f'<table:table-cell office:value-type="float" office:value="{flow}"/></table:table-row>'
        for day, flow in river.months.items()
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="A">{rows}</table:table>',
    }
    river.check(zipped(parts), river.from_volumes(), unit="mcm")


def test_starts_cannot_move_a_dated_record(river):
    assert "has its own dates" in river.refusal(river.monthly("date,mcm\n", "{d},{q}"), starts="2000-01")


@pytest.mark.parametrize(
    "option",
    [
        {"starts": "1999-01"},
        {"date_order": "dmy"},
        {"decimal": "comma"},
        {"missing": "-5"},
        {"duplicates": "last"},
        {"utc_offset": 2},
    ],
)
def test_an_option_that_changes_nothing_is_reported(river, option):
    record = river.record(workbook([["date", "mcm"], *river.months.items()]), **option)
    assert f"`{next(iter(option))}`" in doubts(record)["idle_option"]
