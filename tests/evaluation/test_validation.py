"""The SQL over stored traces, against NumPy on the same years."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats
from studies import sai_buri

from reservoir._evaluation.comparison import comparison_table, first_failures, stacked, with_required
from reservoir._evaluation.validation import validate
from reservoir._evaluation.years import validation_batches
from reservoir._inflows.generators.generator import Stream
from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule import fixed_schedule
from reservoir._model.simulator import Traces, simulate
from reservoir._model.site import site_of
from reservoir._runs.models import Models
from reservoir._store.parquet import write_batches
from reservoir._util.columns import typed
from reservoir._util.intervals import wilson

STUDY, YEARS = sai_buri({"dam.initial_storage": 300}), 3000
SITE, GENERATOR = site_of(STUDY), Models(STUDY).generator
RULE = fixed_schedule(1000.0, 4200.0, SITE.targets + 25)


def validated(folder, shard_years):
    shards = {}
    for first in range(0, YEARS, shard_years):
        shards[first + 1] = folder / f"{first}.parquet"
        count = min(shard_years, YEARS - first)
        write_batches(shards[first + 1], validation_batches(SITE, RULE, GENERATOR, 1, first, count))
    return validate(SITE, RULE.capacity, RULE.firm_energy, shards)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return validated(tmp_path_factory.mktemp("odd") / "it's [a] *folder* year=7", YEARS)


@pytest.fixture(scope="module")
def traces():
    table = pa.concat_tables(validation_batches(SITE, RULE, GENERATOR, 1, 0, YEARS))
    return Traces(*(table[name].to_numpy().reshape(-1, 12) for name in Traces._fields))


def test_the_compiled_draw_gives_numpys_own_years(traces):
    np.testing.assert_array_equal(traces.inflow, GENERATOR.years(1, Stream.VALIDATION, 0, YEARS).inflow)


def test_traces_that_are_known_beforehand_equal_those_worked_out():
    """The least evaporation and one negative inflow make the simulator work both traces out."""
    years = GENERATOR.years(1, Stream.VALIDATION, 0, 300)
    known = simulate(SITE, RULE, years.previous, years.inflow)
    losing = years.inflow.copy()
    losing[-1, 0] = -1e6
    site = replace(SITE, evaporation=np.full(12, 1e-300))
    worked = simulate(site, RULE, years.previous, losing)
    np.testing.assert_allclose(np.array(known)[:, :-1], np.array(worked)[:, :-1], atol=1e-12)
    assert worked.inflow[-1, 0] == -SITE.initial_storage


def column(result, criterion, name="simulated"):
    return [row.get(name) for row in result.criteria if row["criterion"] == criterion]


def test_every_criterion_matches_its_definition(result, traces):
    firm = 4200 * (1 - 1e-6)
    definitions = {
        "dead_storage": traces.storage_end >= 140,
        "flood": traces.storage_end <= 876,
        "target": traces.release >= SITE.targets,
        "firm_energy": traces.energy >= firm,
        "carryover": traces.storage_end[:, -1:] >= 300,
        "target_available": traces.storage_start + traces.inflow - SITE.targets >= 140,
        "potential_energy": traces.potential_energy >= firm,
        "firm_energy_year": (traces.energy >= firm).all(axis=1, keepdims=True),
    }
    assert {row["criterion"] for row in result.criteria} == set(definitions)
    for criterion, met in definitions.items():
        assert 0 < met.mean() < 1
        assert column(result, criterion) == pytest.approx(met.mean(axis=0), abs=1e-12)
    for criterion, promise in promises(SITE, RULE.capacity, RULE.firm_energy).items():
        assert kept(promise, traces).mean(axis=0)[-1] == column(result, criterion)[-1]


def test_means_depths_and_distributions(result, traces):
    missed = 1 - traces.release[:, 8] / SITE.targets[8]
    assert column(result, "target", "mean_depth")[8] == pytest.approx(missed[missed > 0].mean())
    assert column(result, "target", "worst_depth")[8] == pytest.approx(missed.max())
    summary = dict(result.summary)
    surplus = (traces.energy - RULE.firm_energy).clip(0).mean(axis=0)
    assert summary.pop("surplus_energy") == pytest.approx(surplus, abs=1e-4)
    delivered = np.minimum(traces.release, SITE.targets).sum(axis=1) / SITE.targets.sum()
    assert summary.pop("target_volume_error") == pytest.approx(1.96 * stats.sem(delivered), rel=1e-4)
    assert summary == pytest.approx(
        {
            "years": YEARS,
            "mean_annual_energy": traces.energy.sum() / YEARS,
            "mean_yearly_firm_energy": traces.energy.min(axis=1).mean(),
            "mean_annual_spill": traces.spill.sum() / YEARS,
            "target_volume": np.minimum(traces.release, SITE.targets).sum() / SITE.targets.sum() / YEARS,
            "years_without_shortfall": (traces.release >= SITE.targets).all(axis=1).mean(),
        }
    )
    for quantity, values in (
        ("closing_storage", traces.storage_end[:, -1]),
        ("yearly_firm_energy", traces.energy.min(axis=1)),
    ):
        *bins, _ = [row for row in result.distributions if row["quantity"] == quantity]
        shares = [((values >= row["bin_from"]) & (values < row["bin_to"])).mean() for row in bins]
        assert [row["share"] for row in bins] == pytest.approx(shares, abs=1.1 / YEARS)
    fan = [row["p25"] for row in result.fans if row["quantity"] == "storage_end"]
    assert fan == pytest.approx(np.quantile(traces.storage_end, 0.25, axis=0, method="inverted_cdf"))


def test_any_sharding_gives_exactly_the_same_numbers(result, tmp_path):
    assert validated(tmp_path, 700) == result


@pytest.mark.parametrize("successes", [0, 3, 50])
def test_the_interval_is_wilsons(successes):
    assert wilson(successes, 50) == pytest.approx(
        tuple(stats.binomtest(successes, 50).proportion_ci(method="wilson"))
    )


def test_a_policy_meets_the_requirements_only_if_every_month_and_the_volume_do():
    def criteria(flood):
        shares = dict.fromkeys(promises(SITE, 1.0, 1.0), 0.96) | {"flood": flood, "potential_energy": 0.1}
        exact = {name: list(shares.values()) for name in ("simulated", "high")}
        return pa.table({"criterion": list(shares), "step": [12] * 6, **exact})

    tables = {
        "good": criteria(0.8),
        "wet": criteria(0.7999),
        "short": criteria(0.9),
        "none": criteria(0.9).slice(0, 0),
    }
    dam = {"capacity": 1000.0, "firm_energy": 2000.0, "target_volume": 0.99, "reason": "", "notes": []}
    dam["surplus_energy"] = [0.0] * 12
    summaries = [
        {"policy": "good", **dam},
        {"policy": "wet", **dam},
        {"policy": "short", **dam, "promised_target_volume": 0.991},
        {"policy": "none", "reason": "no dam", "notes": []},
    ]
    table = comparison_table(
        STUDY, summaries, with_required(STUDY, stacked(tables), dict.fromkeys(tables, 2000))
    ).to_pydict()
    assert table["meets_requirements"] == [True, False, False, False]
    assert table["verdict"][::3] == ["kept", None]
    assert table["tightest_criterion"] == ["flood", "flood", "carryover", None]
    assert table["net_benefit"] == [pytest.approx(862 - 380.9 - 136)] * 3 + [None]


@pytest.mark.parametrize(
    ("month", "figures", "verdict"),
    [
        ((0.8, 0.81), {}, "kept"),
        ((0.79, 0.801), {}, "unsure"),
        ((0.79, 0.799), {}, "missed"),
        ((0.9, 0.91), {"target_volume": 0.974, "target_volume_error": 0.002}, "unsure"),
        ((0.9, 0.91), {"target_volume": 0.972, "target_volume_error": 0.002}, "missed"),
        ((0.9, 0.91), {"energy_share": 0.94, "energy_share_error": 0.02}, "unsure"),
        ((0.79, 0.801), {"energy_share": 0.94, "energy_share_error": 0.005}, "missed"),
    ],
)
def test_a_shortfall_within_its_error_is_neither_kept_nor_missed(month, figures, verdict):
    summary = {"policy": "p", "capacity": 1000.0, "firm_energy": 2000.0, "reason": "", "notes": []}
    summary |= {"surplus_energy": [0.0] * 12, "target_volume": 1.0, "energy_share": 1.0}
    summary |= {"promised_target_volume": 0.975, "promised_energy_share": 0.95, **figures}
    flood = pa.table({"criterion": ["flood"], "step": [1], "simulated": month[:1], "high": month[1:]})
    judged = with_required(STUDY, stacked({"p": flood}), {"p": 2000})  # 0.8 is asked
    (row,) = comparison_table(STUDY, [summary], judged).to_pylist()
    assert (row["verdict"], row["meets_requirements"]) == (verdict, verdict == "kept")


@pytest.mark.parametrize(
    ("highs", "drier", "in_doubt"),
    [
        ((0.91, 0.89), -0.05, True),
        ((0.899, 0.91), 0, False),
        ((None, None), 0, False),
    ],
)
def test_only_a_clear_miss_is_a_failure_on_the_unchanged_river(highs, drier, in_doubt):
    rivers = {"mean_change": [0.0, -0.05], "spread_change": [0.0] * 2, "simulated": [0.88] * 2, "high": highs}
    table = pa.table({"policy": ["p"] * 2, "criterion": ["target"] * 2, "required": [0.9] * 2, **rivers})
    (limits,) = first_failures(typed(table)).to_pylist()
    assert (limits["drier"], limits["in_doubt"]) == (drier, in_doubt)


def test_a_stress_limit_is_the_failing_change_nearest_to_none():
    scenarios = [
        (-0.3, 0, 0.5),
        (-0.2, 0, 0.85),
        (-0.1, 0, 0.91),
        (0, 0, 0.95),
        (0.1, 0, 0.99),
        (0, 0.3, 0.8),
        (-0.05, 0.1, 0.1),
    ]
    rows = [
        {
            "policy": "p",
            "criterion": "target",
            "required": 0.9,
            "mean_change": float(mean),
            "spread_change": float(spread),
            "simulated": share,
            "high": share,
        }
        for mean, spread, share in scenarios
    ]
    [limits] = first_failures(pa.Table.from_pylist(rows)).to_pylist()
    assert (limits["drier"], limits["wetter"], limits["more_variable"]) == (-0.2, None, 0.3)


def test_water_under_the_outlet_is_not_available_for_the_target(tmp_path):
    site, rule = replace(SITE, min_storage=280.0), fixed_schedule(1000.0, 0.0, SITE.targets)
    write_batches(tmp_path / "0.parquet", validation_batches(site, rule, GENERATOR, 1, 0, 500))
    result = validate(site, 1000.0, 0.0, {1: tmp_path / "0.parquet"})
    assert column(result, "target_available") == column(result, "target")
    assert min(column(result, "target")) < 0.9


def test_net_benefit_counts_surplus_energy_and_water_at_their_values():
    values = {"economics.surplus_energy_value": [0.3] + [0.1] * 11, "economics.water_value": 2}
    summary = {"policy": "one", "capacity": 1000.0, "firm_energy": 2000.0, "reason": "", "notes": []}
    summary |= {"target_volume": 0.5, "surplus_energy": [1200.0, 600.0] + [0.0] * 10}
    reliability = stacked(
        {"one": pa.table({"criterion": ["flood"], "step": [1], "simulated": [1.0], "high": [1.0]})}
    )
    plain_study, valued = sai_buri({"targets": 50}), sai_buri({"targets": 50} | values)
    before, after = (
        comparison_table(study, [summary], with_required(study, reliability, {"one": 2000}))["net_benefit"][
            0
        ].as_py()
        for study in (plain_study, valued)
    )
    assert before == pytest.approx(0.431 * 2000 - 380.9 - 136)
    assert after - before == pytest.approx((360 + 60) / 12 + 2 * 25)
