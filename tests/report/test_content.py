import argparse
import ast
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from studies import ROOT

from reservoir._cli import size
from reservoir._model.promises import CRITERIA, Period
from reservoir._policies.registry import POLICIES
from reservoir._report.cautions import cautions
from reservoir._report.headline import headline
from reservoir._report.page.document import Card, Chart, Notes, Table, page
from reservoir._report.page.scripts import vega_bundle
from reservoir._report.report import report_page, sections_of
from reservoir._report.sections.summary import summary, summary_text
from reservoir._report.sections.sweep import sweep
from reservoir._report.verdicts import verdict_of
from reservoir._store.parquet import read_details
from reservoir._store.policy import stored_policy
from reservoir._util.notes import warning

STUDIES = [
    "sai_buri",
    "existing",
    "infeasible",
    "no_plant",
    "odd",
    "rerun",
    pytest.param("lifetime", marks=pytest.mark.slow),
]


def block(results, title):
    blocks = (one for section in sections_of(results) for one in section.blocks)
    return next(one for one in blocks if isinstance(one, Chart | Table | Notes) and title in one.title)


def sentences(results):
    return [sentence for part in headline(results) for sentence in part]


@pytest.mark.slow
def test_the_headline_has_the_reference_design_and_admits_its_missed_target(results_of):
    results = results_of("sai_buri")
    sentence = next(text for text in sentences(results) if text.startswith("The fixed schedule"))
    for part in ("1,913 MCM", "2,721 MWh a month", "531.7 million baht"):
        assert part in sentence
    assert "misses on water target in month 12 (kept in 0% of years" in sentence
    table = block(results, "How often each promise")
    promises = {row[0].text: row[table.headings.index("Fixed schedule")] for row in table.rows}
    assert (promises["Water target"].text, promises["Water target"].tone) == ("0%", "bad")
    assert "answer a one-year question" in sentences(results)[-1]
    warned = " ".join(cautions(results))
    assert "by 7.74 MCM" in warned
    assert "Fixed schedule: Run year after year, it misses on flood reserve" in warned
    assert "cliff of carry-over reliability: one point more would cost 92%" in warned


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_only_what_the_validation_passes_is_said_to_keep_its_promises(results_of, name):
    results = results_of(name)
    for policy, outcome in results.outcomes.items():
        assert (verdict_of(results, policy).tone == "good") == outcome["meets_requirements"]


@pytest.mark.parametrize(
    ("simulated", "high", "tone", "words"),
    [
        (0.9, 0.91, "good", "keeps every promise"),
        (
            0.89996,
            0.902,
            "close",
            "less than the sampling error on firm energy in month 3 (kept in 89.996% of",
        ),
        (0.88, 0.899, "bad", "misses on firm energy in month 3 (kept in 88% of years, 90% asked)"),
    ],
)
def test_a_miss_within_the_sampling_error_is_neither_a_pass_nor_a_plain_miss(
    results_of, edited, simulated, high, tone, words
):
    changes = {"simulated": simulated, "high": high}
    results = edited(results_of("odd"), "reliability", changes, criterion="firm_energy", step=3)
    verdict = verdict_of(results, "standard")
    assert verdict.tone == tone
    assert words in verdict.clause


@pytest.mark.slow
def test_an_adaptive_search_that_failed_is_not_offered_as_a_design(results_of, edited):
    changes = {"feasible": False, "meets_requirements": False, "reason": "It came near."}
    results = edited(results_of("sai_buri"), "comparison", changes, policy="adaptive")
    assert sentences(results)[0].startswith("The fixed schedule")
    assert sentences(results)[1].startswith("No adaptive design was found")
    assert verdict_of(results, "adaptive").tone != "good"
    assert [bool(card.figures) for card in summary(results).blocks if isinstance(card, Card)] == [True, False]


def test_an_infeasible_study_gives_its_reason_and_no_empty_sections(results_of):
    results = results_of("infeasible")
    assert sentences(results) == ["No fixed schedule can keep every promise on this site."]
    assert read_details(results.files["design"])["reason"] in " ".join(summary_text(results).split())
    html = report_page(results)
    assert "would work: the largest dam allowed at 105.75 MCM" in html
    assert "<h2>The sizing</h2>" in html
    for absent in ("The rules", "One year, simulated", "Year after year", "The sweep"):
        assert f"<h2>{absent}</h2>" not in html


def test_a_study_with_no_plant_shows_no_energy_and_tells_of_its_record(results_of):
    results = results_of("no_plant")
    html = report_page(results)
    assert "MWh" not in html
    assert "The record has 1 gap" in html
    assert any("21 whole years" in line for line in cautions(results))


