"""The bounds that rule plans out must never change the answer."""

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservoir._model.site import Curve
from reservoir._solvers.sdp.choice import solve_month
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.lattice import Outcomes
from reservoir._solvers.sdp.programme import programme_of
from reservoir._study.solver_schema import Penalties, Sdp

CAPACITY, FIRM_ENERGY = 8.0, 30.0
SITES = {
    "plain": plain.toy_site(),
    "no plant": plain.toy_site(energy_factor=0.0),
    "surveyed": plain.surveyed_site(),
    "responsive": plain.surveyed_site(responsive=True),
    "withdrawals": plain.working_site(tailwater_rise=None),
    "steep tailwater": plain.toy_site(tailwater_rise=Curve.line(0, 9)),
    "falling head": plain.toy_site(head=Curve.line(20, -2)),
}


def random_month(rng, site):
    """Any penalties, uneven plans with repeats, losing rivers, and a future with many hollows."""
    penalties = {
        name: {"weight": float(rng.choice([0, 0.1, 3, 100])), "exponent": float(rng.choice([0, 0.5, 1, 2]))}
        for name in Penalties.model_fields
    }
    sdp = Sdp(penalties=penalties, energy_reward=float(rng.choice([0, 1, 10])))
    storages, plans, count = rng.integers(2, 80), rng.integers(40, 90), rng.integers(3, 11)
    offered = np.sort(rng.gamma(1, 2, (12, storages, plans)).round(rng.integers(1, 3)))
    own_outcomes = rng.random() < 0.5
    outcomes = Outcomes.of(
        rng.gamma(1, 2, count) - 0.5,
        rng.integers(0, 2, count),
        np.arange(count) // 2 if own_outcomes else 0,
        rng.dirichlet(np.ones(count), 1 if own_outcomes else 3).T,
    )
    future = rng.normal(-0.3, 1, (2, storages)).cumsum(axis=1) * rng.choice([0, 0.1, 3])
    programme = programme_of(site, CAPACITY, penalty_costs(site, CAPACITY, FIRM_ENERGY, 1.5, sdp), offered)
    return programme, int(rng.choice([0, 3, 11])), outcomes, future


@pytest.mark.parametrize("site", SITES)
@given(seed=st.integers(0, 2**32))
def test_bounded_plans_give_what_trying_every_plan_does(site, seed):
    month = programme, _, outcomes, _ = random_month(np.random.default_rng(seed), SITES[site])
    table = np.empty((outcomes.states, *programme.candidates.shape[1:]))
    exhaustive, _ = solve_month(*month, 1, table)
    releases, values = solve_month(*month, 1)
    np.testing.assert_allclose(values, table.min(axis=2), rtol=1e-10, atol=1e-10)
    np.testing.assert_array_equal(releases, exhaustive)


def test_the_number_of_threads_changes_no_bit():
    month = random_month(np.random.default_rng(1), SITES["surveyed"])
    np.testing.assert_array_equal(solve_month(*month, 1), solve_month(*month, 3))


def test_states_share_all_their_outcomes_or_none():
    with pytest.raises(ValueError, match="share all or none"):
        Outcomes.of(np.ones(2), np.zeros(2), np.array([0, 1]), np.full((2, 2), 0.5))


def test_outcomes_must_come_state_by_state():
    with pytest.raises(ValueError, match="state by state"):
        Outcomes.of([1.0, 2.0, 3.0], [0, 0, 0], [0, 1, 0], [0.5, 1.0, 0.5])


def test_merging_outcomes_in_pairs_keeps_each_states_chances_mean_and_moves():
    inflow, state = np.array([1.0, 3, 5, 7, 9, 2, 4]), np.array([0, 0, 0, 0, 0, 1, 1])
    chances = [0.1, 0.3, 0.2, 0.2, 0.2, 0.5, 0.5]
    merged = Outcomes.of(inflow, [0, 0, 0, 1, 1, 0, 0], state, chances).in_pairs()
    assert merged.inflow == pytest.approx([2.5, 5, 8, 3])
    assert merged.next_state.tolist() == [0, 0, 1, 0]
    assert plain.chances(merged) == pytest.approx(np.array([[0.4, 0], [0.2, 0], [0.4, 0], [0, 1]]))
