"""A policy's figures for the comparison, from years held in memory. `validation.py` gets them from files."""

import numpy as np

from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import error_of_mean
from reservoir._util.rows import Row


def summary_of(site: Site, rule: Rule, traces: Traces) -> Row:
    """`traces` hold whole planning years, singly or in runs. Each path is one sample of the shares."""
    years = Traces(*(trace.reshape(-1, MONTHS) for trace in traces))
    target = promises(site, rule.capacity, rule.firm_energy)["target"]

    def by_path(monthly: Floats) -> Floats:
        return np.asarray(monthly.reshape(len(traces.release), -1).mean(axis=1))

    water = 1 - by_path(np.maximum(site.targets - years.release, 0)) / (site.targets.mean() or 1)
    shares = {"target_volume": water}
    if rule.firm_energy:
        shares["energy_share"] = by_path(np.minimum(years.energy / rule.firm_energy, 1))
    return {
        "mean_annual_energy": float(years.energy.mean(axis=0).sum()),
        "mean_yearly_firm_energy": float(years.energy.min(axis=1).mean()),
        "mean_annual_spill": float(years.spill.mean(axis=0).sum()),
        "surplus_energy": np.maximum(years.energy - rule.firm_energy, 0).mean(axis=0).tolist(),
        **{name: float(share.mean()) for name, share in shares.items()},
        **{f"{name}_error": float(error_of_mean(share)) for name, share in shares.items()},
        "years_without_shortfall": float(kept(target, years).all(axis=1).mean()),
    }
