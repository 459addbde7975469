"""Past operation: how it is read, checked, scored and shown."""

import calendar
import csv

import numpy as np
import pyarrow as pa
import pytest
from studies import settings_of

import reservoir
from reservoir._evaluation.observed import scores
from reservoir._records.observed_file import Observations, read_observed
from reservoir._report.sections.observed import observed_doubts, past_operation
from reservoir._store.parquet import read_table
from reservoir._study.observed_schema import ObservedSource
from reservoir._util.units import Units

SMALL = {
    "inflow.record.from": "1990-10",
    "dam.levels": {"storage": [0, 200], "elevation": [135, 165], "area": [4, 9]},
    "dam.evaporation": [90, 40, 20, 20, 30, 60, 90, 120, 160, 200, 180, 140],
    "operation.capacity": 60,
    "operation.firm_energy": 0,
    "policies": ["standard"],
    "simulation": {"years": 100, "long_runs": 10, "long_run_years": 10},
    "uncertainty": {"resamples": 0, "years": 100},
}
COLUMNS = {"storage": "s", "outflow": "q"}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "past.csv").write_text(text)
        return str(tmp_path / "past.csv")

    return write


def test_daily_rows_give_month_end_storage_and_monthly_totals(file):
    days = [(month, day) for month in (1, 2, 3) for day in range(1, calendar.monthrange(2000, month)[1] + 1)]
    rows = [f"2000-{m:02}-{d:02},{100 * m + d},{'' if (m, d) == (2, 9) else 10},2\n" for m, d in days[:-1]]
    path = file("Date,Storage (af),Release (m3/s),Power (MW)\n" + "".join(rows))
    past = read_observed(ObservedSource(path=path, storage="Storage", outflow="3", energy="power"), Units())
    assert past.months.tolist() == [24000, 24001]
    np.testing.assert_allclose(past.values["storage"], np.array([131, 229]) * 1233.48184e-6)
    np.testing.assert_allclose(past.values["outflow"], [31 * 0.864, np.nan])
    np.testing.assert_allclose(past.values["energy"], [2 * 24 * 31, 2 * 24 * 29])


def test_a_column_with_no_unit_is_in_the_studys(file):
    source = ObservedSource(
        path=file("month;s;q;GWh\n2000-01;1,5;-999;2\n2000-02;2;3;4\n"), energy="4", **COLUMNS
    )
    values = read_observed(source, Units({"volume": "km3"})).values
    np.testing.assert_array_equal(list(values.values()), [[1500, 2000], [np.nan, 3000], [2000, 4000]])


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("month,s,q\n1930-01,1,2\n1930-02,1,2\n", COLUMNS, "1930-01 to 1930-02, do not overlap the record's"),
        ("month,s,q\n1960-01,1,2\n1960-02,1,2\n", COLUMNS, "do not overlap the record's, 1990-10"),
        ("month,s\n2000-01,1\n2000-02,1\n", COLUMNS, "no column 'q'; in `outflow` name one of"),
        ("month,s\n2000-01,1\n2000-02,1\n", {}, "names no column"),
        ("month,s\n2000-01,1\n2000-02,1\n", {"storage": "s", "outflow": "s"}, "another quantity"),
        ("month,s (ft)\n2000-01,1\n2000-02,1\n", {"storage": "s"}, "is a level"),
        ("month,s (%)\n2000-01,1\n2000-02,1\n", {"storage": "s"}, "is a level or a share"),
        ("In gallons\nmonth,s\n2000-01,1\n2000-02,1\n", {"storage": "s"}, "set `storage_unit`"),
        (
            "day,q\n" + "".join(f"2000-01-{d:02},5\n" for d in range(1, 32)),
            {"outflow": "q"},
            "`outflow_unit`",
        ),
    ],
)
def test_refused_before_any_job(file, text, keys, cause):
    observed = {"operation.observed": {"path": file(text), **keys}}
    with pytest.raises(reservoir.InputError, match=cause):
        reservoir.load_study(settings_of("flat_brook.yaml", SMALL | observed))


def test_scores_by_hand():
    replay = {"year": [2000] * 4, "month": [1, 2, 3, 5], "storage_end": [2.0, 9, 5, 5], "energy": [0.0] * 4}
    replay |= {"release": [1.0] * 4, "spill": [2.0] * 4}
    values = {"storage": np.array([1, np.nan, 3, 7, 5]), "outflow": np.full(5, 2.0)}
    storage, outflow = scores(Observations(24000 + np.arange(5), values), pa.table(replay))
    assert (storage["months"], storage["bias"]) == (3, pytest.approx(12 / 9 - 1))
    assert storage["nash_sutcliffe"] == pytest.approx(1 - 5 / 8)
    assert (outflow["bias"], outflow["nash_sutcliffe"]) == (0.5, None)


@pytest.mark.slow
def test_a_replay_given_as_the_past_closes_and_scores_one(built, tmp_path):
    def changed(name, changes):
        return built(name, reservoir.load_study(settings_of("flat_brook.yaml", SMALL | changes)))

    months = read_table(changed("first", {}).files["replay_standard"]).to_pylist()[5:]

    def against(name, storage, leak):
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            rows = ([m["year"], m["month"], m[storage], m["release"] + m["spill"] - leak] for m in months)
            csv.writer(file).writerows([["year", "month", "s", "q"], *rows])
        return changed(name, {"operation.observed": {"path": str(tmp_path / f"{name}.csv"), **COLUMNS}})

    same = against("same", "storage_end", 0)
    assert same.details("observed")["closure"]["rms"] < 1e-9
    assert [row["nash_sutcliffe"] for row in same.rows("scores")] == pytest.approx([1, 1])
    assert observed_doubts(same) == []
    assert next(b for b in past_operation(same) if hasattr(b, "headings")).rows[0][1:] == [
        "0%",
        "1",
        "0%",
        "1",
    ]
    assert "lost 24 MCM a year" in observed_doubts(against("leaky", "storage_end", 2))[0]
    assert "each month's start" in observed_doubts(against("early", "storage_start", 0))[0]
