"""This month's release, and the outlook for the next twelve months."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reservoir._api.arguments import check_study, number, past_of, step_of, volumes
from reservoir._api.policy import Policy, designed_for_life, rule_for, rule_of, solve_policy
from reservoir._model.promises import CRITERIA
from reservoir._model.site import site_of, targets_of
from reservoir._policies.registry import POLICIES, adviser_of, advisers
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._study.checks import largest_key
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTH_NAMES, MONTHS, calendar_months
from reservoir._util.errors import InputError
from reservoir._util.findings import Message, Sentence
from reservoir._util.notebook import quantity, summary_html
from reservoir._util.notes import Level, at_level
from reservoir._util.units import Units, volume
from reservoir._wording.sentences import worded

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from reservoir._runs.advice import Outlook, Situation


@dataclass(frozen=True, kw_only=True)
class Advice:
    """What `advise` returns.

    Attributes
    ----------
    release : float
        The month's planned release, MCM. Under responsive release, a wet month lets out more.
    policy, capacity, firm_energy
        The name of the rule that was followed, its dam (MCM) and its contract (MWh a month).
    month, storage, last_inflow, target
        The calendar month, and in MCM the storage and inflow that were taken and the month's target.
    water_value, water_value_unit
        What one more MCM in store is worth, and in what. None and empty for a rule that does not value it.
    chance_of_missing : dict
        For each promise, the chance of at least one miss in the next twelve months.
    outlook : pandas.DataFrame
        The chance of a miss by calendar month and promise.
    notes : list of str
    """

    policy: str
    capacity: float
    firm_energy: float
    month: int
    storage: float
    last_inflow: float
    release: float
    target: float
    water_value: float | None
    water_value_unit: str
    chance_of_missing: dict[str, float]
    _outlook: list[dict[str, Any]] = field(repr=False)
    notes: list[str]
    _findings: list[Message] = field(repr=False)  # the notes, for other units
    _in_money: bool = field(repr=False)

    @property
    def outlook(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._outlook).astype(dict.fromkeys(self.chance_of_missing, float))

    def to_dict(self) -> dict[str, Any]:
        """As `reservoir advise --json` prints it."""
        shown = (item for item in asdict(self).items() if item[0] not in ("_findings", "_in_money"))
        return {name.lstrip("_"): value for name, value in shown}

    def _repr_html_(self) -> str:
        chances = ", ".join(f"{name} {chance:.1%}" for name, chance in self.chance_of_missing.items())
        rows = {
            "Release": quantity(self.release, "MCM"),
            "Target": quantity(self.target, "MCM"),
            "Policy": self.policy,
            "Chance of a miss within a year": chances,
            "Notes": " ".join(self.notes),
        }
        return summary_html(f"Advice for {MONTH_NAMES[self.month - 1]}", rows)


def _ensemble(forecast: Any, month: int, units: Units) -> tuple[Floats | None, tuple[str, ...]]:
    """Its volumes by member and month, and any notes on how its file was read."""
    if forecast is None:
        return None, ()
    if isinstance(forecast, str | os.PathLike):
        from reservoir._records.forecast_file import read_ensemble

        return read_ensemble(Path(forecast), month, units)
    members = volumes("forecast", forecast)
    if members.ndim != 2 or not members.size or members.shape[1] > MONTHS:
        raise InputError("forecast: must have a row for each member, and a column for each of 1 to 12 months")
    return members, ()


def situation_of(
    study: Study, month: Any, storage: Any, last_inflow: Any, forecast: Any, past_inflows: Any, flag: str
) -> Situation:
    """Checked before any policy is solved, which can take seconds. Errors call the storage `flag`."""
    from reservoir._runs.advice import Situation

    step, storage = step_of(month, study), number("storage", storage)
    members, notes = _ensemble(forecast, month, Units.of(study))
    if not 0 <= storage <= study.dam.max_capacity:
        problem = f"{flag}: {{storage:typed}} is not between 0 and {largest_key(study)}; check its unit"
        raise InputError(Sentence(problem, storage=volume(storage)))
    past = past_of(last_inflow, past_inflows)
    return Situation(step, storage, past[-1] if past else None, members, tuple(past[:-1]), notes)


def cost_unit(study: Study, in_money: bool) -> str:
    return study.economics.currency if in_money else "penalty units"


def _findings(study: Study, policy: Policy, now: Situation, outlook: Outlook) -> Iterator[Message]:
    rule, solved = rule_of(policy), policy._solved
    if solved.reason:
        yield solved.reason
    doubts = at_level(policy.notes, Level.WARNING, Level.GRAVE)
    yield from (found for found in solved.notes if worded(found) in doubts)
    if study.operation.release == "responsive":
        saving = ", and may need a little less for its energy" if rule.curves and rule.firm_energy else ""
        yield Sentence(
            "The release is responsive, and this figure is for a month with no inflow. A wet month lets out "
            f"more to keep the lake down{saving}. The whole outflow should be about {{median:,.4g}}, and "
            "{low.bare:,.4g} to {high:,.4g} in 8 years of 10.",
            **dict(zip(("low", "median", "high"), map(volume, outlook.outflow), strict=True)),
        )
    if now.forecast is not None:
        yield f"Forecast: {now.forecast.shape[0]} members of {now.forecast.shape[1]} months."
        yield from now.forecast_notes
        if outlook.water_value is None:
            yield "This rule does not look at a forecast, which changes only the outlook."
    elif now.last_inflow is None:
        median = volume(outlook.last_inflow)
        yield Sentence("Last month's inflow was taken as its median, {median:,.4g}.", median=median)
    recalled, given = MONTHS + now.step, len(now.earlier) + (now.last_inflow is not None)
    if rule.selector.months_recalled > 1 and given < recalled:
        yield (
            f"Warning: this rule looks back {recalled} months, and was given {given}. The others were "
            "taken as their medians, which would hide a long drought. Give the past inflows."
        )
    if outlook.unheard_of:
        doubt = "Warning: an inflow given is outside all that this river is fitted to. Is it in {any.unit}?"
        yield Sentence(doubt, any=volume(0))


def advice_from(study: Study, policy: Policy, now: Situation, flag: str = "storage") -> Advice:
    from reservoir._model.rule import Classes
    from reservoir._runs.advice import follow, solve_again

    rule, pricing = rule_of(policy), policy._solved.pricing
    if not isinstance(rule.selector, Classes) or rule.selector.signal == "inflow_so_far":
        raise InputError(f"policy: {policy.name} needs the whole year's inflows; use its `release` method")
    if now.storage > rule.capacity:
        raise InputError(
            Sentence(
                "{flag}: {storage:typed} is more than the {policy} policy's dam holds, {capacity:at_most}; "
                "for an existing dam, set dam.capacity or operation.capacity",
                flag=flag,
                storage=volume(now.storage),
                policy=policy.name,
                capacity=volume(rule.capacity),
            )
        )
    site, generator = site_of(study), Models(study).generator
    # A programme's prices belong to the study that it was solved for.
    if pricing and policy._study == study and (section := POLICIES[policy.name].grid):
        grid = attrgetter(section)(study)
        outlook = solve_again(site, rule, pricing, grid, generator, study.seed, now)
    else:
        outlook = follow(site, rule, generator, study.seed, now)
    worth, price = outlook.water_value, pricing.money_a_cost if pricing else None
    lifelong = designed_for_life(policy)
    waived = [name for name, criterion in CRITERIA.items() if lifelong and criterion.year_end_only]
    promised = [name for name in outlook.missed_ever if name not in waived]
    months = calendar_months(calendar_months(study.inflow.first_month)[now.step])
    findings = list(_findings(study, policy, now, outlook))
    return Advice(
        policy=policy.name,
        capacity=rule.capacity,
        firm_energy=rule.firm_energy,
        month=months[0],
        storage=now.storage,
        last_inflow=outlook.last_inflow,
        release=outlook.release,
        target=float(targets_of(study)[now.step]),
        water_value=None if worth is None else worth * (price or 1),
        water_value_unit="" if worth is None else f"{cost_unit(study, bool(price))} per MCM",
        chance_of_missing={name: outlook.missed_ever[name] for name in promised},
        _in_money=bool(price),
        _outlook=[
            {"month": month, **{name: outlook.missed_by_month[name][ahead] for name in promised}}
            for ahead, month in enumerate(months)
        ],
        notes=list(map(str, worded(findings))),
        _findings=findings,
    )


def advise(
    study: Study,
    month: int,
    storage: float,
    last_inflow: float | None = None,
    forecast: ArrayLike | str | os.PathLike[str] | None = None,
    policy: str | Policy | None = None,
    *,
    past_inflows: ArrayLike | None = None,
) -> Advice:
    """This month's release, and the chance of missing each promise over the next twelve months.

    A steady dynamic programme is solved again from today, so it can act on a forecast. Any other rule is
    followed as it stands.

    Parameters
    ----------
    study
        The river, the site and the promises.
    month
        The calendar month that is beginning, 1 to 12.
    storage
        MCM in store now.
    last_inflow
        Last month's inflow, MCM. Default: its median.
    forecast
        An ensemble of inflows in MCM, as an array of (members, months) from this month on. Or a file,
        which is in the study's `units` unless it states its own.
    policy
        A name, or a `Policy` to save solving it again. Default: the first of "own", "adaptive" and
        "lifetime" that the study lists, and otherwise "markov".
    past_inflows
        In place of `last_inflow`: the monthly inflows up to last month, oldest first, MCM. A rule on the
        wetness index looks back to the start of the last planning year.

    Examples
    --------
    >>> import reservoir
    >>> advice = reservoir.advise(reservoir.example("flat_brook"), month=7, storage=55, policy="markov")
    >>> round(advice.release, 1), advice.target
    (8.0, 8.0)
    >>> advice.outlook.month[:3].tolist()
    [7, 8, 9]
    """
    check_study(study)
    now = situation_of(study, month, storage, last_inflow, forecast, past_inflows, "storage")
    if isinstance(policy, Policy):
        rule_for(study, policy)
    elif policy in (None, *advisers()):
        policy = solve_policy(study, policy or adviser_of(study))
    else:
        raise InputError(f"policy: must be a Policy or one of {', '.join(advisers())}, not {policy!r}")
    return advice_from(study, policy, now)
