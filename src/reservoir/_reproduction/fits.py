"""Section 3.1: the families fitted to the frequency tables, and the constants and bounds of the study."""

import numpy as np
from scipy.special import chdtri

from reservoir._inflows.comparison import family_comparison
from reservoir._inflows.distributions.observations import GroupedTotals
from reservoir._inflows.distributions.sample_fit import fit_sample
from reservoir._model.site import site_of
from reservoir._reproduction.cases import ThesisCases
from reservoir._reproduction.published import COST_CAPACITIES, COSTS, RECORD_YEARS, SLIPPED_COST
from reservoir._reproduction.tables import Tables, only
from reservoir._solvers.ccp.bounds import bounds_table
from reservoir._solvers.ccp.regression import fit_line
from reservoir._solvers.ccp.requirements import requirements_of
from reservoir._util.arrays import Floats
from reservoir._util.rows import Row, rows_of


def _families(cases: ThesisCases) -> list[Row]:
    """`aic` is from the grouped likelihood. `aic_on_edges` takes the class edges for observations."""
    grouped = {"path": str(cases.config / "sai_buri_grouped.csv"), "years": RECORD_YEARS}
    models = cases.models(
        changes={"inflow": {"moments": None, "grouped": grouped, "distribution": "lognormal"}}
    )
    tables, lognormal = models.sources.tables, models.cumulative
    assert tables
    rows = rows_of(family_comparison(GroupedTotals(tables, RECORD_YEARS), lognormal))
    for row in rows:
        step = row["step"] - 1
        table = tables[step]
        row["aic_on_edges"] = float(fit_sample(table.edges, row["family"]).aic or np.nan)
        if row.pop("chosen"):
            row |= {"mean": float(lognormal.mean[step]), "sd": float(lognormal.sd[step])}
            row["mean_at_upper_edges"] = float(table.shares[:-1] @ table.edges)
            row["aic_with_signs_flipped"] = _aic_with_signs_flipped(table.edges)
    return rows


def _aic_with_signs_flipped(edges: Floats) -> float:
    """The thesis's lognormal AIC, on its printed variance, with − n ln s² − n for + n ln s² + n."""
    count = len(edges)
    variance = np.log((edges - edges.mean()) ** 2).sum() / (count - 1)
    return float(count * (np.log(2 * np.pi / variance) - 1) + 2 * np.log(edges).sum() + 4)


def _constants(cases: ThesisCases) -> list[Row]:
    def bound(name: str, changes: dict[str, float]) -> float:
        models = cases.models(changes=changes)
        bounds = rows_of(bounds_table(requirements_of(models.study, models.cumulative)))
        return only(bounds, name=name)["value"]

    models = cases.models()
    study, site = models.study, site_of(models.study)
    cost, slipped = (
        fit_line(np.array(COST_CAPACITIES), np.array(costs), np.ones(len(costs)))
        for costs in (COSTS, [*COSTS[:-1], SLIPPED_COST])
    )
    values = {
        "cost_intercept": cost.intercept,
        "cost_slope": cost.slope,
        **{f"cost_{name}": value for name, value in cost.statistics().items()},
        "slipped_cost_intercept": slipped.intercept,
        "slipped_cost_slope": slipped.slope,
        "slipped_cost_slope_t": slipped.statistics()["slope_t"],
        "critical_chi_square": chdtri(9, 0.05),
        "energy_factor": site.energy_factor,
        "head_intercept": site.head(0.0),
        "head_slope": site.head.slopes[0],
        "dead_storage": site.dead_storage,
        "flood_reserve": site.flood_reserve.mean(),
        "max_capacity": study.dam.max_capacity,
        "fixed_cost": study.economics.fixed_cost,
        "capacity_cost": study.economics.capacity_cost,
        "firm_energy_value": study.economics.firm_energy_value,
        "mean_annual_inflow": models.cumulative.mean[-1],
        "sd_annual_inflow": models.cumulative.sd[-1],
        "initial_storage_min": bound("initial_storage_min", {}),
        "initial_storage_max": bound("initial_storage_max", {"reliability.flood": 0.95}),
        "years": cases.years,
    }
    return [
        {"name": name, "value": None if value is None else float(value)} for name, value in values.items()
    ]


def fit_tables(cases: ThesisCases) -> Tables:
    return {"families": _families(cases), "constants": _constants(cases)}
