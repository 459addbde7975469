"""One ensemble, laid out in many ways."""

import datetime
import itertools
import random

import numpy as np
import pytest

import reservoir
from reservoir._records.forecast_file import read_ensemble
from reservoir._util.errors import InputError
from reservoir._util.notes import Level, at_level
from reservoir._util.units import Units

MEMBERS = [[1.5, 2], [3, 4], [5, 9]]
ROWS = "1,1.5,2\n2,3,4\n3,5,9\n"
TABLE = "member,Dec,Jan\n" + ROWS
TAF, CFS_FOR_31_DAYS = 1.23348183755, 0.3048**3 * 31 * 0.0864


@pytest.fixture
def read(saved):
    return lambda text, month=12: read_ensemble(saved(text), month).volumes


def daily(head, row="{d},1.5,3,5", first="2021-12-01", days=62):
    dates = (datetime.date.fromisoformat(first) + datetime.timedelta(n) for n in range(days))
    return head + "\n" + "".join(row.format(d=date, n=n) + "\n" for n, date in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "sep=,\nmember,Dec,Jan,model\na,1.5,2,x\nb,3,4,x\nc,5,9,y\n",
        "# issued in November\nDecember,January\n1.5,2\n\n3,4\n\n5,9\n",
        "Forecast (MCM)\nDec;Jan;trace\n1,5;2;1\n3;4;2\n5;9;3\n".encode("utf-16"),
        "Issued,2021-11-28\n" + TABLE + "\nIssued in,2021\n",
        "member,Dec,Jan\nyear,2021,2022\n" + ROWS,
        "member,12月,1月\n" + ROWS,
        "member,2021-12,2022-01\n" + ROWS,
        "member,01/12/2021,01/01/2022\n" + ROWS,
        "trace,Dec-21,Jan-22,Total\n1981,1.5,2,3.5\n1982,3,4,7\n1983,5,9,14\n",
        "member,Dec,Jan\nobs_1981,1.5,2\nobs_1982,3,4\nobs_1983,5,9\nMean,3.2,5\n",
        TABLE + "EnsMean,3.2,5\nensmedian,3,4\nObserved,7,\nClimatology,2,2\nPromedio,3.2,5\nStdDev,1,3\n",
        "member,Dec,Jan\na,1.5,2\nb,3,4\nc,5,9\n中位数,3,4\nGemessen,7,1\n",
        TABLE + "P10,1,2\nP25,2,3\nP50,3,4\n90%,5,9\n",
        TABLE + "\nStatistic,Dec,Jan\nMean,3.2,5\n",
        "month,ens01,ens02,ens03\n2021-12,1.5,3,5\n2022-01,2,4,9\n",
        "Month,1981,1982,1983,Mean\nDec,1.5,3,5,3.2\nJan,2,4,9,5\nTotal,3.5,7,14,8.2\n",
        "year,month,control,m1,m2,obs\n2021,12,1.5,3,5,4.4\n2022,1,2,4,9,\n",
        "Issued,2021-11-28\ndate,lead,e1,e2,e3,p10,p90\n2021-12-01,1,1.5,3,5,1,6\n2022-01-01,2,2,4,9,1,9\n",
        "Start,2021-12-01,,\ndate,1981,1982,1983\n2021-12-01,1.5,3,5\n2022-01-01,2,4,9\n",
        "issue_date,valid,a,b,c\n2021-11-28,2021-12-31,1.5,3,5\n2021-11-28,2022-01-31,2,4,9\n",
        "date,member,flow\n2021-12,1,1.5\n2021-12,2,3\n2021-12,3,5\n2021-12,mean,3\n"
        "2022-01,1,2\n2022-01,2,4\n2022-01,3,9\n2022-01,mean,5\n",
    ],
)
def test_a_forecast_however_it_was_laid_out(read, text):
    assert read(text).tolist() == MEMBERS


