"""The report of a lifetime design, and of a dam's own curves beside one."""

import csv
import json
import re

import numpy as np
import pytest
from studies import sai_buri

from reservoir._evaluation.regime import balance
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import empty_traces
from reservoir._model.site import site_of
from reservoir._report.cautions import cautions
from reservoir._report.page.document import Card, Chart, Table, page
from reservoir._report.report import sections_of
from reservoir._report.results import ResultRows
from reservoir._report.rule_curves import curves_of
from reservoir._report.sections.comparison import comparison as one_year
from reservoir._report.sections.curves import curves_chart
from reservoir._report.sections.operator import operator_card
from reservoir._report.sections.summary import summary_text
from reservoir._report.sections.sweep import sweep
from reservoir._report.sections.uncertainty import dependable_cautions
from reservoir._report.tradeoffs import gives_up
from reservoir._report.wording import percent
from reservoir._store.parquet import write_table
from reservoir._store.worded import write_worded
from reservoir._study.view import merged
from reservoir._util.findings import finding, packed
from reservoir._util.units import volume
from reservoir._util.wording import figure

STUDY_KEY = r"\b(?:dam|plant|reliability|operation|economics|inflow|lifetime|adaptive|ccp)\.[a-z]"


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
    assert f"down to {figure(interval['low'])} MWh" in figures["Firm energy"].detail
    assert f"{figure(interval['low'])} to {figure(interval['high'])}" in words(answer)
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


@pytest.mark.slow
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
    assert own["_bottom (m)"] == titled(answer, "designed rule curves").rows[0]["_bottom (m)"]
    replayed = titled(answer, "beside what was observed").rows
    assert {row["Policy"] for row in replayed} == {"Own curves", "Lifetime design", "Observed"}
    assert [row["Storage (MCM)"] for row in replayed if row["Policy"] == "Observed"] == list(range(31, 43))


@pytest.mark.slow
def test_statements_follow_the_study(results_of, sections):
    planned, responsive = (words(*sections(name).values()) for name in ("lifetime", "rerun"))
    assert "gives no evaporation and no limit on the turbines, which flatters" in planned
    assert "gives no limit on the turbines, which flatters" in responsive
    for text in ("set before the month's inflow", "Only firm energy earns money"):
        assert (text in planned, text in responsive) == (True, False)
    for text in ("upper figure", "does not limit spill"):
        assert (text in planned, text in responsive) == (False, True)
    (run,) = results_of("rerun").rows("performance", policy="own", source="long_run")
    assert f"exceeds the limit in {percent(run['outflow_above_limit'])} of months" in responsive


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_operators_card_holds_the_figures_of_the_rule_table(results_of, sections):
    with results_of("rerun").files["policy_lifetime"].with_suffix(".csv").open(encoding="utf-8") as file:
        stored = np.array([row[2:] for row in list(csv.reader(file))[1:]], dtype=float)
    rows = titled(sections("rerun")["Operator's card"], "month by month").rows
    # The top and the one zone, as storages and then as levels.
    levels = [[float(cell.text.replace(",", "")) for cell in row[1:3]] for row in rows]
    np.testing.assert_allclose(levels, stored[:, 2:], atol=0.011)


@pytest.mark.slow
@pytest.mark.parametrize(("outlet", "floor"), [(0, 8), (12, 12)])
def test_the_operator_draws_for_energy_no_lower_than_the_simulation_can(results_of, tmp_path, outlet, floor):
    results, path = results_of("rerun"), tmp_path / "provenance.json"
    path.write_text(json.dumps(merged(results.provenance, {"study.dam.min_storage": outlet})))
    steps = titled(operator_card(ResultRows({**results.files, "provenance": path})), "Each month").lines
    assert f"Never draw below {floor} MCM (level" in " ".join(steps)


@pytest.mark.slow
def test_curves_that_fail_are_no_design_and_get_no_card(results_of, edited, tmp_path):
    clash = finding("clash", missed=[("flood", 0.8, 0.61)], against=[], rough=False, yield_factor=None)
    reason = packed(finding("no_curves", capacity=volume(120.0), clash=clash))
    results = edited(results_of("lifetime"), "comparison", {"feasible": False}, policy="lifetime")
    row = results.lifetime | {"feasible": False, "reason": reason}
    write_worded(tmp_path / "design.parquet", {name: [value] for name, value in row.items()})
    results = ResultRows({**results.files, "design_lifetime": tmp_path / "design.parquet"})
    found = {one.title: one for one in sections_of(results)}
    lead, remedy, *_ = found["The answer"].blocks
    assert (lead.text, remedy.text) == (
        "No rule curves were found that keep every promise year after year on a dam of 120 MCM.",
        "The nearest fall short on the flood reserve (80% asked). With the flood reserve's reliability at "
        "61% they would do in continuous operation.",
    )
    assert cards(found["The answer"])[0].figures == []
    assert found["Operator's card"].blocks == []
    assert titled(found["Stress and uncertainty"], "would be on other rivers").rows == []
    assert "reliability.flood 0.61" in " ".join(summary_text(results).split())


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
def test_a_board_meets_no_study_key(sections, name):
    for_a_board = [one for title, one in sections(name).items() if title not in ("The river", "Assumptions")]
    assert re.findall(f"{STUDY_KEY}.{{20}}", words(*for_a_board)) == []


