from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import dok_array
from studies import sai_buri

from reservoir._inflows.generators.generator import Stream
from reservoir._model.promises import criterion_named
from reservoir._model.rule import Curves
from reservoir._model.site import site_of, valuation_of
from reservoir._model.tally import by_month, tally
from reservoir._policies.registry import POLICIES
from reservoir._runs.models import Models
from reservoir._solvers.constrained.bound import Bounds, Point
from reservoir._solvers.constrained.columns import Column, generate_columns
from reservoir._solvers.constrained.constraints import constraints_of
from reservoir._solvers.constrained.steady import SteadyProcess, pairs_of
from reservoir._solvers.curves.problem import with_demands_times
from reservoir._solvers.sdp.chain import Moves

CAPACITY, FIRM_ENERGY, NODES, PLANS = 900.0, 7000.0, 5, np.array([0.0, 70, 130, 240])
ASKED = {"flood": 0.7, "target": 0.8, "firm_energy": 0.85, "target_volume": 0.9, "energy_share": 0.92}
CHANCES = np.array([[0.6, 0.2], [0.3, 0.4], [0.1, 0.4]])  # of each outcome, after a dry month and a wet one
NEXT_STATE = [0, 1, 1]
INFLOWS = np.outer(1 + 0.5 * np.sin(np.arange(12) / 2), [30, 120, 330])


def month_by_hand(site, step, start, inflow, plan):
    """The closing storage, and what the month adds to each constraint's failure rate."""
    held, target = start + inflow, site.targets[step]
    release = min(max(plan, held - (CAPACITY - 124)) if site.responsive else plan, held)
    end = min(held - release, CAPACITY)
    turbined = max(release - max(140 - start, 0) - max(140 - end, 0), 0) * (max(start, end) >= 140)
    energy = 9.81 / 3.6 * 0.72 * turbined * (28.67 + 0.016 * (max(start, 140) + max(end, 140)) / 2)
    return end, {
        ("flood", step): end > CAPACITY - 124 + 1e-6,
        ("target", step): release < target,
        ("firm_energy", step): energy < FIRM_ENERGY,
        ("target_volume", None): max(target - release, 0) / site.targets.sum(),
        ("energy_share", None): max(1 - energy / FIRM_ENERGY, 0) / 12,
    }


def least_ratio_by_one_programme(site, rows):
    """The LP in the stationary chance of each month, class, storage and plan (and outcome, if it is seen)."""
    seen = [[0], [1], [2]] if site.responsive else [[0, 1, 2]]
    places = {
        key: row for row, key in enumerate(product(range(12), range(2), range(NODES), range(len(seen))))
    }
    flow, rates = (
        dok_array((len(places) + 1, len(places) * len(PLANS) + 1)),
        np.zeros((len(rows), len(places) * len(PLANS) + 1)),
    )
    for column, ((step, state, node, view), plan) in enumerate(product(places, PLANS)):
        flow[places[step, state, node, view], column] += 1
        flow[-1, column] = step == 0
        for outcome in seen[view]:
            chance = CHANCES[outcome, state] / CHANCES[seen[view], state].sum()
            end, misses = month_by_hand(
                site, step, CAPACITY * node / (NODES - 1), INFLOWS[step, outcome], plan
            )
            for key, miss in misses.items():
                rates[rows.index(key), column] += chance * miss / (1 - ASKED[key[0]])
            for landing, coming in product(range(NODES), range(len(seen))):
                share = max(1 - abs(end / CAPACITY * (NODES - 1) - landing), 0)
                onward = chance * share * CHANCES[seen[coming], NEXT_STATE[outcome]].sum()
                flow[places[(step + 1) % 12, NEXT_STATE[outcome], landing, coming], column] -= onward
    rates[:, -1] = -1
    cost, totals = (
        np.eye(1, rates.shape[1], rates.shape[1] - 1)[0],
        np.eye(1, len(places) + 1, len(places))[0],
    )
    return linprog(cost, A_ub=rates, b_ub=np.zeros(len(rows)), A_eq=flow, b_eq=totals).fun


