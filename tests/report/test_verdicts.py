"""What the report says where a figure could mislead: one good year, sampling error, and the bound."""

import re

import pytest

from reservoir._report.cards import card
from reservoir._report.cautions import cautions
from reservoir._report.results import ResultRows
from reservoir._report.sections.comparison import comparison
from reservoir._report.sections.lifetime import lifetime
from reservoir._report.sections.stress import stress
from reservoir._report.sections.summary import summary_text
from reservoir._report.sections.uncertainty import dependable_table
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import percent
from reservoir._store.parquet import read_details, read_table, write_table
from reservoir._util.notes import Level, Note
from reservoir._util.wording import figure


def titled(section, title):
    return next(one for one in section.blocks if title in getattr(one, "title", ""))


def said(results):
    """Of the lifetime design: on its card, in its section and in the terminal."""
    texts = [getattr(block, "text", "") for block in lifetime(results).blocks]
    return " ".join([str(card(results, "lifetime")), *texts, *summary_text(results).split()])


def test_own_curves_are_judged_and_stressed_on_their_long_run(results_of):
    results = results_of("existing")
    outcome = results.outcomes["own"]
    assert (outcome["horizon"], results.rows("dependable")) == ("lifetime", [])
    for row in results.rows("stress", policy="own", mean_change=0, spread_change=0):
        months = results.rows("long_run", policy="own", criterion=row["criterion"])
        worst = min(month["simulated"] for month in months)
        assert (outcome[f"worst_{row['criterion']}"], row["simulated"]) == pytest.approx((worst, worst))
    assert results.rows("stress", policy="own", criterion="carryover") == []
    assert "For “Own curves” they are of continuous operation" in str(stress(results))


def test_own_curves_keep_their_first_years_figures_but_get_no_verdict_from_them(results_of):
    results = results_of("existing")
    table = titled(comparison(results), "What each policy served")
    own = dict(zip(table.headings, next(row for row in table.rows if "Own" in row[0].text), strict=True))
    months = results.rows("reliability", policy="own", criterion="target")
    short = sum(
        target * (1 - row["simulated"]) * (row["mean_depth"] or 0)
        for target, row in zip(results.targets, months, strict=True)
    )
    assert own["Target water delivered"] == percent(1 - short / sum(results.targets))
    assert own["Keeps every promise over a year"].text == "not judged"
    kept = next(row for row in titled(comparison(results), "kept over a year").rows if "Own" in row[0].text)
    assert {cell.tone for cell in kept} == {""}


def test_own_curves_that_miss_in_the_long_run_are_said_to(results_of, edited):
    results = edited(results_of("existing"), "comparison", {"meets_requirements": True})
    results = edited(results, "long_run", {"simulated": 0.78, "high": 0.79}, criterion="target")
    assert "water target" in verdict_of(results, "own").brief


@pytest.mark.parametrize(
    ("error", "tone", "words"),
    [
        (0.002, "close", "less than the sampling error on share of the water (97.4%, 97.5% asked)"),
        (0.0005, "bad", "misses on share of the water (97.4%, 97.5% asked)"),
    ],
)
def test_a_share_has_a_sampling_error_too(results_of, edited, error, tone, words):
    shares = {"target_volume": 0.974, "promised_target_volume": 0.975, "target_volume_error": error}
    results = edited(results_of("existing"), "comparison", shares)
    verdict = verdict_of(edited(results, "long_run", {"simulated": 1.0, "high": 1.0}), "own")
    assert verdict.tone == tone
    assert words in verdict.clause


@pytest.mark.parametrize(
    ("high", "cell", "verb"), [(0.91, "perhaps 5%", "may break"), (0.89, "5%", "breaks")]
)
def test_a_stress_limit_within_the_sampling_error_is_not_stated_as_a_fact(
    results_of, edited, high, cell, verb
):
    limits = {"drier": -0.05, "wetter": None, "more_variable": None}
    results = edited(results_of("existing"), "stress_limits", limits, policy="own", criterion="target")
    results = edited(results, "long_run", {"simulated": 1.0, "high": 1.0})
    results = edited(results, "stress", {"simulated": 0.88, "high": high, "required": 0.9})
    assert f"{cell} drier" in [one.text for one in titled(stress(results), "first fails").rows[0]]
    assert f"Own curves: A river 5% drier {verb} a promise" in " ".join(cautions(results))


@pytest.fixture
def bounded(results_of, edited, tmp_path):
    """The lifetime design, whose firm energy is a `share` of its bound, with notes of these kinds."""

    def with_bound(share, *kinds):
        results = results_of("lifetime")
        bound = results.lifetime["firm_energy"] / share
        results = edited(results, "design_lifetime", {"firm_energy_bound": bound, "net_benefit_bound": 1e6})
        results = edited(results, "dependable", {"high": 1.2 * results.lifetime["firm_energy"]})
        file, path = results.files["policy_lifetime"], tmp_path / "policy.parquet"
        notes = [Note(f"Of {kind}.", Level.INFO, kind) for kind in kinds]
        write_table(path, read_table(file), read_details(file) | {"notes": notes})
        return ResultRows({**results.files, "policy_lifetime": path}), figure(bound)

    return with_bound


@pytest.mark.slow
def test_a_withheld_bound_is_explained_and_nothing_rests_on_it(bounded, edited):
    withheld = {"firm_energy_bound": None, "net_benefit_bound": None}
    text = said(edited(bounded(1.03, "bound_withheld")[0], "design_lifetime", withheld))
    assert "Of bound_withheld." in text
    assert not re.search(r"f the best possible|No design could", text)


@pytest.mark.slow
def test_a_gap_to_the_bound_is_not_blamed_on_the_curves(bounded):
    results, bound = bounded(0.59, "bound", "loose_bound")
    assert f"at most {bound} MWh a month" in said(results)
    assert not re.search(r"59%|f the best possible|Of bound\.", said(results))
    assert said(bounded(0.59, "bound")[0]).count("the gap may be its own") == 2
    near = said(bounded(0.97, "bound")[0])
    assert "97% of the best possible (any rule, on the fitted river" in near
    assert "the gap" not in near


@pytest.mark.slow
@pytest.mark.parametrize(("share", "explained"), [(0.95, True), (0.8, False)])
def test_a_range_that_passes_the_bound_says_that_it_needs_another_river(bounded, share, explained):
    results, bound = bounded(share, "bound")
    why = f"over the bound of {bound} MWh a month needs a wetter river than the one fitted"
    assert (why in " ".join(cautions(results)), why in dependable_table(results).note) == (explained,) * 2
    assert figure(results.rows("dependable")[0]["high"]) not in str(card(results, "lifetime").figures)


@pytest.mark.slow
@pytest.mark.parametrize("marked", [True, False])
def test_only_rough_points_of_the_frontier_are_marked(results_of, edited, marked):
    results = edited(results_of("lifetime"), "frontier_lifetime", {"rough": marked})
    chart = titled(lifetime(results), "Firm energy by size")
    rough = {row["Capacity (MCM)"] for row in chart.rows if "briefly" in row.get("Search", "")}
    found = {row["capacity"] for row in results.rows("frontier_lifetime", feasible=True)}
    assert rough == (found if marked else set())
    assert ("hollow" in chart.note) == marked
