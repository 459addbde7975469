"""Rule curves as a table that an operator can pin up, and as YAML that a study can take."""

import csv
import io
from textwrap import indent

import numpy as np
import yaml

from reservoir._model.rule import Rule
from reservoir._study.hints import Settings
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.units import LENGTH, METRIC, VOLUME, Units

_PASTE = (
    "# Paste these lines under `operation:` to run them as the policy `own`.\n"
    "# Storages are in {volume}. Twelve values start at inflow.first_month.\n"
)
_NOT_THESE = (
    "# These storages are in MCM, but the study is in {volume}, so do NOT paste them into it.\n"
    "# Take the lines at the end of this file instead, without their #.\n"
)


def curves_csv(study: Settings, rule: Rule) -> str:
    """A row for each month, and a column for each curve: as a storage and, with a survey, as a level."""
    curves, levels, units = rule.curves, study.dam.levels, Units.of(study)
    assert curves
    names = ["top of the pool"]
    for number, (water, energy) in enumerate(zip(curves.target, curves.firm_energy, strict=True), start=1):
        contract = f" and make {100 * energy:.3g}% of the firm energy" if rule.firm_energy else ""
        names.append(f"zone {number}: below this release {100 * water:.3g}% of the target{contract}")
    storages = dict(zip(names, [curves.top, *curves.below], strict=True))
    volume, length = units.label(VOLUME), units.label(LENGTH)
    columns = {f"{name}; storage ({volume})": curve / units.size(VOLUME) for name, curve in storages.items()}
    if levels:
        columns |= {
            f"{name}; level ({length})": np.interp(curve, levels.storage, levels.elevation)
            / units.size(LENGTH)
            for name, curve in storages.items()
        }
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["step", "month", *columns])
    for step, month in enumerate(calendar_months(study.inflow.first_month)):
        writer.writerow(
            [step + 1, MONTH_NAMES[month - 1], *(f"{column[step]:.6g}" for column in columns.values())]
        )
    return text.getvalue()


def _operation(rule: Rule, units: Units) -> str:
    def volumes(storages: Floats) -> list[float]:
        return [units.from_metric(storage, VOLUME) for storage in storages.tolist()]

    curves = rule.curves
    assert curves
    zones = [
        {"below": volumes(below), "target": float(water), "firm_energy": float(energy)}
        for below, water, energy in zip(curves.below, curves.target, curves.firm_energy, strict=True)
    ]
    operation = {
        "capacity": units.from_metric(rule.capacity, VOLUME),
        "firm_energy": rule.firm_energy,
        "rule": {"top": volumes(curves.top), "zones": zones},
    }
    return yaml.safe_dump(operation, sort_keys=False, default_flow_style=None, width=300)


def curves_yaml(study: Settings, rule: Rule) -> str:
    """In MCM, as every stored result is. A study in another unit also gets the lines that it can take."""
    units = Units.of(study)
    paste = _PASTE.format(volume=units.label(VOLUME))
    if units.size(VOLUME) == 1:
        return paste + _operation(rule, METRIC)
    warning = _NOT_THESE.format(volume=units.label(VOLUME))
    return f"{warning}{_operation(rule, METRIC)}\n{paste}{indent(_operation(rule, units), '# ')}"
