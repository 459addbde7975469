"""Surveys, forecasts and past operation."""

import pytest

from reservoir._records.forecast_file import read_forecast
from reservoir._records.observed_file import read_observed
from reservoir._records.survey_file import read_survey
from reservoir._study.observed_schema import ObservedSource
from reservoir._util.errors import InputError
from reservoir._util.units import Units

SURVEY = {"elevation": (100, 110.5, 120), "storage": (0, 1500, 4000.5), "area": (0, 2, 3)}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table").write_text(text, encoding="utf-8")
        return tmp_path / "table"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "elevation,storage,area\n100,0,0\n110.5,1500,2\n120,4000.5,3\n",
        "Level, storage and area\n\nCota (m);Área (ha);Volumen (hm³)\n"
        "120;300;4.000,5\n110,5;200;1.500\n100;0;0\n",
        "Level  Capacity  Surface_area\n    m       km3           km2\n100.0  0.000000           0.0\n"
        "110.5  1.500000           2.0\n120.0  4.000500           3.0\nSurveyed by boat\n",
    ],
)
def test_a_survey_however_it_was_saved(saved, text):
    assert read_survey(saved(text)) == SURVEY


def test_a_heading_overrules_the_studys_units(saved):
    path = saved("Elevation,Storage (acre-ft),Area\n100,0,0\n200,1000,640\n")
    survey = read_survey(path, Units({"length": "ft", "volume": "taf", "area": "acre"}))
    assert survey["elevation"] == (30.48, 60.96)
    assert survey["storage"] == pytest.approx((0, 1.23348184))
    assert survey["area"] == pytest.approx((0, 2.58998811))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("100,0\n110,5\n", "Head its columns"),
        ("level,storage\n100,0\n110,\n", "line 3"),
        ("level,storage\n100,0\n110,1,500\n", "line 3"),
        ("level,live storage,gross storage\n100,0,1\n110,5,6\n", "keep one"),
        ("level,storage (gallons)\n100,0\n110,5\n", "not understood"),
        ("level,storage,area (1000 acres)\n100,0,0\n110,5,1\n", "not understood"),
        ("level,storage,area (M.Sq.m)\n100,0,0\n110,5,1\n", "not understood"),
        ("level,storage ha-m\n100,0\n110,5\n", "not understood"),
        ("level (m or ft),storage\n100,0\n110,5\n", "not understood"),
        ("All in acre-feet\nlevel (ft),storage\n100,0\n110,5\n", "'storage' is not in MCM"),
        ("Heights in feet\nlevel,storage (MCM)\n100,0\n110,5\n", "'level' is not in m"),
        ("level,storage\n100,0\n#REF!,20\n140,100\n", "line 3: '#REF!'"),
        ("level,storage\n100,0\n#N/A,#N/A\n140,100\n", "line 3: '#N/A'"),
    ],
)
def test_a_doubtful_survey_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_survey(saved(text))


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("Level (ft M.S.L.)", 30.48), ("Level ft a.m.s.l.", 30.48), ("Level (m a.m.s.l.)", 100)],
)
def test_mean_sea_level_is_no_unit(saved, heading, metres):
    assert read_survey(saved(f"{heading},storage\n100,0\n110,5\n"))["elevation"][0] == metres


def forecast(labels):
    return "member,Jul,Aug\n" + "".join(
        f"{label},{n + 1},{2 * n + 1}\n" for n, label in enumerate(labels.split())
    )


@pytest.mark.parametrize(
    "labels",
    ["P10 P50 P90", "q95 q50 q5", "10th 50th 90th", "0.1 0.5 0.9", "10 50 90", "dry normal wet", "P50"],
)
def test_percentiles_are_no_members(saved, labels):
    with pytest.raises(InputError, match="equally likely"):
        read_forecast(saved(forecast(labels)), 7)


@pytest.mark.parametrize("labels", ["1 2 3", "p01 p02 p03", "1990 1995 2000", "e1 e3 e7"])
def test_members_may_be_numbered(saved, labels):
    assert read_forecast(saved(forecast(labels)), 7).shape == (3, 2)


@pytest.mark.parametrize("marker", ["-99", "-99.9", "-9999", "9999", "-888", "1e20"])
def test_a_marker_is_no_forecast(saved, marker):
    with pytest.raises(InputError, match=r"line 3.*not an inflow"):
        read_forecast(saved(f"member,Jul\na,-0.5\nb,{marker}\n"), 7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Jul,Aug\n2.1,1.4\n#N/A,3\n4,5\n", "line 3: '#N/A'"),
        ("Volumes in thousands\nmember,Jul\na,2\nb,3\n", "line 1: states another unit"),
    ],
)
def test_a_doubtful_forecast_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_forecast(saved(text), 7)


def observed(saved, quantity, heading, dates=("2000-01", "2000-02", "2000-03"), cell="2"):
    path = saved(f"date,level,{heading}\n" + "".join(f"{date},1.5,{cell}\n" for date in dates))
    return read_observed(ObservedSource(path=str(path), **{quantity: heading}), Units()).values[quantity]


@pytest.mark.parametrize(("heading", "mwh"), [("energy", 2), ("Mill Dam (GWh)", 2e3), ("energy TWh", 2e6)])
def test_past_energy_is_in_the_unit_of_its_heading(saved, heading, mwh):
    assert observed(saved, "energy", heading).tolist() == [mwh] * 3


@pytest.mark.parametrize("unit", ["million kWh", "1000 kWh", "MU", "GJ"])
def test_past_energy_in_another_unit_is_refused(saved, unit):
    with pytest.raises(InputError, match="not understood"):
        observed(saved, "energy", f"energy ({unit})")


def test_past_operation_that_cannot_be_totalled_is_refused(saved):
    with pytest.raises(InputError, match="daily values"):
        observed(saved, "outflow", "outflow (MCM/month)", [f"2000-01-{day:02}" for day in range(1, 32)])
    with pytest.raises(InputError, match="is empty; check `energy`"):
        observed(saved, "energy", "energy", cell="")
