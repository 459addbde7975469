"""How far each setting can go before no release schedule is feasible.

The thesis's closed-form bounds (2.30 to 2.38, 2.49, 2.50) stand beside the exact ones. Alpha, theta and rho
are the reliabilities of the dead storage, the target and the carry-over.

The closed forms compare each month only with itself, so they are necessary but not sufficient: a seasonal
flood reserve, a release limit or a falling quantile can defeat a study that keeps within them all.
"""

import numpy as np

from reservoir._solvers.ccp.exact import highest_alpha
from reservoir._solvers.ccp.requirements import Requirements
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Columns, table_of


def _chance_above(requirements: Requirements, storage: Floats) -> Floats:
    """The reliability at which each month, with nothing released, would end at this storage."""
    inflow = storage - requirements.site.initial_storage + requirements.dry_loss
    finite = np.isfinite(inflow)
    return np.where(finite, 1 - requirements.inflow.cdf(np.where(finite, inflow, 0.0)), inflow < 0)


def bounds_table(requirements: Requirements) -> Columns:
    """`name` and `value`. The value is None for a bound that a reliability of 0 switches off."""
    site, inflow, largest = requirements.site, requirements.inflow, requirements.max_capacity
    alpha, dead = requirements.reliability.dead_storage, site.lowest_storage
    upper = requirements.upper_limits(alpha)
    fixed = np.minimum(upper["target"], upper["carryover"])
    water = requirements.flood_limits
    forced = water - largest
    # The summed release above which the dead-storage constraint (2.23) is convex in α.
    modal = np.append(0.0, site.initial_storage + inflow.mode - requirements.dry_loss - dead)

    def target_chance(released: Floats) -> Floats:
        return _chance_above(requirements, released[:-1] + dead + site.targets)[1:]

    ceiling = requirements.ceiling(alpha)
    values = {
        "alpha_max": _chance_above(requirements, forced[1:] + dead).min(),
        "theta_max": target_chance(forced).min(),
        "capacity_min": (water - np.minimum(fixed, upper["dead_storage"])).max(),
        "initial_storage_min": site.initial_storage - upper["target"][0],
        "initial_storage_max": site.initial_storage + upper["carryover"][-1] - forced[-1],
        "theta_min": target_chance(modal).max(),
        "rho_min": _chance_above(requirements, modal[1:] + site.initial_storage)[-1],
        "exact_feasible": float(requirements.feasible),
        "exact_capacity_min": (
            requirements.capacity_under(ceiling) if ceiling[0] >= -requirements.rounding else np.inf
        ),
        "exact_alpha_max": highest_alpha(requirements) if requirements.feasible else np.inf,
    }
    thresholds = {"alpha": _chance_above(requirements, fixed[1:] + dead), "capacity": (water - fixed)[1:]}
    for name, monthly in thresholds.items():
        values |= {f"{name}_threshold_{step + 1}": monthly[step] for step in range(MONTHS)}
    return table_of("name value", ((name, float(value)) for name, value in values.items()))
