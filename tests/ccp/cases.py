"""Problems for the sizing's tests: the examples, and seeded random studies that use every feature."""

import numpy as np
from studies import SMALL_TARGETS, sai_buri

from reservoir._inflows.distributions.cumulative import EmpiricalInflow, FittedInflow
from reservoir._solvers.ccp import answer
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.problem import problem_of
from reservoir._wording.sentences import worded

LOW_START = {"dam.initial_storage": 191.15}
# Changes to Sai Buri, then K, α, firm energy and net benefit.
REFERENCES = [
    ({**LOW_START, "targets": 0, "reliability.target": 0}, 1435.05, 0.594, 3654.3, 998.93),
    ({**LOW_START, "targets": SMALL_TARGETS}, 1435.05, 0.680, 3604.1, 977.30),
    (LOW_START, 1435.05, 0.910, 2392.6, 455.15),
    ({"targets": SMALL_TARGETS}, 1912.90, 0.9999, 6061.1, 1971.30),
    ({}, 1912.90, 0.9999, 2720.9, 531.67),
]
SURVEY = {
    "storage": [0, 100, 300, 700, 1500, 2500, 9000],
    "elevation": [100, 118, 130, 141, 153, 162, 190],
    "area": [0, 12, 25, 45, 80, 115, 300],
}
SURVEYED = {"dam.levels": SURVEY, "plant.head": None, "plant.tailwater": 98}


def problem(changes=None, inflow=None):
    study = sai_buri(changes)
    moments = study.inflow.moments
    return problem_of(study, inflow or FittedInflow.from_moments(moments.mean, moments.sd))


def size(posed, method="exact"):
    """With its reason and notes in words."""
    return Sizing(**worded(vars(answer.size(posed, method))))


def reference(changes):
    return problem({"reliability.dead_storage": 0.5, **changes})


def random_inflow(rng):
    """Any family. The empirical one has dry and negative months, so its quantiles fall as well as rise."""
    monthly = rng.lognormal(4.6, rng.uniform(0.1, 0.9), 12)
    family = rng.choice(["lognormal", "gamma", "normal", "empirical"])
    if family != "empirical":
        mean = monthly.cumsum()
        return FittedInflow.from_moments(mean, mean * np.linspace(*rng.uniform(0.1, 0.45, 2), 12), family)
    years = monthly * rng.lognormal(0, 0.5, (25, 12)) * (rng.random((25, 12)) > 0.2)
    years -= 40 * (rng.random((25, 12)) > 0.85)
    return EmpiricalInflow(family, tuple(np.sort(years.cumsum(1), 0).T), (np.linspace(0, 1, 25),) * 12)


def random_changes(rng):
    def level():
        return 0.0 if rng.random() < 0.1 else rng.uniform(0.5, 0.97)

    def months(low, high):
        return rng.uniform(low, high, 12).tolist()

    changes = {
        "dam.initial_storage": rng.uniform(150, 900),
        "dam.dead_storage": rng.uniform(20, 150),
        "dam.max_capacity": rng.uniform(1200, 3200),
        "dam.flood_reserve": (rng.uniform(0, 700, 12) * (rng.random(12) < 0.4)).tolist(),
        "targets": months(0, rng.uniform(10, 190)),
        "plant.head": {"intercept": rng.uniform(2, 40), "slope": rng.choice([0, 0.016, 0.08])},
        "reliability": {name: level() for name in ("dead_storage", "flood", "target", "carryover")},
        "reliability.firm_energy": rng.uniform(0.6, 0.97),
        "economics.capacity_cost": rng.choice([0.01, 0.136, 1.5]),
    }
    extras = [
        {"dam.max_release": months(70, 260)},
        {"plant.max_flow": rng.uniform(15, 50)},
        {"plant.max_power": rng.uniform(4, 15)},
        {"dam.min_storage": rng.uniform(0, 20)},
        {**SURVEYED, "dam.evaporation": months(-30, 150)},
        {
            "economics.fixed_cost": 0,
            "economics.capacity_cost": 0,
            "economics.cost_table": {
                "capacity": [0, 800, 1200, 1500, 1900, 2400, 3200],
                "cost": (300 * rng.random(7) ** 3).cumsum().tolist(),
            },
        },
    ]
    for extra in extras:
        if rng.random() < 0.35:
            changes.update(extra)
    return changes


def random_case(seed):
    rng = np.random.default_rng(seed)
    return random_changes(rng), random_inflow(rng)


def random_problem(seed):
    return problem(*random_case(seed))
