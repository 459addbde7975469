"""One lake's survey, saved in many ways."""

import numpy as np
import openpyxl
import pytest

import reservoir
from reservoir._records.survey_file import read_survey
from reservoir._study.survey import SurveySource, area_doubts
from reservoir._util.errors import InputError, InputWarning
from reservoir._util.units import METRIC, Units

SURVEY = {"elevation": (100, 110.5, 120), "storage": (0, 1500, 4000.5), "area": (0, 2, 3)}
HEAD, ROWS = "level,storage,area\n", "100,0,0\n110.5,1500,2\n120,4000.5,3\n"
FOOT, ACRE_FOOT, ACRE = 0.3048, 1233.48183755e-6, 4046.8564224e-6
US = Units({"length": "ft", "volume": "taf", "area": "acre"})


@pytest.fixture
def read(saved):
    return lambda text, units=METRIC, **keys: read_survey(SurveySource(path=str(saved(text)), **keys), units)[
        0
    ]


@pytest.mark.parametrize(
    "text",
    [
        HEAD + ROWS,
        "Level, storage and area\n\nCota (m);Área (ha);Volumen (hm³)\n"
        "120;300;4.000,5\n110,5;200;1.500\n100;0;0\n",
        "Level  Capacity  Surface_area\n    m       km3           km2\n100.0  0.000000           0.0\n"
        "110.5  1.500000           2.0\n120.0  4.000500           3.0\nSurveyed in 2019\n",
        "# level storage area\n" + ROWS.replace(",", " "),
        "Full supply level,Gross storage\n137.5,100\n\n" + HEAD + ROWS,
        "Item,Level,Storage\nCrest,121,4100\nFull,119,3900\nLow,105,700\n" + HEAD + ROWS + "120,4000.5,3\n",
        "Heron Dam\nBuilt,1968\nSurveyed,2019-05-02\nCatchment area (ha),52000\n" + HEAD + ROWS,
        HEAD + ROWS + "Surveyed in,2019\nFull supply level,137.5\nSource,Water board,unpublished\n",
        HEAD + ROWS + "\nFull supply level,Gross storage\n137.5,100\n",
        HEAD + ROWS + "\nTailwater,Flow\n80,0\n81,50\n82,200\n83,500\n",
        "No,Level,Storage,Area,Remark\n"
        "1,100,0,0,Bed\n2,110.5,1500,2,\n3,120,4000.5,3,Crest\n,Surveyed in,2019\n",
        HEAD + ROWS.replace("\n120", "\nFlood pool\n" + HEAD + "120"),
        HEAD + "96,0,0\n98,0,0\n" + ROWS,
        "Heron Dam, capacity 100 MCM\nTrês Marias - MG\n" + HEAD + ROWS + "Gross storage 1,000 hm³\n",
        "H (m),V (hm3),A (km2)\n" + ROWS,
        "H (m),V (hm3),S (km2)\n" + ROWS,
        "elev_ngvd,res_stor,area_fol\n" + ROWS,
        "Ft. Peck Lake\n" + HEAD + ROWS + "\nFSL,137.5,100\n",
        "WaterLevel,GrossStorage,SurfaceArea\n" + ROWS,
        "Level,Live storage,Gross storage,Area\n100,0,0,0\n110.5,1000,1500,2\n120,3500.5,4000.5,3\n",
        "Level,Storage,,Area\n,live,total,\n100,0,0,0\n110.5,1000,1500,2\n120,3500.5,4000.5,3\n",
        "Level,Incremental volume,Volume,Area\n100,0,0,0\n110.5,1500,1500,2\n120,2500.5,4000.5,3\n",
    ],
)
def test_a_survey_however_it_was_saved(read, text):
    assert read(text) == SURVEY


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Elevation_ftmsl,Storage_af,Area_acres\n{}", (FOOT, ACRE_FOOT, ACRE)),
        ("elevFt,storageAF,areaHa\n{}", (FOOT, ACRE_FOOT, 0.01)),
        ("Level ft a.m.s.l.,Capacity ac.ft.,Area sq. mi.\n{}", (FOOT, ACRE_FOOT, 640 * ACRE)),
        ("Level (ft M.S.L.),Storage ha-m,Area (1000 acres)\n{}", (FOOT, 0.01, 1000 * ACRE)),
        ("RL (mAHD),Volume (ML),Area (M.Sq.m)\n{}", (1, 1e-3, 1)),
        ("Kot (m),Hacim (milyon m³),Alan (bin m2)\n{}", (1, 1, 1e-3)),
        ("水位（米）,库容（亿立方米）,面积（万亩）\n{}", (1, 100, 1e4 / 1500)),
        ("Cota (m.s.n.m.),Volumen (miles de m3),Superficie (ha)\n{}", (1, 1e-3, 0.01)),
        ("ft,af,acres\n" + HEAD + "{}", (FOOT, ACRE_FOOT, ACRE)),
        (
            "Elevation in feet, storage in acre-feet and area in acres\n" + HEAD + "{}",
            (FOOT, ACRE_FOOT, ACRE),
        ),
        (HEAD + "{}Units: ft, acre-feet, acres\n", (FOOT, ACRE_FOOT, ACRE)),
        (
            "Level (m),Storage,Area (km2)\n{}# All volumes are in thousand acre-feet\n",
            (1, 1000 * ACRE_FOOT, 1),
        ),
        ("Level (m),Storage,Area (km2),Unit\n{rows_in_taf}", (1, 1000 * ACRE_FOOT, 1)),
    ],
)
def test_units_wherever_they_stand(read, text, sizes):
    survey = read(text.format(ROWS, rows_in_taf=ROWS.replace("\n", ",TAF\n")))
    for (name, values), size in zip(SURVEY.items(), sizes, strict=True):
        assert survey[name] == pytest.approx(np.multiply(values, size))


