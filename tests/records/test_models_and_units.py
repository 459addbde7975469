"""Multiples in other languages, climate models' calendars, and files that are too much or no table."""

import calendar
import io
import struct
import zipfile

import pytest


@pytest.mark.parametrize(
    ("unit", "m3"),
    [
        *[("万m3", 1e4), ("千m³", 1e3), ("百万m3", 1e6), ("亿立方米", 1e8), ("万方", 1e4), ("백만㎥", 1e6)],
        *[("10⁴m³", 1e4), ("milyon m3", 1e6), ("bin m³", 1e3), ("miles de m3", 1e3), ("млн м3", 1e6)],
        *[("тыс. м³", 1e3), ("triệu m3", 1e6), ("ล้าน ลบ.ม.", 1e6), ("lakh m3", 1e5), ("Mrd. m³", 1e9)],
        *[("'000 m3", 1e3), ("monthly total m3", 1)],
    ],
)
def test_a_multiple(river, unit, m3):
    river.check(river.monthly(f"date,Inflow ({unit})\n", "{d},{q}"), river.from_volumes(m3))
    river.check(river.monthly("date,Inflow\n", "{d},{q}") + f"Unit: {unit}\n", river.from_volumes(m3))


@pytest.mark.parametrize(
    "heading",
    [
        "Inflow (milj. m3)",
        "Inflow miljoonaa m3",
        "Inflow (10e6 m3)",
        "Inflow (m3; millions)",
        "Inflow (m3/vrk)",
    ],
)
def test_a_unit_that_is_half_understood_needs_the_option(river, heading):
    text = river.monthly(f'date,"{heading}"\n', "{d},{q}")
    assert "(--unit)" in river.refusal(text)
    river.check(text, river.from_volumes(), unit="mcm")


def test_a_storage_is_no_inflow_for_having_a_unit_joined_to_it(river):
    assert "not a flow" in river.refusal(river.monthly("date,storageAF\n", "{d},{q}"))
    river.check(river.monthly("date,storageAF,inflowCMS\n", "{d},1{q},{q}"), river.from_rates())


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Year,Week,Day", "{d:%G,%V},{d}"),
        ("Year,Month,Week,When", "{d:%Y,%m,%V},{d:%d.%m.%Y}"),
        ("Water year,Week,", "{d:%Y,%U},{d}"),
    ],
)
def test_a_column_of_dates_wins_over_year_and_week(river, head, row):
    river.check(river.daily(f"{head},Flow (m3/s)\n", row + ",{q}"), river.from_days())


@pytest.mark.parametrize(
    ("length", "head", "row"),
    [
        (365, "date", "{y}-{m:02}-{d:02}"),
        (360, "date", "{y}-{m:02}-{d:02} 12:00:00"),
        (360, "date", "{d}/{m}/{y}"),
        (360, "year,month,day", "{y},{m},{d}"),
        (360, "year,doy", "{y},{doy}"),
    ],
)
def test_a_climate_models_calendar(river, length, head, row):
    months = [(year, month) for year in range(2000, 2005) for month in range(1, 13)]
    rows = [
        row.format(y=year, m=month, d=day, doy=30 * (month - 1) + day) + f",{month + 0.5}\n"
        for year, month in months
        for day in range(1, 1 + (30 if length == 360 else calendar.monthrange(2001, month)[1]))
    ]
    totals = {key: (key[1] + 0.5) * 0.0864 * calendar.monthrange(*key)[1] for key in months}
    assert f"{length}-day calendar" in river.check(f"{head},Flow (m3/s)\n" + "".join(rows), totals)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"values": [{"date": "2001-01", "flow": 2}]}', "JSON"),
        ('\ufeff[\n  ["2001-01", 2],\n  ["2001-02", 3]\n]\n', "JSON"),
        ('{"date": "2001-01"}\n{"date": "2001-02"}'.encode("utf-16"), "JSON"),
        ('<series>\n <event date="2001-01-01" value="2"/>\n</series>\n', "XML"),
        (b"CDF\x01\x00\x00", "NetCDF"),
    ],
)
def test_another_format_is_named(river, content, name):
    assert name in river.refusal(content)


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


_ODS = (
    '<table:table><table:table-row table:number-rows-repeated="65535"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="255"/><table:table-cell {}/>'
)
_OFFICE = {"[Content_Types].xml": ""}


@pytest.mark.parametrize(
    "book",
    [
        packed({"content.xml": _ODS.format('office:value-type="float" office:value="1"')}),
        packed(_OFFICE | {"xl/worksheets/sheet1.xml": "<x:c r='IV65536'><x:v>1</x:v></x:c>"}),
        packed(
            _OFFICE | {"xl/worksheets/sheet1.bin": b"\x94\x01\x10" + struct.pack("<4I", 0, 65535, 0, 255)}
        ),
        b"\xd0\xcf\x11\xe0" + struct.pack("<HHIIHHH", 0x200, 14, 0, 65536, 0, 256, 0),
    ],
    ids=["ods", "xlsx", "xlsb", "xls"],
)
def test_a_stray_cell_is_found_before_its_sheet_is_loaded(river, book):
    assert "column IV and row 65536" in river.refusal(book)


def test_an_ods_sheet_may_have_fewer_empty_cells(river):
    content = _ODS.format('office:value="1"').replace('"255"', '"99"')
    assert "column CV and row 65536" in river.refusal(packed({"content.xml": content}))


def test_a_formatted_cell_is_no_stray(river):
    assert "stray" not in river.refusal(packed({"content.xml": _ODS.format('table:style-name="a"')}))
