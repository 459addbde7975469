"""A report in US units, held against the same in metric ones."""

import csv
import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from studies import CONFIG, in_both_units

import reservoir
from reservoir._report.page.document import Card, Cell, Chart, Notes, Table
from reservoir._report.report import report_page, sections_of
from reservoir._report.results import ResultRows
from reservoir._report.sections.limits import limit_tables
from reservoir._report.sections.summary import summary_text
from reservoir._study.view import merged

TAF = 1.23348183754752
US = {"volume": "taf", "length": "ft", "area": "acre", "depth": "in", "flow": "cfs"}
# By each metric unit, the US one and its size.
UNITS = {
    "per MCM": ("per taf", 1 / TAF),
    "MCM": ("taf", TAF),
    "m³/s": ("cfs", 0.3048**3),
    "km²": ("acres", 0.0040468564224),
    "mm": ("in", 25.4),
    "m": ("ft", 0.3048),
}
METRIC = rf"(?:(?<=\()|(?<=\d ))({'|'.join(UNITS)})(?![\w/])"
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
# What follows a figure that has a unit, perhaps as the first of a range.
UNIT_AFTER = rf"(?: (?:to|up to|and) {NUMBER})? ({'|'.join(UNITS)})(?![\w/])"
NAMES = ("100 MCM scheme", "5 MCM town", "m USD", "gauge 2 m.csv")
_OF_THE_FILE = "How past operation was read"  # names the unit that the file is in


@pytest.fixture(scope="module")
def both(built, tmp_path_factory):
    """One study, typed and built in metric units and in US ones. Its names look like quantities."""
    study, town, currency, file = NAMES
    record = shutil.copy(CONFIG / "flat_brook.csv", tmp_path_factory.mktemp("record") / file)
    changes = {"name": study, "economics.currency": currency}
    changes["inflow.record"] = {"from": "1994-10", "path": str(record)}
    results = []
    for name, settings in zip(("metric", "us"), in_both_units(), strict=True):
        settings["demands"][0]["name"] = town
        results.append(built(name, reservoir.load_study(merged(settings, changes)), from_scratch=True))
    return results


@pytest.fixture
def read_in(tmp_path):
    """The same results, for a study with other units. What is stored does not depend on them."""

    def with_units(results, units):
        provenance = merged(results.provenance, {"study.units": units})
        (tmp_path / "provenance.json").write_text(json.dumps(provenance))
        return ResultRows({**results.files, "provenance": tmp_path / "provenance.json"})

    return with_units


@pytest.fixture(scope="module")
def folders(both):
    return [results.files["provenance"].parent for results in both]


@pytest.mark.slow
def test_the_parquet_is_the_same(folders):
    metric, us = folders
    files = [file.relative_to(metric) for file in metric.rglob("*.parquet")]
    assert len(files) > 30
    for file in files:
        ours, theirs = (pd.read_parquet(one / file).filter(regex="^(?!.*seconds)") for one in (metric, us))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=str(file))


@pytest.mark.slow
def test_the_rule_table_is_in_the_studys_unit(folders):
    metric, us = (list(csv.reader((one / "policies/markov.csv").read_text().splitlines())) for one in folders)
    releases = [np.array([row[3:] for row in table[1:]], dtype=float) for table in (metric, us)]
    np.testing.assert_allclose(releases[1] * TAF, releases[0], rtol=2e-5)
    assert "MCM" not in str(us)
    edges = [[float(n) for n in re.findall(r"[\d.]+", table[2][2])] for table in (metric, us)]
    assert [TAF * edge for edge in edges[1]] == pytest.approx(edges[0], rel=2e-4)


def size_in(*headings):
    units = (unit for heading in headings for unit in re.findall(rf"\({METRIC}(?! USD)", str(heading)))
    return next((UNITS[unit][1] for unit in units), 1)


def check_text(metric, us, size=1):
    """The words are the same but for the units. A figure is converted by its unit, or else by `size`."""
    for name in NAMES:
        assert metric.count(name) == us.count(name)
        metric, us = metric.replace(name, "a name"), us.replace(name, "a name")
    assert not re.search(rf"MCM|{METRIC}", us), us
    assert re.sub(NUMBER, "#", re.sub(METRIC, lambda unit: UNITS[unit[0]][0], metric)) == re.sub(
        NUMBER, "#", us
    )
    for ours, theirs in zip(re.finditer(NUMBER, metric), re.findall(NUMBER, us), strict=True):
        unit = re.match(UNIT_AFTER, metric[ours.end() :])
        factor = UNITS[unit[1]][1] if unit else size
        expected = pytest.approx(float(ours[0].replace(",", "")), rel=0 if factor == 1 else 0.011)
        assert factor * float(theirs.replace(",", "")) == expected, (metric, us)


