"""The sizing with demands that bypass the turbines, and with a tailwater rating curve."""

import numpy as np
import pytest
from scipy.optimize import minimize
from studies import flat_brook

import reservoir
from reservoir._runs.models import Models
from reservoir._solvers.ccp.problem import problem_of

NO_TARGETS = {"targets": None, "reliability.target": None}


def test_water_that_bypasses_the_turbines_earns_no_firm_energy():
    town = {"name": "town", "volume": [1, 2, 3] * 4, "reliability": 0.9}
    turbined, study = (
        flat_brook(NO_TARGETS | {"demands": [town | {"turbined": one}]}) for one in (True, False)
    )
    design, problem = reservoir.size(study), problem_of(study, Models(study).cumulative)
    assert 0 < design.firm_energy < 0.8 * reservoir.size(turbined).firm_energy

    alpha, requirements = design.dead_storage_reliability, problem.requirements
    highest, lowest = (
        np.array(requirements.ceiling(alpha)[1:]),
        requirements.flood_limits[1:] - design.capacity,
    )
    full, drop = problem.energy_rates(alpha)

    def room(x):
        releases, so_far = x[1:], x[1:].cumsum()
        energy = (releases - town["volume"]) * (full - drop * (so_far - releases / 2))
        return np.concatenate([energy / 100 - x[0], highest - so_far, so_far - lowest + 1e-9])

    best = minimize(lambda x: -x[0], np.full(13, 4.0), constraints={"type": "ineq", "fun": room}, tol=1e-10)
    assert design.firm_energy == pytest.approx(100 * best.x[0], rel=1e-5)


def test_a_rating_curve_is_read_at_the_mean_flow():
    surveyed = {
        "dam.levels": {"storage": [0, 200], "elevation": [100, 140]},
        "plant.head": None,
        "targets": 2,
    }
    rated = flat_brook(surveyed | {"plant.tailwater": {"flow": [0, 10], "elevation": [60, 70]}})
    mean_flow = Models(rated).cumulative.mean[-1] / 12 * 1e6 / (28.25 * 86400)  # highest in February
    fixed = flat_brook(surveyed | {"plant.tailwater": 60 + mean_flow})
    assert reservoir.size(rated).firm_energy == pytest.approx(reservoir.size(fixed).firm_energy)
