"""A finished study's results, as rows."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from reservoir._model.promises import fallible_criteria, required_of
from reservoir._model.site import site_of
from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import dam_to_operate, existing_dam, given_capacity
from reservoir._report.page.theme import POLICY_COLOURS
from reservoir._store.parquet import read_details, read_table
from reservoir._study.view import View
from reservoir._util.calendar import month_labels
from reservoir._util.rewording import Rewording
from reservoir._util.rows import Row

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

DESIGNS = tuple(name for name, policy in POLICIES.items() if policy.chooses_dam)
LIFETIME, OWN = "lifetime", "own"
# The two tables of reliabilities: single years from the initial storage, and unbroken runs.
ONE_YEAR, CONTINUOUS = "reliability", "long_run"
_UPPER_FIGURE = (
    "At monthly steps the energy is an upper figure: a flood can pass in days, faster than the turbines "
    "could take it."
)


class ResultRows:
    def __init__(self, files: Mapping[str, Path]) -> None:
        """`files` are named as in `files_read`."""
        self.files = files
        self._tables: dict[str, list[Row]] = {}
        self._groups: dict[tuple[str, ...], dict[tuple[Any, ...], list[Row]]] = {}
        self._details: dict[str, dict[str, Any]] = {}
        self.provenance: dict[str, Any] = json.loads(files["provenance"].read_text(encoding="utf-8"))
        self.study = study = cast("Settings", View(self.provenance["study"]))
        self.months = month_labels(study.inflow.first_month, study.inflow.record is not None)
        self.shown = Rewording.for_study(study)
        self.design = self.details("design")
        self.outcomes = {name: row for name in POLICY_COLOURS for row in self.rows("comparison", policy=name)}
        # The policies that have a dam to run.
        self.simulated = [name for name, row in self.outcomes.items() if row["capacity"] is not None]
        self.promises_energy = study.plant is not None and study.reliability.firm_energy > 0
        self.existing = study.dam.capacity is not None
        self.responsive = study.operation.release == "responsive"
        # To follow any figure or chart of energy.
        self.energy_caveat = _UPPER_FIGURE if self.responsive and study.plant else ""
        self.site = site = site_of(study)
        # No release for energy draws the lake lower.
        self.floor = max(study.dam.dead_storage, study.dam.min_storage)
        self.floor_name = "minimum pool" if self.floor > study.dam.dead_storage else "dead storage"
        self.targets: list[float] = site.targets.tolist()
        # The others cannot fail, so their 100% would say nothing.
        self.criteria = fallible_criteria(site)
        self._required = required_of(study)

    def rows(self, table: str, **matching: Any) -> list[Row]:
        """There are none in a table that this study does not have."""
        if table not in self._tables:
            self._tables[table] = read_table(self.files[table]).to_pylist() if table in self.files else []
        if (grouping := (table, *matching)) not in self._groups:
            self._groups[grouping] = defaultdict(list)
            for row in self._tables[table]:
                self._groups[grouping][tuple(row[name] for name in matching)].append(row)
        return list(self._groups[grouping].get(tuple(matching.values()), ()))

    @property
    def yearly_inflow(self) -> float:
        """The mean, MCM."""
        return self.rows("synthetic", statistic="annual_mean")[0]["observed"]

    def details(self, table: str) -> dict[str, Any]:
        if table not in self._details:
            self._details[table] = read_details(self.files[table])
        return self._details[table]

    def notes(self, policy: str) -> list[str]:
        """Each with its level and kind."""
        return list(self.details("design" if policy == "ccp" else f"policy_{policy}")["notes"])

    @property
    def lifetime(self) -> Row:
        """The row of the lifetime design, which is empty for a study that has none."""
        return next(iter(self.rows("design_lifetime")), {})

    def judged_on(self, policy: str) -> str:
        """The table of reliabilities on which every verdict on a policy rests."""
        return CONTINUOUS if POLICIES[policy].horizon == "lifetime" else ONE_YEAR

    def has_verdict_on(self, policy: str, table: str) -> bool:
        """Any rule may be asked how it lasts, but one good year says nothing for a rule that must last."""
        return table in (CONTINUOUS, self.judged_on(policy))

    def first_year(self, policy: str) -> Row:
        """A policy's figures for one year from the initial storage, where its outcome is for all years."""
        if self.judged_on(policy) == ONE_YEAR:
            return self.outcomes[policy]
        return self.outcomes[policy] | self.details(f"year_{policy}") | {"net_benefit": None}

    def stands(self, policy: str) -> bool:
        """Whether a design was held to a dam that exists, and so chose no capacity."""
        held = {LIFETIME: dam_to_operate, "adaptive": existing_dam, OWN: given_capacity}.get(policy)
        return self.existing or bool(held and held(self.study))

    def required(self, criterion: str) -> float:
        return self._required[criterion]

    def promised(self, policy: str, criterion: str) -> bool:
        """A policy with no firm energy has no such promise to keep."""
        return criterion != "firm_energy" or bool(self.outcomes[policy]["firm_energy"])

    def criteria_on(self, table: str) -> list[str]:
        """Carry-over stands in for the years to come, so unbroken runs are not judged on it."""
        return [name for name in self.criteria if table != CONTINUOUS or name != "carryover"]

    def criteria_for(self, policy: str, table: str) -> list[str]:
        """Those on which this policy is judged."""
        return [name for name in self.criteria_on(table) if self.promised(policy, name)]

    def planning_year(self, month: Row) -> int:
        """The calendar year in which the planning year of a month of the record starts."""
        return int(month["year"] - (month["month"] < self.study.inflow.first_month))

    def label(self, step: int) -> str:
        return self.months[step - 1]

    def month(self, step: int) -> str:
        """For use in a sentence."""
        label = self.label(step)
        return f"month {label}" if label.isdigit() else label
