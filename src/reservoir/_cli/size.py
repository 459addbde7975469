"""Print the chance-constrained design of a study, without building anything."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from reservoir._util.calendar import MONTHS, month_labels
from reservoir._util.notes import Level, at_level
from reservoir._util.units import VOLUME, Units
from reservoir._util.wording import in_columns

if TYPE_CHECKING:
    from reservoir._runs.models import Models
    from reservoir._runs.study import Study
    from reservoir._solvers.ccp.design import Sizing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    parser.add_argument("--json", action="store_true", help="print the columns of ccp/design as JSON, in MCM")


def _lines(study: Study, design: Sizing, scale: str) -> list[str]:
    from reservoir._model.site import targets_of
    from reservoir._wording.reader import Reader
    from reservoir._wording.sentences import worded

    units = Units.of(study)
    reason, *notes = worded([design.reason, *design.notes], Reader(units))
    if not design.feasible:
        return [f"{study.name}: no fixed schedule is feasible.", reason, scale]
    unit, size = units.label(VOLUME), units.size(VOLUME)
    figures = [("capacity", (design.capacity or 0) / size, 2, unit)]
    if study.plant:
        figures.append(("firm energy", design.firm_energy or 0, 1, "MWh a month"))
    if design.net_benefit is not None:
        figures.append(("net benefit", design.net_benefit, 2, study.economics.currency))
    lines = [
        study.name,
        *(f"  {name:26}{in_columns([value], places)[0]} {label}" for name, value, places, label in figures),
        f"  dead-storage reliability  {design.dead_storage_reliability:.4f}",
        "",
        f"  month {'target':>11} {'release':>11} {'deficit':>11}  ({unit})",
    ]
    cells = in_columns(
        (water / size for water in (*targets_of(study), *design.releases, *design.deficits)), 2
    )
    for step, month in enumerate(month_labels(study.inflow.first_month, study.inflow.record is not None)):
        lines.append(f"  {month:5} " + " ".join(f"{cell:>11}" for cell in cells[step::MONTHS]))
    lines += ["", scale, *notes]
    if "ccp" not in study.policies:
        lines.append(
            "This is for a fixed schedule over one year. `reservoir run` solves the study's policies."
        )
    return lines


def _record_warnings(models: Models) -> list[str]:
    record = models.sources.record
    if record is None:
        return []
    from reservoir._records.reader import check_length

    doubts = [note.unlabelled for note in at_level(record.notes, Level.WARNING)]
    return [*doubts, *check_length(record, models.study.inflow.first_month)]


def run(arguments: argparse.Namespace) -> int:
    from reservoir._api.studies import load_study
    from reservoir._runs.models import Models
    from reservoir._wording.scale import scale_doubts, scale_sentence
    from reservoir._wording.sentences import worded

    study = load_study(arguments.study)
    models = Models(study)
    inflow = float(models.cumulative.mean[-1])
    for warning in (*scale_doubts(study, inflow), *_record_warnings(models)):
        print(f"Warning: {warning}", file=sys.stderr)
    design = models.design
    if arguments.json:
        print(json.dumps(worded(vars(design))))
    else:
        scale = scale_sentence(study, inflow, design.capacity if design.feasible else study.dam.capacity)
        print("\n".join(_lines(study, design, scale)))
    return 0