def test_a_doubt_about_the_file_reaches_the_first_screen_and_the_size_command(results_of, capsys, tmp_path):
    results = results_of("no_plant")
    assert cautions(results)[0].startswith("The record: Lines with numbers but no date")
    (tmp_path / "study.yaml").write_text(json.dumps(results.provenance["study"]))
    assert size.run(argparse.Namespace(study=tmp_path / "study.yaml", json=True)) == 0
    warned = capsys.readouterr().err
    assert "no date" in warned
    assert "21 whole years" in warned


@pytest.mark.slow
def test_a_card_tells_how_deep_the_energy_misses_go_and_gives_no_tick_for_one_year_alone(results_of, edited):
    changes = {"simulated": 0.95, "mean_depth": 0.4, "worst_depth": 0.5}
    results = edited(results_of("sai_buri"), "reliability", {"simulated": 0.99999})
    results = edited(results, "reliability", changes, criterion="firm_energy")
    results = edited(results, "long_run", {"simulated": 0.1, "high": 0.2}, criterion="flood")
    card = next(one for one in summary(results).blocks if isinstance(one, Card))
    assert "A month that misses is 40% short" in card.verdict.detail
    assert card.verdict.tone == "mixed"
    assert [cell.text for cell in block(results, "What each policy served").rows[0][-3:-1]] == ["yes", "no"]


def test_a_promise_that_never_fails_gets_a_line_in_place_of_a_chart(results_of, edited):
    results = edited(results_of("no_plant"), "reliability", {"simulated": 1.0}, criterion="flood")
    page_of = report_page(results)
    assert re.search(r"flood reserve[\w ,-]* holds? in at least 99.5% of years", page_of)
    assert "How often the flood reserve" not in page_of
    results = edited(results, "reliability", {"simulated": 0.99}, criterion="flood", step=2)
    assert block(results, "How often the flood reserve").rows


def test_a_capacity_not_to_be_relied_on_is_flagged_wherever_it_is_announced(results_of):
    results = results_of("odd")
    assert "cannot be relied on" in sentences(results)[0]
    assert "not simulated" in sentences(results)[0]
    assert "Do not rely on this capacity" in block(results, "Warning").lines[0]
    assert "Do not rely on this capacity" in summary_text(results)


def test_the_curves_drawn_are_the_stored_rule(results_of):
    results = results_of("no_plant")
    rule = stored_policy(results.files["policy_markov"]).rule
    wanted = {"Policy": "Markov", "Month": "Dec", "River": "Wet"}
    drawn = [row for row in block(results, "Release against").rows if wanted.items() <= row.items()]
    wettest_in_december = rule.releases[rule.selector.counts[:3].sum() - 1]
    np.testing.assert_allclose(
        [row["Planned release (MCM)"] for row in drawn], wettest_in_december, rtol=1e-5
    )
    np.testing.assert_allclose([row["Storage when the release is set (MCM)"] for row in drawn], rule.storages)


@pytest.mark.slow
def test_the_distribution_and_the_drought_table_agree_with_the_traces(results_of):
    results = results_of("sai_buri")
    (whole_year,) = results.rows("reliability", policy="ccp", criterion="firm_energy_year")
    at_contract = [
        row["Years that reach it (%)"]
        for row in block(results, "each year's firm energy").rows
        if row["Policy"] == "Fixed schedule"
        and row["Energy in the weakest month of the year (MWh)"] == pytest.approx(2720.9359)
    ]
    assert at_contract == [pytest.approx(100 * whole_year["simulated"])]

    results = results_of("no_plant")
    lowest = min(row["Storage (MCM)"] for row in block(results, "Storage in the worst drought").rows)
    listed = min(float(row[1].text) for row in block(results, "around the drought").rows)
    assert listed == pytest.approx(lowest, rel=5e-3, abs=1e-9)


@pytest.mark.parametrize(("outlet", "said"), [(1.0, True), (0.5, False)])
def test_a_dead_storage_promise_that_no_release_can_break_says_so(results_of, outlet, said):
    results = results_of("no_plant")
    results.site = replace(results.site, min_storage=outlet * results.site.dead_storage)
    assert ("has run out still keeps" in block(results, "How often each promise").note) == said


def test_the_page_is_the_same_from_one_build_to_the_next_and_names_no_folder(results_of):
    results = results_of("no_plant")
    html = report_page(results)
    assert html == report_page(results_of("no_plant"))
    assert "gap.csv" in html
    assert results.study.inflow.record.path not in html


@pytest.mark.slow
def test_a_sweep_of_thousands_of_points_is_small_and_keeps_its_reasons(with_sweep):
    results = with_sweep({"dam.dead_storage": list(range(70)), "dam.initial_storage": list(range(80))})
    section = sweep(results)
    assert section.blocks[0].text == "A fixed schedule exists for 4,800 of 5,600 combinations."
    first, second = section.blocks[1].rows[:2]
    assert (first["Capacity (MCM)"], second["Capacity (MCM)"]) == (1000, None)
    assert (second["dam dead storage"], second["dam initial storage"]) == (0, 1)
    assert second["Reason"].startswith("Clash 1.")
    assert len(page("", "", [section]).encode()) < 2.5e6


