import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from ccp.cases import REFERENCES, SURVEYED, problem, random_case, random_problem, reference, size
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize
from studies import CONFIG, LARGE_TARGETS, SMALL_TARGETS, flat_brook, sai_buri

import reservoir
from reservoir._inflows.distributions.cumulative import EmpiricalInflow, FittedInflow
from reservoir._runs.models import Models
from reservoir._solvers.ccp.exact import highest_alpha
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.schedule import Schedules
from reservoir._solvers.ccp.search import maximise
from reservoir._solvers.ccp.sizing import solve_at
from reservoir._util.errors import InputError
from reservoir._util.units import volume
from reservoir._wording.sentences import worded

SUMS = np.tri(12)


def constraints(case, capacity, alpha):
    """A · R ≤ b, written out from 2.23 to 2.26."""
    needs, site = case.requirements, case.site
    asked, q, start = needs.reliability, needs.inflow.quantile, site.initial_storage
    room = start - max(site.dead_storage, site.min_storage) - needs.dry_loss
    rows = [(-np.eye(12), np.zeros(12)), (np.eye(12), np.minimum(site.max_release, 1e5))]
    if alpha:
        rows.append((SUMS, q(1 - alpha) + room))
    if asked.flood:
        rows.append((-SUMS, capacity - q(asked.flood) - start - site.flood_reserve + needs.wet_loss))
    if asked.carryover:
        rows.append((SUMS[-1:], (q(1 - asked.carryover) - needs.dry_loss)[-1:]))
    if asked.target:
        rows.append((SUMS - np.eye(12), q(1 - asked.target) + room - site.targets))
    return np.vstack([a for a, _ in rows]), np.concatenate([b for _, b in rows])


def energies(case, alpha, releases, flow):
    site, e, f = case.site, case.head.slope, case.head.intercept
    needs = case.requirements
    ends = site.initial_storage + needs.inflow.quantile(1 - needs.reliability.firm_energy)
    ends = ends - needs.dry_loss - releases.cumsum()
    mean = (ends + np.append(site.initial_storage, ends[:-1])) / 2
    return (
        alpha * site.energy_factor * flow * (e * mean + (2 - alpha) * f + e * (1 - alpha) * site.dead_storage)
    )


def general_solution(case, capacity, alpha):
    """Deficits by twelve LPs and firm energy by an NLP, or None if infeasible."""
    a, b = constraints(case, capacity, alpha)
    floors = np.zeros(12)
    for step, target in enumerate(case.site.targets):
        most = linprog(-np.eye(12)[step], a, b, bounds=[(floor - 1e-9, None) for floor in floors])
        if most.status == 2:
            return None
        floors[step] = min(target, -most.fun)
    turbines = np.minimum(case.site.max_turbine_volume, 1e5)

    def slack(x):
        releases = 100 * x[:12]
        made = [energies(case, alpha, releases, flow) / 1e4 - x[12] for flow in (releases, turbines)]
        return np.concatenate([(b - a @ releases) / 100, (releases - floors) / 100 + 1e-9, *made])

    best = minimize(
        lambda x: -x[12],
        np.append(most.x / 100, 0),
        constraints={"type": "ineq", "fun": slack},
        method="SLSQP",
        options={"ftol": 1e-11},
    )
    assert slack(best.x).min() > -1e-6
    return case.site.targets - floors, np.clip(1e4 * best.x[12], 0, case.site.max_energy.min())


@pytest.mark.parametrize(("changes", "capacity", "alpha", "energy", "net_benefit"), REFERENCES)
def test_reference_designs(changes, capacity, alpha, energy, net_benefit):
    design = size(reference(changes))
    assert design.capacity == pytest.approx(capacity, abs=0.005)
    assert design.dead_storage_reliability == pytest.approx(alpha, abs=0.0005)
    assert design.firm_energy == pytest.approx(energy, abs=0.05)
    assert design.net_benefit == pytest.approx(net_benefit, abs=0.005)