@pytest.mark.slow
def test_the_first_screen_counts_the_years_at_the_dead_storage(results_of, edited):
    results = edited(results_of("rerun"), "replay_own", {"storage_end": 20.0})
    assert "Own curves: On the record" not in " ".join(cautions(results))
    # September and October lie in different planning years.
    results = edited(results, "replay_own", {"storage_end": 8.0}, year=1950)
    (line,) = (line for line in cautions(results) if line.startswith("Own curves: On the record"))
    assert re.search(r"dead storage, or below, in 2 of \d+ years\. No month .* ended below 31 MCM\.$", line)


@pytest.mark.slow
def test_a_shortfall_deeper_than_the_planned_cuts_is_named(results_of, edited):
    def said(results):
        return " ".join(gives_up(with_zones(results, [20], [0.5]), "own", "long_run"))

    results = edited(results_of("rerun"), "replay_own", {"release": 2.0, "energy": 1e6})  # of 4 asked
    assert "planned cuts of up to 50% of the water." in said(results)
    assert "On the record" not in said(results)
    results = edited(results, "replay_own", {"release": 0.4}, year=1950, month=7)
    assert "deeper than planned: 90% of the water (Jul 1950)." in said(results)
    results = edited(results, "replay_own", {"energy": 0.0}, year=1960, month=1)
    assert "(Jul 1950) and 100% of the energy (Jan 1960)." in said(results)


@pytest.mark.slow
def test_a_drier_river_that_leaves_no_firm_energy_is_set_against_the_water_asked(results_of, tmp_path):
    figures = {
        "fitted": [450.0, 3.5],
        "drier": [0.0, 3.0],
        "low": [0.0, 2.5],
        "median": [1, 1],
        "high": [500, 5],
    }
    table = {"policy": ["own"] * 2, "quantity": ["firm_energy", "yield"], **figures}
    write_table(tmp_path / "dependable.parquet", table)
    results = ResultRows({**results_of("rerun").files, "dependable": tmp_path / "dependable.parquet"})
    drier, sample = dependable_cautions(results, "own")
    assert drier.endswith("With no contract, the yield would be 36 MCM a year, against 48 MCM a year asked.")
    assert sample.endswith("0 to 500 MWh a month for the firm energy, and 30 to 60 MCM a year for the yield.")


def with_zones(results, below, water):
    """The study's own curves, with other zones. None of them cuts the energy."""
    stored = results.details("policy_own")["curves"]
    stored |= {"below": [[one] * 12 for one in below], "target": water, "firm_energy": [1.0] * len(water)}
    return results


@pytest.mark.slow
def test_a_zone_that_changes_nothing_is_left_out(results_of):
    results = with_zones(results_of("rerun"), [40, 30, 20, 10], [1.0, 0.8, 0.8, 0.5])
    assert [zone.name for zone in curves_of(results, "own").zones] == ["Zone 2", "Zone 4"]


@pytest.mark.slow
@pytest.mark.parametrize(("median", "explained"), [(15.0, True), (25.0, False)])
def test_a_median_year_in_a_zone_is_explained(results_of, edited, median, explained):
    results = edited(results_of("rerun"), "balance", {"storage_p50": median, "rationed": 0.04})
    assert ("a cut is felt in only 4% of months" in curves_chart(results, "own").note) == explained


@pytest.mark.slow
def test_curves_with_nothing_to_draw_leave_the_card_its_table(results_of, edited):
    results = edited(results_of("rerun"), "comparison", {"feasible": False}, policy="lifetime")
    kinds = {type(block) for block in operator_card(with_zones(results, [], [])).blocks}
    assert (Chart in kinds, Table in kinds) == (False, True)


@pytest.mark.slow
def test_a_sweep_states_the_share_of_water_imposed(with_sweep, edited):
    results = with_sweep({"reliability.carryover": [0.94, 0.95, 0.96]})
    results = edited(results, "sweep", {"policy": "adaptive", "promised_target_volume": 0.992})
    assert "had to deliver 99.2% of the water in each" in sweep(results).blocks[0].text
    results = edited(results, "sweep", {"promised_target_volume": 0.998}, point=2)
    assert "runs from 99.2% to 99.8%" in sweep(results).blocks[0].text


@pytest.mark.slow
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
