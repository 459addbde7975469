"""A finished study's results, as rows."""

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from reservoir._model.promises import SHARES, Promise, criterion_named, fallible_criteria, required_of
from reservoir._model.site import site_of
from reservoir._policies.registry import POLICIES
from reservoir._report.page.headings import MW, MWH_A_MONTH, DisplayUnit
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._store.worded import worded_details, worded_rows
from reservoir._study.hints import Settings
from reservoir._study.view import View
from reservoir._util.calendar import month_labels
from reservoir._util.notes import Level, Note, at_level
from reservoir._util.rows import Row
from reservoir._util.units import LENGTH, VOLUME, Units

DESIGNS = tuple(name for name, policy in POLICIES.items() if policy.chooses_dam)
# Every study is sized, whether or not it lists this policy.
SCHEDULE = next(name for name, policy in POLICIES.items() if policy.solved_by_sizing)
# The two tables of reliabilities: single years from the initial storage, and unbroken runs.
ONE_YEAR, CONTINUOUS = "reliability", "long_run"
_OF_ENERGY = ("energy", "power", "mean_annual_energy", "yearly_firm_energy")
_UPPER_FIGURE = (
    "At monthly steps the energy is an upper figure: a flood can pass in days, faster than the turbines "
    "could take it."
)


class ResultRows:
    def __init__(self, files: Mapping[str, Path], *, plain: bool = True) -> None:
        """`files` are named as in `files_read`. Reasons and notes name study keys in words if `plain`."""
        self.files, self.plain = files, plain
        self._tables: dict[str, list[Row]] = {}
        self._groups: dict[tuple[str, ...], dict[tuple[Any, ...], list[Row]]] = {}
        self._details: dict[str, dict[str, Any]] = {}
        self.provenance: dict[str, Any] = json.loads(files["provenance"].read_text(encoding="utf-8"))
        self.study = study = cast("Settings", View(self.provenance["study"]))
        self.months = month_labels(study.inflow.first_month, study.inflow.record is not None)
        self.units = units = Units.of(study)
        self.volume, self.length = DisplayUnit.of(units, VOLUME), DisplayUnit.of(units, LENGTH)
        self.volume_a_month = DisplayUnit.of(units, VOLUME, "a month")
        self.volume_a_year = DisplayUnit.of(units, VOLUME, "a year")
        self.currency = DisplayUnit(study.economics.currency)
        self.starting_storage = self.volume.written(study.dam.initial_storage)  # for a sentence
        # Of the columns that several sections show.
        self.headings = {
            "capacity": self.volume.heading("Capacity"),
            "firm_energy": MWH_A_MONTH.heading("Firm energy"),
            "net_benefit": self.currency.heading("Net benefit"),
            "yield": self.volume_a_year.heading("Yield"),
            "mean_annual_spill": self.volume_a_year.heading("Spill"),
            "mean_power": MW.heading("Mean power"),
        }
        self.design = self.details("design")
        self.outcomes = {name: row for name in POLICY_NAMES for row in self.rows("comparison", policy=name)}
        # The policies that have a dam to run.
        self.simulated = [name for name, row in self.outcomes.items() if row["capacity"] is not None]
        self.own = [name for name in self.simulated if POLICIES[name].is_own]
        # The design for the dam's whole life, and its row. Both are empty in a study that has none.
        self.lifetime_policy = next((name for name in self.outcomes if POLICIES[name].is_lifetime_design), "")
        self.lifetime: Row = next(iter(self.lifetime_rows("design")), {})
        self.promises_energy = study.plant is not None and study.reliability.firm_energy > 0
        self.existing = study.dam.capacity is not None
        self.site = site = site_of(study)
        self.responsive = site.responsive
        # To follow any figure or chart of energy.
        self.energy_caveat = _UPPER_FIGURE if self.responsive and study.plant else ""
        # No release for energy draws the lake lower.
        self.floor = site.lowest_storage
        self.floor_name = "minimum pool" if self.floor > study.dam.dead_storage else "dead storage"
        self.targets: list[float] = site.targets.tolist()
        # The others cannot fail, so their 100% would say nothing.
        self.criteria = fallible_criteria(site)
        # Those on water or energy to deliver, which a shortfall misses by more or less.
        self.supplies = [
            name for share in SHARES.values() for name in self.criteria if name == share.share_of
        ]
        self.required = required_of(study)

    def rows(self, table: str, **matching: Any) -> list[Row]:
        """There are none in a table that this study does not have."""
        if table not in self._tables:
            plain = self.plain and table != "sweep"  # which is over study keys, so its reasons keep them
            self._tables[table] = (
                worded_rows(self.files[table], self.units, plain) if table in self.files else []
            )
        if (grouping := (table, *matching)) not in self._groups:
            self._groups[grouping] = defaultdict(list)
            for row in self._tables[table]:
                self._groups[grouping][tuple(row[name] for name in matching)].append(row)
        return list(self._groups[grouping].get(tuple(matching.values()), ()))

    def lifetime_rows(self, table: str, **matching: Any) -> list[Row]:
        """Of one of the lifetime design's own files."""
        return self.rows(f"{table}_{self.lifetime_policy}", **matching)

    @property
    def yearly_inflow(self) -> float:
        """The mean, MCM."""
        return self.rows("synthetic", statistic="annual_mean")[0]["observed"]

    def details(self, table: str) -> dict[str, Any]:
        if table not in self._details:
            self._details[table] = worded_details(self.files[table], self.units, self.plain)
        return self._details[table]

    def notes(self, policy: str, *levels: Level) -> list[Note]:
        notes = self.details(f"policy_{policy}")["notes"] if policy in self.outcomes else []
        return at_level(
            [*self.design["notes"], *notes] if POLICIES[policy].solved_by_sizing else notes, *levels
        )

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
        return POLICIES[policy].held_to(self.study) is not None

    def design_of(self, policy: str) -> Row:
        """Its outcome, or the sizing for the fixed schedule, which is sized even if it is not simulated."""
        return self.outcomes.get(policy, {}) | (self.design if POLICIES[policy].solved_by_sizing else {})

    def money(self, policy: str) -> tuple[str, float] | None:
        """The name and amount of a design's worth. A dam that stands has none, unless the study prices it."""
        net_benefit = self.design_of(policy).get("net_benefit")
        earns = self.promises_energy or self.study.economics.water_value
        unpriced = self.stands(policy) and not (self.existing and earns)
        if net_benefit is None or unpriced or POLICIES[policy].is_own:
            return None
        if earns:
            return "net benefit", net_benefit
        return ("cost", -net_benefit) if net_benefit else None

    def caveat_on(self, column: str) -> str:
        """To follow a chart of this column of a result."""
        return self.energy_caveat if column in _OF_ENERGY else ""

    def promised(self, policy: str, criterion: str) -> bool:
        """A policy with no firm energy has no such promise to keep."""
        return not criterion_named(criterion).needs_contract or bool(self.outcomes[policy]["firm_energy"])

    def promise(self, policy: str, criterion: str) -> Promise:
        """On this policy's dam and contract."""
        outcome = self.outcomes[policy]
        return criterion_named(criterion).promise(self.site, outcome["capacity"], outcome["firm_energy"])

    def criteria_on(self, table: str) -> list[str]:
        """Carry-over stands in for the years to come, so unbroken runs are not judged on it."""
        return [
            name for name in self.criteria if table != CONTINUOUS or not criterion_named(name).year_end_only
        ]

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
