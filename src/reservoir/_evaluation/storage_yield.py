"""The classical answers on the record: sequent-peak storage, and storage, yield and reliability.

As is usual, the reservoir starts full (again after each gap), has no evaporation or dead storage, and
releases the demand or all that it has. Reliability is the share of months in which the demand is met.
"""

from collections.abc import Callable

import numpy as np

from reservoir._evaluation.replay import History
from reservoir._inflows.droughts import deepest_drawdown
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.physics import Limits, draw, fill
from reservoir._records.series import MonthlyRecord
from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel
from reservoir._util.rows import Row

COLUMNS = "demand reliability yield storage"
RELIABILITIES = (0.8, 0.9, 0.95, 0.99, 1.0)
_YIELD_SHARES = np.arange(1, 20) / 20
_SYNTHETIC_YEARS = 1000


def sequent_peak(history: History, demand: Floats) -> float:
    """The least storage that never fails a demand by step. The last month counts like any other."""
    net = history.record.inflow - demand[history.steps]
    return max(float(deepest_drawdown(net[part])) for part in history.stretches)


@kernel
def _months_met(inflow: Floats, demand: Floats, limits: Limits) -> int:
    storage, met = limits.capacity, 0
    for month in range(len(inflow)):
        release, _, storage = draw(limits, fill(storage, inflow[month], 0.0)[2], demand[month])
        met += release >= demand[month] * (1 - 1e-12)
    return met


def time_reliability(history: History, demand: Floats, capacity: float) -> float:
    inflow, wanted = history.record.inflow, demand[history.steps]
    tank = Limits(float(capacity))
    return sum(_months_met(inflow[part], wanted[part], tank) for part in history.stretches) / len(inflow)


def _edge(holds: Callable[[float], bool], safe: float, unsafe: float) -> float:
    return unsafe if holds(unsafe) else last_true(holds, safe, unsafe, 3e-10 * abs(unsafe - safe))


def storage_for(history: History, demand: Floats, reliability: float) -> float:
    def holds(capacity: float) -> bool:
        return time_reliability(history, demand, capacity) >= reliability

    return _edge(holds, sequent_peak(history, demand), 0.0)


def yield_for(history: History, capacity: float, reliability: float) -> float:
    def holds(demand: float) -> bool:
        return time_reliability(history, np.full(MONTHS, demand), capacity) >= reliability

    return _edge(holds, 0.0, capacity + float(history.record.inflow.max()))


def _row(demand: str, reliability: float, flow: float, storage: float) -> Row:
    return {"demand": demand, "reliability": reliability, "yield": flow, "storage": storage}


def storage_yield_rows(history: History, targets: Floats, max_capacity: float) -> list[Row]:
    """Storages for steady yields and for the study's targets, and the steady yield of the largest dam."""
    mean = max(float(history.record.inflow.mean()), 0.0)
    demands = [("steady", np.full(MONTHS, share * mean)) for share in _YIELD_SHARES]
    if targets.any():
        demands.append(("targets", targets))
    rows = []
    for reliability in RELIABILITIES:
        for name, demand in demands:
            rows.append(_row(name, reliability, demand.mean(), storage_for(history, demand, reliability)))
        most = yield_for(history, max_capacity, reliability)
        rows.append(_row("largest_dam", reliability, most, max_capacity))
    return rows


def synthetic_yield_rows(generator: Generator) -> list[Row]:
    """Storages for steady yields, without a record. None meets every month of an endless river."""
    inflow = generator.runs(0, Stream.FIT_CHECK, 1, _SYNTHETIC_YEARS).inflow.ravel()
    year, step = np.divmod(np.arange(inflow.size), MONTHS)
    history = History(MonthlyRecord(year, step + 1, inflow), first_month=1)
    return [
        _row("steady", reliability, flow, storage_for(history, np.full(MONTHS, flow), reliability))
        for reliability in RELIABILITIES
        if reliability < 1
        for flow in _YIELD_SHARES * max(float(inflow.mean()), 0.0)
    ]
