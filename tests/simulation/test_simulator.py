import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import sai_buri

from reservoir._model.physics import energy_of
from reservoir._model.rule import Branches, Classes, Rule, fixed_schedule, rows_for
from reservoir._model.simulator import simulate, simulate_rows
from reservoir._model.site import site_of

CAPACITY = 8.0
seeds = st.integers(0, 2**32)
sites = st.sampled_from([plain.toy_site(), plain.surveyed_site(), plain.surveyed_site(initial_storage=0.0)])
kinds = st.sampled_from(["nothing", "inflow_so_far", "last_inflow", "tree"])


def random_case(seed, kind):
    rng = np.random.default_rng(seed)
    if kind == "tree":
        selector = Branches(tuple(rng.gamma(1, 2, (3**stage, 3, 3)) for stage in range(3)))
    else:
        edges = 0 if kind == "nothing" else 3
        selector = Classes(kind, tuple(np.sort(rng.gamma(2, 2, edges)) for _ in range(12)))
    rule = Rule(CAPACITY, 30.0, selector, rng.uniform(0, 5, (selector.counts.sum(), 6)))
    return rule, rng.gamma(1, 2, 40), rng.gamma(0.7, 4, (40, 12)) - rng.choice([0, 1.5])


@given(seeds, sites, kinds)
def test_water_is_conserved_and_stays_in_bounds(seed, site, kind):
    traces = simulate(site, *random_case(seed, kind))
    gained = traces.storage_start + traces.inflow
    lost = traces.evaporation + traces.release + traces.spill
    np.testing.assert_allclose(gained - lost, traces.storage_end, atol=1e-12)
    np.testing.assert_array_equal(traces.storage_start[:, 1:], traces.storage_end[:, :-1])
    assert ((traces.storage_end >= 0) & (traces.storage_end <= CAPACITY)).all()
    assert (traces.storage_end[traces.spill > 0] == CAPACITY).all()
    assert (traces.spill >= 0).all()
    assert (
        (traces.release >= 0) & (traces.release <= np.minimum(traces.planned_release, site.max_release))
    ).all()
    assert (traces.storage_end[traces.release > 0] >= site.min_storage - 1e-12).all()
    assert (traces.energy <= np.minimum(traces.potential_energy, site.max_energy)).all()


@given(seeds, sites, kinds)
def test_every_month_follows_the_equations(seed, site, kind):
    rule, previous, inflow = random_case(seed, kind)
    traces = simulate(site, rule, previous, inflow)
    for step in range(12):
        start, plan = traces.storage_start[:, step], traces.planned_release[:, step]
        expected = plain.month(site, CAPACITY, step, start, plan, inflow[:, step])
        found = traces.release[:, step], traces.storage_end[:, step], traces.energy[:, step]
        np.testing.assert_allclose(found, expected, atol=1e-10)


@given(seeds, sites, kinds, st.integers(0, 11))
def test_an_inflow_changes_no_plan_of_its_own_month_or_before(seed, site, kind, step):
    rule, previous, inflow = random_case(seed, kind)
    changed = inflow.copy()
    changed[:, step] += 5
    before, after = (simulate(site, rule, previous, years).planned_release for years in (inflow, changed))
    np.testing.assert_array_equal(before[:, : step + 1], after[:, : step + 1])


@pytest.mark.parametrize("first_step", range(12))
def test_a_tree_plans_a_whole_stage_from_the_storage_at_its_start(first_step):
    """A path that begins within a stage plans the rest of it from its opening storage."""
    rule, previous, inflow = random_case(1, "tree")
    runs = inflow.reshape(10, 4, 12)
    rows = rows_for(rule.selector, previous[:10], runs)[:, first_step:-5]
    traces = simulate_rows(
        plain.toy_site(), rule, rows, runs.reshape(10, -1)[:, first_step:-5], 3, first_step
    )
    for run, month in np.ndindex(rows.shape):
        storage = traces.storage_start[run, max(month - (first_step + month) % 3, 0)]
        planned = np.interp(storage, rule.storages, rule.releases[rows[run, month]])
        assert traces.planned_release[run, month] == pytest.approx(planned)


@pytest.mark.parametrize("years", [1, 2])
@pytest.mark.parametrize("kind", ["inflow_so_far", "last_inflow", "tree"])
def test_no_path_depends_on_the_others_that_are_run_with_it(kind, years, monkeypatch):
    """Thousands, so that they are stepped in several groups and the last is not full."""
    monkeypatch.setenv("RESERVOIR_THREADS", "1")
    site, (rule, *_), rng = plain.surveyed_site(), random_case(4, kind), np.random.default_rng(4)
    previous, inflow = rng.gamma(1, 2, 2003), rng.gamma(0.7, 4, (2003, years, 12))
    parts = [
        np.array(simulate(site, rule, previous[i : i + 37], inflow[i : i + 37])) for i in range(0, 2003, 37)
    ]
    np.testing.assert_array_equal(simulate(site, rule, previous, inflow), np.concatenate(parts, axis=1))


def test_a_tree_follows_the_nearest_branch():
    rule, previous, inflow = random_case(2, "tree")
    nodes = rule.selector.states(previous, inflow)
    for stage, branches in enumerate(rule.selector.inflow):
        parents = nodes[:, 3 * stage]
        distances = np.linalg.norm(branches[parents] - inflow[:, None, 3 * stage : 3 * stage + 3], axis=2)
        np.testing.assert_array_equal(nodes[:, 3 * stage + 3], 3 * parents + distances.argmin(axis=1))


def test_an_unbroken_run_carries_storage_and_last_inflow_across_the_year_end():
    rule, previous, inflow = random_case(3, "last_inflow")
    run = simulate(plain.toy_site(), rule, previous[:1], inflow[None, :2])
    second = simulate(
        plain.toy_site(initial_storage=run.storage_end[0, 11]), rule, inflow[:1, -1], inflow[1:2]
    )
    np.testing.assert_array_equal(run.release[:, 12:], second.release)


@pytest.mark.parametrize(
    ("release", "start", "end", "expected"),
    [
        (100, 600, 400, 1.962 * 100 * (28.67 + 0.016 * 500)),
        (100, 200, 110, 1.962 * 70 * (28.67 + 0.016 * 170)),  # 30 MCM came from under the dead storage
        (10, 100, 500, 0),  # the effective release cannot be negative
        (100, 139, 139, 0),
    ],
)
def test_energy_by_hand(release, start, end, expected):
    assert energy_of(site_of(sai_buri()), 0, release, start, end) == pytest.approx(expected)


def test_plant_limits_use_the_length_of_the_calendar_month():
    site = site_of(sai_buri({"plant.max_flow": 10, "plant.max_power": 2, "inflow.first_month": 10}))
    assert site.max_turbine_volume[[0, 4]] == pytest.approx([26.784, 24.408])
    assert site.max_energy[[0, 1]] == pytest.approx([1488, 1440])


def test_potential_energy_releases_all_above_the_dead_storage():
    traces = simulate(plain.toy_site(), fixed_schedule(8.0, 0.0, np.zeros(12)), np.zeros(1), np.ones((1, 12)))
    assert traces.potential_energy[0, 0] == pytest.approx(2 * 3 * (10 + 0.5 * 3))
