"""Studies on which a local search can go wrong without saying so, each with its right answer."""

import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
import yaml
from designs import FLAT_BROOK, PLANNED, answered, assert_keeps_its_promises, designed, fresh_months, solved
from studies import ROOT, settings_of

import reservoir
from reservoir._solvers.curves.problem import CurveDesign
from reservoir._wording.sentences import worded

POND = {
    "dam": {"capacity": 0.5, "initial_storage": 0.5, "dead_storage": 0.05},
    "targets": 0.3,
    "economics": None,
    "policies": ["lifetime"],
    "uncertainty": {"resamples": 0},
}


def kinds(solution):
    return {note.kind for note in solution.policy.notes}


def assert_is_the_best_of_its_frontier(answer):
    points = [point.net_benefit for point in answer.frontier if point.feasible]
    assert len(points) >= 3
    assert answer.outcome.net_benefit >= max(points)


def test_a_pond_promises_what_the_plainest_rule_keeps():
    study = reservoir.load_study(settings_of("flat_brook.yaml", POND))
    outcome = designed(study, 0.5)
    # Its 0.45 MCM of live storage, through a head of 35.04 m, and no more.
    assert outcome.design.firm_energy == pytest.approx(9.81 / 3.6 * 0.85 * 0.45 * 35.04, rel=0.003)
    assert len(outcome.design.curves.below) == 0
    assert_keeps_its_promises(study, outcome)


@pytest.mark.slow
def test_more_room_never_gives_less_and_the_design_is_a_lake_that_fills():
    up_to_400, up_to_900 = (PLANNED.replace({"dam.max_capacity": most}) for most in (400, 900))
    assert_is_the_best_of_its_frontier(answered(up_to_400))
    assert designed(up_to_400).net_benefit > 19.5
    assert_keeps_its_promises(up_to_400, designed(up_to_400))

    solution, design, frontier = solved(up_to_900)
    assert design["net_benefit"] == max(point["net_benefit"] for point in frontier if point["feasible"])
    assert designed(up_to_400).net_benefit < design["net_benefit"] <= design["net_benefit_bound"]
    assert design["years_to_fill"] <= 50
    assert "slow_filling" in kinds(solution)
    assert [point["rough"] for point in frontier if point["capacity"] == design["capacity"]] == [False]
    rule = solution.policy.rule
    first_years = fresh_months(
        up_to_900, CurveDesign(rule.capacity, rule.firm_energy, 1, rule.curves), years=20
    )
    assert (first_years.energy >= rule.firm_energy * (1 - 1e-6)).mean(axis=0).min() >= 0.9


@pytest.mark.slow
def test_with_a_price_on_surplus_energy_the_frontier_is_near_a_design_at_each_size():
    study = FLAT_BROOK.replace(
        {"economics.surplus_energy_value": 0.008, "dam.max_capacity": 120, "targets": 2}
    )
    answer = answered(study)
    assert_is_the_best_of_its_frontier(answer)
    smallest = min(
        (point for point in answer.frontier if point.feasible), key=lambda point: point.design.capacity
    )
    assert smallest.design.capacity < 35
    assert smallest.net_benefit == pytest.approx(
        designed(study, smallest.design.capacity).net_benefit, rel=0.02
    )


@pytest.mark.slow
def test_seeds_agree_where_demands_could_be_cut_in_several_orders():
    demands = [
        {"name": "river", "volume": 2.5, "reliability": 0.97},
        {"name": "towns", "volume": 0.4, "reliability": 0.95, "turbined": False},
        {"name": "farms", "volume": [1, 0, 0, 0, 0, 0, 1.5, 3, 4, 5, 4, 2], "reliability": 0.85},
    ]
    study = FLAT_BROOK.replace({"targets": 0, "reliability.target": 0, "demands": demands})
    outcomes = [designed(study.replace({"seed": seed}), 75.0) for seed in (1, 2, 3)]
    energies = [outcome.design.firm_energy for outcome in outcomes]
    assert min(energies) > 0.99 * max(energies) > 0
    assert {"demand:river", "demand:towns", "demand:farms"} <= set(outcomes[0].problem.asked)
    assert_keeps_its_promises(study, outcomes[0])


@pytest.mark.slow
def test_a_lake_of_many_years_does_not_beat_its_bound():
    lake = {"dam.max_capacity": None, "dam.capacity": 800, "dam.initial_storage": 700}
    _, design, _ = solved(FLAT_BROOK.replace(lake))
    assert 0.95 < design["firm_energy"] / design["firm_energy_bound"] <= 1


@pytest.mark.slow
def test_on_a_river_that_dries_up_the_design_and_its_bound_are_close(tmp_path):
    rng = np.random.default_rng(4)
    wet = np.tile([1, 1, 0.8, 0.5, 0.2, 0, 0, 0, 0.1, 0.4, 0.8, 1], 70)
    flows = (rng.random(840) < wet) * rng.lognormal(2, 0.9, 840) * rng.lognormal(0, 0.5, 70).repeat(12)
    lines = [f"{1950 + month // 12},{month % 12 + 1},{flow:.4f}" for month, flow in enumerate(flows)]
    (tmp_path / "river.csv").write_text("\n".join(["year,month,inflow", *lines]))
    settings = {
        "name": "Dry months",
        "inflow": {"record": {"path": str(tmp_path / "river.csv"), "unit": "mcm"}},
        "dam": {"initial_storage": 20, "max_capacity": 600},
        "targets": 3,
        "reliability": {"target": 0.95},
    }
    _, design, _ = solved(reservoir.load_study(settings))
    assert 0.85 < design["capacity_bound"] / design["capacity"] <= 1


@pytest.mark.slow
def test_no_contract_is_made_where_surplus_energy_earns_more():
    study = FLAT_BROOK.replace(
        {"economics.surplus_energy_value": 0.03, "dam.max_capacity": None, "dam.capacity": 60}
    )
    solution, design, _ = solved(study)
    assert design["firm_energy"] == 0
    [note] = [note for note in solution.policy.notes if note.kind == "no_contract"]
    assert "surplus energy earns as much" in worded(note)


@pytest.mark.slow
def test_python_and_the_command_agree_whatever_their_threads(tmp_path):
    changes = {"dam.max_capacity": 120, "policies": ["lifetime"], "uncertainty": {"resamples": 0}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(settings_of("flat_brook.yaml", changes)))
    command = ["-m", "reservoir", "run", "study.yaml", "--cores", "1", "--until", "solve_lifetime"]
    script = """import reservoir
rule = reservoir.solve_policy(reservoir.load_study("study.yaml"), "lifetime")._solved.rule
print(dict(capacity=rule.capacity, firm_energy=rule.firm_energy, below=rule.curves.below.tolist()))"""
    threads = dict.fromkeys(("RESERVOIR_THREADS", "OPENBLAS_NUM_THREADS"), "3")
    subprocess.run([sys.executable, *command], cwd=tmp_path, check=True)
    printed = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | threads,
        check=True,
        capture_output=True,
    )
    built = yaml.safe_load((tmp_path / "results/flat-brook/policies/lifetime.yaml").read_text())
    built["below"] = [zone["below"] for zone in built.pop("rule")["zones"]]
    assert yaml.safe_load(printed.stdout) == built
    assert "the last search stopped" in (tmp_path / "results/flat-brook/logs/solve_lifetime.log").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("number", [4])
def test_a_slice_of_the_random_studies(number, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    sweep = import_module("benchmarks.search")
    shown = sweep.check(number)
    assert {name: value for name, value in shown.items() if value > sweep.CHECKS[name][1]} == {}
