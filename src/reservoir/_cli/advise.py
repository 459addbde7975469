"""Advise on this month's release, with the outlook for the next twelve months.

It follows the first of `own`, `adaptive` and `lifetime` that the study lists, and otherwise `markov`. A
design is taken as stored, if that is up to date.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reservoir._policies.registry import POLICIES, adviser_of, advisers
from reservoir._util.calendar import MONTH_NAMES, MONTHS
from reservoir._util.errors import InputError
from reservoir._util.findings import in_units
from reservoir._util.units import VOLUME, Units
from reservoir._util.wording import in_columns

if TYPE_CHECKING:
    from reservoir._api.advice import Advice
    from reservoir._api.policy import Policy
    from reservoir._runs.study import Study


def _month(text: str) -> int:
    from reservoir._records.words import month_number

    month = int(text) if text.isdecimal() else month_number(text)
    if month is None or not 1 <= month <= MONTHS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a month; give 1 to 12, or its name")
    return month


def _volume(text: str) -> float:
    try:
        if abs(volume := float(text)) < math.inf:
            return volume
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a volume; give a plain number")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY", type=Path, help="the study file")
    add("--month", metavar="M", type=_month, required=True, help="the calendar month that is beginning")
    add(
        "--storage",
        metavar="S",
        type=_volume,
        required=True,
        help="in store now, in the study's unit of volume",
    )
    add("--last-inflow", metavar="I", type=_volume, help="last month's inflow (default: its median)")
    add(
        "--past-inflows",
        metavar="I,I,...",
        type=lambda text: [_volume(part) for part in text.split(",")],
        help="in place of --last-inflow: the months up to the last, oldest first, for a rule on the wetness",
    )
    add("--forecast", metavar="FILE", type=Path, help="an ensemble: a row or a column for each member")
    add("--policy", choices=advisers(), help="the rule to follow")
    add("--json", action="store_true", help="print JSON, in MCM")


def _policy(study: Study, name: str) -> Policy:
    """A design takes a search, so a stored one is preferred."""
    from reservoir._api.policy import policy_of, solve_policy

    if POLICIES[name].chooses_dam:
        from reservoir._workflow.freshness import is_up_to_date

        if name in study.policies and is_up_to_date(study, f"policies/{name}.parquet"):
            from reservoir._store.policy import stored_policy

            return policy_of(study, stored_policy(Path(study.output or "", "policies", f"{name}.parquet")))
        print(
            f"{study.output} holds no up-to-date {name} design, so one is being searched for. "
            "`reservoir run` would store it for next time.",
            file=sys.stderr,
        )
    return solve_policy(study, name)


def _advice(arguments: argparse.Namespace, study: Study, units: Units) -> Advice:
    from reservoir._api.advice import advice_from, situation_of

    storage = units.to_metric(arguments.storage, VOLUME)
    last_inflow = arguments.last_inflow and units.to_metric(arguments.last_inflow, VOLUME)
    past = arguments.past_inflows and [units.to_metric(inflow, VOLUME) for inflow in arguments.past_inflows]
    try:
        now = situation_of(
            study, arguments.month, storage, last_inflow, arguments.forecast, past, "--storage"
        )
        return advice_from(study, _policy(study, arguments.policy or adviser_of(study)), now, "--storage")
    except InputError as error:
        raise InputError(*(in_units(problem, units) for problem in error.problems)) from None


def _lines(study: Study, advice: Advice, units: Units) -> list[str]:
    from reservoir._api.advice import cost_unit
    from reservoir._wording.reader import Reader
    from reservoir._wording.sentences import worded

    def row(label: str, shares: dict[str, Any]) -> str:
        cells = (
            "" if shares[name] is None else f"{shares[name]:.1%}" for name in answer["chance_of_missing"]
        )
        return f"{label:14}" + "".join(map(str.rjust, cells, widths))

    answer = advice.to_dict()
    headings = [name.replace("_", " ") for name in answer["chance_of_missing"]]
    widths = [max(14, len(heading) + 2) for heading in headings]
    name = MONTH_NAMES[answer["month"] - 1]
    recurring = ", as the present value of having it at this point of every year" if advice._in_money else ""
    unit, size = units.label(VOLUME), units.size(VOLUME)
    worth, per = answer["water_value"], f"{cost_unit(study, advice._in_money)} per {unit}"
    notes = worded(advice._findings, Reader(units))
    (capacity,) = in_columns([answer["capacity"] / size], 1)
    release, target = in_columns([answer["release"] / size, answer["target"] / size], 2)
    contract = f", {answer['firm_energy']:,.0f} MWh a month" if answer["firm_energy"] else ""
    return [
        f"Release {release} {unit} in {name} (target {target}).",
        f"Rule: {answer['policy']}, for a dam of {capacity} {unit}{contract}.",
        *([f"Stored water is worth {worth * size:.4g} {per}{recurring}."] if worth is not None else []),
        "",
        "Chance of missing each promise",
        " " * 14 + "".join(map(str.rjust, headings, widths)),
        *(row(MONTH_NAMES[month["month"] - 1], month).rstrip() for month in answer["outlook"]),
        row("at least once", answer["chance_of_missing"]),
        *(["", *notes] if notes else []),
    ]


def run(arguments: argparse.Namespace) -> int:
    from reservoir._api.studies import load_study

    study = load_study(arguments.study)
    units = Units.of(study)
    advice = _advice(arguments, study, units)
    print(json.dumps(advice.to_dict()) if arguments.json else "\n".join(_lines(study, advice, units)))
    return 0
