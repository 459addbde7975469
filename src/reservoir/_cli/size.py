"""Print the chance-constrained design of a study, without building anything."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from reservoir._util.calendar import month_labels

if TYPE_CHECKING:
    from reservoir._runs.models import Models
    from reservoir._runs.study import Study
    from reservoir._solvers.ccp.design import Design


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    parser.add_argument("--json", action="store_true", help="print the columns of ccp/design as JSON")


def _lines(study: Study, design: Design) -> list[str]:
    from reservoir._model.site import targets_of

    if not design.feasible:
        return [f"{study.name}: no fixed schedule is feasible.", design.reason]
    lines = [study.name, f"  capacity                  {design.capacity:,.2f} MCM"]
    if study.plant:
        lines.append(f"  firm energy               {design.firm_energy:,.1f} MWh a month")
    if design.net_benefit is not None:
        lines.append(f"  net benefit               {design.net_benefit:,.2f} {study.economics.currency}")
    lines += [
        f"  dead-storage reliability  {design.dead_storage_reliability:.4f}",
        "",
        f"  month {'target':>11} {'release':>11} {'deficit':>11}  (MCM)",
    ]
    months = month_labels(study.inflow.first_month, study.inflow.record is not None)
    for month, *volumes in zip(months, targets_of(study), design.releases, design.deficits, strict=True):
        lines.append(f"  {month:5} " + " ".join(f"{volume:11,.2f}" for volume in volumes))
    return [*lines, "", *design.notes]


def _record_warnings(models: Models) -> list[str]:
    record = models.sources.record
    if record is None:
        return []
    from reservoir._records.reader import check_length, doubts_among

    return [*doubts_among(record.notes), *check_length(record, models.study.inflow.first_month)]


def run(arguments: argparse.Namespace) -> int:
    from reservoir._api import load_study
    from reservoir._runs.models import Models

    study = load_study(arguments.study)
    models = Models(study)
    design = models.design
    for warning in _record_warnings(models):
        print(f"Warning: {warning}", file=sys.stderr)
    print(json.dumps(asdict(design)) if arguments.json else "\n".join(_lines(study, design)).rstrip())
    return 0
