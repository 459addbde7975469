"""Advise on this month's release, with the outlook for the next twelve months.

It follows the adaptive design, as stored if that is up to date. A study that does not list `adaptive` follows
`markov`.
"""

from __future__ import annotations

import argparse
import json
import math
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reservoir._util.calendar import MONTH_NAMES, MONTHS, calendar_months
from reservoir._util.errors import InputError

if TYPE_CHECKING:
    from reservoir._model.solved import SolvedPolicy
    from reservoir._runs.models import Models

_PENALTY_UNITS = "penalty units"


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
    raise argparse.ArgumentTypeError(f"{text!r} is not a volume; give a plain number of MCM")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY", type=Path, help="the study file")
    add("--month", metavar="M", type=_month, required=True, help="the calendar month that is beginning")
    add("--storage", metavar="S", type=_volume, required=True, help="MCM in store now")
    add("--last-inflow", metavar="I", type=_volume, help="last month's inflow, MCM (default: its median)")
    add("--forecast", metavar="FILE", type=Path, help="an ensemble in MCM: a row a member, a column a month")
    add("--policy", choices=("adaptive", "markov"), help="the rule to follow")
    add("--json", action="store_true", help="print JSON")


@contextmanager
def _dry_run(file: Path) -> Iterator[subprocess.Popen[bytes]]:
    """The workflow alone knows whether a stored rule is fresh. It is asked while the rest gets ready."""
    command = [sys.executable, "-P", "-m", "reservoir", "run", str(file.absolute())]
    command += ["--cores", "1", "--dry-run", "--until", "solve_adaptive"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        try:
            yield process
        finally:
            process.kill()


def _adaptive_policy(dry_run: subprocess.Popen[bytes], models: Models) -> SolvedPolicy:
    from reservoir._store.policy import stored_policy

    log, _ = dry_run.communicate()
    if "adaptive" in models.study.policies and dry_run.returncode == 0 and b"\nNothing to be done" in log:
        return stored_policy(Path(models.study.output or "", "policies", "adaptive.parquet"))
    print(
        f"{models.study.output} holds no up-to-date adaptive design, so one is being searched for. "
        "`reservoir run` would store it for next time.",
        file=sys.stderr,
    )
    return models.policy("adaptive")


def _answer(arguments: argparse.Namespace, dry_run: subprocess.Popen[bytes]) -> dict[str, Any]:
    from reservoir._api import load_study
    from reservoir._model.site import site_of
    from reservoir._records.forecast_file import read_forecast
    from reservoir._runs.advice import Situation, advise
    from reservoir._runs.models import Models

    study, month, storage = load_study(arguments.study), arguments.month, arguments.storage
    forecast = read_forecast(arguments.forecast, month) if arguments.forecast else None
    if not 0 <= storage <= study.dam.max_capacity:
        raise InputError(f"--storage: {storage:g} is not between 0 and dam.max_capacity; give it in MCM")
    models = Models(study)
    name = arguments.policy or ("adaptive" if "adaptive" in study.policies else "markov")
    policy = _adaptive_policy(dry_run, models) if name == "adaptive" else models.policy(name)
    rule, pricing = policy.rule, policy.pricing
    if rule is None or pricing is None:
        raise InputError(policy.reason)
    if storage > rule.capacity:
        key = "adaptive" if name == "adaptive" else "operation"
        raise InputError(
            f"--storage: {storage:g} is more than the {name} policy's dam holds, {rule.capacity:g} MCM; "
            f"for an existing dam, set {key}.capacity"
        )
    now = Situation((month - study.inflow.first_month) % MONTHS, storage, arguments.last_inflow, forecast)
    advice = advise(
        site_of(study), rule, pricing, getattr(study.sdp, name), models.generator, study.seed, now
    )
    notes = [*filter(None, [policy.reason]), *policy.notes]
    if forecast is not None:
        notes.append(f"Forecast: {forecast.shape[0]} members of {forecast.shape[1]} months, in MCM.")
    elif arguments.last_inflow is None:
        notes.append(f"Last month's inflow was taken as its median, {advice.last_inflow:,.4g} MCM.")
    if advice.unheard_of:
        notes.append("Warning: an inflow given is outside all that this river is fitted to. Is it in MCM?")
    unit = study.economics.currency if pricing.money_a_cost else _PENALTY_UNITS
    return {
        "policy": name,
        "capacity": rule.capacity,
        "firm_energy": rule.firm_energy,
        "month": month,
        "storage": storage,
        "last_inflow": advice.last_inflow,
        "release": advice.release,
        "target": float(site_of(study).targets[now.step]),
        "water_value": advice.water_value * (pricing.money_a_cost or 1),
        "water_value_unit": f"{unit} per MCM",
        "chance_of_missing": advice.missed_ever,
        "outlook": [
            {
                "month": number,
                **{criterion: shares[ahead] for criterion, shares in advice.missed_by_month.items()},
            }
            for ahead, number in enumerate(calendar_months(month))
        ],
        "notes": notes,
    }


def _lines(answer: dict[str, Any]) -> list[str]:
    def row(label: str, shares: dict[str, Any]) -> str:
        cells = (
            "" if shares[name] is None else f"{shares[name]:.1%}" for name in answer["chance_of_missing"]
        )
        return f"{label:14}" + "".join(f"{cell:>14}" for cell in cells)

    name = MONTH_NAMES[answer["month"] - 1]
    in_money = not answer["water_value_unit"].startswith(_PENALTY_UNITS)
    recurring = ", as the present value of having it at this point of every year" * in_money
    contract = f", {answer['firm_energy']:,.0f} MWh a month" if answer["firm_energy"] else ""
    return [
        f"Release {answer['release']:,.2f} MCM in {name} (target {answer['target']:,.2f}).",
        f"Rule: {answer['policy']}, for a dam of {answer['capacity']:,.1f} MCM{contract}.",
        f"Stored water is worth {answer['water_value']:.4g} {answer['water_value_unit']}{recurring}.",
        "",
        "Chance of missing each promise",
        " " * 14 + "".join(f"{name.replace('_', ' '):>14}" for name in answer["chance_of_missing"]),
        *(row(MONTH_NAMES[month["month"] - 1], month).rstrip() for month in answer["outlook"]),
        row("at least once", answer["chance_of_missing"]),
        *(["", *answer["notes"]] if answer["notes"] else []),
    ]


def run(arguments: argparse.Namespace) -> int:
    with _dry_run(arguments.study) as dry_run:
        answer = _answer(arguments, dry_run)
    print(json.dumps(answer) if arguments.json else "\n".join(_lines(answer)))
    return 0