def test_an_existing_dam_leads_with_its_own_rule_and_claims_no_money_or_contract(results_of):
    results = results_of("existing")
    text = " ".join(summary_text(results).split())
    assert "Run year after year on its own rule curves, the existing dam of 55 MCM" in text[:120]
    assert "no contract for energy" in text
    assert [row["net_benefit"] for row in results.outcomes.values()] == [None] * 3
    assert results.rows("reliability", criterion="firm_energy") == []
    page = report_page(results)
    assert "not asked" in page
    assert "Zone 1: 80% of water" in page


@pytest.mark.slow
def test_a_river_with_no_record_gets_storage_yield_curves_from_a_synthetic_run(results_of):
    results = results_of("sai_buri")
    rows = block(results, "Storage needed for a steady yield").rows
    storages = np.reshape([row["Storage needed (MCM)"] for row in rows], (4, -1))
    assert (np.diff(storages, axis=0) >= 0).all()
    assert (np.diff(storages, axis=1) >= 0).all()
    assert rows[-1]["Steady yield (MCM a year)"] == pytest.approx(0.95 * 1692.56, rel=0.03)


def test_a_surveyed_area_that_contradicts_the_storages_is_a_warning_on_the_first_screen(results_of):
    results = results_of("odd")
    assert "dam.levels" not in str(block(results, "Warning").lines)
    results.study.dam.levels.area = [0, 30, 600, 100]
    assert "600 km²" in str(block(results, "Warning").lines)


def test_a_warning_on_the_schedule_as_a_policy_is_shown_with_those_on_its_sizing(results_of):
    results = results_of("no_plant")
    results.details("policy_ccp")["notes"] = [warning("yearly_promises_ignored", "It ignores one.")]
    assert "Fixed schedule: It ignores one." in cautions(results)


def test_the_report_names_no_policy():
    named = []
    for file in (ROOT / "src/reservoir/_report").rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        texts = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
        lines = (source.splitlines()[node.lineno - 1] for node in texts if node.value in POLICIES)
        named += [line for line in lines if "horizon" not in line]  # "lifetime" is a horizon too
    assert named == []


def test_a_yearly_promise_is_given_no_month(results_of, monkeypatch):
    monkeypatch.setitem(CRITERIA, "flood", replace(CRITERIA["flood"], period=Period.YEAR))
    results = results_of("no_plant")
    stored = results.rows

    def yearly(table, **matching):
        rows = stored(table, **matching)
        if table not in ("reliability", "long_run"):
            return rows
        missed = {"simulated": 0.5, "low": 0.4, "high": 0.6}
        return [
            row | missed if row["criterion"] == "flood" else row
            for row in rows
            if row["criterion"] != "flood" or row["step"] == 12
        ]

    results.rows = yearly
    assert "flood reserve (kept in 50% of years, 80% asked)" in verdict_of(results, "markov").clause
    promises = block(results, "How often each promise")
    assert next(row[2] for row in promises.rows if row[0].text == "Flood reserve").detail == "all year"
    assert "For flood reserve, a year counts only if all its months do" in promises.note
    charts = [
        chart for section in sections_of(results) for chart in section.blocks if isinstance(chart, Chart)
    ]
    drawn = [chart for chart in charts if chart.title == "How often the flood reserve stays empty"]
    assert ["Month" in str(chart.drawing.to_dict()) for chart in drawn] == [False, False]  # on both horizons
    assert "Flood reserve" not in {row["Promise"] for row in block(results, "Promises kept by month").rows}


@pytest.mark.slow
@pytest.mark.parametrize("period", [Period.MONTH, Period.YEAR])
def test_a_mention_of_the_worst_month_excepts_a_yearly_promise(results_of, edited, monkeypatch, period):
    results = edited(results_of("lifetime"), "design_lifetime", {"years_to_fill": 3})
    monkeypatch.setitem(CRITERIA, "flood", replace(CRITERIA["flood"], period=period))
    notes = [block(results, title).note for title in ("was held to", "lake fills", "both drier")]
    notes.append(dict(block(results, "Terms").rows)["Promise"])
    excepted = ["For flood reserve, a year counts only if all its months do." in note for note in notes]
    assert excepted == [period is Period.YEAR] * 4


def test_a_damaged_copy_of_the_scripts_is_made_again(tmp_path, monkeypatch):
    made = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("vl_convert.javascript_bundle", lambda **_: made.append(1) or "one();\r\ntwo()")
    assert (vega_bundle(), vega_bundle(), len(made)) == ("one();\r\ntwo()", "one();\r\ntwo()", 1)
    (kept,) = (tmp_path / "reservoir").iterdir()
    kept.write_bytes(kept.read_bytes()[:-2])
    assert (vega_bundle(), len(made)) == ("one();\r\ntwo()", 2)
