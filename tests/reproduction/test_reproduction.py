"""The reproduction on small grids and samples, held against the thesis and against independent sums."""

import json
import re

import numpy as np
import pytest
from scipy import stats
from studies import CONFIG, flat_brook, sai_buri

from reservoir._reproduction.cases import cases_in
from reservoir._reproduction.fits import fit_tables
from reservoir._reproduction.operation import policy_tables, stage_tables
from reservoir._reproduction.published import COST_CAPACITIES, COSTS
from reservoir._reproduction.report import statements, thesis_page
from reservoir._reproduction.sizing import sizing_tables
from reservoir._reproduction.stated_data import INPUTS, TABLE_3_4, data_statements
from reservoir._reproduction.tables import column, only, read_tables, write_tables
from reservoir._reproduction.verdicts import Topic
from reservoir._util.rows import where
from reservoir._workflow.build import Declaration
from reservoir._workflow.reproduction import EXPERIMENTS, leaves_room, thesis_build


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """As the jobs hand them over: each under the names that the workflow declares, through Parquet."""
    cases = cases_in(CONFIG, years=2000, nodes=8, branches=3, stride=5)
    makers = {"fits": fit_tables, "sizing": sizing_tables, "policies": policy_tables, "stages": stage_tables}
    folder, found = tmp_path_factory.mktemp("thesis"), {}
    for experiment, names in EXPERIMENTS.items():
        files = {name: folder / f"{name}.parquet" for name in names}
        write_tables(files, makers[experiment](cases))
        found |= read_tables(files)
    return found


@pytest.fixture(scope="module")
def stated(tables):
    return statements(tables)


def test_the_optimal_alphas_are_the_thesiss_but_for_medium_targets(stated):
    rows = [row for row in stated if row["quantity"].startswith("Optimal α, S₀ = 191.15")]
    assert column(rows, "verdict") == ["agrees", "agrees", "differs"]
    assert column(rows, "our_value") == pytest.approx([0.594, 0.680, 0.910], abs=1e-3)


def test_firm_energy_falls_short_in_the_months_that_the_thesis_names(stated):
    assert column(stated, "ours", place="Fig 3.1")[:2] == ["2 to 8", "2 to 8"]


def test_table_3_4_comes_from_the_class_edges(stated):
    rows = where(stated, topic=TABLE_3_4.title)
    assert len(rows) == 60
    assert {row["quantity"] for row in where(rows, verdict="agrees")} == {"Geometric", "Normal"}
    for row in where(rows, quantity="Exponential"):
        assert row["thesis_value"] - row["our_value"] == pytest.approx(20, abs=1)
    edges = np.loadtxt(CONFIG / "sai_buri_grouped.csv", delimiter=",", skiprows=1)[:20, 1]
    aic = 4 - 2 * stats.lognorm.logpdf(edges, *stats.lognorm.fit(edges, floc=0)).sum()
    assert only(rows, quantity="Lognormal", step=1)["our_value"] == pytest.approx(aic)


def test_the_cost_line_is_the_least_squares_one(stated):
    line = stats.linregress(COST_CAPACITIES, COSTS)
    ours = [row["our_value"] for row in stated if row["quantity"].startswith("Cost line")]
    assert ours == pytest.approx(
        [line.intercept, line.slope, line.rvalue, line.slope / line.stderr, 100 * line.pvalue]
    )


def test_the_formula_is_the_exact_energy_where_the_lake_stays_up(tables):
    rows = where(tables["energy"], initial_storage=669, targets="small")
    assert column(rows, "formula_energy") == pytest.approx(column(rows, "true_energy"), rel=0.02)


def test_a_histogram_splits_at_the_firm_energy_as_its_reliability_does(tables):
    design = only(tables["carryover"], carryover=0.725, inflows="synthetic years")
    bins = where(tables["carryover_distributions"], carryover=0.725, quantity="yearly_firm_energy")
    above = sum(row["share"] for row in bins if row["bin_from"] > 0.999 * design["firm_energy"])
    assert above == pytest.approx(design["simulated"])


