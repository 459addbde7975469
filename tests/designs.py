"""Lifetime designs, each made once, and a check of their promises on runs that they never saw."""

from functools import cache

import numpy as np
from studies import CONFIG

import reservoir
from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._policies.registry import POLICIES
from reservoir._runs.models import Models
from reservoir._solvers.curves.design import design_curves
from reservoir._solvers.curves.problem import problem_of
from reservoir._solvers.curves.samples import Samples

PLANNED = reservoir.load_study(CONFIG / "flat_brook.yaml")
FLAT_BROOK = PLANNED.replace({"operation.release": "responsive"})
SUPPLY = FLAT_BROOK.replace(
    {"plant": None, "targets": 5, "reliability": {"dead_storage": 0, "firm_energy": 0, "target": 0.95}}
)


def posed(study, capacity=None):
    return problem_of(study, Models(study).generator, capacity)


def samples_for(study, problem, brief=False):
    return Samples.drawn(problem, Models(study).generator, study.seed, brief)


@cache
def answered(study, capacity=None):
    problem = posed(study, capacity)
    return design_curves(problem, samples_for(study, problem))


def designed(study, capacity=None):
    return answered(study, capacity).outcome


def solved(study):
    """The policy, the row of its design, and those of its frontier."""
    lifetime = POLICIES["lifetime"]
    solution = lifetime.solve(study, Models(study), **lifetime.given(study))
    [design], frontier = (
        [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        for table in (solution.files["design"], solution.files["frontier"])
    )
    return solution, design, frontier


def fresh_months(study, design, years=100):
    """Traces of (years, 12) from the simulator itself on another seed, 50 years after the initial storage."""
    site = site_of(study)
    rule = curve_rule(site, design.capacity, design.firm_energy, design.curves)
    inflow = reservoir.synthetic_inflows(study, runs=1000, years=50 + years, seed=99)
    traces = simulate(site, rule, np.zeros(len(inflow)), inflow.reshape(len(inflow), -1, 12))
    return traces._make(trace[:, 50 * 12 :].reshape(-1, 12) for trace in traces)


def assert_keeps_its_promises(study, outcome):
    design, site = outcome.design, site_of(study)
    months, asked = fresh_months(study, design), dict(outcome.problem.asked)
    assert np.minimum(months.release, site.targets).mean() / site.targets.mean() >= asked.pop("target_volume")
    if design.firm_energy:
        delivered = np.minimum(months.energy / design.firm_energy, 1).mean()
        assert delivered >= asked.pop("energy_share")
    promised = promises(site, design.capacity, design.firm_energy)
    reached = {name: kept(promised[name], months).mean(axis=0).min() for name in asked}
    assert {name: share for name, share in reached.items() if share < asked[name]} == {}
