import numpy as np
import pytest
from ccp.cases import REFERENCES, problem, random_case, random_problem, reference, size
from studies import SMALL_TARGETS

from reservoir._solvers.ccp.exact import highest_alpha
from reservoir._solvers.ccp.iterative import ascent, solvers
from reservoir._solvers.ccp.iterative.ascent import phase_one
from reservoir._solvers.ccp.iterative.programmes import EnergyProgramme, least_deficits
from reservoir._solvers.ccp.iterative.solvers import check
from reservoir._solvers.ccp.search import NoSolution
from reservoir._solvers.ccp.sizing import solve_at
from reservoir._util.errors import InputError

FEASIBLE = [seed for seed in range(20) if random_problem(seed).requirements.feasible]


def inner_point(case, seed):
    needs, rng = case.requirements, np.random.default_rng(seed)
    alpha = rng.uniform(needs.reliability.dead_storage, highest_alpha(needs))
    least = needs.least_capacity(alpha)
    return least + 0.05 * (needs.max_capacity - least), alpha


def give_up(programme, x):
    raise NoSolution


@pytest.mark.parametrize("row", REFERENCES)
def test_within_half_a_percent_of_the_exact_net_benefit(row):
    design = size(reference(row[0]), "thesis")
    assert design.net_benefit == pytest.approx(row[-1], rel=0.005)
    assert (design.method, design.solver) == ("thesis", "slp")
    assert "local_optimum" not in {note.kind for note in design.notes}


@pytest.mark.parametrize("seed", FEASIBLE)
def test_energy_and_gradients_match_the_exact_method(seed):
    case = random_problem(seed)
    capacity, alpha = inner_point(case, seed)
    iterate = phase_one(case, capacity, alpha)

    def energy(more_capacity, more_alpha):
        return solve_at(case, capacity + more_capacity, alpha + more_alpha).firm_energy

    assert iterate.firm_energy == pytest.approx(energy(0, 0), rel=1e-6, abs=1e-4)
    differences = (energy(1e-3, 0) - energy(-1e-3, 0)) / 2e-3, (energy(0, 1e-6) - energy(0, -1e-6)) / 2e-6
    assert iterate.energy_gradient == pytest.approx(differences, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(("broken", "solver"), [(["slp"], "sqp"), (["slp", "sqp"], "pslp")])
@pytest.mark.parametrize("seed", FEASIBLE[:5])
def test_each_fallback_finds_the_optimum(monkeypatch, broken, solver, seed):
    for name in broken:
        monkeypatch.setitem(solvers.SOLVERS, name, give_up)
    case = random_problem(seed)
    point = inner_point(case, seed)
    iterate = phase_one(case, *point)
    assert iterate.solver == solver
    assert iterate.firm_energy == pytest.approx(solve_at(case, *point).firm_energy, rel=1e-5, abs=1e-3)


def test_a_solver_that_stops_short_of_a_kkt_point_is_passed_over(monkeypatch):
    monkeypatch.setitem(solvers.SOLVERS, "slp", lambda programme, x: x)
    assert phase_one(problem({"targets": SMALL_TARGETS}), 2000, 0.95).solver == "sqp"


def test_failure_of_every_solver_is_explained(monkeypatch):
    monkeypatch.setattr(solvers, "SOLVERS", {"slp": give_up})
    with pytest.raises(InputError, match="use exact"):
        size(problem(), "thesis")


def test_the_second_order_check_tells_a_peak_from_a_trough():
    # With nothing to limit the releases, the optimum is where more release costs more head than it gains.
    case = problem({"reliability": {"firm_energy": 0.9}, "targets": 0, "plant.head.intercept": 0})
    rows, releases = least_deficits(case.requirements, 2000, 1e-3)
    programme = EnergyProgramme(case, rows, 1e-3)
    _, x, optimality = solvers.solve(programme, releases)
    assert optimality[1:] == (True, True)
    curvature = programme.curvature
    programme.curvature = lambda multipliers: -curvature(multipliers)
    assert check(programme, x)[1:] == (True, False)


def test_the_grid_search_takes_over_where_the_second_order_check_fails(monkeypatch):
    monkeypatch.setattr(solvers, "check", lambda *point: check(*point)._replace(second_order=False))
    monkeypatch.setattr(ascent, "_STARTS", [(0.0, 0.78)])
    monkeypatch.delattr(ascent._UnitSquare, "line_search")
    design = size(reference(REFERENCES[2][0]), "thesis")
    assert design.dead_storage_reliability == pytest.approx(0.91, abs=0.005)


def test_the_search_follows_a_curved_edge():
    case = reference({**REFERENCES[0][0], "reliability.carryover": 0.5})
    exact, design = size(case), size(case, "thesis")
    needs = case.requirements
    assert exact.capacity == pytest.approx(
        needs.capacity_under(needs.ceiling(exact.dead_storage_reliability))
    )
    assert exact.capacity > needs.capacity_under(needs.ceiling(0.5)) + 20
    assert design.capacity == pytest.approx(exact.capacity, abs=2)
    assert design.net_benefit == pytest.approx(exact.net_benefit, rel=1e-4)


def test_a_local_peak_is_owned_up_to():
    assert "stopped short of the best design" in size(random_problem(11), "thesis").notes[-1]


@pytest.mark.parametrize("seed", FEASIBLE[:8])
def test_a_water_supply_dam_is_the_same_by_both_methods(seed):
    changes, inflow = random_case(seed)
    case = problem({**changes, "plant": None}, inflow)
    exact, design = size(case), size(case, "thesis")
    assert design.capacity == pytest.approx(exact.capacity)
    assert design.releases == pytest.approx(exact.releases, abs=1e-5)


def test_a_failed_programme_for_a_water_supply_dam_names_the_other_method(monkeypatch):
    monkeypatch.setattr(ascent, "solve_linear", lambda *_: give_up(None, None))
    with pytest.raises(InputError, match="use exact"):
        size(problem({"plant": None}), "thesis")
