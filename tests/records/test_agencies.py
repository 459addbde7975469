"""Made-up values in the shapes that agencies export."""

import calendar

import pytest

CFS = 0.028316846592 * 86400
ACRE_FOOT = 1233.48183754752
GRDC = "# Title: GRDC STATION DATA FILE\n# Catchment area (km²): 1030.0\n# Unit of measure:   m³/s\n# DATA\n"
CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
CANADA = "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
WEB_SERVICE = " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n"
KIWIS = "#parametertype_name;{}\n#ts_name;DMQaQc.Merged.{}.24HR\n#ts_unitsymbol;{}\n#Timestamp;Value\n"

DAILY = {
    "usgs, several series": (
        "# 00060 Discharge, cubic feet per second (Mean)\n#\nagency_cd\tsite_no\tdatetime\t7_00065_00003\t"
        "7_00065_00003_cd\t8_00060_00001\t8_00060_00001_cd\t9_00060_00003\t9_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s\t14n\t10s\t14n\t10s\n",
        "USGS\t01234567\t{d}\t3.1\tA\t{d.day}\tA\t{q}\tA:e",
        CFS,
    ),
    "usgs water data": (
        "x,y,id,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
        "unit_of_measure,approval_status,qualifier,last_modified\n",
        "-74.9,41.1,a{d:%j%y},f3,USGS-01,00060,00003,{d},{q},ft^3/s,Approved,,"
        "2025-03-{d:%m} 01:{d:%d}:00+00:00\n"
        "-74.9,41.1,b{d:%j%y},e4,USGS-01,00065,00003,{d},2.5,ft,Approved,,2025-03-10 01:02:03+00:00",
        CFS,
    ),
    "grdc": (GRDC + "YYYY-MM-DD;hh:mm; Value\n", "{d};--:--;{q:11.3f}", 86400),
    "grdc, corrected": (
        "#  Calculated - GRDC modified data\n" + GRDC + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n",
        "{d};--:--;      1.000;{q:11.3f};    1",
        86400,
    ),
    "cdec": (CDEC, 'ABC,D,76,INFLOW,{d:%Y%m%d} 0000,{d:%Y%m%d} 0000,"{q:,}", ,CFS', CFS),
    "cdec, with storage": (
        CDEC,
        "ABC,D,76,INFLOW,{d:%Y%m%d} 0000,,{q}, ,CFS\nABC,D,15,STORAGE,{d:%Y%m%d} 0000,,5000, ,AF",
        CFS,
    ),
    "camels br": (
        "year month day streamflow_m3s qual_control_by_ana qual_flag\n",
        "{d:%Y %m %d} {q} 1 1",
        86400,
    ),
    "nrfa": (
        "file,timestamp,2024-03-05T18:11:35\nstation,id,1\n"
        "station,descriptionGeneral,Bypassed at 40 cumecs\n"
        "dataType,name,Gauged Daily Flow\ndataType,parameter,Flow\ndataType,units,m3/s\n"
        "dataType,measurementType,Mean\ndata,first,1999-01-01\ndata,last,2001-12-31\n",
        "{d},{q}",
        86400,
    ),
    "environment agency": (
        "measure,dateTime,date,value,completeness,quality,qcode\n",
        "http://example.org/measures/0a-4f-flow-m-86400-m3s-qualified,{d}T09:00:00,{d},{q},Complete,Good,",
        86400,
    ),
    "water office": (
        CANADA + " ID,PARAM,Date,Value,SYM\n",
        "01A,2,{d:%Y/%m/%d},3.5,\n01A,1,{d:%Y/%m/%d},{q},B",
        86400,
    ),
    "water office, day of year": (CANADA + " ID,PARAM,YEAR,DD,Value,SYM\n", "01A,1,{d:%Y,%j},{q},", 86400),
    "water office, bilingual": (
        WEB_SERVICE,
        "01A,{d},discharge/débit,{q},\n01A,{d},water level/niveau,2.5,",
        86400,
    ),
    "water office, coded": (WEB_SERVICE, "01A,{d},47,{q},\n01A,{d},46,2.5,", 86400),
    "bom web service": (KIWIS.format("Water Course Discharge", "DailyMean", "cumec"), "{d};{q}", 86400),
    "camels fr": ("tsd_date;tsd_q_l;tsd_q_mm;tsd_val_q\n", "{d:%Y%m%d};{q};0.5;20", 86.4),
    "bom reference station": (
        '#,"Daily streamflow (ML/day) and quality code"\n'
        '#,"Catchment area:", 130.0,"km^2"\nDate,Flow (ML),QCode\n',
        "{d},{q},A",
        1000,
    ),
    "bom water data": (
        "#Station Number,400001\n#Parameter Type Name,Water Course Discharge\n#Unit Symbol,cumec\n"
        "#Timestamp,Value,Quality Code,Interpolation Type\n",
        "{d}T00:00:00.000+10:00,{q},10,603",
        86400,
    ),
}


@pytest.mark.parametrize("shape", DAILY)
def test_daily_exports_need_no_option(river, shape):
    head, row, m3_a_day = DAILY[shape]
    river.check(river.daily(head, row).encode("cp1252"), river.from_days(m3_a_day))


def test_camels_states_no_unit(river):
    us = river.daily("", "01234567 {d:%Y %m %d} {q:8.2f} A")
    gb = river.daily(
        "date,precipitation,pet,temperature,discharge_spec,discharge_vol,peti,humidity,shortwave_rad,windspeed\n",
        "{d},1.5,2.5,3.5,0.4,{q},1.1,6.3,64.7,8.1",
    )
    for text in (us, gb):
        assert "--unit" in river.refusal(text)
        river.check(text, river.from_days(), unit="m3/s")
    assert "area" in river.refusal(gb, column="discharge_spec", unit="m3/s")