def test_every_difference_has_a_reason(stated):
    differences = [row for row in stated if row["verdict"] != "agrees"]
    assert len(differences) > 50
    assert [row["quantity"] for row in differences if not row["why"]] == []
    assert Topic("").figure("", "", "1.0", 2.0)["why"] == ""  # none is supplied by default


@pytest.mark.parametrize(
    ("quantity", "computed"),
    [
        ("Lognormal", "all twelve figures come back within 0.93"),
        ("Mean, MCM", "matches months 4 to 12 within 1.9%"),
        ("Cost line: intercept, million baht", "gives 380.91 + 0.1358 K, though t is then 23.6"),
        ("Optimal α, S₀ = 191.15, medium targets", "0.877 is the highest α"),
    ],
)
def test_the_thesiss_figures_are_traced_to_their_sources(stated, quantity, computed):
    assert computed in column(stated, "why", quantity=quantity)[0]


def test_the_page_says_of_our_results_only_what_they_show(tables):
    def page_with(**changed):
        return thesis_page(tables | changed, statements(tables | changed))

    said = ["The fall is there", "reverses the slope", "They part at", "two signs were flipped"]
    usual = page_with()
    contrary = page_with(
        releases=[row | {"release": 100.0 + row["state"]} for row in tables["releases"]],
        energy=[row | {"true_energy": row["formula_energy"]} for row in tables["energy"]],
        families=[row | {"aic_with_signs_flipped": 0.0} for row in tables["families"]],
    )
    assert [words for words in said if words in usual] == said
    assert [words for words in said if words in contrary] == []


def test_an_edited_example_is_not_passed_off_as_the_thesiss(tmp_path):
    (tmp_path / "config.yaml").write_text(
        (CONFIG / "config.yaml").read_text().replace("dead_storage: 140", "dead_storage: 150")
    )
    (tmp_path / "sai_buri_grouped.csv").write_text((CONFIG / "sai_buri_grouped.csv").read_text())
    rows = where(data_statements(fit_tables(cases_in(tmp_path))), topic=INPUTS.title, verdict="differs")
    assert column(rows, "quantity") == ["Dead storage, MCM"]


@pytest.mark.parametrize(
    ("printed", "ours", "verdict"),
    [("0.60", 0.594, "agrees"), ("0.60", 0.589, "close"), ("0.88", 0.91, "differs"), ("∞", 9e9, "differs")],
)
def test_a_verdict_follows_the_printed_digits(printed, ours, verdict):
    assert Topic("").figure("", "", printed, ours)["verdict"] == verdict


def test_the_page_draws_every_results_figure(tables, stated):
    data = re.search(r'id="drawn">(.*?)</script>', thesis_page(tables, stated), re.S)[1]
    titles = " ".join(chart["title"] for chart in json.loads(data)["charts"])
    drawn = set(re.findall(r"[2-6CD]\.\d+", titles))
    for chapter, first, last in re.findall(r"(\w)\.(\d+) to \w\.(\d+)", titles):
        drawn |= {f"{chapter}.{number}" for number in range(int(first), int(last) + 1)}
    listed = {"3": 10, "5": 10, "6": 6, "C": 11, "D": 11}
    assert drawn >= {
        "2.3",
        *(f"{part}.{number + 1}" for part, count in listed.items() for number in range(count)),
    }


def test_it_is_built_alike_for_every_study():
    study = sai_buri({"output": "results/sai-buri"})
    assert leaves_room(study)
    assert not leaves_room(sai_buri({"output": "./results/thesis/"}))
    builds = [thesis_build(one) for one in (study, flat_brook())]
    for build in builds:
        build.rules["thesis_fits"] = Declaration({}, {}, "workflow/scripts/thesis_fits.py")
    assert builds[0].steps == builds[1].steps
