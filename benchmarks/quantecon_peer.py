"""The `independent` programme beside QuantEcon's DiscreteDP, on the same grids and outcomes."""

from collections.abc import Iterator
from warnings import catch_warnings

import numpy as np
from quantecon.markov import DiscreteDP

from benchmarks.timing import Figure, sai_buri, timed
from reservoir._model.site import site_of
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.lattice import Lattice, independent_lattice
from reservoir._solvers.sdp.policies import training_of
from reservoir._solvers.sdp.programme import programme_of
from reservoir._solvers.sdp.recursion import solve_months
from reservoir._util.arrays import Floats

CAPACITY, FIRM_ENERGY, NODES = 2000.0, 4000.0, 200
STORAGES, PLANS = np.linspace(0, CAPACITY, NODES), np.linspace(0, 800, NODES)


def _month(study: Study, reward: float, step: int, inflows: Floats, chances: Floats) -> DiscreteDP:
    """Written afresh for this study alone: lean, to be fair to the peer, and a check on our physics."""
    dam, weights, target, site = study.dam, study.sdp.penalties, study.targets[step], site_of(study)
    start, dead = STORAGES[:, np.newaxis], dam.dead_storage
    slope, intercept = site.head.slopes[0], site.head.y[0]
    costs, moves = np.zeros((NODES, NODES)), np.zeros(NODES**3)
    pairs = np.arange(NODES**2).reshape(NODES, NODES) * NODES
    for inflow, chance in zip(inflows, chances, strict=True):
        release = np.minimum(PLANS, start + inflow)
        end = np.minimum(start + inflow - release, CAPACITY)
        high_start, high_end = np.maximum(start, dead), np.maximum(end, dead)
        turbined = np.maximum(release - (high_start - start) - (high_end - end), 0) * (
            (start >= dead) | (end >= dead)
        )
        energy = site.energy_factor * turbined * (intercept + slope / 2 * (high_start + high_end))
        cost = weights.target.weight / target * np.maximum(target - release, 0) - reward * energy
        cost += weights.firm_energy.weight / FIRM_ENERGY * np.maximum(FIRM_ENERGY - energy, 0)
        reserve = dam.flood_reserve[step]
        cost += weights.flood.weight / reserve * np.maximum(end - (CAPACITY - reserve), 0)
        if step == 11:
            cost += weights.carryover.weight / dam.initial_storage * np.maximum(dam.initial_storage - end, 0)
        costs += chance * cost
        position = end / STORAGES[1]
        node = np.minimum(position.astype(int), NODES - 2)
        above = chance * (position - node)
        moves[pairs + node] += chance - above
        moves[pairs + node + 1] += above
    with catch_warnings(action="ignore"):  # that a discount of 1 allows only finite horizons
        return DiscreteDP(-costs, moves.reshape(NODES, NODES, NODES), 1.0)


def _peer(study: Study, reward: float, lattice: Lattice) -> Floats:
    value = np.zeros(NODES)
    for step, month in reversed(list(enumerate(lattice.months))):
        programme = _month(study, reward, step, month.inflow, month.probability[:, 0])
        value = programme.bellman_operator(value, sigma=np.empty(NODES, dtype=int))
    return -value


def measure() -> Iterator[Figure]:
    study = sai_buri()
    site, training = site_of(study), training_of(Models(study).generator, study.seed)
    lattice = independent_lattice(training.years.inflow, 50)
    costs = penalty_costs(site, CAPACITY, FIRM_ENERGY, training.mean_inflow, study.sdp)

    def ours() -> Floats:
        programme = programme_of(site, CAPACITY, costs, np.tile(PLANS, (12, NODES, 1)))
        return solve_months(programme, lattice.months).values[0][0]

    our_seconds, our_values = timed(ours, 5)
    peer_seconds, peer_values = timed(lambda: _peer(study, costs.energy_reward, lattice), 5)
    np.testing.assert_allclose(our_values, peer_values, rtol=1e-9, atol=1e-9)
    detail = f"{1e3 * our_seconds:.0f} ms against {peer_seconds:.2f} s"
    yield Figure(
        "`independent`, 200 × 200 × 50 × 12, over QuantEcon", peer_seconds / our_seconds, "×", 30, 50, detail
    )
