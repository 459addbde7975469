"""The report of a lifetime design, and of a dam's own curves beside one."""

import csv
import re
from functools import cache

import numpy as np
import pytest
from studies import sai_buri

from reservoir._evaluation.regime import balance
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import empty_traces
from reservoir._model.site import site_of
from reservoir._report.page.document import Card, Chart, Table, page
from reservoir._report.plain import in_plain_words
from reservoir._report.report import sections_of
from reservoir._report.sections.comparison import comparison as one_year
from reservoir._report.sections.summary import summary, summary_text
from reservoir._report.sections.sweep import sweep
from reservoir._report.tradeoffs import gives_up
from reservoir._report.wording import figure, percent

STUDY_KEY = r"\b(?:dam|plant|reliability|operation|economics|inflow|lifetime|adaptive|ccp)\.[a-z]"


@pytest.fixture(scope="module")
def sections(results_of):
    return cache(lambda name: {one.title: one for one in sections_of(results_of(name))})


def titled(section, title):
    return next(one for one in section.blocks if title in getattr(one, "title", ""))


def cards(section):
    return [one for one in section.blocks if isinstance(one, Card)]


def words(*sections):
    """All that a reader sees of these sections."""
    body = page("", "", sections).partition("<main>")[2].partition("</main>")[0]
    return " ".join(re.sub("<[^>]*>", " ", body).replace("&#39;", "'").split())


@pytest.mark.slow
def test_one_design_leads_and_is_judged_year_after_year(results_of, sections):
    results, answer = results_of("lifetime"), sections("lifetime")["The answer"]
    (card,) = cards(answer)
    assert f"firm energy of {figure(results.lifetime['firm_energy'])} MWh" in answer.blocks[0].text
    assert "Fixed schedule" not in words(answer) + summary_text(results)
    assert answer.blocks[0].text in " ".join(summary_text(results).split())
    # Its first year, on a lake that is nearly empty, is for the part on filling.
    first, later = (
        min(row["simulated"] for row in results.rows(table, policy="lifetime", criterion="firm_energy"))
        for table in ("reliability", "long_run")
    )
    assert first < 0.5 < later
    kept = {row[0].text: row[2].text for row in titled(answer, "How often each promise").rows}
    assert kept["Firm energy"] == percent(later, 0.9)
    assert "Carry-over" not in kept
    figures = {one.label: one for one in card.figures}
    assert figures["Years to fill"].value == str(results.lifetime["years_to_fill"])
    (interval,) = results.rows("dependable", quantity="firm_energy")
    assert f"{figure(interval['low'])} to {figure(interval['high'])}" in figures["Firm energy"].detail
    assert "for firm energy (year 1)" in words(answer)


@pytest.mark.slow
def test_the_design_says_what_binds_and_the_shares_imposed(results_of, sections):
    design, section = results_of("lifetime").lifetime, sections("lifetime")["Why this design"]
    limits = {row[0]: row for row in titled(section, "was held to").rows}
    assert limits["The share of the water to deliver"][1].text == "97.5%"
    assert sum(row[3] == "binds" for row in limits.values()) == len(design["binding"].split(","))
    (chosen,) = (row for row in titled(section, "Firm energy by size").rows if row["Series"] == "The design")
    assert list(chosen.values())[1:] == [design["capacity"], design["firm_energy"]]
    assert "at least 97.5% was required" in words(sections("lifetime")["The answer"])


@pytest.mark.slow
def test_the_one_year_part_says_so_and_what_each_policy_gives_up(results_of, sections):
    comparison = sections("lifetime")["The comparison"]
    assert "answers a one-year question" in words(comparison)
    assert "which answer another question" in words(comparison)
    assert [row[0].text for row in titled(comparison, "What each policy served").rows] == ["Fixed schedule"]
    results = results_of("sai_buri")
    assert "poor yardstick for the adaptive design. It sits on a cliff" in words(one_year(results))
    assert "falls short in month 12 of every year" in gives_up(results, "ccp", "reliability")[0]
    adaptive, outcome = " ".join(gives_up(results, "adaptive", "reliability")), results.outcomes["adaptive"]
    assert f"falls short in {percent(1 - outcome['years_without_shortfall'])} of years" in adaptive
    assert f"at least {100 * outcome['promised_target_volume']:.5g}% was required" in adaptive
    assert "cuts are deliberate" in adaptive


def test_an_existing_dam_sets_its_own_curves_beside_the_designed_ones(results_of, sections):
    results, answer = results_of("rerun"), sections("rerun")["The answer"]
    assert [card.title for card in cards(answer)] == ["Own curves", "Lifetime design"]
    assert "net benefit" not in (words(answer) + summary_text(results)).lower()
    kept = {row[0].text: row[2].text for row in titled(answer, "How often each promise").rows}
    for demand in results.study.demands:
        months = results.rows("long_run", policy="own", criterion=f"demand:{demand.name}")
        worst = min(row["simulated"] for row in months)
        assert kept[f"Demand “{demand.name}”"] == percent(worst, demand.reliability)
    own = titled(answer, "own rule curves").rows[0]
    assert (own["Zone 1 (m)"], own["Top of the pool (m)"]) == pytest.approx((1112, 1117))
    replayed = titled(answer, "beside what was observed").rows
    assert {row["Policy"] for row in replayed} == {"Own curves", "Lifetime design", "Observed"}
    assert [row["Storage (MCM)"] for row in replayed if row["Policy"] == "Observed"] == list(range(31, 43))


