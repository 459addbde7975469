"""`dam.capacity`, the survey as a file, and promises that ask nothing."""

import numpy as np
import pytest
from studies import settings_of

import reservoir
from reservoir._runs.models import Models
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import solve_at

GRID = {"storages": 12, "releases": 8, "outcomes": 5, "states": 2}
NEW = reservoir.example("flat_brook").replace({"simulation.years": 200, "sdp.markov": GRID})
EXISTING = NEW.replace({"dam.capacity": 150, "economics": None})


@pytest.mark.parametrize(("method", "within"), [("exact", 1e-6), ("thesis", 2e-3)])
def test_the_sizing_keeps_the_dam_and_finds_its_most_firm_energy(method, within):
    design = reservoir.size(EXISTING.replace({"ccp.method": method}))
    assert (design.capacity, design.net_benefit) == (150, None)
    problem = problem_of(EXISTING, Models(EXISTING).cumulative)
    tried = [solve_at(problem, 150, alpha).firm_energy or 0 for alpha in np.linspace(0.9, 0.9999, 300)]
    assert max(tried) * (1 - within) <= design.firm_energy <= max(tried) * 1.002


def test_economics_value_an_existing_dam_without_changing_it():
    design, bare = reservoir.size(NEW.replace({"dam.capacity": 150})), reservoir.size(EXISTING)
    assert design.releases == bare.releases
    assert design.net_benefit == pytest.approx(0.02 * design.firm_energy - 3 - 0.02 * 150)


@pytest.mark.parametrize("method", ["exact", "thesis"])
def test_a_supply_dam_is_not_made_smaller(method):
    assert reservoir.size(EXISTING.replace({"plant": None, "ccp.method": method})).capacity == 150


def test_every_policy_serves_it_even_with_no_feasible_schedule():
    table = reservoir.sweep(EXISTING, {"dam.capacity": [55, 150]}, ["standard", "markov"], years=100)
    assert table.capacity.fillna(0).tolist() == [0, 55, 55, 150, 150, 150]
    assert table.net_benefit.isna().all()
    assert "raising the dam to" in table.reason[0]
    assert table.worst_firm_energy.notna().tolist() == [False] * 4 + [True] * 2


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"dam.max_capacity": 200}, "dam.capacity: replaces max_capacity"),
        ({"operation.capacity": 100}, "is not dam.capacity"),
        ({"adaptive.capacity": 160}, "adaptive.capacity: 160"),
        ({"dam.initial_storage": 151}, "does not fit in dam.capacity"),
        ({"dam.capacity": "full"}, "dam.capacity: must be a plain number"),
        ({"dam.levels": {"storage": [0, 100], "elevation": [0, 9]}}, "below dam.capacity"),
    ],
)
def test_a_clash_with_the_existing_dam_is_refused(changes, problem):
    with pytest.raises(reservoir.InputError) as raised:
        reservoir.Study(
            **settings_of("flat_brook.yaml", {"dam.max_capacity": None, "dam.capacity": 150} | changes)
        )
    [found] = raised.value.problems
    assert problem in found


def test_a_promise_that_asks_nothing_is_not_shown_as_kept():
    study = EXISTING.replace({"operation.firm_energy": 0, "dam.flood_reserve": 0})
    table = reservoir.reliability(study, reservoir.solve_policy(study, "standard"))
    required = table.groupby("criterion").required.max()
    assert not [name for name in required.index if "energy" in name]
    assert (required["flood"], required["target"]) == (0, 0.9)


def test_a_survey_file_is_its_lists(tmp_path):
    (tmp_path / "survey.csv").write_text("elevation,storage,area\n100,0,0\n120,50,3\n135,200,9\n")
    lists = {"storage": [0, 50, 200], "elevation": [100, 120, 135], "area": [0, 3, 9]}
    surveyed = NEW.replace({"dam.levels": lists, "dam.evaporation": 50})
    assert surveyed.replace({"dam.levels.path": tmp_path / "survey.csv"}) == surveyed
    for levels, problem in [
        ({"path": tmp_path / "none.csv"}, "no file"),
        (lists | {"path": tmp_path / "survey.csv"}, "not both"),
    ]:
        with pytest.raises(reservoir.InputError) as raised:
            surveyed.replace({"dam.levels": levels})
        [found] = raised.value.problems
        assert found.startswith("dam.levels.path")
        assert problem in found