def test_flat_brook():
    year, month, inflow = np.loadtxt(CONFIG / "flat_brook.csv", delimiter=",", skiprows=1, comments="#").T
    water_year = year + (month >= 10)
    years = [row for row in (inflow[water_year == y] for y in np.unique(water_year)) if len(row) == 12]
    logs = np.log(np.cumsum(years, axis=1))
    mean = np.exp(logs.mean(0) + logs.var(0) / 2)
    fitted = FittedInflow.from_moments(mean, mean * np.sqrt(np.expm1(logs.var(0))))
    design = size(problem_of(flat_brook(), fitted))
    assert (design.capacity, design.firm_energy) == pytest.approx((116.32, 483.15), abs=0.005)


@pytest.mark.parametrize("seed", range(30))
def test_phase_one_agrees_with_general_solvers(seed):
    case, rng = random_problem(seed), np.random.default_rng(seed)
    alpha = rng.uniform(0.5, 0.99)
    least = case.requirements.capacity_under(case.requirements.ceiling(alpha))
    capacity = max(least + rng.choice([-0.01, 0.01, 20, 150]), case.requirements.smallest_dam)
    design, expected = solve_at(case, capacity, alpha), general_solution(case, capacity, alpha)
    assert design.feasible == (expected is not None)
    if expected:
        assert design.deficits == pytest.approx(expected[0], abs=1e-5)
        assert design.firm_energy == pytest.approx(expected[1], rel=1e-6, abs=1e-3)


@given(st.integers(0, 10**6))
def test_a_design_keeps_every_constraint(seed):
    case = random_problem(seed)
    design = size(case)
    assert design.feasible == (design.reason == "")
    if design.feasible:
        alpha, releases = design.dead_storage_reliability, np.array(design.releases)
        a, b = constraints(case, design.capacity, alpha)
        assert (a @ releases <= b + 1e-5).all()
        assert case.site.initial_storage <= design.capacity <= case.requirements.max_capacity
        assert case.requirements.reliability.dead_storage <= alpha <= 0.9999
        if design.firm_energy:
            made = energies(case, alpha, releases, np.minimum(releases, case.site.max_turbine_volume))
            assert made.min() >= design.firm_energy * (1 - 1e-7)


def test_the_random_studies_reach_every_branch_that_other_tests_take_only_if_they_can():
    designs = [size(random_problem(seed)) for seed in range(20)]
    assert 10 <= sum(design.feasible for design in designs) < 20
    assert sum(bool(design.firm_energy) for design in designs) >= 5
    assert sum(any(design.deficits) for design in designs) >= 2


def test_demands_are_sized_for_as_their_sum_at_the_highest_reliability():
    demands = [
        {"name": "town", "volume": 20, "reliability": 0.85},
        {"name": "farms", "volume": 25, "reliability": 0.6},
    ]
    apart = {"targets": None, "reliability.target": None, "demands": demands}
    assert size(problem(apart)) == size(problem({"targets": 45, "reliability.target": 0.85}))
    assert "among the demands" in size(problem({**apart, "dam.initial_storage": 141})).reason


def test_a_note_has_the_level_and_kind_of_its_finding():
    def labels(changes):
        return {note.kind: note.level for note in size(problem(changes)).notes}

    assert labels({}) == {"deficit_unavoidable": "warning"}
    assert labels({"reliability.flood": 0})["capacity_overflows"] == "grave"


# The later seeds have narrow or twin peaks.
@pytest.mark.parametrize("seed", [*range(6), 25, 90, 113, 118, 164, 206, 217, 253])
def test_no_point_of_a_dense_grid_beats_the_design(seed):
    case = random_problem(seed)
    design, needs = size(case), case.requirements
    if not design.feasible:
        assert general_solution(case, needs.max_capacity, needs.reliability.dead_storage) is None
        return
    alphas = np.linspace(needs.reliability.dead_storage, highest_alpha(needs), 60).tolist()
    for alpha, count in [(design.dead_storage_reliability, 500), *((alpha, 20) for alpha in alphas)]:
        schedules = Schedules(case, alpha)
        least = schedules.least_capacity
        grid = least + (needs.max_capacity - least) * np.linspace(0, 1, count) ** 2
        energy = np.array([schedules.firm_energy(size, schedules.floors(size)) for size in grid.tolist()])
        assert case.valuation.net_benefit(grid, energy).max() <= design.net_benefit + 2e-3