@pytest.mark.slow
def test_statements_follow_the_study(results_of, sections):
    planned, responsive = (words(*sections(name).values()) for name in ("lifetime", "rerun"))
    for text in ("set before the month's inflow", "Only firm energy earns money"):
        assert (text in planned, text in responsive) == (True, False)
    for text in ("upper figure", "does not limit spill"):
        assert (text in planned, text in responsive) == (False, True)
    (run,) = results_of("rerun").rows("performance", policy="own", source="long_run")
    assert f"exceeds the limit in {percent(run['outflow_above_limit'])} of months" in responsive


def test_wherever_responsive_energy_is_drawn_or_averaged_it_is_called_an_upper_figure(sections):
    blocks = [one for section in sections("rerun").values() for one in section.blocks]
    shown = [one for one in blocks if isinstance(one, Card)]
    shown += [
        one for one in blocks if isinstance(one, Chart) and one.rows and "(MW" in str(list(one.rows[0]))
    ]
    shown += [
        one
        for one in blocks
        if isinstance(one, Table) and re.search("Mean (energy|power)", str(one.headings))
    ]
    assert len(shown) > 8
    assert [one.title for one in shown if "upper figure" not in one.note] == []


def test_the_operators_card_holds_the_figures_of_the_rule_table(results_of, sections):
    with results_of("rerun").files["rule_lifetime"].open(encoding="utf-8") as file:
        stored = np.array([row[2:] for row in list(csv.reader(file))[1:]], dtype=float)
    rows = titled(sections("rerun")["Operator's card"], "month by month").rows
    levels = [[float(cell.text.replace(",", "")) for cell in row[1:4]] for row in rows]
    np.testing.assert_allclose(levels, stored[:, 3:], atol=0.011)


@pytest.mark.slow
def test_curves_that_fail_are_no_design_and_get_no_card(results_of, edited):
    reason = "No rule curves were found. With reliability.flood 0.61 they would do."
    changes = {"feasible": False, "reason": reason}
    results = edited(
        edited(results_of("lifetime"), "design_lifetime", changes), "comparison", changes, policy="lifetime"
    )
    found = {one.title: one for one in sections_of(results)}
    lead, remedy, *_ = found["The answer"].blocks
    assert (lead.text, remedy.text) == (
        "No rule curves were found.",
        "With the flood reserve's reliability at 61% they would do.",
    )
    assert cards(found["The answer"])[0].figures == []
    assert found["Operator's card"].blocks == []
    assert "reliability.flood 0.61" in summary_text(results)


@pytest.mark.parametrize(
    "name",
    [
        "sai_buri",
        "existing",
        "infeasible",
        "no_plant",
        "odd",
        pytest.param("lifetime", marks=pytest.mark.slow),
    ],
)
def test_a_board_meets_no_study_key(results_of, name):
    assert re.findall(f".{{30}}{STUDY_KEY}.{{20}}", words(summary(results_of(name)))) == []


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Try dam.max_capacity 116.3.", "Try the largest dam allowed at 116.3 MCM."),
        ("It is so. plant.max_flow binds.", "It is so. The turbines' flow binds."),
        ("Less for “dam.capacity 2”, or see dam.csv.", "Less for “dam.capacity 2”, or see dam.csv."),
    ],
)
def test_plain_words_keep_the_figure_and_leave_a_users_name_alone(written, said):
    assert in_plain_words(written) == said


def test_a_sweep_states_the_share_of_water_imposed(with_sweep, edited):
    results = with_sweep({"reliability.carryover": [0.94, 0.95, 0.96]})
    results = edited(results, "sweep", {"policy": "adaptive", "promised_target_volume": 0.992})
    assert "had to deliver 99.2% of the water in each" in sweep(results).blocks[0].text
    results = edited(results, "sweep", {"promised_target_volume": 0.998}, point=2)
    assert "runs from 99.2% to 99.8%" in sweep(results).blocks[0].text


@pytest.mark.parametrize("policy", ["own", "lifetime", "standard"])
def test_the_balance_closes_and_the_duration_curves_agree_with_the_other_tables(results_of, policy):
    results = results_of("rerun")
    months, curve = (results.rows(table, policy=policy) for table in ("balance", "durations"))
    for row in months:
        left = row["inflow"] - row["evaporation"] - row["release"] - row["spill"]
        assert left == pytest.approx(row["storage_change"], abs=1e-9)
    (run,) = results.rows("performance", policy=policy, source="long_run")
    assert sum(row["spill"] for row in months) == pytest.approx(run["mean_annual_spill"])
    exceeded, outflow, power = (
        np.array([row[name] for row in curve]) for name in ("exceeded", "outflow", "power")
    )
    assert np.trapezoid(power, exceeded) == pytest.approx(run["mean_power"], rel=0.02)
    assert exceeded[outflow > 15.001].max() == pytest.approx(run["outflow_above_limit"], abs=0.011)


def test_rationing_counts_only_the_cuts_that_are_felt():
    site = site_of(sai_buri({"targets": 50}))
    curves = Curves(np.full(12, 2000.0), np.full((1, 12), 1000.0), np.array([0.5]), np.array([1.0]))
    years = empty_traces(4, 12)
    for trace in years:
        trace[:] = 0
    # Cut in the zone; in the zone but covered by the release for energy; short above the zone; and cut again.
    years.storage_start[:] = np.c_[[800, 900, 1500, 600]]
    years.release[:] = np.c_[[25, 70, 40, 25]]
    january = balance(site, curve_rule(site, 2000, 0, curves), years)[0]
    assert (january["rationed"], january["rationed_storage"]) == (0.5, 700)
