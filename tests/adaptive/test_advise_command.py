import json

import numpy as np
import pytest
from studies import CONFIG

import reservoir
from reservoir._cli.main import main
from reservoir._records.forecast_file import read_forecast

FLAT_BROOK = str(CONFIG / "flat_brook.yaml")


@pytest.mark.parametrize(
    "content",
    [
        b"member,Dec,Jan\na,1.5,2\nb,3,4\n",
        b"sep=,\nmember,Dec,Jan,model\na,1.5,2,x\nb,3,4,y\n",
        b"# issued in November\nDecember,January\n1.5,2\n\n3,4\n",
        "Forecast (MCM)\nDec;Jan;trace\n1,5;2;1\n3;4;2\n".encode("utf-16"),
    ],
)
def test_a_forecast_is_read_by_its_month_names(tmp_path, content):
    (tmp_path / "f.csv").write_bytes(content)
    assert read_forecast(tmp_path / "f.csv", 12).tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,2\n3,4\n", "member,Dec,Jan,Feb"),
        ("member,Jan,Feb\na,1,2\n", "run on from Dec"),
        ("member,Dec,Jan\na,1,2\nb,3,\n", "line 3"),
        ("member,Dec,Jan\na,1,-999\n", "not an inflow"),
        ("member,Dec,Jan\na,1,5,2\n", "more cells"),
        ('member,Dec,Jan\na,"1,500",2\n', "decimals or thousands"),
        ("# unit: cfs\nmember,Dec,Jan\na,1,2\n", "another unit"),
        ("Inflow forecast (m3/s)\nmember,Dec,Jan\na,1,2\n", "another unit"),
        ("member,Dec,Jan\na,1,2\nb,3,4\nMean,2,3\n", "line 4: is not one of"),
        ("member,Dec,Jan\nyear,2026,2027\na,1,2\n", "line 2: is not one of"),
        ("percentile,Dec,Jan\n5,1,2\n95,3,4\n", "line 1: is not one of"),
        ("Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct\n" + "1," * 11 + "1\n", "run on from Dec"),
        ("member,Dec,Jan\n", "a row for each member"),
    ],
)
def test_a_doubtful_forecast_is_refused(tmp_path, content, expected):
    (tmp_path / "f.csv").write_text(content)
    with pytest.raises(reservoir.InputError, match=expected):
        read_forecast(tmp_path / "f.csv", 12)


def test_the_month_is_the_calendars(capsys):
    arguments = ["--month", "jul", "--storage", "50", "--last-inflow", "3", "--policy", "markov"]
    assert main(["advise", FLAT_BROOK, *arguments, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    rule = reservoir.solve_policy(reservoir.load_study(FLAT_BROOK), "markov").to_table().to_pandas()
    row = rule[(rule.step == 10) & ~(rule.state_above >= 3) & ~(rule.state_up_to < 3)]
    assert answer["release"] == pytest.approx(np.interp(50, row.storage, row.release))
    assert answer["water_value"] == pytest.approx(np.interp(50, row.storage, row.water_value))
    assert [month["month"] for month in answer["outlook"] if month["carryover"] is not None] == [9]
    assert main(["advise", FLAT_BROOK, *arguments]) == 0
    assert capsys.readouterr().out.startswith(f"Release {answer['release']:.2f} MCM in Jul (target 8.00).")


def test_more_water_than_the_dam_holds_is_refused(capsys):
    assert main(["advise", FLAT_BROOK, "--month", "1", "--storage", "150", "--policy", "markov"]) == 2
    assert "operation.capacity" in capsys.readouterr().err


def test_an_inflow_in_another_unit_is_remarked_on(capsys):
    main(
        [
            "advise",
            FLAT_BROOK,
            "--month",
            "1",
            "--storage",
            "50",
            "--last-inflow",
            "4e6",
            "--policy",
            "markov",
        ]
    )
    assert "Is it in MCM?" in capsys.readouterr().out