@given(st.integers(0, 10**6))
def test_floors_are_straight_between_bends(seed):
    schedules = Schedules(random_problem(seed), 0.95)
    low = schedules.least_capacity
    while schedules.ceiling[0] >= 0 and low < 1e5:
        high = min(schedules.next_bend(low), 1e5)
        ends = np.array([schedules.floors(low), schedules.floors(high)])
        assert schedules.floors(0.7 * low + 0.3 * high) == pytest.approx(
            np.array([0.7, 0.3]) @ ends, abs=1e-6
        )
        low = high


def test_the_search_finds_a_kink_beside_a_broad_peak():
    def twin(x):
        return max(1 - (x - 0.2) ** 2, 1.05 - 3 * abs(x - 0.77))

    assert maximise(twin, np.linspace(0, 1, 14).tolist(), 1e-9) == pytest.approx((0.77, 1.05))


@pytest.mark.parametrize("seed", range(20))
def test_without_a_plant_the_dam_is_the_smallest_with_the_least_deficits(seed):
    changes, inflow = random_case(seed)
    case = problem({**changes, "plant": None}, inflow)
    design, alpha = size(case), case.requirements.reliability.dead_storage
    largest = solve_at(case, case.requirements.max_capacity, alpha)
    assert design.deficits == pytest.approx(largest.deficits, abs=1e-6)
    if design.feasible:
        smaller = solve_at(case, design.capacity - 0.01, alpha)
        assert not smaller.feasible or sum(smaller.deficits) > sum(design.deficits) + 0.005
        assert (design.firm_energy, design.dead_storage_reliability) == (0, alpha)


def test_a_release_limit_brings_flood_releases_forward():
    free, limited = (size(problem({"plant": None, "targets": 0, "dam.max_release": m})) for m in (None, 100))
    assert max(free.releases) > 100
    by_month_11 = sum(free.releases[:11])
    assert limited.releases == pytest.approx([0, 0, by_month_11 - 800, *[100] * 8, free.releases[11]])


def test_free_capacity_is_not_wasted():
    case = problem({"dam.flood_reserve": [0, 1400] + [0] * 10, "economics.capacity_cost": 0, "targets": 0})
    design = size(case)
    assert design.capacity < 2400
    assert design.firm_energy == pytest.approx(solve_at(case, 2500, 0.9999).firm_energy)
    assert solve_at(case, design.capacity - 0.01, 0.9999).firm_energy < design.firm_energy


@pytest.mark.parametrize("scale", [1e-4, 300])
def test_the_design_scales_with_the_river(scale):
    study = sai_buri()
    volumes = {f"dam.{key}": scale * value for key, value in study.dam if isinstance(value, float)}
    changes = {**volumes, "dam.flood_reserve": 124 * scale, "plant.head.slope": 0.016 / scale}
    changes["targets"] = [scale * target for target in study.targets]
    inflow = FittedInflow.from_moments(
        *scale * np.array([study.inflow.moments.mean, study.inflow.moments.sd])
    )
    design, plain = size(problem(changes, inflow)), size(problem())
    assert design.releases == pytest.approx(scale * np.array(plain.releases))
    assert design.firm_energy == pytest.approx(scale * plain.firm_energy)


DESERT = EmpiricalInflow("empirical", (np.zeros(2),) * 12, (np.array([0.0, 1.0]),) * 12)


