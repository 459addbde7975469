"""The tutorials and the README's figures, held against whole builds."""

import re
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest
from docs.pages import DOCS, blocks, follow, stated
from studies import CONFIG, ROOT
from workflow.harness import call, run_command

import reservoir
from reservoir._model.site import valuation_of

pytestmark = pytest.mark.slow
README = (ROOT / "README.md").read_text()


def check_the_page_on_results():
    """In an output folder."""
    for kind, query in blocks("results.md"):
        assert (kind, bool(duckdb.connect().sql(query).fetchall())) == ("sql", True)
    listed = re.findall(
        r"^\| `(\S+\.parquet)` \| (`\w+`(?:, `\w+`)+) \|$", (DOCS / "results.md").read_text(), re.MULTILINE
    )
    assert len(listed) > 10
    for pattern, columns in listed:
        schema = pq.read_schema(next(Path().glob(pattern.replace("<policy>", "lifetime"))))
        assert set(re.findall(r"\w+", columns)) == set(schema.names), pattern


def test_the_tutorial_on_a_new_dam_and_the_tables_that_it_makes(tmp_path, monkeypatch):
    *_, advice, plan = follow("tutorial.md", tmp_path)
    assert "being searched for" not in advice
    assert "fit_generator" not in plan
    monkeypatch.chdir(tmp_path / "results/my-first-dam")
    design = reservoir.open_results(".").lifetime.design.iloc[0]
    figures = stated((DOCS / "tutorial.md").read_text(), "about # MCM, with a firm energy of about # MWh")
    assert figures == pytest.approx([design.capacity, design.firm_energy], rel=0.05)
    check_the_page_on_results()


def test_the_tutorial_on_an_existing_dam(tmp_path):
    follow("tutorial-existing.md", tmp_path)
    assert reservoir.open_results(tmp_path / "results/mill-dam").comparison.meets_requirements.all()


def worst(table, policy, criterion):
    return table[(table.policy == policy) & (table.criterion == criterion)].simulated.min()


def test_the_readmes_figures_are_those_of_a_build(tmp_path):
    """The searches get a few per cent, for another processor. The fixed schedule gets only its rounding."""
    call(run_command(CONFIG / "config.yaml", "--config", "policies=[ccp, adaptive, lifetime]"), tmp_path)
    results = reservoir.open_results(tmp_path / "results/sai-buri")
    rows, year = results.comparison.set_index("policy"), results.reliability
    for policy, start, tolerance in (
        ("lifetime", "**lifetime design** | the dam's life", 0.02),
        ("ccp", "fixed schedule | one year", 0.001),
        ("adaptive", "adaptive design | one year", 0.05),
    ):
        *design, delivered, cut = stated(README, f"| {start} | # | # | # | #% | #% |")
        row = rows.loc[policy]
        assert design == pytest.approx([row.capacity, row.firm_energy, row.net_benefit], rel=tolerance)
        assert delivered == pytest.approx(100 * row.target_volume, abs=0.5)
        assert cut == pytest.approx(100 * (1 - row.years_without_shortfall), abs=4)
    assert rows.meets_requirements[["lifetime", "adaptive"]].all()

    lifetime = results.lifetime.design.iloc[0]
    assert stated(README, "after # years of filling") == pytest.approx([lifetime.years_to_fill], abs=1)
    months = results.balance.query("policy == 'lifetime'")
    rationed, full = stated(
        README, "in #% of months, by up to half, when the lake is on average still #% full"
    )
    assert rationed == pytest.approx(100 * months.rationed.mean(), abs=1.5)
    storage = (months.rationed * months.rationed_storage).sum() / months.rationed.sum()
    assert full == pytest.approx(100 * storage / lifetime.capacity, abs=5)
    reached = 100 * lifetime.firm_energy / lifetime.firm_energy_bound
    assert stated(README, "is #% of the most") == pytest.approx([reached], abs=2)
    deficits = results.ccp.schedule.deficit.tolist()
    assert deficits == pytest.approx([0] * 11 + stated(README, "is # million m³ short"), abs=0.005)
    assert stated(README, "in only #% of years") == pytest.approx(
        [100 * worst(results.long_run, "ccp", "flood")], abs=1
    )
    whole_years = [100 * worst(year, policy, "firm_energy_year") for policy in ("adaptive", "ccp")]
    assert stated(README, "in #% of years, against the schedule's #%") == pytest.approx(whole_years, abs=4)


def test_the_readmes_cliff():
    asked, earned, scored = stated(
        README, "of # in place of 0.95, it earns # million baht, has no shortfall, and still scores # in"
    )
    study = reservoir.example("sai_buri").replace({"reliability.carryover": asked})
    design, kept = reservoir.size(study), reservoir.reliability(study, reservoir.solve_policy(study, "ccp"))
    assert (design.net_benefit, sum(design.deficits)) == pytest.approx((earned, 0), abs=0.5)
    assert worst(kept, "ccp", "carryover") == pytest.approx(scored, abs=0.0005)


def test_the_readmes_adaptive_design_without_its_cuts():
    share, earned = stated(README, "Made to deliver #% of the water, it earns only # million baht")
    study = reservoir.example("sai_buri").replace({"adaptive.target_volume": share / 100})
    design = reservoir.solve_policy(study, "adaptive")
    net_benefit = valuation_of(study).net_benefit(design.capacity, design.firm_energy)
    assert net_benefit == pytest.approx(earned, rel=0.1)
