"""The rules, drawn from the tables that an operator is given. Those hold only three branches of a tree."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass

import altair as alt
import numpy as np

from reservoir._policies.registry import POLICIES
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Line, Section, Swatch, Table
from reservoir._report.page.theme import POLICY_NAMES, RAMP, SHADES
from reservoir._report.results import ResultRows
from reservoir._report.rule_curves import curves_of
from reservoir._report.sections.curves import curves_table
from reservoir._report.verdicts import one_year_policies, policy_cell
from reservoir._report.wording import when_released
from reservoir._store.parquet import read_table
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row
from reservoir._util.units import VOLUME

_STORAGE, _RELEASE = "Storage when the release is set (MCM)", "Planned release (MCM)"
_RIVERS = {"Dry": Swatch(SHADES[3]), "Middling": Swatch(SHADES[2]), "Wet": Swatch(SHADES[0])}
_CURVE_POINTS, _MAP_CELLS, _MAP_STATES = 50, 20, 10


@dataclass(frozen=True)
class _Line:
    """One row of an operator's table."""

    when: str
    storages: Floats
    releases: Floats


# For each month, a line for each state of the river, from dry to wet.
_Rule = list[list[_Line]]


def _rule(results: ResultRows, policy: str) -> _Rule:
    rule: _Rule = [[] for _ in range(MONTHS)]
    size = results.shown.units.size(VOLUME)  # the table is in the study's unit
    with results.files[f"rule_{policy}"].open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    for step, _, when, *releases in rows:
        storages = np.linspace(0, results.outcomes[policy]["capacity"], len(releases))
        rule[int(step) - 1].append(_Line(when, storages, size * np.array(releases, dtype=float)))
    return rule


def _spread(count: int, most: int) -> list[int]:
    """Evenly spaced positions, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _three(count: int) -> dict[str, int]:
    if count < 3:
        return {"Dry": 0, "Wet": 1} if count == 2 else {"Middling": 0}
    return {"Dry": count // 10, "Middling": count // 2, "Wet": count - 1 - count // 10}


def _months(results: ResultRows, rules: dict[str, _Rule]) -> Iterator[tuple[Row, list[_Line]]]:
    for policy, rule in rules.items():
        for month, lines in zip(results.months, rule, strict=True):
            yield {"Policy": POLICY_NAMES[policy], "Month": month}, lines


def _curves(results: ResultRows, rules: dict[str, _Rule]) -> Chart:
    rows = [
        {
            **labels,
            "River": river,
            "Applies": lines[state].when,
            _STORAGE: float(lines[state].storages[node]),
            _RELEASE: float(lines[state].releases[node]),
            "Target (MCM)": results.targets[results.months.index(labels["Month"])],
        }
        for labels, lines in _months(results, rules)
        for river, state in _three(len(lines)).items()
        for node in _spread(len(lines[state].storages), _CURVE_POINTS)
    ]
    x, key = marks.across(_STORAGE), dict(_RIVERS)
    drawing = marks.lines(x, marks.up(_RELEASE), "River", _RIVERS, dots=False)
    if "target" in results.criteria:
        drawing += marks.limit(x=x, y=marks.up("Target (MCM)", title=_RELEASE))
        key["Target"] = marks.LIMIT
    note = "Dry and wet are the river as the rule has seen it. A rule that ignores the river has one line."
    return Chart("Release against storage", drawing, rows, note, key, ["Policy", "Month"])


def _map_cells(line: _Line) -> Iterator[Row]:
    width = float(line.storages[-1]) / _MAP_CELLS
    middles = (np.arange(_MAP_CELLS) + 0.5) * width
    releases = np.interp(middles, line.storages, line.releases)
    for cell, (storage, release) in enumerate(zip(middles.tolist(), releases.tolist(), strict=True)):
        yield {
            _STORAGE: storage,
            _RELEASE: release,
            "_bottom": cell * width,
            "_top": (cell + 1) * width,
        }


def _map(title: str, x: alt.X, rows: list[Row], note: str, choose: list[str]) -> Chart:
    y = marks.up("_bottom", title="Storage (MCM)", scale=alt.Scale(nice=False), axis=alt.Axis(grid=False))
    drawing = (
        marks.base().mark_rect().encode(x=x, y=y, y2=alt.Y2(field="_top"), color=marks.ramp(_RELEASE, RAMP))
    )
    return Chart(title, drawing, rows, note, choose=choose)


def _year_map(results: ResultRows, rules: dict[str, _Rule]) -> Chart:
    rows = [
        labels | cell
        for labels, lines in _months(results, rules)
        for cell in _map_cells(lines[len(lines) // 2])
    ]
    return _map("Release through the year", marks.months(results), rows, "For a middling river.", ["Policy"])


def _river_map(results: ResultRows, rules: dict[str, _Rule]) -> Chart:
    rows = [
        {**labels, "River class": state + 1, "Applies": lines[state].when, **cell}
        for labels, lines in _months(results, rules)
        if len(lines) > 1
        for state in _spread(len(lines), _MAP_STATES)
        for cell in _map_cells(lines[state])
    ]
    x = alt.X(field="River class", type="ordinal", title="Class of the river, from dry to wet")
    note = "Only for the rules and months in which the river is looked at."
    return _map("Release by storage and state of the river", x, rows, note, ["Policy", "Month"])


def _water_values(results: ResultRows, rules: dict[str, _Rule]) -> Chart:
    worth, rows = "Penalty saved by more water (per MCM)", []
    for policy, rule in rules.items():
        if results.details(f"policy_{policy}")["signal"] == "branch":
            continue
        column = read_table(results.files[f"policy_{policy}"], ["water_value"])["water_value"]
        if column.null_count:
            continue
        by_line = iter(
            np.reshape(column.to_pylist(), (-1, len(rule[0][0].storages)))
        )  # `to_numpy` loads pandas
        for labels, lines in _months(results, {policy: rule}):
            values = [next(by_line) for _ in lines]
            rows += [
                {**labels, "River": river, _STORAGE: lines[0].storages[node], worth: values[state][node]}
                for river, state in _three(len(lines)).items()
                for node in _spread(len(lines[0].storages), _CURVE_POINTS)
            ]
    drawing = marks.lines(marks.across(_STORAGE), marks.up(worth), "River", _RIVERS, dots=False)
    note = "In each rule's own penalty points, not in money. Below zero, more water is a burden."
    return Chart("The value of water in store", drawing, rows, note, _RIVERS, ["Policy", "Month"])


def rules(results: ResultRows) -> Section:
    policies = one_year_policies(results)
    tabled = (name for name in policies if not curves_of(results, name))
    tables = {policy: _rule(results, policy) for policy in tabled}
    described: list[Line] = [[policy_cell(policy), POLICIES[policy].description] for policy in policies]
    return Section(
        "The rules",
        f"{when_released(results.responsive, results.site.has_plant)} Pick a policy and a month, and read "
        "the planned release from the storage. The full tables are the CSV files under policies/.",
        [
            Table("The policies", ["Policy", "How it decides"], described, words=2),
            *(
                curves_table(results, name, f"{POLICY_NAMES[name]}, month by month", folded=True)
                for name in policies
                if name not in tables
            ),
            *(chart(results, tables) for chart in (_curves, _year_map, _river_map, _water_values)),
        ],
    )
