"""The rules, as an operator is given them. Of a tree, that is only three branches."""

from collections.abc import Iterator
from typing import NamedTuple

import altair as alt
import numpy as np

from reservoir._model.rule import Branches, first_rows
from reservoir._policies.registry import POLICIES
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Line, Section, Swatch, Table
from reservoir._report.page.headings import DisplayUnit, Heading
from reservoir._report.page.theme import POLICY_NAMES, RAMP, SHADES
from reservoir._report.results import ResultRows
from reservoir._report.rule_curves import curves_of
from reservoir._report.sections.curves import curves_table
from reservoir._report.verdicts import one_year_policies, policy_cell
from reservoir._report.wording import when_released
from reservoir._store.parquet import read_table
from reservoir._store.policy import stored_policy
from reservoir._util.arrays import Floats
from reservoir._util.rows import Row
from reservoir._util.units import PER_VOLUME
from reservoir._wording.rule_table import conditions

_STORAGE, _RELEASE = "Storage when the release is set", "Planned release"
RIVERS = {"Dry": Swatch(SHADES[3]), "Middling": Swatch(SHADES[2]), "Wet": Swatch(SHADES[0])}
_CURVE_POINTS, _MAP_CELLS, _MAP_STATES = 50, 20, 10


class _RuleMonth(NamedTuple):
    """One month of a rule, with a row for each state of the river, from dry to wet."""

    labels: Row
    target: float
    when: list[str]
    storages: Floats
    releases: Floats
    water_values: Floats | None


def _months(results: ResultRows, policy: str) -> Iterator[_RuleMonth]:
    file, values = results.files[f"policy_{policy}"], None
    rule = stored_policy(file).rule
    assert rule
    if not isinstance(rule.selector, Branches):
        column = read_table(file, ["water_value"])["water_value"]
        values = None if column.null_count else column.to_numpy().reshape(rule.releases.shape)
    for step, first in enumerate(first_rows(rule.selector)):
        when = conditions(rule.selector, step, results.units)
        rows = [first + state for state in when]
        labels = {"Policy": POLICY_NAMES[policy], "Month": results.months[step]}
        figures = rule.storages, rule.releases[rows], None if values is None else values[rows]
        yield _RuleMonth(labels, results.targets[step], list(when.values()), *figures)


def _spread(count: int, most: int) -> list[int]:
    """Evenly spaced positions, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def three_rivers(count: int) -> dict[str, int]:
    """The states that stand for all of a month's."""
    if count < 3:
        return {"Dry": 0, "Wet": 1} if count == 2 else {"Middling": 0}
    return {"Dry": count // 10, "Middling": count // 2, "Wet": count - 1 - count // 10}


def _curves(results: ResultRows, months: list[_RuleMonth]) -> Chart:
    storage, release, target = map(results.volume.heading, (_STORAGE, _RELEASE, "Target"))
    rows = [
        {
            **month.labels,
            "River": river,
            "Applies": month.when[state],
            storage: float(month.storages[node]),
            release: float(month.releases[state, node]),
            target: month.target,
        }
        for month in months
        for river, state in three_rivers(len(month.when)).items()
        for node in _spread(len(month.storages), _CURVE_POINTS)
    ]
    x, key = marks.across(storage), dict(RIVERS)
    drawing = marks.lines(x, marks.up(release), "River", RIVERS, dots=False)
    if "target" in results.criteria:
        drawing += marks.limit(x=x, y=marks.up(target, title=release))
        key["Target"] = marks.LIMIT
    note = "Dry and wet are the river as the rule has seen it. A rule that ignores the river has one line."
    return Chart("Release against storage", drawing, rows, note, key, ["Policy", "Month"])


def _map_cells(volume: DisplayUnit, month: _RuleMonth, state: int) -> Iterator[Row]:
    headings = *map(volume.heading, (_STORAGE, _RELEASE)), Heading("_bottom", volume), Heading("_top", volume)
    edges = np.linspace(0, month.storages[-1], _MAP_CELLS + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    releases = np.interp(middles, month.storages, month.releases[state])
    for cell in np.column_stack([middles, releases, edges[:-1], edges[1:]]).tolist():
        yield dict(zip(headings, cell, strict=True))


def _map(volume: DisplayUnit, x: alt.X) -> alt.Chart:
    title, shade = volume.heading("Storage"), marks.ramp(volume.heading(_RELEASE), RAMP)
    y = marks.up("_bottom", title=title, scale=alt.Scale(nice=False), axis=alt.Axis(grid=False))
    return marks.base(x=x, y=y, y2=alt.Y2(field="_top"), color=shade).mark_rect()


def _year_map(results: ResultRows, months: list[_RuleMonth]) -> Chart:
    volume = results.volume
    rows = [
        month.labels | cell for month in months for cell in _map_cells(volume, month, len(month.when) // 2)
    ]
    drawing = _map(volume, marks.months(results))
    return Chart("Release through the year", drawing, rows, "For a middling river.", choose=["Policy"])


def _river_map(results: ResultRows, months: list[_RuleMonth]) -> Chart:
    rows = [
        {**month.labels, "River class": state + 1, "Applies": month.when[state], **cell}
        for month in months
        if len(month.when) > 1
        for state in _spread(len(month.when), _MAP_STATES)
        for cell in _map_cells(results.volume, month, state)
    ]
    x = alt.X(field="River class", type="ordinal", title="Class of the river, from dry to wet")
    title = "Release by storage and state of the river"
    note = "Only for the rules and months in which the river is looked at."
    return Chart(title, _map(results.volume, x), rows, note, choose=["Policy", "Month"])


def _water_values(results: ResultRows, months: list[_RuleMonth]) -> Chart:
    storage = results.volume.heading(_STORAGE)
    worth = DisplayUnit.of(results.units, PER_VOLUME).heading("Penalty saved by more water")
    rows = [
        {**month.labels, "River": river, storage: month.storages[at], worth: month.water_values[state, at]}
        for month in months
        if month.water_values is not None
        for river, state in three_rivers(len(month.when)).items()
        for at in _spread(len(month.storages), _CURVE_POINTS)
    ]
    drawing = marks.lines(marks.across(storage), marks.up(worth), "River", RIVERS, dots=False)
    note = "In each rule's own penalty points, not in money. Below zero, more water is a burden."
    return Chart("The value of water in store", drawing, rows, note, RIVERS, ["Policy", "Month"])


def rules(results: ResultRows) -> Section:
    policies = one_year_policies(results)
    curved = [name for name in policies if curves_of(results, name)]
    months = [month for name in policies if name not in curved for month in _months(results, name)]
    described: list[Line] = [[policy_cell(policy), POLICIES[policy].description] for policy in policies]
    return Section(
        "The rules",
        f"{when_released(results.responsive, results.site.has_plant)} Pick a policy and a month, and read "
        "the planned release from the storage. The full tables are the CSV files under policies/.",
        [
            Table("The policies", ["Policy", "How it decides"], described, words=2),
            *(
                curves_table(results, name, f"{POLICY_NAMES[name]}, month by month", folded=True)
                for name in curved
            ),
            *(chart(results, months) for chart in (_curves, _year_map, _river_map, _water_values)),
        ],
    )