def test_camels_with_a_column_for_each_gauge(river):
    chile = river.daily('"gauge_id"\t"1001001"\t"1001002"\n', '"{d}"\t" "\t"{q}"')
    river.check(chile, river.from_days(), unit="m3/s", column="1001002")
    australia = river.daily("year,month,day,912101A,912105A\n", "{d:%Y,%m,%d},-99.99,{q}")
    assert "--column" in river.refusal(australia, unit="ML/d")
    river.check(australia, river.from_days(1000), unit="ML/d", column="912105A")


def test_monthly_exports(river):
    usgs = "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\tcount_nu\n"
    rows = "USGS\t01\t00060\t7\t{d:%Y\t%m}\t{q}\t30\nUSGS\t01\t00010\t8\t{d:%Y\t%m}\t9.5\t30"
    river.check(river.monthly(usgs, rows), river.from_rates(CFS))
    river.check(
        river.monthly(CDEC, "ABC,M,65,MON FNF,{d:%Y%m%d} 0000,,{q}, ,AF"), river.from_volumes(ACRE_FOOT)
    )


def test_grdc_fills_a_month_only_from_all_its_days(river):
    head = GRDC + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
    text = river.monthly(head, "{d:%Y-%m}-00;--:--; -999.000;{q:10.3f}; 100")
    text += "2002-01-00;--:--; -999.000; 5.000; 80\n2002-02-00;--:--; 10.000; 11.000; 100\n"
    river.check(text, river.from_rates() | {(2002, 2): 10 * 28 * 0.0864})


def test_grdc_with_a_garbled_unit_and_doubted_values(river):
    head = GRDC.replace("³", "\ufffd") + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
    notes = river.check(river.daily(head, "{d};--:--;{q:10.3f}; -999.000; 99"), river.from_days())
    assert "Warning: 1096 values" in notes


def by_month(river, row, cell):
    for first in river.months:
        days = calendar.monthrange(first.year, first.month)[1]
        flows = [river.days[first.replace(day=day)] if day <= days else "" for day in range(1, 32)]
        yield row.format(d=first) + "".join(cell.format(flow) for flow in flows) + "\n"


def test_hydat_row_a_month(river):
    head = "STATION_NUMBER,YEAR,MONTH,FULL_MONTH,NO_DAYS,MONTHLY_MEAN,FIRST_DAY_MIN,MIN"
    head += "".join(f",FLOW{day},FLOW_SYMBOL{day}" for day in range(1, 32)) + "\n"
    river.check(head + "".join(by_month(river, "01A,{d:%Y,%m},1,30,5.5,3,1.5", ",{},E")), river.from_days())


def hidroweb(river, quantity):
    head = "Agência Nacional de Águas\nNivelConsistencia: 1 = Bruto, 2 = Consistido\n\n"
    head += "EstacaoCodigo;NivelConsistencia;Data;Hora;MediaDiaria;Maxima;Media;DiaMaxima"
    head += "".join(f";{quantity}{day:02}{end}" for end in ("", "Status") for day in range(1, 32)) + "\n"
    checked = list(by_month(river, "123;2;{d:%d/%m/%Y};;1;9,5;4,5;3", ";{}"))
    raw = list(by_month(river, "123;1;{d:%d/%m/%Y};;1;9,5;4,5;3", ";{}"))
    rows = [row.replace(".25", ".75") for row in raw[:30]] + raw[30:] + checked[:30]
    return (head + "".join(reversed(rows)).replace(".", ",").replace("\n", ";1" * 31 + ";\n")).encode(
        "latin-1"
    )


def test_hidroweb_prefers_checked_rows_and_refuses_levels(river):
    river.check(hidroweb(river, "Vazao"), river.from_days())
    for other in ("Cota", "Chuva"):
        assert "not a flow" in river.refusal(hidroweb(river, other), unit="m3/s")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("agency_cd\tsite_no\tdatetime\t7_00065_00003\n", "USGS\t01\t{d}\t{q}"),
        ("agency_cd\tsite_no\tdatetime\t7_00400_00008\n", "USGS\t01\t{d}\t{q}"),
        ("parameter_code,time,value\n", "00300,{d},{q}"),
        (CANADA + "ID,PARAM,Date,Value,SYM\n", "01A,2,{d},{q},"),
        ("#Parameter Type Name,Water Course Level\n#Unit Symbol,m\n#Timestamp,Value\n", "{d},{q}"),
        (WEB_SERVICE, "01A,{d},46,{q},"),
        (WEB_SERVICE, "01A,{d},5,{q},"),
        (KIWIS.format("Storage Volume", "DailyMean", "Ml"), "{d};{q}"),
        (KIWIS.format("Water Course Level", "DailyMean", "m"), "{d};{q}"),
        (KIWIS.format("Water Course Discharge", "DailyMax", "cumec"), "{d};{q}"),
        ("#Parameter Type Name,Storage Volume\n#Unit Symbol,ML\n#Timestamp,Value\n", "{d},{q}"),
        ("dataType,parameter,Rainfall\ndataType,units,mm\ndata,last,2001-12-31\n", "{d},{q}"),
        (CDEC, "ABC,D,15,STORAGE,{d:%Y%m%d} 0000,,{q}, ,AF"),
        ("date,flow (mm/day)\n", "{d},{q}"),
        ("date,flow (l/s/km2)\n", "{d},{q}"),
        ("Daily flow in mm/day\ndate,flow\n", "{d},{q}"),
    ],
)
def test_other_quantities_are_never_read_as_flows(river, head, row):
    assert "Give a record of volumes or flow rates" in river.refusal(river.daily(head, row), unit="af")
