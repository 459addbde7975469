"""What the stored traces of one policy say. Shards are read one at a time, so memory does not grow."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from reservoir._evaluation.database import Database, literal_paths
from reservoir._model.promises import CRITERIA, promises, steps_of
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import wilson
from reservoir._util.rows import Columns, Row, columns_of

_MONTHLY = (*CRITERIA, "target_available", "potential_energy")
_FAN_YEARS = 10_000
_BINS = 40


@dataclass(frozen=True)
class Validation:
    """Empty for a policy that has no rule."""

    criteria: list[Row]
    distributions: list[Row]
    fans: list[Row]
    summary: Row

    def tables(self) -> dict[str, Columns]:
        return {
            "criteria": columns_of(self.criteria, "criterion step simulated low high mean_depth worst_depth"),
            "distributions": columns_of(self.distributions, "quantity bin_from bin_to share"),
            "fans": columns_of(self.fans, "quantity step p05 p25 p50 p75 p95"),
        }


def _energy_width(reach: float, firm_energy: float) -> float:
    """The firm energy falls on an edge, so that years either side of it never share a bin."""
    width = max(reach, firm_energy) / _BINS or 1.0
    return firm_energy / round(firm_energy / width) if firm_energy > width else width


def _criterion_rows(site: Site, monthly: Mapping[str, Floats], years: int) -> list[Row]:
    rows = []
    for criterion in (*_MONTHLY, "firm_energy_year"):
        for step in steps_of(criterion, site):
            met = monthly[criterion][step - 1]
            low, high = map(float, wilson(met, years))
            row = {"criterion": criterion, "step": step, "simulated": met / years, "low": low, "high": high}
            if f"{criterion}_depth" in monthly and met < years:
                row["mean_depth"] = monthly[f"{criterion}_depth"][step - 1] / 1e9 / (years - met)
                row["worst_depth"] = monthly[f"{criterion}_worst"][step - 1]
            rows.append(row)
    return rows


def _histogram(quantity: str, counts: Counter[int], width: float) -> list[Row]:
    years = counts.total()
    return [
        {"quantity": quantity, "bin_from": bin * width, "bin_to": (bin + 1) * width, "share": count / years}
        for bin, count in sorted(counts.items())
    ]


def validate(site: Site, capacity: float, firm_energy: float, shards: Mapping[int, Path]) -> Validation:
    """`shards` holds each file by its first year."""
    database, promised = Database(), promises(site, capacity, firm_energy)
    early = literal_paths(path for first, path in shards.items() if first <= _FAN_YEARS)
    reach = database.query("energy_range", files=early, years=_FAN_YEARS)["reach"][0].as_py()
    energy_width, storage_width = _energy_width(reach, firm_energy), capacity / _BINS
    limits = {
        "target_limit": promised["target"].limit.tolist(),
        "energy_limit": promised["firm_energy"].limit[0],
    }
    monthly: dict[str, Any] = {}
    totals: Counter[str] = Counter()
    bins: dict[str, Counter[int]] = {"energy_bin": Counter(), "storage_bin": Counter()}
    for file in literal_paths(shards.values()):
        months: pa.Table = database.query(
            "monthly",
            files=file,
            dead_limit=promised["dead_storage"].limit[0],
            usable_limit=max(promised["dead_storage"].limit[0], site.min_storage * (1 - TOLERANCE)),
            flood_limit=promised["flood"].limit.tolist(),
            carryover_limit=promised["carryover"].limit[-1],
            targets=site.targets.tolist(),
            firm_energy=firm_energy,
            **limits,
        )
        for name, values in months.to_pydict().items():
            monthly[name] = (np.maximum if name.endswith("_worst") else np.add)(monthly.get(name, 0), values)
        cells = database.query(
            "yearly",
            files=file,
            energy_width=energy_width,
            storage_width=storage_width,
            last_energy_bin=2 * _BINS,
            last_storage_bin=_BINS - 1,
            tolerance=TOLERANCE,
            **limits,
        )
        for cell in cells.to_pylist():
            for name, counts in bins.items():
                counts[cell.pop(name)] += cell["years"]
            totals.update({name: int(value) for name, value in cell.items()})

    years = totals["years"]
    monthly["firm_energy_year"] = np.full(MONTHS, totals["firm_years"])
    undelivered = float(monthly["target_depth"] @ site.targets) / 1e9 / years
    summary = {
        "years": years,
        "mean_annual_energy": totals["energy"] / 1e6 * energy_width / years,
        "mean_yearly_firm_energy": totals["least_energy"] / 1e6 * energy_width / years,
        "mean_annual_spill": totals["spill"] / 1e6 * storage_width / years,
        "target_volume": 1 - undelivered / float(site.targets.sum() or 1),
        "years_without_shortfall": totals["target_years"] / years,
    }
    distributions = _histogram("closing_storage", bins["storage_bin"], storage_width)
    if site.has_plant:
        distributions += _histogram("yearly_firm_energy", bins["energy_bin"], energy_width)
    fans = database.query("fans", files=early, years=_FAN_YEARS).to_pylist()
    return Validation(_criterion_rows(site, monthly, years), distributions, fans, summary)
