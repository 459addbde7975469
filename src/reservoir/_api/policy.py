"""A release rule with its dam: solved, or made from a function."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, is_dataclass
from typing import TYPE_CHECKING

import numpy as np

from reservoir._api.arguments import check_study, number, past_of, step_of, volumes, whole
from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._policies.footprint import oversized_grid
from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import NO_CONTRACT, NO_DAM, dam_and_contract, leaves_open
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._util.calendar import MONTHS, calendar_months
from reservoir._util.errors import InputError
from reservoir._util.findings import Message
from reservoir._util.notebook import quantity, summary_html
from reservoir._wording.sentences import worded

if TYPE_CHECKING:
    import altair as alt
    import pyarrow as pa

    from reservoir._model.rule import Rule


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A release rule with the dam and contract that it serves.

    Make one with `solve_policy` or `Policy.from_function`. Two are equal if they have the same name, dam,
    contract and rule.

    Attributes
    ----------
    name : str
    feasible : bool
        False if it has no dam to serve, or is a design that misses a promise.
    reason : str
        Why it is not feasible; otherwise empty.
    capacity : float
        MCM; None if there is no rule.
    firm_energy : float
        MWh a month; None if there is no rule.
    notes : tuple of str
        What a planner should know before relying on it.
    """

    name: str
    feasible: bool
    reason: str
    capacity: float | None
    firm_energy: float | None
    notes: tuple[str, ...]
    _solved: SolvedPolicy = field(repr=False, compare=False)
    _study: Study = field(repr=False, compare=False)
    _digest: str = field(repr=False)

    @classmethod
    def from_function(
        cls,
        study: Study,
        function: Callable[[int, float], float],
        *,
        name: str = "custom",
        capacity: float | None = None,
        firm_energy: float | None = None,
        storages: int = 2001,
    ) -> Policy:
        """A rule of your own, which then runs in the same simulator as any other.

        The function is called once for each month and storage of an even grid, and read by straight lines in
        between. A step in it is therefore spread over one cell, a two-thousandth of the capacity by default.

        Parameters
        ----------
        study
            Gives the planning year and, as for any operating policy, the dam and contract.
        function
            Takes the calendar month (1 to 12) and the storage as it starts (MCM), and returns the planned
            release (MCM).
        name
            What tables call the policy.
        capacity, firm_energy
            Another dam (MCM) or contract (MWh a month) than the study's.
        storages
            Points in the grid, from empty to full.

        Examples
        --------
        >>> import reservoir
        >>> study = reservoir.example("sai_buri")
        >>> hedging = reservoir.Policy.from_function(study, lambda month, storage: min(80, storage / 5))
        >>> hedging.capacity, hedging.release(month=7, storage=300)
        (2000.0, 60.0)
        """
        from reservoir._model.rule import Classes, Rule

        check_study(study)
        capacity, firm_energy, notes = _served(study, capacity, firm_energy)
        grid = np.linspace(0, capacity, whole("storages", storages, 2)).tolist()

        def planned(month: int, storage: float) -> float:
            where = f"function({month}, {storage:g})"
            given = function(month, storage)
            # `np.where` and its like return an array with no dimensions.
            given = given[()] if isinstance(given, np.ndarray) else given
            if (release := number(where, given)) < 0:
                raise InputError(f"{where}: a release cannot be {release:g}; return 0 or more")
            return release

        months = calendar_months(study.inflow.first_month)
        releases = np.array([[planned(month, storage) for storage in grid] for month in months])
        rule = Rule(capacity, firm_energy, Classes(), releases)
        return policy_of(study, SolvedPolicy(str(name), rule, notes=notes))

    def release(
        self,
        month: int,
        storage: float,
        last_inflow: float | None = None,
        *,
        year_so_far: Sequence[float] | None = None,
        past_inflows: Sequence[float] | None = None,
        inflow: float = 0.0,
    ) -> float:
        """The release that the rule plans, MCM. The outlet and the water that there is may then cut it.

        Parameters
        ----------
        month
            The calendar month that is beginning, 1 to 12.
        storage
            MCM in store as it begins. For `aggregated`, as its stage began.
        last_inflow
            Last month's inflow, MCM, for a rule that looks at it. Default: the middle one of its classes.
        year_so_far
            The inflow of each earlier month of this planning year, MCM. `restricted` and `aggregated` need
            it.
        past_inflows
            In place of `last_inflow`, for a rule on the wetness index: the monthly inflows from the start of
            the last planning year to last month, MCM. Earlier months that are left out count as medians.
        inflow
            This month's inflow, MCM. Only a responsive release looks at it, to keep the lake down.

        Examples
        --------
        >>> import reservoir
        >>> policy = reservoir.solve_policy(reservoir.example("flat_brook"), "markov")
        >>> round(policy.release(month=7, storage=55, last_inflow=4), 1)
        8.0
        """
        from reservoir._runs.advice import release_asked

        rule, step, storage = rule_of(self), step_of(month, self._study), number("storage", storage)
        if not 0 <= storage <= rule.capacity:
            raise InputError(f"storage: {storage:g} is not between 0 and the capacity, {rule.capacity:g} MCM")
        row = self._row(step, past_of(last_inflow, past_inflows), year_so_far)
        return release_asked(site_of(self._study), rule, row, step, storage, number("inflow", inflow))

    def _row(self, step: int, past: list[float], year_so_far: Sequence[float] | None) -> int:
        from reservoir._model.rule import Classes, first_rows, rows_for, states_after

        selector, year = rule_of(self).selector, np.zeros((1, MONTHS))
        if year_so_far is not None:
            if (earlier := volumes("year_so_far", year_so_far)).shape != (step,):
                raise InputError(f"year_so_far: give {step} inflows, from inflow.first_month to last month")
            year[0, :step], past = earlier, past or earlier.tolist()
        if not isinstance(selector, Classes) or selector.signal not in ("last_inflow", "wetness"):
            if year_so_far is None and selector.counts[step] > 1:
                raise InputError(
                    f"year_so_far: {self.name} looks at this year's inflows; give the {step} so far"
                )
            return int(rows_for(selector, np.zeros(1), year)[0, step])
        middle = selector.counts[step] // 2
        state = states_after(selector, step, np.array(past), np.empty((1, 0)))[0, 0] if past else middle
        return int(first_rows(selector)[step] + state)

    def to_table(self) -> pa.Table:
        """The rule as an Arrow table, with the columns of `policies/<name>.parquet`. Volumes are MCM.

        Examples
        --------
        >>> import reservoir
        >>> reservoir.solve_policy(reservoir.example("sai_buri"), "ccp").to_table().column_names[:4]
        ['step', 'state', 'storage', 'release']
        """
        from reservoir._policies.table import policy_table

        return policy_table(self._solved)[0]

    def plot(self) -> alt.TopLevelMixin:
        """An Altair chart: rule curves through the year, or else release against storage in each month.

        Examples
        --------
        >>> import reservoir
        >>> chart = reservoir.solve_policy(reservoir.example("flat_brook"), "standard").plot()
        >>> chart.title
        'standard: planned release in each month'
        """
        from reservoir._api.plots import rule_chart

        return rule_chart(self.name, rule_of(self), self._study.inflow.first_month)

    def _repr_html_(self) -> str:
        rows = {
            "Rule": POLICIES[self.name].description if self.name in POLICIES else "",
            "Not feasible": self.reason,
            "Capacity": quantity(self.capacity, "MCM"),
            "Firm energy": quantity(self.firm_energy or None, "MWh a month"),
            "Notes": " ".join(self.notes),
        }
        return summary_html(f"Policy: {self.name}", rows)


