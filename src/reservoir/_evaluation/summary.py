"""A policy's figures for the comparison, from years held in memory. `validation.py` gets them from files."""

import numpy as np

from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row


def summary_of(site: Site, rule: Rule, traces: Traces) -> Row:
    """`traces` hold whole planning years, singly or in runs."""
    years = Traces(*(trace.reshape(-1, MONTHS) for trace in traces))
    undelivered = float(np.maximum(site.targets - years.release, 0).mean(axis=0).sum())
    target = promises(site, rule.capacity, rule.firm_energy)["target"]
    contracted = float(np.minimum(years.energy, rule.firm_energy).mean())
    return {
        "mean_annual_energy": float(years.energy.mean(axis=0).sum()),
        "mean_yearly_firm_energy": float(years.energy.min(axis=1).mean()),
        "mean_annual_spill": float(years.spill.mean(axis=0).sum()),
        "surplus_energy": np.maximum(years.energy - rule.firm_energy, 0).mean(axis=0).tolist(),
        "target_volume": 1 - undelivered / float(site.targets.sum() or 1),
        "energy_share": contracted / rule.firm_energy if rule.firm_energy else None,
        "years_without_shortfall": float(kept(target, years).all(axis=1).mean()),
    }