def check_table(metric, us):
    for ours, theirs in zip(metric.headings, us.headings, strict=True):
        check_text(ours, theirs)
    for row, converted in zip(metric.rows, us.rows, strict=True):
        for at, (heading, ours, theirs) in enumerate(zip(metric.headings, row, converted, strict=True)):
            size = size_in(heading, row[0] if isinstance(row[0], str) else "") if at else 1
            size = {"Slope": size / TAF, "r": 1, "t of slope": 1, "t of intercept": 1}.get(heading, size)
            if isinstance(ours, Cell):
                check_text(ours.detail, theirs.detail)
            if heading != "Solve time (s)" and row[0] != "MCM":  # the term that explains the unit
                check_text(getattr(ours, "text", ours), getattr(theirs, "text", theirs), size)


def channels(spec, axis):
    """Of every layer, those on one axis."""
    yield from (channel for name, channel in spec.get("encoding", {}).items() if name in (axis, f"{axis}2"))
    for layer in spec.get("layer", ()):
        yield from channels(layer, axis)


def check_chart(metric, us):
    sizes = {"dam initial storage": TAF}  # a swept key
    specs = [chart.drawing.to_dict(validate=False) for chart in (metric, us)]
    for axis in "xy":
        ours, theirs = (list(channels(spec, axis)) for spec in specs)
        size = size_in(*(channel.get("title") for channel in ours))
        for channel, converted in zip(ours, theirs, strict=True):
            sizes.setdefault(channel.get("field"), size)
            assert size * converted.get("datum", 0) == pytest.approx(channel.get("datum", 0)), metric.title
            for key in ("field", "title"):
                check_text(channel.get(key) or "", converted.get(key) or "")
    texts = set(zip(metric.key, us.key, strict=True))
    for row, converted in zip(metric.rows, us.rows, strict=True):
        for (name, ours), (renamed, theirs) in zip(row.items(), converted.items(), strict=True):
            texts.add((name, renamed))
            if isinstance(ours, str):
                texts.add((ours, theirs))
            elif ours is not None:
                size = sizes.get(name) or sizes.setdefault(name, size_in(name))
                assert abs(size * theirs - ours) <= 1e-9 * abs(ours), (metric.title, name)
    for ours, theirs in texts:
        check_text(ours, theirs)


def check_report(metric, us):
    sections = list(zip(sections_of(metric), sections_of(us), strict=True))
    for section, converted in sections:
        check_text(section.how_to_read, converted.how_to_read)
        for ours, theirs in zip(section.blocks, converted.blocks, strict=True):
            for part in ("title", "text", "note"):
                check_text(getattr(ours, part, ""), getattr(theirs, part, ""))
            if isinstance(ours, Chart) and ours.rows:
                check_chart(ours, theirs)
            elif isinstance(ours, Table) and ours.title != "Every setting":
                check_table(ours, theirs)
            elif isinstance(ours, Notes) and ours.title != _OF_THE_FILE:
                check_text(" ".join(ours.lines), " ".join(theirs.lines))
            elif isinstance(ours, Card):
                check_text(
                    *(
                        " ".join([*map(" ".join, card.figures), card.verdict.detail])
                        for card in (ours, theirs)
                    )
                )


@pytest.mark.parametrize(
    "name",
    [
        "infeasible",
        "odd",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("sai_buri", "lifetime", "rerun")),
    ],
)
def test_every_figure_is_the_metric_one_in_the_studys_unit(results_of, read_in, name):
    check_report(results_of(name), read_in(results_of(name), US))


@pytest.mark.slow
def test_a_study_typed_in_us_units_gets_the_metric_studys_report_and_summary(both):
    check_report(*both)
    check_text(*(" ".join(summary_text(results).split()) for results in both))


@pytest.mark.slow
def test_names_that_look_like_quantities_are_left_alone(both, edited):
    # The summary names only the promises that are missed.
    results = edited(both[1], "long_run", {"simulated": 0.5, "high": 0.6}, criterion=f"demand:{NAMES[1]}")
    page, summary = html.unescape(report_page(results)), " ".join(summary_text(results).split())
    assert [name for name in NAMES if name not in page] == []
    assert [name for name in NAMES[:3] if name not in summary] == []
    assert not re.search(r"taf (scheme|town)|ft USD|ft\.csv", page + summary)


@pytest.mark.parametrize(("unit", "size"), [("mcm", 1), ("taf", TAF), ("km3", 1000), ("ML", 0.001)])
def test_the_least_capacity_works_as_it_is_printed(results_of, read_in, unit, size):
    results = results_of("infeasible")
    bounds = dict(limit_tables(read_in(results, {"volume": unit}))[1].rows)
    least = size * float(bounds["Least capacity, by the exact test"].split()[0])
    studies = (
        merged(results.provenance["study"], {"dam.max_capacity": dam}) for dam in (least, least - 0.01)
    )
    assert [reservoir.size(reservoir.load_study(study)).feasible for study in studies] == [True, False]