def _served(
    study: Study, capacity: float | None, firm_energy: float | None
) -> tuple[float, float, tuple[Message, ...]]:
    """The dam and contract of a rule made by hand, and any note on them."""

    if capacity is not None:
        study = study.replace({"dam.capacity" if study.dam.capacity else "operation.capacity": capacity})
    if firm_energy is not None:
        study = study.replace({"operation.firm_energy": firm_energy})
    capacity, firm_energy = dam_and_contract(study, Models(study).design if leaves_open(study) else None)
    if capacity is None:
        raise InputError(worded(NO_DAM))
    return capacity, firm_energy or 0.0, (NO_CONTRACT,) if firm_energy is None else ()


def _contents(part: object) -> Iterator[bytes]:
    """By value, down through a rule's selector and curves to their arrays."""
    if is_dataclass(part) or isinstance(part, tuple):
        for inner in part if isinstance(part, tuple) else vars(part).values():
            yield from _contents(inner)
    elif part is not None:
        array = np.asarray(part, dtype=str if isinstance(part, str) else float)
        yield f"{array.shape}".encode() + array.tobytes()


def _digest(rule: Rule | None, first_month: int) -> str:
    digest = hashlib.sha256()
    for piece in _contents((first_month, rule)):
        digest.update(piece)
    return digest.hexdigest()


