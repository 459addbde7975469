import json

import numpy as np
import pytest
from studies import CONFIG

import reservoir
from reservoir._cli.main import main

FLAT_BROOK = str(CONFIG / "flat_brook.yaml")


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
