"""The recursions against enumeration. Whole numbers keep every storage on a node, so both are exact."""

from itertools import product

import numpy as np
import plain
import pytest

from reservoir._solvers.sdp.candidates import candidate_releases
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.lattice import (
    Outcomes,
    independent_lattice,
    markov_lattice,
    restricted_lattice,
    single_state,
)
from reservoir._solvers.sdp.programme import programme_of
from reservoir._solvers.sdp.recursion import solve_months, solve_steady
from reservoir._solvers.sdp.scenarios import Tree
from reservoir._solvers.sdp.tree import solve_tree
from reservoir._study.solver_schema import Sdp

CAPACITY, FIRM_ENERGY = 8.0, 30.0
PLANS = (0.0, 1.0, 2.0)
CANDIDATES = np.tile(PLANS, (12, 9, 1))
SETTINGS = [
    Sdp(),
    Sdp(
        penalties={
            "target": {"weight": 7, "exponent": 2},
            "firm_energy": {"weight": 3, "exponent": 0},
            "flood": {"weight": 5, "exponent": 1.5},
            "carryover": {"weight": 9, "exponent": 0.5},
            "carryover_excess": {"weight": 2},
            "dead_storage": {"weight": 4, "exponent": 3},
        },
        energy_reward=0.3,
    ),
]


def setup(site, sdp, candidates=CANDIDATES):
    costs = penalty_costs(site, CAPACITY, FIRM_ENERGY, 1.5, sdp)

    def charge(step, release, end, made):
        return plain.cost(
            site, CAPACITY, FIRM_ENERGY, sdp.penalties, costs.energy_reward, step, release, end, made
        )

    return programme_of(site, CAPACITY, costs, candidates), charge


def best_of_all_policies(site, charge, storage, law):
    """Three months of two outcomes have seven histories. Try every way of giving each a plan."""
    histories = [history for length in range(3) for history in product((0, 1), repeat=length)]
    policies = np.array(list(product(PLANS, repeat=len(histories))))
    expected = 0
    for path in product((0, 1), repeat=3):
        start, chance, total = np.full(len(policies), storage), 1.0, 0
        for ahead, outcome in enumerate(path):
            inflows, chances = law(path[:ahead])
            plan = policies[:, histories.index(path[:ahead])]
            release, start, made = plain.month(site, CAPACITY, 9 + ahead, start, plan, inflows[outcome])
            chance, total = chance * chances[outcome], total + charge(9 + ahead, release, start, made)
        expected = expected + chance * total
    return expected.min()


def independent_case():
    return [single_state([0.0, 3.0], [0.4, 0.6])] * 3, lambda history: ([0.0, 3.0], [0.4, 0.6])


def markov_case():
    chances = np.array([[0.8, 0.3], [0.2, 0.7]])
    months = [Outcomes.of([0.0, 3.0], [0, 1], 0, chances)] * 3
    return months, lambda history: ([0.0, 3.0], chances[:, history[-1] if history else 0])


def restricted_case():
    """Each month brings 0 or 3, and a wet month is likelier the wetter the year so far."""
    months = []
    for ahead in range(3):
        state, wet = np.divmod(np.arange(2 * ahead + 2), 2)
        chance = 0.2 + 0.3 * state
        months.append(Outcomes.of(3.0 * wet, state + wet, state, np.where(wet, chance, 1 - chance)))
    return months, lambda history: ([0.0, 3.0], [0.8 - 0.3 * sum(history), 0.2 + 0.3 * sum(history)])


@pytest.mark.parametrize("case", [independent_case, markov_case, restricted_case])
@pytest.mark.parametrize("sdp", SETTINGS)
@pytest.mark.parametrize("responsive", [False, True])
def test_a_lattice_finds_the_best_of_all_policies(case, sdp, responsive):
    site = plain.toy_site(responsive=responsive, max_release=np.full(12, 2.0 if responsive else np.inf))
    programme, charge = setup(site, sdp)
    months, law = case()
    values = solve_months(programme, months, first_step=9).values[0][0]
    assert values == pytest.approx(
        [best_of_all_policies(site, charge, float(start), law) for start in range(9)]
    )


@pytest.mark.parametrize(
    "site",
    [plain.toy_site(), plain.surveyed_site(), plain.working_site(), plain.working_site(responsive=True)],
)
@pytest.mark.parametrize("sdp", SETTINGS)
@pytest.mark.parametrize("kind", ["independent", "restricted", "markov"])
def test_the_compiled_recursion_equals_the_plain_one(site, sdp, kind):
    rng = np.random.default_rng(4)
    previous, inflow = rng.gamma(1, 2, 500), rng.gamma(1, 2, (500, 12)) - 0.3
    lattice = {
        "independent": independent_lattice(inflow, 7),
        "restricted": restricted_lattice(inflow, 3, 6),
        "markov": markov_lattice(previous, inflow, 3, 9),
    }[kind]
    quantiles = np.quantile(inflow, [0, 0.08, 0.5, 0.95], axis=0)
    candidates = candidate_releases(site, CAPACITY, FIRM_ENERGY, 37, 21, quantiles)
    programme, _ = setup(site, sdp, candidates)
    solution = solve_months(programme, lattice.months)
    reward = programme.costs.energy_reward
    tables = plain.recursion(
        site, CAPACITY, FIRM_ENERGY, sdp.penalties, reward, candidates, lattice.months, solution.continuation
    )
    for step, table in enumerate(tables):
        np.testing.assert_allclose(solution.values[step], table.min(axis=2), rtol=1e-8, atol=1e-8)
        # A responsive rule states what the outlet passes anyway, which costs what any smaller plan does.
        stated = solution.releases[step][..., None]
        assert site.responsive or (candidates[step] == stated).any(axis=2).all()
        chosen = np.take_along_axis(table, (candidates[step] <= stated).sum(axis=2, keepdims=True) - 1, 2)[
            ..., 0
        ]
        np.testing.assert_allclose(chosen, table.min(axis=2), rtol=1e-8, atol=1e-8)


