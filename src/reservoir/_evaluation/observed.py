"""Past operation, set against the record's water balance and against each rule's replay."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from reservoir._model.site import Site
from reservoir._records.observed_file import QUANTITIES, Observations
from reservoir._records.series import MonthlyRecord
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row

SCORE_COLUMNS = "policy quantity months observed simulated bias nash_sutcliffe"
_FEWEST_MONTHS = 12


def _on(months: Ints, known: Ints, values: Floats) -> Floats:
    """The values of these months, with NaN for one that is not known."""
    at = np.searchsorted(known, months).clip(max=known.size - 1)
    return np.where(known[at] == months, values[at], np.nan)


def balance(site: Site, first_month: int, record: MonthlyRecord, past: Observations) -> dict[str, Floats]:
    """The closure error is the rise in storage that inflow, outflow and evaporation do not explain."""
    columns = {name: past.values.get(name, np.full(past.months.size, np.nan)) for name in QUANTITIES}
    inflow = _on(past.months, record.serial, record.inflow)
    start = np.append(np.nan, columns["storage"][:-1])
    evaporation = site.evaporation[(past.months + 1 - first_month) % MONTHS] * np.maximum(site.area(start), 0)
    error = columns["storage"] - start - (inflow - columns["outflow"] - evaporation)
    return columns | {"inflow": inflow, "evaporation": evaporation, "closure_error": error}


def observed_table(months: Ints, columns: Mapping[str, Floats]) -> pa.Table:
    year, month = np.divmod(months, MONTHS)
    known = {name: pa.array(values, mask=np.isnan(values)) for name, values in columns.items()}
    return pa.table({"year": year, "month": month + 1, **known})


def closure(columns: Mapping[str, Floats]) -> Row | None:
    """The closure error in all, where enough months have every term."""
    error, inflow = columns["closure_error"], columns["inflow"]
    known = ~np.isnan(error)
    if known.sum() < _FEWEST_MONTHS:
        return None
    # Were each storage that of its month's start, the next month's rise would match this month's flows.
    rise = np.diff(columns["storage"], append=np.nan)
    later = rise - (inflow - columns["outflow"] - columns["evaporation"])
    later = later[~np.isnan(later)]
    return {
        "months": int(known.sum()),
        "mean": float(error[known].mean()),
        "rms": float(np.sqrt(np.mean(error[known] ** 2))),
        "mean_inflow": float(inflow[known].mean()),
        "storage_is_of_the_start": bool(later.size and later.std() < error[known].std() / 2),
    }


def scores(past: Observations, replay: pa.Table) -> list[Row]:
    """Over the months that both have. Bias is the simulated mean over the observed, less 1."""
    if not replay.num_rows:
        return []
    column = {name: replay[name].to_numpy() for name in replay.column_names}
    months, outflow = MONTHS * column["year"] + column["month"] - 1, column["release"] + column["spill"]
    simulated = {"storage": column["storage_end"], "outflow": outflow, "energy": column["energy"]}
    rows = []
    for quantity, values in past.values.items():
        made = _on(past.months, months, simulated[quantity])
        both = ~np.isnan(made) & ~np.isnan(values)
        if not both.any():
            continue
        seen, made = values[both], made[both]
        observed, mean = float(seen.mean()), float(made.mean())
        row = {"quantity": quantity, "months": int(both.sum()), "observed": observed, "simulated": mean}
        spread = np.sum((seen - observed) ** 2) if np.ptp(seen) else 0
        efficiency = float(1 - np.sum((made - seen) ** 2) / spread) if spread else None
        rows.append(row | {"bias": mean / observed - 1 if observed else None, "nash_sutcliffe": efficiency})
    return rows