@pytest.mark.parametrize(
    ("text", "size"),
    [
        (TABLE + "# All volumes are in thousand acre-feet\n", TAF),
        (TABLE + "Unit,TAF\n", TAF),
        ("Volumes in 1,000 acre-feet\n" + TABLE, TAF),
        ("Forecast (1000 af)\n" + TABLE, TAF),
        ("Inflow forecast, TAF\n" + TABLE, TAF),
        ("member,Dec (TAF),Jan (TAF)\n" + ROWS, TAF),
        ("member,Dec_taf,Jan_taf\n" + ROWS, TAF),
        ("member,Dec,Jan\n,TAF,TAF\n" + ROWS, TAF),
        ("member,Dec,Jan,unit\n" + ROWS.replace("\n", ",TAF\n"), TAF),
        ("单位：万m³\n" + TABLE, 0.01),
        ("# unit: cfs\n" + TABLE, CFS_FOR_31_DAYS),
        ("month,units,1,2,3\n2021-12,cfs,1.5,3,5\n2022-01,cfs,2,4,9\n", CFS_FOR_31_DAYS),
    ],
)
def test_units_wherever_they_stand(read, text, size):
    np.testing.assert_allclose(read(text), np.multiply(MEMBERS, size))


def test_a_forecast_with_no_unit_is_in_the_studys(saved):
    np.testing.assert_allclose(
        read_ensemble(saved(TABLE), 12, Units({"volume": "taf"})).volumes / TAF, MEMBERS
    )


@pytest.mark.parametrize(
    ("text", "size"),
    [
        (daily("date,m1 (cfs),m2 (cfs),m3 (cfs)"), CFS_FOR_31_DAYS),
        (daily("Flows in ML/day\nDate,1981,1982,1983", "{d:%d/%m/%Y},1.5,3,5"), 0.031),
        (daily("Flows in ML/day\nDate,lead (days),m1,m2,m3", "{d},{n},1.5,3,5"), 0.031),
        (daily("GMT,ABCC1,ABCC1,ABCC1\n,QINE,QINE,QINE", "{d} 12:00:00,1.5,3,5"), 1000 * CFS_FOR_31_DAYS),
    ],
)
def test_daily_rows_are_totalled(read, text, size):
    np.testing.assert_allclose(read(text), np.outer([1.5, 3, 5], [size, size]))


def test_partial_months_are_dropped_with_a_warning(saved):
    ensemble = read_ensemble(saved(daily("In MCM\ndate,a,b,c", first="2021-11-25", days=80)), 12)
    assert ensemble.volumes.tolist() == [[46.5, 46.5], [93, 93], [155, 155]]
    [warning] = at_level(ensemble.notes, Level.WARNING)
    assert "2021-11, 2022-02" in warning


def test_the_advice_says_what_was_dropped(saved):
    path, study = saved(daily("In MCM\ndate,a,b,c", days=80)), reservoir.example("flat_brook")
    policy = reservoir.Policy.from_function(study, lambda month, storage: 5, capacity=100)
    notes = reservoir.advise(study, 12, 50, forecast=path, policy=policy).notes
    assert "Forecast: 3 members of 2 months." in notes
    assert [note for note in notes if "only part of 2022-02, which was dropped" in note]


def test_only_twelve_months_are_used(read):
    assert read(daily("In MCM\ndate,a,b,c", days=450)).shape == (3, 12)


@pytest.mark.parametrize(
    ("last", "count"), [("4.3,5", 1), ("3.5,4.5", 1), ("4.3,5\n3.5,4.5", 1), ("4.3,7", 0)]
)
def test_an_unlabelled_mean_or_median_brings_a_warning(saved, last, count):
    ensemble = read_ensemble(saved(f"Dec,Jan\n1,9\n3,2\n4,4\n9.2,5\n{last}\n"), 12)
    assert sum("member 5 of" in note and "equals the mean" in note for note in ensemble.notes) == count


def labelled(labels):
    return "member,Dec,Jan\n" + "".join(
        f"{name},{n + 1},{2 * n + 1}\n" for n, name in enumerate(labels.split())
    )


@pytest.mark.parametrize(
    "labels",
    [
        *["P10 P50 P90", "q95 q50 q5", "10th 50th 90th", "0.1 0.5 0.9", "10 50 90", "10% 50% 90%", "P50"],
        *["dry normal wet", "Min Mean Max", "1977_dry 1983_wet 1990", "1 2 3 Keskiarvo"],
    ],
)
def test_what_is_not_equally_likely_is_refused(read, labels):
    with pytest.raises(InputError, match="equally likely"):
        read(labelled(labels))


@pytest.mark.parametrize(
    "labels",
    ["1 2 3", "p01 p02 p03", "1990 1995 2000", "e1 e3 e7", "1 2 3 control", "a", "Nora Idaho London"],
)
def test_members_may_be_named(read, labels):
    assert len(read(labelled(labels))) == len(labels.split())