def test_a_heading_overrules_the_studys_units(read):
    survey = read("Elevation,Storage (acre-ft),Area\n100,0,0\n200,1000,640\n", US)
    assert survey["elevation"] == (30.48, 60.96)
    assert survey["storage"] == pytest.approx((0, 1.23348184))
    assert survey["area"] == pytest.approx((0, 2.58998811))


@pytest.mark.parametrize(
    "heading",
    [
        *["storage (gallons)", "Storage_MG", "storageMG", "Storage million gallons", "Storage in barrels"],
        *[
            "Storage (zillion m3)",
            "Storage Mil m3",
            "Storage (%)",
            "Storage m3; thousands",
            "Storage x1000",
            "MG storage",
            "Storage megagallons",
            "Storage/1000",
            "Storage 万",
        ],
    ],
)
def test_an_unknown_unit_is_never_the_studys(read, heading):
    with pytest.raises(InputError, match="unit of the storage is unclear"):
        read(HEAD.replace("storage", heading) + ROWS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("100,0\n110,5\n", "Head its columns"),
        ("level,storage\n100,0\n110,\n", "line 3"),
        ("level,storage\n100,0\n110,1,500\n", "line 3"),
        ("level,storage\n100,0\n11O,5\n", "line 3"),
        ("level,storage\n100,0\n#REF!,20\n140,100\n", "line 3: '#REF!'"),
        ("level,storage\n100,0\n#N/A,#N/A\n140,100\n", "line 3: '#N/A'"),
        ("level,storage,area\n100,0,0\n110,5,\n120,20,2\n", "line 3"),
        ("level,storage\n100,0\n110,50\n120,50\n130,90\n", "lines 3 and 4"),
        ("level,storage\n100,0\n110,50\n110,55\n", "lines 3 and 4"),
        ("level,storage 1968,storage 2019\n100,0,0\n110,6,5\n", "set dam.levels.storage to one of"),
        ("level,Tilavuus,area\n100,7,1\n110,22,2\n", "set dam.levels.storage"),
        (HEAD + ROWS + "\nLevel,Storage 2019\n100,0\n110,5\n120,9\n", "line 6: another table"),
        ("level ('),storage\n100,0\n110,5\n", "not understood"),
        ("level,storage,area feddans\n" + ROWS, "unit of the area"),
        ("level (m or ft),storage\n100,0\n110,5\n", "several units"),
        ("Heron Dam (100 MCM)\n" + HEAD + ROWS, "unit of the storage"),
        ("Storage in 2019: 1000 af\n" + HEAD + ROWS, "unit of the storage"),
        ("Capacity 3,000 acre-feet\n" + HEAD + ROWS, "unit of the storage"),
        (HEAD + ROWS + "Volumes in million gallons\n", "million gallons' is not understood"),
        (HEAD + ROWS + "Units: MG\n", "is not understood"),
        ("level;storage\n1,100;0\n1,110;1,500\n", "set `decimal` \\(point"),
    ],
)
def test_a_doubtful_survey_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_what_a_wedge_of_a_lake_lacks_is_worked_out(read):
    """Its area is a fifth of the depth, so its storage is a tenth of the depth squared."""
    whole = {"elevation": (50, 60, 70, 90), "storage": (0, 10, 40, 160), "area": (0, 2, 4, 8)}
    assert read("level,area\n50,0\n60,2\n70,4\n90,8\n") == whole
    assert read(HEAD + "50,0,\n60,10,2\n70,40,\n90,160,-\n") == whole


