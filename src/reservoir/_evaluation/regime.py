"""How a lake runs in continuous operation: its duration curves, and its mean water balance by month."""

import numpy as np

from reservoir._model.criteria import kept
from reservoir._model.promises import promises
from reservoir._model.rule import Curves, Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._util.arrays import Bools, Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row, rows_of

DURATION_COLUMNS = "exceeded storage outflow power"
BALANCE_COLUMNS = """step inflow evaporation release spill storage_change energy energy_short
    storage_p05 storage_p50 storage_p95 rationed rationed_storage"""
# Finer at the two ends, where the floods and the shortages are.
_EXCEEDED = np.array([0.1, 0.2, 0.5, *range(1, 100), 99.5, 99.8, 99.9]) / 100


def _reached(values: Floats, shares: Floats) -> Floats:
    """What these shares of the rows reach. One sort is far quicker than `np.quantile` at many shares."""
    return np.sort(values, axis=0)[((1 - shares) * len(values)).astype(int)]


def durations(site: Site, traces: Traces) -> list[Row]:
    """The closing storage, whole outflow and mean power that each share of the months reaches."""
    monthly = {"storage": traces.storage_end, "outflow": traces.release + traces.spill}
    if site.has_plant:
        monthly["power"] = traces.energy.reshape(-1, MONTHS) / site.calendar.monthly.hours
    curves = {name: _reached(values.ravel(), _EXCEEDED).tolist() for name, values in monthly.items()}
    return rows_of({"exceeded": _EXCEEDED.tolist(), **curves})


def _rationed(site: Site, rule: Rule, curves: Curves, years: Traces) -> Bools:
    """A zone's cut counts only where it is felt: the release for energy often covers the whole target."""
    promised = promises(site, rule.capacity, rule.firm_energy)
    felt = np.zeros(years.release.shape, dtype=bool)
    for name, shares in (("target", curves.target), ("firm_energy", curves.firm_energy)):
        in_zone = years.storage_start < curves.below[shares < 1].max(axis=0, initial=-np.inf)
        felt |= in_zone & ~kept(promised[name], years)
    return felt


def balance(site: Site, rule: Rule, traces: Traces) -> list[Row]:
    """Means over the years, and the spread of the storage with which each month starts."""
    years = Traces(*(trace.reshape(-1, MONTHS) for trace in traces))
    monthly = {name: getattr(years, name) for name in ("inflow", "evaporation", "release", "spill", "energy")}
    monthly["storage_change"] = years.storage_end - years.storage_start
    monthly["energy_short"] = np.maximum(rule.firm_energy - years.energy, 0)
    if rule.curves:
        monthly["rationed"] = _rationed(site, rule, rule.curves, years)
    columns = {name: values.mean(axis=0).tolist() for name, values in monthly.items()}
    if rule.curves:
        by_month = zip(years.storage_start.T, monthly["rationed"].T, strict=True)
        columns["rationed_storage"] = [
            float(start[cut].mean()) if cut.any() else None for start, cut in by_month
        ]
    spread = _reached(years.storage_start, np.array([0.95, 0.5, 0.05])).tolist()
    columns |= zip(("storage_p05", "storage_p50", "storage_p95"), spread, strict=True)
    return rows_of({"step": list(range(1, MONTHS + 1)), **columns})
