from types import SimpleNamespace

import numpy as np
import pytest
from ccp.cases import SURVEY, SURVEYED, problem, random_problem, size
from scipy import stats
from studies import SMALL_TARGETS, sai_buri

from reservoir._solvers.ccp.bounds import bounds_table
from reservoir._solvers.ccp.checks import linear_check, simplification_table
from reservoir._solvers.ccp.requirements import requirements_of
from reservoir._solvers.ccp.tables import (
    binding_table,
    corridor_table,
    regression_table,
    surface_table,
    worth_table,
)

SMALL = {"targets": SMALL_TARGETS}


def rows(table):
    return [
        SimpleNamespace(**dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)
    ]


def bounds(changes):
    return dict(zip(*bounds_table(problem(changes).requirements).values(), strict=True))


def test_published_bounds():
    assert bounds({})["initial_storage_min"] == pytest.approx(145.54, abs=0.005)
    assert bounds({})["capacity_min"] == pytest.approx(1912.90, abs=0.005)
    assert bounds({"reliability.flood": 0.95})["initial_storage_max"] == pytest.approx(668.42, abs=0.005)


@pytest.mark.parametrize(("name", "key"), [("alpha_max", "dead_storage"), ("theta_max", "target")])
def test_the_reliability_bounds_are_where_feasibility_ends(name, key):
    changes = {"reliability": {"flood": 0.8}, "dam.max_capacity": 1400}
    limit = bounds(changes)[name]
    for nudge in (-1e-6, 1e-6):
        case = problem({**changes, "reliability": {"flood": 0.8, key: limit + nudge}})
        assert case.requirements.feasible == (nudge < 0)


def test_the_thresholds_give_the_least_capacity():
    # 2.32 and 2.35: under every threshold, the least capacity is the largest constant.
    found = bounds({"reliability.dead_storage": 0.5})
    assert min(found[f"alpha_threshold_{step}"] for step in range(1, 13)) > 0.5
    assert max(found[f"capacity_threshold_{step}"] for step in range(1, 13)) == found["capacity_min"]
    limits = problem().requirements.upper_limits(found["alpha_threshold_3"])
    assert limits["dead_storage"][3] == pytest.approx(limits["target"][3])


def test_the_convexity_bounds_put_a_threshold_at_the_mode():
    inflow, found = problem().requirements.inflow, bounds({})
    at_mode = 1 - inflow.cdf(inflow.mode)
    moved = bounds({"reliability.target": found["theta_min"], "reliability.carryover": found["rho_min"]})
    excess = np.array([moved[f"alpha_threshold_{step}"] for step in range(1, 13)]) - at_mode
    assert (excess[:11].min(), excess[11]) == pytest.approx((0, 0), abs=1e-8)


def test_the_bounds_read_neither_plant_nor_economics():
    study, full = sai_buri(), problem().requirements
    sliced = SimpleNamespace(dam=study.dam, targets=study.targets, demands=(), reliability=study.reliability)
    sliced.inflow = SimpleNamespace(first_month=1)
    assert bounds_table(requirements_of(sliced, full.inflow)) == bounds_table(full)


@pytest.mark.parametrize(
    "case",
    [
        *map(random_problem, range(2, 7)),
        *map(
            problem,
            [{"reliability": {}}, {"plant": None}, {"dam.max_capacity": 1500}, {"dam.max_release": 1}],
        ),
        problem({"dam.initial_storage": 141}),
    ],
)
def test_every_table_is_whole_and_the_corridor_tells_feasibility(case):
    design = size(case)
    explaining = (corridor_table, binding_table, worth_table, simplification_table)
    tables = [bounds_table(case.requirements), regression_table(case), linear_check(case, design, 100, 0)]
    for table in [*tables, *(make(case, design) for make in explaining)]:
        assert len({len(column) for column in table.values()}) == 1
        cells = [cell for column in table.values() for cell in column]
        assert {type(cell) for cell in cells} <= {str, int, bool, float, type(None)}
        assert np.isfinite([cell for cell in cells if isinstance(cell, float)]).all()
    corridor = [row for row in rows(corridor_table(case, design)) if row.upper is not None]
    assert design.feasible == all(row.lower <= row.upper + 1e-6 for row in corridor)
    if design.feasible:
        assert all(row.lower - 1e-6 <= row.cumulative_release <= row.upper + 1e-6 for row in corridor)


def test_the_surface_lies_under_the_design():
    case = problem()
    surface = rows(surface_table(case))
    assert len(surface) == 1200
    assert all(row.feasible == (row.capacity >= 1912.8955) for row in surface)
    best = max(row.net_benefit for row in surface if row.feasible)
    assert 0 <= size(case).net_benefit - best < 0.136 * 25