def study_with(levels, **dam):
    changes = {"dam.levels": levels, **{f"dam.{key}": value for key, value in dam.items()}}
    return reservoir.example("flat_brook").replace(changes)


def test_a_sheet_and_columns_may_be_named(tmp_path):
    book = openpyxl.Workbook()
    for name, top in {"Design": 300, "Resurvey": 250}.items():
        sheet = book.create_sheet(name)
        for row in [["Level", "Storage (MCM)", "Q7 (MCM)"], [100, 0, 0], [140, top, top - 10]]:
            sheet.append(row)
    book.save(path := tmp_path / "survey.xlsx")
    assert study_with({"path": path, "sheet": "Resurvey"}).dam.levels.storage == (0, 250)
    for column in ("Q7", 3):
        assert study_with({"path": path, "sheet": "Design", "storage": column}).dam.levels.storage == (0, 290)
    for keys, cause in [
        ({"path": path}, "set `sheet` to one of 'Design', 'Resurvey'"),
        ({"path": path, "sheet": "Design", "area": "Lake"}, "no column 'Lake'"),
        ({"path": path, "shet": "Design"}, "did you mean dam.levels.sheet"),
        ({"sheet": "Design", "storage": [0, 300], "elevation": [1, 9]}, "dam.levels.sheet: is for a file"),
    ]:
        with pytest.raises(InputError, match=cause):
            study_with(keys)


def test_live_storage_is_not_taken_for_gross(saved):
    path = saved("Level,Live storage\n100,0\n140,250\n")
    with pytest.raises(InputError, match="is live storage"):
        study_with({"path": path})
    assert study_with({"path": path}, dead_storage=0).dam.levels.storage == (0, 250)


def test_a_survey_without_storages_brings_a_warning(saved):
    with pytest.warns(InputWarning, match="0 at the lowest level"):
        study_with({"path": saved("level,area\n100,4\n140,9\n")})


def test_a_contradicting_area_is_said_as_the_study_loads(saved):
    rows = "100,0,2\n110,30,4\n120,80,6\n130,150,8\n140,240,100\n"
    with pytest.warns(InputWarning, match="the area at 140 m is 100 km²"):
        study_with({"path": saved("level,storage,area\n" + rows)})


def test_only_an_area_that_contradicts_the_storages_is_doubted():
    draw, brook = np.random.default_rng(1), reservoir.example("flat_brook")

    def doubts(level, storage, area):
        levels = (
            type(brook.dam)
            .model_fields["levels"]
            .annotation.__args__[0](elevation=level.tolist(), storage=storage.tolist(), area=area.tolist())
        )
        return area_doubts(
            brook.model_construct(**{**vars(brook), "dam": brook.dam.model_copy(update={"levels": levels})})
        )

    for _ in range(100):
        depth, power = np.linspace(0, 50, draw.integers(5, 200)), draw.uniform(1.2, 3.5)
        storage, area = 300 * (depth / 50) ** power, 6 * power * (depth / 50) ** (power - 1)
        assert doubts(100 + depth, storage.round(1), area.round(2)) == []
        row = draw.integers(depth.size * 3 // 4, depth.size)
        area[row] *= draw.choice([0.1, 10])
        [doubt] = doubts(100 + depth, storage, area)
        assert f"at {100 + depth[row]:g} m" in doubt
