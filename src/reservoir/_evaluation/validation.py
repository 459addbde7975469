"""What the stored traces of one policy say. Shards are read one at a time, so memory does not grow."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reservoir._evaluation.database import Database, literal_paths
from reservoir._model.promises import Period, Promise, promises, steps_of
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import Z_95, wilson
from reservoir._util.rows import Row

# Measures that are reported in the months of the criterion that they stand in for, but promise nothing.
STAND_INS = {"target_available": "target", "potential_energy": "firm_energy"}
_FAN_YEARS = 10_000
_BINS = 40


class Validation(NamedTuple):
    """Empty for a policy that has no rule."""

    criteria: list[Row]
    distributions: list[Row]
    fans: list[Row]
    summary: Row


def _energy_width(reach: float, firm_energy: float) -> float:
    """The firm energy falls on an edge, so that years either side of it never share a bin."""
    width = max(reach, firm_energy) / _BINS or 1.0
    return firm_energy / round(firm_energy / width) if firm_energy > width else width


def _criterion_rows(site: Site, monthly: Mapping[str, dict[str, Floats]], years: int) -> list[Row]:
    rows = []
    for criterion, sums in monthly.items():
        # Counted from the year's end, since a yearly promise has sums only there.
        for step in steps_of(criterion, site):
            at = step - 1 - MONTHS
            met = sums["met"][at]
            low, high = map(float, wilson(met, years))
            row = {"criterion": criterion, "step": step, "simulated": met / years, "low": low, "high": high}
            if "depth" in sums and met < years:
                row["mean_depth"] = sums["depth"][at] / 1e9 / (years - met)
                row["worst_depth"] = sums["worst"][at]
            rows.append(row)
    return rows


def _histogram(quantity: str, counts: Counter[int], width: float) -> list[Row]:
    years = counts.total()
    return [
        {"quantity": quantity, "bin_from": bin * width, "bin_to": (bin + 1) * width, "share": count / years}
        for bin, count in sorted(counts.items())
    ]


def _tally(database: Database, files: list[str], promise: Promise) -> dict[str, Floats]:
    """By step: the years that keep a promise, and how deep its misses go if it is on a flow."""
    terms: dict[str, Any] = {name: getattr(promise, name).tolist() for name in ("level", "limit", "scale")}
    terms |= {"trace": promise.trace, "ceiling": promise.ceiling, "yearly": promise.period is Period.YEAR}
    found = [database.query("criterion", files=file, **terms) for file in files]
    sums = {"met": np.sum([part["met"].to_pylist() for part in found], axis=0)}
    if promise.trace != "storage_end":
        sums["depth"] = np.sum([part["depth"].to_pylist() for part in found], axis=0)
        sums["worst"] = np.max([part["worst"].to_pylist() for part in found], axis=0)
    return sums


def validate(site: Site, capacity: float, firm_energy: float, shards: Mapping[int, Path]) -> Validation:
    """`shards` holds each file by its first year."""
    database, promised = Database(), promises(site, capacity, firm_energy)
    early = literal_paths(path for first, path in shards.items() if first <= _FAN_YEARS)
    reach = database.query("energy_range", files=early, years=_FAN_YEARS)["reach"][0].as_py()
    energy_width, storage_width = _energy_width(reach, firm_energy), capacity / _BINS
    limits = {
        "target_limit": promised["target"].limit.clip(min=0).tolist(),
        "energy_limit": promised["firm_energy"].limit[0],
    }
    files = literal_paths(shards.values())
    monthly = {name: _tally(database, files, promise) for name, promise in promised.items()}
    yearly_target = float(site.targets.sum() or 1)
    others: dict[str, Any] = {}
    totals: Counter[str] = Counter()
    bins: dict[str, Counter[int]] = {"energy_bin": Counter(), "storage_bin": Counter()}
    for file in files:
        months = database.query(
            "monthly",
            files=file,
            usable_limit=max(promised["dead_storage"].limit[0], site.min_storage * (1 - TOLERANCE)),
            energy_width=energy_width,
            firm_energy=firm_energy,
            **limits,
        )
        for name, values in months.to_pydict().items():
            others[name] = np.add(others.get(name, 0), values)
        cells = database.query(
            "yearly",
            files=file,
            energy_width=energy_width,
            storage_width=storage_width,
            last_energy_bin=2 * _BINS,
            last_storage_bin=_BINS - 1,
            tolerance=TOLERANCE,
            target_share=(site.targets / yearly_target).tolist(),
            yearly_target=yearly_target,
            **limits,
        )
        for cell in cells.to_pylist():
            for name, counts in bins.items():
                counts[cell.pop(name)] += cell["years"]
            totals.update({name: int(value) for name, value in cell.items()})

    years = totals["years"]
    monthly |= {name: {"met": others[name]} for name in STAND_INS}
    monthly["firm_energy_year"] = {"met": np.array([totals["firm_years"]])}
    undelivered = float(monthly["target"]["depth"] @ site.targets) / 1e9 / years / yearly_target
    variance = max(totals["undelivered_squared"] / 1e15 / years - undelivered**2, 0)
    summary = {
        "years": years,
        "mean_annual_energy": totals["energy"] / 1e6 * energy_width / years,
        "mean_yearly_firm_energy": totals["least_energy"] / 1e6 * energy_width / years,
        "mean_annual_spill": totals["spill"] / 1e6 * storage_width / years,
        "surplus_energy": (others["surplus_energy"] / 1e6 * energy_width / years).tolist(),
        "target_volume": 1 - undelivered,
        "target_volume_error": Z_95 * (variance / (years - 1)) ** 0.5,
        "years_without_shortfall": totals["target_years"] / years,
    }
    distributions = _histogram("closing_storage", bins["storage_bin"], storage_width)
    if site.has_plant:
        distributions += _histogram("yearly_firm_energy", bins["energy_bin"], energy_width)
    fans = database.query("fans", files=early, years=_FAN_YEARS).to_pylist()
    return Validation(_criterion_rows(site, monthly, years), distributions, fans, summary)