@pytest.mark.parametrize(
    ("changes", "inflow", "note"),
    [
        ({}, None, "short of the target in month 12 every year, by 7.74 MCM"),
        ({"targets": LARGE_TARGETS}, None, "nothing is released in months 11 and 12"),
        ({"targets": LARGE_TARGETS}, None, "Net benefit is below zero"),
        ({"reliability.firm_energy": 0}, None, "No firm energy is promised"),
        ({"reliability": {}}, None, "nothing checks that the river can supply"),
        ({"reliability.flood": 0}, None, "Do not rely on this capacity"),
        ({"reliability.flood": 0}, None, "least that holds dam.initial_storage"),
        ({"reliability": {"flood": 0}, "dam.min_storage": 900}, None, "least that holds dam.min_storage"),
        ({"targets": LARGE_TARGETS}, None, "just the cheapest dam"),
        ({"dam.max_capacity": 1912.896}, None, "at dam.max_capacity"),
        ({"plant.max_power": 2}, None, "plant.max_power limits"),
        ({"plant.max_flow": 5}, None, "plant.max_flow limits"),
        ({"dam.max_release": [0] + [300] * 11}, None, "allows no release in month 1"),
        ({**REFERENCES[0][0], "reliability.dead_storage": 0}, None, "chance of only 0.594"),
        ({**SURVEYED, "dam.dead_storage": 0, "dam.initial_storage": 30, "targets": 0}, None, "head line"),
        ({}, DESERT, "Firm energy is zero"),
    ],
)
def test_notes(changes, inflow, note):
    design = size(problem(changes, inflow))
    assert note in " ".join(design.notes)
    assert np.isfinite([design.capacity, design.firm_energy, design.net_benefit, *design.releases]).all()


@pytest.mark.parametrize(
    ("example", "changes", "gives_up"),
    [
        (flat_brook, {"dam.max_release": [0] + [900] * 11}, True),
        (sai_buri, {"reliability.flood": 0.95, "dam.initial_storage": 191.15}, True),
        (sai_buri, {"targets": LARGE_TARGETS}, False),
    ],
)
def test_target_water_given_up_for_net_benefit_is_owned_up_to(example, changes, gives_up):
    design = Models(example(changes)).design
    supply = Models(example({**changes, "reliability.firm_energy": 0})).design
    notes = " ".join(worded(design.notes))
    assert (sum(design.deficits) > sum(supply.deficits) + 1) == gives_up
    assert ("allow no more" in notes) != gives_up
    capacity, least = volume(supply.capacity), volume(sum(supply.deficits))
    other = f"a dam of {capacity:ungrouped} would be short by only {least:ungrouped}"
    assert (other in notes) == gives_up


@pytest.mark.parametrize("changes", [{}, {"plant": None}])
def test_a_site_without_a_limit_gets_the_same_dam(changes):
    design = size(problem({**changes, "dam.max_capacity": 1e15}))
    assert design.capacity == pytest.approx(1912.90, abs=0.01)


@pytest.mark.parametrize("seed", [9, 19, 47])
def test_a_peak_above_the_least_dam_is_found_however_large_the_site(seed):
    changes, inflow = random_case(seed)
    roomy, boundless = (size(problem({**changes, "dam.max_capacity": most}, inflow)) for most in (4000, 1e9))
    assert boundless.net_benefit == pytest.approx(roomy.net_benefit, abs=1e-3)


def test_a_sound_design_has_no_notes():
    assert size(problem({"targets": SMALL_TARGETS})).notes == ()


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match=r"ccp\.method: .*'exact' or 'thesis'"):
        reservoir.example("sai_buri").replace({"ccp.method": "fast"})


def test_the_problem_reads_only_its_own_keys():
    study = sai_buri()
    keys = {
        key: getattr(study, key) for key in ("dam", "plant", "targets", "demands", "reliability", "economics")
    }
    sliced = SimpleNamespace(**keys, inflow=SimpleNamespace(first_month=1))
    assert size(problem_of(sliced, problem().requirements.inflow)) == size(problem())


def test_the_exact_method_imports_nothing_heavy():
    code = "import sys, reservoir._solvers.ccp.answer; print({'scipy', 'numba', 'pydantic'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