def policy_of(study: Study, solved: SolvedPolicy) -> Policy:
    rule = solved.rule
    return Policy(
        name=solved.name,
        feasible=solved.feasible,
        reason=worded(solved.reason),
        capacity=float(rule.capacity) if rule else None,
        firm_energy=float(rule.firm_energy) if rule else None,
        notes=worded(solved.notes),
        _solved=solved,
        _study=study,
        _digest=_digest(rule, study.inflow.first_month),
    )


def rule_of(policy: Policy) -> Rule:
    if not isinstance(policy, Policy):
        raise InputError(
            f"policy: must be a Policy, not a {type(policy).__name__}; make one with solve_policy"
        )
    if policy._solved.rule is None:
        raise InputError(f"policy {policy.name} has no rule to follow. {policy.reason}")
    return policy._solved.rule


def designed_for_life(policy: Policy) -> bool:
    """Whether its dam was chosen for continuous operation, with no heed of the initial storage.

    A user's own curves are judged in the same way, but serve the study's dam from the study's storage.
    """
    kind = POLICIES.get(policy.name)
    return policy._solved.horizon == "lifetime" and (kind is None or kind.chooses_dam)


def rule_for(study: Study, policy: Policy) -> Rule:
    """A policy's rule, if it can be run in this study, which need not be the one that it was solved for."""
    check_study(study)
    rule, first_month = rule_of(policy), policy._study.inflow.first_month
    if study.inflow.first_month != first_month:
        raise InputError(f"inflow.first_month: must be {first_month}, as when this policy was solved")
    # A lifetime design starts full if the initial storage is more than it holds.
    if study.dam.initial_storage > rule.capacity and not designed_for_life(policy):
        raise InputError(f"dam.initial_storage: does not fit in this policy's dam of {rule.capacity:g} MCM")
    if study.dam.capacity not in (None, rule.capacity):
        raise InputError(f"dam.capacity: this policy serves a dam of {rule.capacity:g} MCM; solve it again")
    return rule


def solve_policy(study: Study, name: str) -> Policy:
    """Solve a policy, whether or not the study lists it.

    Parameters
    ----------
    study
        The river, the site and the promises. A policy that is not a design serves the dam and contract in
        `dam.capacity` and `operation`, and takes what those leave open from `size`.
    name
        Any name that the study's `policies` can hold, such as "ccp", "standard", "markov", "adaptive" or
        "own". docs/operating.md describes them.

    Returns
    -------
    Policy
        One that has no dam to serve is a result too: see `feasible` and `reason`.

    Examples
    --------
    >>> import reservoir
    >>> policy = reservoir.solve_policy(reservoir.example("sai_buri"), "standard")
    >>> policy.capacity, policy.firm_energy
    (2000.0, 4000.0)
    """
    check_study(study)
    if not isinstance(name, str) or name not in POLICIES:
        raise InputError(f"unknown policy {name!r}; choose from {', '.join(POLICIES)}")
    if problem := next(oversized_grid(study, name), None):
        raise InputError(problem)
    if lacking := POLICIES[name].lacks(study):
        raise InputError(f"the policy {name} needs {lacking}; add that to the study")
    return policy_of(study, Models(study).policy(name))
