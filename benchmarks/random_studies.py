"""Seeded studies far from the examples: from a pond of days to a lake of twelve years' inflow."""

from pathlib import Path
from typing import Any

import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.bisection import last_true
from reservoir._util.calendar import MONTHS

_RECORD_YEARS = 80
_YEARS_HELD = 0.01, 12


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _season(rng: np.random.Generator, amplitude: float) -> Floats:
    """With a mean of 1."""
    wave = np.exp(amplitude * np.cos(2 * np.pi * (np.arange(MONTHS) / MONTHS - rng.random())))
    return wave / wave.mean()


def _record(rng: np.random.Generator, dries_up: bool) -> Floats:
    """(years, 12): skewed, seasonal and persistent."""
    correlation, scores = rng.uniform(0.2, 0.8), np.zeros(_RECORD_YEARS * MONTHS)
    for month in range(1, len(scores)):
        scores[month] = correlation * scores[month - 1] + np.sqrt(1 - correlation**2) * rng.normal()
    flow = np.exp(rng.uniform(0.25, 0.8) * scores).reshape(-1, MONTHS) * _season(rng, rng.uniform(0.2, 1.4))
    if dries_up:
        flow = np.maximum(flow - np.quantile(flow, rng.uniform(0.1, 0.4)), 0)
    return flow * _log_uniform(rng, 5, 500) / flow.mean()


def _firm_yield(record: Floats, live: float, pattern: Floats) -> float:
    """The mean target that a plain tank keeps in nineteen years of twenty, in each month of the record."""

    def holds(draft: float) -> bool:
        storage, failures = live, np.zeros(MONTHS)
        for month, inflow in enumerate(record.ravel()):
            storage += inflow - draft * pattern[month % MONTHS]
            failures[month % MONTHS] += storage < 0
            storage = min(max(storage, 0), live)
        return failures.max() <= len(record) / 20

    return last_true(holds, 0, record.mean(), record.mean() / 200)


def random_study(number: int, folder: Path) -> dict[str, Any]:
    """Its settings. The record is written in `folder`."""
    rng = np.random.default_rng([2000, number])
    # Successive numbers step through the range of storages, so that any few of them span it.
    years_held = _YEARS_HELD[0] * (_YEARS_HELD[1] / _YEARS_HELD[0]) ** ((number * 0.618) % 1) ** 0.7
    record = _record(rng, dries_up=years_held > 0.2 and rng.random() < 0.35)
    lines = [f"{1940 + n // MONTHS},{n % MONTHS + 1},{flow:.5g}" for n, flow in enumerate(record.ravel())]
    (path := folder / f"river_{number}.csv").write_text("\n".join(["year,month,inflow", *lines]))

    mean, responsive, is_new = float(record.mean()), rng.random() < 0.5, rng.random() < 0.5
    capacity = MONTHS * mean * years_held
    dead, reserve = capacity * rng.uniform(0, 0.12), np.zeros(MONTHS)
    # No planned release can keep a small lake's reserve empty.
    if (responsive or years_held > 1) and rng.random() < 0.6:
        reserve = min(capacity, MONTHS * mean) * rng.uniform(0.03, 0.15) * _season(rng, rng.uniform(0, 0.8))
    pattern, has_plant = _season(rng, rng.uniform(0, 0.8)), rng.random() < 0.75
    draft = rng.uniform(0.15, 1.05) if has_plant else rng.uniform(0.55, 0.95 if is_new else 1.15)
    targets = draft * pattern * _firm_yield(record, capacity - dead - reserve.max(), pattern)
    levels = {
        name: float(rng.choice([0.8, 0.9, 0.95]))
        for name in ("dead_storage", "flood", "target", "firm_energy")
    }
    study: dict[str, Any] = {
        "name": f"Random {number}",
        "seed": 1,
        "inflow": {"record": {"path": str(path), "unit": "mcm"}},
        "dam": {
            "max_capacity" if is_new else "capacity": capacity,
            "initial_storage": dead + (capacity - dead) * rng.random() ** 2,
            "dead_storage": dead,
            "flood_reserve": reserve.tolist(),
        },
        "targets": targets.tolist(),
        "reliability": levels,
        "operation": {"release": "responsive" if responsive else "planned"},
        "policies": ["lifetime"],
    }
    if rng.random() < 0.25:
        town = 0.6 * float(targets.min())
        del study["targets"], levels["target"]
        study["demands"] = [
            {"name": "town", "volume": town, "reliability": 0.97, "turbined": bool(rng.random() < 0.5)},
            {"name": "farms", "volume": (targets - town).tolist(), "reliability": 0.8},
        ]
    if not has_plant:
        del levels["firm_energy"]
        return study
    head, rise = _log_uniform(rng, 10, 100), _log_uniform(rng, 0.05, 3)
    study["plant"] = {"head": {"intercept": head, "slope": head * rise / capacity}, "efficiency": 0.85}
    if rng.random() < 0.4:
        study["plant"]["max_flow"] = mean / 2.63 * rng.uniform(1, 3)
    if is_new or rng.random() < 0.3:
        energy = 2.3 * head * (1 + rise / 2) * mean * min(years_held, 1) ** 0.5  # roughly what it can promise
        study["economics"] = {
            "firm_energy_value": 1,
            "capacity_cost": rng.uniform(0.05, 0.8) * energy / capacity,
            "surplus_energy_value": rng.uniform(0.1, 0.6) if rng.random() < 0.4 else 0,
        }
    return study