@pytest.mark.parametrize("marker", ["-99", "-99.9", "-9999", "9999", "-888", "1e20", "", "NA", "#N/A"])
def test_a_marker_is_no_forecast(read, marker):
    with pytest.raises(InputError, match=r"line 3.*not an inflow"):
        read(f"member,Dec,Jan\na,-0.5,1\nb,2,{marker}\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2\n3,4\n", "member,Dec,Jan,Feb"),
        ("member,Dec,Jan\n", "a row for each member"),
        ("member,Jan,Feb\na,1,2\n", "run on from Dec"),
        ("member,Nov,Dec\na,1,2\n", "run on from Dec"),
        ("member,Dec,Jan\na,1,2\nb,failed,failed\nc,3,4\n", "line 3"),
        ("member,Dec,Jan\na,1,5,2\n", "more cells"),
        ('member,Dec,Jan\na,"1,500",2\n', "decimals or thousands; write"),
        ("percentile,Dec,Jan\n5,1,2\n95,3,4\n", "equally likely"),
        ("member,Dec,Jan,weight\n1,1,2,0.9\n2,3,4,0.1\n", "equally likely"),
        (TABLE + "Another site\n" + TABLE, "several sites"),
        ("site,member,Dec\nA,1,5\nA,2,6\nB,1,7\nB,2,8\n", "several series"),
        ("Volumes in thousands\n" + TABLE, "may scale the values"),
        ("member,Dec (MG),Jan (MG)\n" + ROWS, "not understood"),
        ("member,Dec,Jan,unit\n" + ROWS.replace("\n", ",MG\n"), "not understood"),
        ("member,Dec,Jan,unit\n" + ROWS.replace("\n", ",mm\n"), "not understood"),
        ("member,Dec,unit\n1,2,TAF\n2,3,AF\n", "several units"),
        ("Runoff (mm)\n" + TABLE, "not understood"),
        (TABLE + "Values are million gallons\n", "not understood"),
        ("ML model run\n" + TABLE, "unit"),
        (daily("date,a,b,c"), "does not state its unit"),
        (daily("date,GFS,CFS,IFS"), "unit"),
        (daily("date,CFS_1,CFS_2,CFS_3"), "unit"),
        (daily("In cfs\ndate,a,b,c", first="2021-12-02"), "whole months are 2022-01.*observed flows"),
        (daily("In cfs\ndate,a,b,c", days=20), "give whole months"),
        (daily("In cfs\ndate,a,b,c", days=90).replace("01-09,1.5", "01-09,-999"), "are 2021-12, 2022-02"),
        (daily("GMT,ABCC1,DEFC1,GHIC1\n,QINE,QINE,QINE"), "several sites"),
    ],
)
def test_a_doubtful_forecast_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert "`" not in str(refusal.value)  # a forecast has no options


def test_no_member_is_lost_and_no_statistic_kept_under_any_names(read):
    draw = random.Random(1)
    names = [
        "{}",
        "m{}",
        "e{}",
        "M{:02}",
        "member_{}",
        "Trace {}",
        "ens{:03}",
        "flow_m{}",
        "hist_{}",
        "Q{}",
        "run {}",
    ]
    sizes = {"": 1, " (m3/s)": 31 * 0.0864, " [hm³]": 1, "_taf": TAF, " (1000 m3)": 1e-3, "_m3s": 31 * 0.0864}
    for name, unit in itertools.product(names, sizes):
        count, first = draw.choice([3, 5, 12, 110]), draw.choice([0, 1, 1981])
        members = [[draw.randint(10, 900) / 4 for _ in range(2)] for _ in range(count)]
        rows = [[name.format(first + at), *member] for at, member in enumerate(members)]
        for other in draw.sample(["Mean", "EnsMedian", "obs", "Max", "Climatology"], draw.randint(0, 1)):
            rows.insert(draw.randint(0, count), [other, 7.5, 8.5])
        across = [["member", f"Dec{unit}", f"Jan{unit}"], *rows]
        down = zip(["date", "2021-12", "2022-01"], *([row[0] + unit, *row[1:]] for row in rows), strict=True)
        for table in (across, down):
            text = "".join(",".join(map(str, row)) + "\n" for row in table)
            np.testing.assert_allclose(read(text), np.multiply(members, sizes[unit]), err_msg=text)


def test_a_rate_is_totalled_over_the_true_february(read):
    assert read("member,Jan 2024 (m3/s),Feb 2024 (m3/s)\na,1,1\n", 1)[0] == pytest.approx([2.6784, 2.5056])