def test_the_steady_rule_is_the_limit_of_a_long_horizon():
    programme, _ = setup(plain.toy_site(), Sdp())
    months = markov_case()[0] * 4
    steady, long = solve_steady(programme, months), solve_months(programme, months * 60)
    assert steady.settled
    np.testing.assert_array_equal(steady.releases, long.releases[:12])


def random_tree(seed, stages, outcomes, least):
    rng = np.random.default_rng(seed)
    inflow = [rng.integers(least, 3, (outcomes**stage, outcomes, 12 // stages)) for stage in range(stages)]
    return Tree(tuple(stage.astype(float) for stage in inflow), tuple(rng.dirichlet([3] * outcomes, stages)))


def enumerate_tree(site, charge, tree, plans, reward):
    """Equation 6.1 by trying every vector of releases at every node, under the linear balance."""
    months = tree.inflow[0].shape[2]
    vectors = np.array(list(product(plans, repeat=months)))
    values, at_full_head = None, site.energy_factor * site.head(CAPACITY)
    for stage in reversed(range(len(tree.inflow))):
        nodes, outcomes, _ = tree.inflow[stage].shape
        best = np.empty((nodes, 9))
        for node in range(nodes):
            expected = 0
            for outcome, chance in enumerate(tree.probability[stage]):
                storage, total = np.arange(9.0)[:, None], 0
                for month, inflow in enumerate(tree.inflow[stage][node, outcome]):
                    step, release = stage * months + month, vectors[:, month]
                    start, storage = storage.clip(0, CAPACITY), storage + inflow - release
                    made = plain.energy(site, step, release, start, storage.clip(max=CAPACITY))
                    forgone = reward * at_full_head * (storage - CAPACITY).clip(0)
                    missed = 1000 / site.targets[step] if site.targets[step] else 0
                    dry = (missed + (100 / FIRM_ENERGY + reward) * at_full_head) * (-storage).clip(0)
                    total = total + charge(step, release, storage, made) + forgone + dry
                if values is not None:
                    total = total + values[node * outcomes + outcome][storage.clip(0, CAPACITY).astype(int)]
                expected = expected + chance * total
            best[node] = expected.min(axis=1)
        values = best
    return values[0]


@pytest.mark.parametrize(("stages", "outcomes"), [(4, 3), (3, 3), (2, 2), (6, 2)])
@pytest.mark.parametrize("site", [plain.toy_site(), plain.toy_site(head=plain.surveyed_site().head)])
def test_the_tree_equals_trying_every_vector_of_releases(stages, outcomes, site):
    tree = random_tree(stages, stages, outcomes, least=0)
    programme, charge = setup(site, Sdp())
    _, values = solve_tree(programme, tree)
    enumerated = enumerate_tree(site, charge, tree, PLANS, programme.costs.energy_reward)
    assert values == pytest.approx(enumerated, rel=1e-6)


# With inflows of 1 or 2, these targets never call for running dry, so the true month is the linear one.
SAFE_SITE = plain.toy_site(targets=np.array([1, 1, 0] * 4, dtype=float))


def test_one_month_a_stage_solves_the_general_programme():
    """Chapter 4: a plan for every history of inflows, under the true month, with no lattice to lean on."""
    site, tree = SAFE_SITE, random_tree(5, 12, 2, least=1)
    programme, charge = setup(site, Sdp())
    start, plan = np.arange(9.0)[None, :, None, None], np.array(PLANS)[:, None]
    value = np.zeros((2**12, 9))
    for step in reversed(range(12)):
        inflow = tree.inflow[step][:, None, None, :, 0]
        release, end, made = plain.month(site, CAPACITY, step, start, plan, inflow)
        children = np.arange(2 ** (step + 1)).reshape(-1, 1, 1, 2)
        total = charge(step, release, end, made) + value[children, end.astype(int)]
        value = (total @ tree.probability[step]).min(axis=2)
    assert solve_tree(programme, tree)[1] == pytest.approx(value[0], rel=1e-6)


def test_the_trees_stored_releases_cost_what_it_says():
    site, tree = SAFE_SITE, random_tree(7, 4, 3, least=1)
    programme, charge = setup(site, Sdp())
    releases, values = solve_tree(programme, tree)
    first_rows = np.cumsum([0, *np.repeat([1, 3, 9, 27], 3)])
    expected = 0
    for path in product(range(3), repeat=4):
        node, storage, chance, total = 0, 5.0, 1.0, 0
        for stage, outcome in enumerate(path):
            opening = round(storage)
            for month, inflow in enumerate(tree.inflow[stage][node, outcome]):
                step = 3 * stage + month
                plan = releases[first_rows[step] + node, opening]
                release, storage, made = plain.month(site, CAPACITY, step, storage, plan, inflow)
                total += charge(step, release, storage, made)
            node, chance = 3 * node + outcome, chance * tree.probability[stage][outcome]
        expected += chance * total
    assert expected == pytest.approx(values[5], rel=1e-6)
