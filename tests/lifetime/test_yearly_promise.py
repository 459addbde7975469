"""The yearly promise of docs/code.md, added to the table and nowhere else, against counts in plain NumPy."""

import re
from textwrap import indent

import numpy as np
import pytest
from designs import SUPPLY, fresh_months, posed, samples_for
from studies import ROOT
from workflow.harness import build, copy_checkout, tiny, write_study

import reservoir
from reservoir._evaluation.long_run import long_run
from reservoir._evaluation.stress import Trial, stress_rows
from reservoir._inflows.generators.generator import Stream
from reservoir._model import promises
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._runs.models import Models
from reservoir._solvers.constrained.bound import Bounds, Point, Resolution
from reservoir._solvers.curves.design import redesigned
from reservoir._solvers.curves.filling import filling_of
from reservoir._solvers.curves.problem import CurveDesign
from reservoir._solvers.curves.starts import standard_policy
from reservoir._util.rows import where

[ENTRY] = re.findall(r"```py\n(.*?)```", (ROOT / "docs" / "code.md").read_text(), re.DOTALL)
NAME, LEVEL, ASKED = "cold_water", 20.0, 0.95
STUDY = SUPPLY.replace(
    {"lifetime": {"zones": 0, "target_volume": 0}, "dam.flood_reserve": 0, "simulation.years": 2000}
)
SITE, RIVER = site_of(STUDY), Models(STUDY).generator


@pytest.fixture(scope="module", autouse=True)
def added():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(promises.CRITERIA, NAME, eval(f"{{{ENTRY}}}", dict(vars(promises)))[NAME])
        yield


@pytest.fixture(scope="module")
def design(added) -> CurveDesign:
    problem = posed(STUDY)
    samples = samples_for(STUDY, problem, brief=True)
    return redesigned(problem, samples, standard_policy(problem, samples).design).design


@pytest.fixture(scope="module")
def rule(design):
    return curve_rule(SITE, design.capacity, 0.0, design.curves)


def years_kept(storage):
    return (np.reshape(storage, (-1, 12)).min(axis=1) >= LEVEL * (1 - 1e-6)).mean()


def test_the_lifetime_design_just_keeps_it(design):
    storage = fresh_months(STUDY, design).storage_end
    assert ASKED <= years_kept(storage) < ASKED + 0.01
    # It is the years that were counted, and not the months.
    assert (storage >= LEVEL).mean(axis=0).min() > years_kept(storage) + 0.005


def test_the_bound_heeds_it_and_stays_true(design):
    def least_dam(asked):
        bounds = Bounds(SITE, RIVER, 1, asked, design.capacity, Resolution(16, 2, 4, 8, 4, doublings=1))
        return bounds.on("capacity", Point(design.capacity, 0.0), 1.0)

    asked = posed(STUDY).asked
    assert least_dam({"target": asked["target"]}) < LEVEL < least_dam(asked) <= design.capacity


def test_an_empty_lake_misses_it_in_its_first_year(design):
    filling = filling_of(posed(STUDY.replace({"dam.initial_storage": 0})), design, RIVER, 1)
    assert filling.reliability[NAME][0] < 0.2
    assert filling.reliability[NAME][filling.years] > ASKED - 0.015


def test_the_sql_and_the_advice_count_years():
    policy = reservoir.Policy.from_function(STUDY, lambda month, storage: 7, capacity=60)
    storage = reservoir.simulate(STUDY, policy)["storage_end"].to_numpy()
    [row] = reservoir.reliability(STUDY, policy).query("criterion == @NAME").itertuples()
    assert (row.step, row.required, row.simulated) == (12, ASKED, years_kept(storage))
    assert 0.1 < row.simulated < (storage.reshape(-1, 12) >= LEVEL).mean(axis=0).min()

    advice = reservoir.advise(STUDY, STUDY.inflow.first_month, SITE.initial_storage, policy=policy)
    assert advice.chance_of_missing[NAME] == pytest.approx(1 - row.simulated, abs=0.05)
    assert advice.outlook[NAME].notna().all()


def test_the_long_run_and_the_stress_count_years(rule):
    rows, measures = long_run(SITE, rule, RIVER, 1, 100, 50, "lifetime")
    [row] = where(rows, criterion=NAME)
    assert (row["step"], row["simulated"]) == (12, pytest.approx(years_kept(measures["traces"].storage_end)))

    for horizon, warm_up, known in (("year", 0, ()), ("lifetime", 40, ()), ("lifetime", 40, rows)):
        trial = Trial.of(SITE, rule, RIVER, horizon, 1, 2000, warm_up)
        stressed = where(stress_rows(trial, RIVER, known), criterion=NAME)
        assert {row["step"] for row in stressed} == {12}
        [drier] = where(stressed, mean_change=-0.2)
        drawn = trial.draw(RIVER.stressed(0.8, 1), Stream.VALIDATION)
        counted = years_kept(
            simulate(SITE, rule, drawn.previous, drawn.inflow).storage_end[:, 12 * warm_up :]
        )
        # With a long run, the luck of these years is taken out.
        assert drier["simulated"] == pytest.approx(counted, abs=0.02 if known else 1e-12)


def test_the_fixed_schedule_says_that_it_ignores_it():
    [note] = reservoir.solve_policy(STUDY.replace({"targets": 2}), "ccp").notes
    assert note.startswith("It was not designed to keep the cold water")


@pytest.mark.slow
def test_a_whole_build_judges_every_policy_on_it(tmp_path):
    environment = copy_checkout(copy := tmp_path / "copy")
    table, opening = copy / "src/reservoir/_model/promises.py", "CRITERIA: dict[str, Criterion] = {\n"
    table.write_text(table.read_text().replace(opening, opening + indent(ENTRY.replace("20", "400"), "    ")))

    policies = ["ccp", "adaptive", "lifetime", "markov", "standard"]
    study = write_study(tmp_path, tiny({"policies": policies, "lifetime.zones": 1}))
    build(study, env=environment)

    results = reservoir.open_results(tmp_path / "out")
    for name in ("reliability", "long_run", "stress"):
        rows = getattr(results, name).query("criterion == @NAME")
        assert (set(rows.policy), set(rows.step), set(rows.required)) == (set(policies), {12}, {ASKED})
    comparison = results.comparison.set_index("policy")
    assert comparison.worst_cold_water["lifetime"] >= ASKED
    lowest = results.simulations.markov.groupby("year").storage_end.min()
    assert comparison.worst_cold_water["markov"] == pytest.approx((lowest >= 400).mean())
    says_so = comparison.notes.str.contains("not designed to keep the cold water")
    assert set(comparison.index[says_so]) == {"ccp", "adaptive"}
    assert "Cold water" in (tmp_path / "out" / "report.html").read_text()