@pytest.mark.parametrize("release", ["planned", "responsive"])
def test_column_generation_equals_the_direct_linear_programme(release):
    site = site_of(sai_buri({"operation.release": release}))
    constraints = constraints_of(site, ASKED)
    state, outcome = np.indices((2, 3)).reshape(2, -1)
    moves = state, outcome, np.take(NEXT_STATE, outcome), CHANCES[outcome, state]
    months = [pairs_of(Moves(inflow, *moves), site.responsive) for inflow in INFLOWS]
    plans = [np.tile(PLANS, (NODES, 3 if site.responsive else 1, 1))] * 12
    process = SteadyProcess(
        site, CAPACITY, FIRM_ENERGY, constraints, months, np.linspace(0, CAPACITY, NODES), plans
    )
    lower_bounds = []

    def best_rule(multipliers):
        lower_bounds.append(process.least_cost(multipliers, 1e-8))
        return Column(process.ratios(1e-10))

    mixture = generate_columns(best_rule, constraints.even, 1e-5, 200)
    exact = least_ratio_by_one_programme(site, list(constraints.rows))
    assert 0.5 < exact < 5
    assert max(lower_bounds) <= exact + 1e-7
    assert [max(lower_bounds), mixture.ratios.max()] == pytest.approx([exact, exact], rel=3e-5)


def kept_by_curves(site, generator, point):
    """The reliabilities and shares that plain rule curves reach in simulation."""
    capacity, firm_energy, factor = point
    site = with_demands_times(site, factor)
    curves = Curves(np.full(12, capacity - 124), np.full((1, 12), 0.25 * capacity), *np.full((2, 1), 0.6))
    names = ["target", "firm_energy", "target_volume", *(["energy_share"] if firm_energy else [])]
    inflow = by_month(generator.runs(5, Stream.LONG_RUN, 300, 120).inflow)
    follow = site, capacity, firm_energy, curves
    counted = tally(
        *follow,
        inflow[20:],
        tally(*follow, inflow[:20], capacity).storage,
        tuple(map(criterion_named, names)),
    )
    return dict(zip(names, 1 - counted.missed.mean(axis=2).max(axis=1), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unknown", "changes", "point"),
    [
        ("firm_energy", {}, Point(2000, 11500)),
        ("firm_energy", {"operation.release": "responsive"}, Point(1200, 9500)),
        ("capacity", {"plant": None, "targets": 120}, Point(1200, 0)),
        ("yield_factor", {"plant": None, "operation.release": "responsive"}, Point(1200, 0, 1.5)),
    ],
)
def test_no_simulated_rule_beats_the_bound_on_what_it_keeps_and_the_bound_is_near(unknown, changes, point):
    models = Models(sai_buri(changes))
    site = site_of(models.study)
    bounds = Bounds(site, models.generator, 1, kept_by_curves(site, models.generator, point), point.capacity)
    share = getattr(point, unknown) / bounds.on(unknown, point)
    assert 0.7 < (1 / share if unknown == "capacity" else share) <= 1


@pytest.mark.slow
def test_the_bound_on_net_benefit_covers_every_capacity():
    models = Models(sai_buri({"economics.capacity_cost": 2.5, "operation.release": "responsive"}))
    site, valuation = site_of(models.study), valuation_of(models.study)
    bounds = Bounds(site, models.generator, 1, ASKED, 2000)
    each = {size: bounds.on("firm_energy", Point(size, 8000)) for size in (600, 1000, 1500, 2000)}
    best = max(valuation.net_benefit(*dam) for dam in each.items())
    assert best > valuation.net_benefit(2000, each[2000]) + 100
    assert best <= bounds.on_net_benefit(valuation, {2000: each[2000]}, 400, 2500) < best + 600


def test_with_nothing_asked_there_is_no_bound():
    models = Models(sai_buri())
    assert (
        Bounds(site_of(models.study), models.generator, 1, {}, 900).on("firm_energy", Point(900, 1)) is None
    )


@pytest.mark.slow
def test_the_lifetime_design_reports_its_bounds():
    models = Models(sai_buri({"operation": {"capacity": 1500}}))
    lifetime = POLICIES["lifetime"]
    solution = lifetime.solve(models.study, models, **lifetime.given(models.study))
    row = {name: column[0] for name, column in solution.files["design"].items()}
    assert 0.9 < row["firm_energy"] / row["firm_energy_bound"] <= 1
    benefit = valuation_of(models.study).net_benefit(1500, row["firm_energy_bound"])
    assert row["net_benefit_bound"] == benefit
