import numpy as np
import pytest
from inflows.rivers import river

from reservoir._inflows.droughts import drought_rows, drought_warnings
from reservoir._inflows.generators.generator import Stream
from reservoir._inflows.generators.record_generator import fit_generator_to_table
from reservoir._wording.sentences import worded

GENERATOR = fit_generator_to_table(river("plain"))


def rows_for(record):
    return {row["statistic"]: row for row in drought_rows(GENERATOR, record)}


def test_the_records_figures_are_those_of_plain_loops_and_span_no_gap():
    record = river("plain", 16)
    record[[7, 9]] /= 5
    record[8, 3] = np.nan
    rows, annual = rows_for(record), record.sum(axis=1)
    for years, name in ((1, "driest_1_year"), (3, "driest_3_years"), (5, "driest_5_years")):
        spells = [annual[first : first + years].mean() for first in range(17 - years)]
        assert rows[name]["record"] == pytest.approx(np.nanmin(spells))
    assert rows["driest_10_years"] == {"statistic": "driest_10_years"}
    for draft in (70, 90):
        deficit = worst = 0.0
        for inflow in record.ravel():
            deficit = 0.0 if np.isnan(inflow) else max(deficit + draft / 100 * np.nanmean(record) - inflow, 0)
            worst = max(worst, deficit)
        assert rows[f"sequent_peak_{draft}"]["record"] == pytest.approx(worst)


def test_the_band_holds_nine_in_ten_runs_of_the_same_length():
    runs = GENERATOR.runs(5, Stream.LONG_RUN, 2000, 20).inflow
    row, driest = rows_for(runs[0])["driest_1_year"], runs.sum(axis=2).min(axis=1)
    shares = [np.mean(driest <= row[name]) for name in ("low", "median", "high", "record")]
    assert shares == pytest.approx([0.05, 0.5, 0.95, row["share_as_severe"]], abs=0.035)


def test_only_a_drought_beyond_the_synthetic_ones_is_warned_of():
    record = river("plain")
    assert drought_warnings(list(rows_for(record).values())) == []
    # The same years, with the driest put side by side.
    (note,) = worded(drought_warnings(list(rows_for(record[np.argsort(record.sum(axis=1))]).values())))
    assert (note.kind, note.level) == ("record_drought_beyond_synthetic", "warning")


def test_without_a_record_there_is_the_band_alone():
    rows = list(rows_for(None).values())
    assert [set(row) for row in rows] == [{"statistic", "low", "median", "high"}] * 6
    assert drought_warnings(rows) == []
