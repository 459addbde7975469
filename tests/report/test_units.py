"""One study, typed in metric and in US units, from its file to its report."""

import csv
import re

import numpy as np
import pandas as pd
import pytest
from studies import in_both_units

import reservoir
from reservoir._report.page.document import Card, Cell, Chart, Table
from reservoir._report.report import sections_of
from reservoir._report.sections.summary import summary_text
from reservoir._study.view import merged

pytestmark = pytest.mark.slow

TAF = 1.23348183754752
SIZES = {"(MCM": TAF, "(per MCM": 1 / TAF, "(mm": 25.4, "(m)": 0.3048}


@pytest.fixture(scope="module")
def both(built):
    """The results in metric units, and in US ones."""
    typed = zip(("metric", "us"), in_both_units(), strict=True)
    shorter = {"inflow": {"record": {"from": "1994-10"}}}
    return [
        built(name, reservoir.load_study(merged(settings, shorter)), from_scratch=True)
        for name, settings in typed
    ]


@pytest.fixture(scope="module")
def folders(both):
    return [results.files["provenance"].parent for results in both]


@pytest.fixture(scope="module")
def blocks(both):
    metric, us = ([block for section in sections_of(one) for block in section.blocks] for one in both)
    return list(zip(metric, us, strict=True))


def size_in(heading):
    return next((size for mark, size in SIZES.items() if mark in heading), None)


def test_the_parquet_is_the_same(folders):
    metric, us = folders
    files = [file.relative_to(metric) for file in metric.rglob("*.parquet")]
    assert len(files) > 30
    for file in files:
        ours, theirs = (pd.read_parquet(one / file).filter(regex="^(?!.*seconds)") for one in (metric, us))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=str(file))


def test_the_rule_table_is_in_the_studys_unit(folders):
    metric, us = (list(csv.reader((one / "policies/markov.csv").read_text().splitlines())) for one in folders)
    releases = [np.array([row[3:] for row in table[1:]], dtype=float) for table in (metric, us)]
    np.testing.assert_allclose(releases[1] * TAF, releases[0], rtol=2e-5)
    assert "MCM" not in str(us)
    edges = [[float(n) for n in re.findall(r"[\d.]+", table[2][2])] for table in (metric, us)]
    assert [TAF * edge for edge in edges[1]] == pytest.approx(edges[0], rel=2e-4)


def test_no_metric_unit_is_left(both, blocks):
    shown = summary_text(both[1])
    for _, block in blocks:
        drawn = block.drawing.to_dict() if isinstance(block, Chart) and block.rows else ""
        shown += "" if not getattr(block, "rows", True) else f"{drawn}{vars(block) | {'drawing': ''}}"
    metric = re.finditer(r"MCM|m³/s|km²|\d m\b|\(mm?\b", shown)
    assert [shown[max(unit.start() - 50, 0) : unit.end() + 20] for unit in metric] == []


def test_every_chart_is_converted_with_its_drawing(blocks):
    charts = [pair for pair in blocks if isinstance(pair[0], Chart) and pair[0].rows]
    for metric, us in charts:
        for (name, ours), theirs in zip(metric.rows[-1].items(), us.rows[-1].values(), strict=True):
            if isinstance(ours, float) and not name.startswith(("_", "dam ")):
                assert theirs * (size_in(name) or 1) == pytest.approx(ours, rel=2e-5), (metric.title, name)
    surface = next(us for _, us in charts if us.title.startswith("Net benefit of a fixed"))
    assert all(row["_left"] <= row["Capacity (taf)"] <= row["_right"] for row in surface.rows)
    card = next(us for _, us in blocks if isinstance(us, Card))
    chosen = surface.drawing.to_dict()["layer"][-1]["encoding"]["x"]["datum"]
    assert chosen == pytest.approx(float(card.figures[0][1]), rel=1e-3)
    swept = next(us for _, us in charts if us.title == "Capacity across the sweep")
    assert [TAF * row["dam initial storage"] for row in swept.rows] == pytest.approx([30, 50])


def test_every_table_is_converted(blocks):
    def numbers(cell):
        text = cell.text if isinstance(cell, Cell) else cell
        return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", text)]

    checked = 0
    for metric, us in (pair for pair in blocks if isinstance(pair[0], Table)):
        for ours, theirs in zip(metric.rows, us.rows, strict=True):
            for heading, one, other in list(zip(metric.headings, ours, theirs, strict=True))[1:]:
                by_row = size_in(str(ours[0])) if not metric.title.startswith("Straight") else None
                if size := size_in(heading) or by_row:
                    assert [size * n for n in numbers(other)] == pytest.approx(numbers(one), rel=0.015)
                    checked += 1
    assert checked > 40
