import re
from dataclasses import replace

import numpy as np
import pytest
from ccp.cases import problem, random_case, size

from reservoir._solvers.ccp.bounds import bounds_table
from reservoir._solvers.ccp.infeasibility import remedies
from reservoir._solvers.ccp.sizing import solve_at

CASES = [
    ({"dam.max_capacity": 1500}, None),
    ({"dam.initial_storage": 141}, None),
    ({"dam.initial_storage": 100, "dam.max_capacity": 900}, None),
    ({"dam.max_release": 20, "dam.max_capacity": 2200}, None),
    ({"dam.initial_storage": 0, "dam.min_storage": 0, "dam.max_capacity": 300, "targets": 400}, None),
    *(({**changes, "dam.max_capacity": 950}, inflow) for changes, inflow in map(random_case, range(30))),
]
INFEASIBLE = [case for case in CASES if not problem(*case).requirements.feasible]


def applied(changes, inflow, remedy):
    site, settings = problem(changes, inflow).site, dict(remedy)
    if "dam.max_release" in remedy:
        settings["dam.max_release"] = np.maximum(site.max_release, remedy["dam.max_release"]).tolist()
    if "dam.flood_reserve" in remedy:
        settings["dam.flood_reserve"] = np.minimum(site.flood_reserve, remedy["dam.flood_reserve"]).tolist()
    return problem({**changes, **settings}, inflow)


@pytest.mark.parametrize(("changes", "inflow"), INFEASIBLE)
def test_every_value_in_the_reason_works_as_printed(changes, inflow):
    design = size(problem(changes, inflow))
    assert (design.feasible, design.capacity, design.releases) == (False, None, ())
    clash, offers = design.reason.split("would work: ")
    assert re.search(r"month \d+.*reliability\.", clash)
    for offer in offers.split("; "):
        remedy = {key: float(value) for key, value in re.findall(r"(\w+\.\w+) (\d+(?:\.\d+)?)", offer)}
        assert applied(changes, inflow, remedy).requirements.feasible


def test_the_values_are_the_nearest():
    changes = {"dam.max_capacity": 1500}
    steps = {"dam.max_capacity": -1, "reliability.flood": 0.001, "reliability.carryover": 0.001}
    steps["dam.initial_storage"] = 0.1
    found = {
        key: value for remedy in remedies(problem(changes).requirements) for key, value in remedy.items()
    }
    assert found.keys() == steps.keys()
    assert found["dam.max_capacity"] == 1913
    for key, step in steps.items():
        assert not problem({**changes, key: found[key] + step}).requirements.feasible


def test_the_clash_names_both_requirements_and_months():
    reason = size(problem({"dam.max_capacity": 1500, "inflow.first_month": 10})).reason
    assert "month 12 (Sep) (reliability.flood 0.8)" in reason
    assert "month 12 (Sep) (reliability.carryover 0.95) allows at most 972.2 MCM" in reason
    assert "(Dec)" not in size(problem({"dam.max_capacity": 1500})).reason


def test_the_exact_test_catches_what_the_bounds_pass():
    changes = {"dam.flood_reserve": [0] * 10 + [1000, 0], "dam.max_capacity": 2500}
    bounds = dict(zip(*bounds_table(problem(changes).requirements).values(), strict=True))
    assert bounds["capacity_min"] < 2500 < bounds["exact_capacity_min"]
    assert bounds["exact_feasible"] == 0
    assert re.search(
        r"flood reserve empty in month 11.*initial storage in month 12", size(problem(changes)).reason
    )


def test_no_dam_is_smaller_than_its_initial_storage():
    unbounded = problem({"reliability.flood": 0})
    assert not solve_at(unbounded, 600, 0.9).feasible
    small = replace(unbounded, requirements=replace(unbounded.requirements, max_capacity=600))
    assert "cannot hold the initial storage" in size(small).reason