@pytest.mark.parametrize("method", ["exact", "thesis"])
def test_what_binds_and_what_it_is_worth(method):
    case = problem(SMALL)
    design = size(case, method)
    binding = {(row.requirement, row.step) for row in rows(binding_table(case, design))}
    assert {("flood", 12), ("carryover", 12), ("firm_energy", 1)} <= binding
    assert not {name for name, _ in binding} & {"target", "max_capacity", "target_priority"}

    worth = {(row.setting, row.change): row for row in rows(worth_table(case, design))}
    assert (worth["capacity", 1].firm_energy, worth["capacity", 1].net_benefit) == pytest.approx((0, -0.136))
    assert not worth["capacity", -1].feasible
    assert worth["target", 0.01].net_benefit == 0
    stricter = size(problem({**SMALL, "reliability.carryover": 0.96}))
    assert worth["carryover", 0.01].net_benefit == pytest.approx(
        stricter.net_benefit - design.net_benefit, 1e-4
    )


def test_the_cost_regression_of_table_3_6():
    table = {"capacity": [450, 675, 950, 1300], "cost": [445, 468.5, 510, 557.5]}
    (line,) = rows(regression_table(problem({"economics": {"cost_table": table}})))
    expected = stats.linregress(*table.values())
    assert (round(line.intercept, 2), round(line.slope, 4)) == (381.62, 0.1347)
    assert (line.r, line.p) == pytest.approx((expected.rvalue, expected.pvalue))
    assert line.slope_t == pytest.approx(expected.slope / expected.stderr)
    assert line.intercept_t == pytest.approx(expected.intercept / expected.intercept_stderr)


def test_a_straight_survey_gives_the_design_of_its_line():
    survey = {**SURVEY, "elevation": [98 + 28.67 + 0.016 * storage for storage in SURVEY["storage"]]}
    case = problem({**SURVEYED, "dam.levels": survey})
    (line,) = rows(regression_table(case))
    assert (line.intercept, line.slope, line.largest_error) == pytest.approx((28.67, 0.016, 0), abs=1e-9)
    assert size(case).firm_energy == pytest.approx(size(problem()).firm_energy)


def test_the_head_line_reports_its_largest_error():
    case = problem(SURVEYED)
    (line,) = rows(regression_table(case))
    storage = np.linspace(line.low, line.high, 20001)
    head = np.interp(storage, SURVEY["storage"], SURVEY["elevation"]) - 98
    assert line.largest_error == pytest.approx(
        np.abs(line.intercept + line.slope * storage - head).max(), 1e-3
    )


def test_the_linear_check_finds_the_marginal_reliabilities():
    case = problem()
    design = size(case)
    check = {(row.criterion, row.step): row for row in rows(linear_check(case, design, 45_000, 1))}
    below = case.requirements.inflow.cdf(np.cumsum(design.releases) - 669 + 1912.8955 - 124)
    assert [check["flood", step].simulated for step in range(1, 13)] == pytest.approx(below, abs=0.006)
    assert check["carryover", 12].simulated == pytest.approx(0.95, abs=0.004)
    assert check["target", 12].simulated == 0
    for (criterion, _), row in check.items():
        interval = stats.binomtest(round(45_000 * row.simulated), 45_000).proportion_ci(method="wilson")
        assert (row.low, row.high) == pytest.approx(tuple(interval))
        assert criterion == "target" or row.simulated >= (row.required or 0) - 0.006


def test_the_linear_check_draws_months_independently():
    case = problem(SMALL)
    check = rows(linear_check(case, size(case), 20_000, 2))
    monthly = [row.simulated for row in check if row.criterion == "firm_energy"]
    (yearly,) = (row.simulated for row in check if row.criterion == "firm_energy_year")
    assert yearly < min(monthly) - 0.1


def test_with_a_straight_head_and_a_full_lake_the_formula_is_the_physics():
    case = problem(SMALL)
    for row in rows(simplification_table(case, size(case))):
        assert row.formula_energy == pytest.approx(row.true_energy, rel=2e-4)
        assert row.evaporation_allowance == row.expected_evaporation == 0


def test_evaporation_is_allowed_for_with_caution():
    dry, wet = (problem({**SMALL, **SURVEYED, "dam.evaporation": depth}) for depth in (100, 0))
    design, lossless = size(dry), size(wet)
    table = simplification_table(dry, design)
    assert table["expected_evaporation"][0] == pytest.approx(
        0.1 * np.interp(669, SURVEY["storage"], SURVEY["area"])
    )
    assert (np.array(table["evaporation_allowance"]) >= table["expected_evaporation"]).all()
    assert sum(lossless.releases) - sum(design.releases) == pytest.approx(sum(table["evaporation_allowance"]))
