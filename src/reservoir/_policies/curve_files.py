"""Rule curves as a table that an operator can pin up, and as YAML that a study can take."""

from __future__ import annotations

import csv
import io
from typing import TYPE_CHECKING

import numpy as np
import yaml

from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.units import LENGTH, VOLUME, Units

if TYPE_CHECKING:
    from reservoir._model.rule import Rule
    from reservoir._study.schema import Settings

_YAML_HEADING = (
    "# Paste these lines under `operation:` to run them as the policy `own`. Twelve values start at\n"
    "# inflow.first_month. Storages are in MCM: for a study in other units, take them from the CSV table.\n"
)


def curves_csv(study: Settings, rule: Rule) -> str:
    """A row for each month, and a column for each curve: as a storage and, with a survey, as a level."""
    curves, levels, units = rule.curves, study.dam.levels, Units(vars(study.units))
    assert curves
    names = ["top of the pool"] + [
        f"zone {number}: below this release {100 * water:.3g}% of the target"
        + f" and make {100 * energy:.3g}% of the firm energy" * bool(rule.firm_energy)
        for number, (water, energy) in enumerate(zip(curves.target, curves.firm_energy, strict=True), start=1)
    ]
    storages = dict(zip(names, [curves.top, *curves.below], strict=True))
    volume, length = units.label(VOLUME), units.label(LENGTH)
    columns = {f"{name}; storage ({volume})": one / units.size(VOLUME) for name, one in storages.items()}
    if levels:
        columns |= {
            f"{name}; level ({length})": np.interp(one, levels.storage, levels.elevation) / units.size(LENGTH)
            for name, one in storages.items()
        }
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["step", "month", *columns])
    for step, month in enumerate(calendar_months(study.inflow.first_month)):
        writer.writerow([step + 1, MONTH_NAMES[month - 1], *(f"{one[step]:.6g}" for one in columns.values())])
    return text.getvalue()


def curves_yaml(rule: Rule) -> str:
    curves = rule.curves
    assert curves
    zones = [
        {"below": below.tolist(), "target": float(water), "firm_energy": float(energy)}
        for below, water, energy in zip(curves.below, curves.target, curves.firm_energy, strict=True)
    ]
    operation = {
        "capacity": rule.capacity,
        "firm_energy": rule.firm_energy,
        "rule": {"top": curves.top.tolist(), "zones": zones},
    }
    return _YAML_HEADING + yaml.safe_dump(operation, sort_keys=False, default_flow_style=None, width=200)
