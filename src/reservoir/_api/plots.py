"""A rule as a chart for a notebook."""

import altair as alt
import numpy as np

from reservoir._model.rule import Curves, Rule, first_rows
from reservoir._report.page.theme import WATER
from reservoir._report.rule_curves import Rationing
from reservoir._report.sections.rules import RIVERS, three_rivers
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._wording.rule_table import conditions

_STORAGE, _RELEASE = "Storage (MCM)", "Planned release (MCM)"
_POINTS = 100


def _curves(name: str, rule: Rule, curves: Curves, months: list[str]) -> alt.Chart:
    supplies = {"target": curves.target} | ({"firm_energy": curves.firm_energy} if rule.firm_energy else {})
    zones = (
        Rationing(f"Zone {at + 1}", [], {supply: shares[at] for supply, shares in supplies.items()})
        for at in range(len(curves.below))
    )
    names = ["Top of the pool", *(zone.label for zone in zones)]
    rows = [
        {"Month": month, "Curve": label, _STORAGE: storage}
        for label, curve in zip(names, [curves.top, *curves.below], strict=True)
        for month, storage in zip(months, curve.tolist(), strict=True)
    ]
    return (
        alt.Chart(alt.Data(values=rows), title=f"{name}: rule curves", width=480, height=280)
        .mark_line(point=True, tooltip=True)
        .encode(
            x=alt.X("Month:O", sort=months, axis=alt.Axis(labelAngle=0)),
            y=alt.Y(f"{_STORAGE}:Q", scale=alt.Scale(domain=[0, rule.capacity])),
            color=alt.Color("Curve:N", sort=names, legend=alt.Legend(labelLimit=300)),
        )
    )


def _releases(name: str, rule: Rule, months: list[str]) -> alt.FacetChart:
    storages, rows = np.linspace(0, rule.capacity, _POINTS), []
    for step, (month, first) in enumerate(zip(months, first_rows(rule.selector), strict=True)):
        states = list(conditions(rule.selector, step).items())
        for river, place in three_rivers(len(states)).items():
            state, when = states[place]
            releases = np.interp(storages, rule.storages, rule.releases[first + state])
            rows += [
                {"Month": month, "River": river, "Applies": when, _STORAGE: storage, _RELEASE: release}
                for storage, release in zip(storages.tolist(), releases.tolist(), strict=True)
            ]
    scale = alt.Scale(domain=list(RIVERS), range=[swatch.colour for swatch in RIVERS.values()])
    return (
        alt.Chart(alt.Data(values=rows), width=160, height=120)
        .mark_line()
        .encode(
            x=f"{_STORAGE}:Q",
            y=f"{_RELEASE}:Q",
            color=alt.Color("River:N", scale=scale) if rule.selector.counts.max() > 1 else alt.value(WATER),
            tooltip=["Applies:N", f"{_STORAGE}:Q", f"{_RELEASE}:Q"],
        )
        .facet(alt.Facet("Month:O", sort=months, title=None), columns=4)
        .properties(title=f"{name}: planned release in each month")
    )


def rule_chart(name: str, rule: Rule, first_month: int) -> alt.TopLevelMixin:
    months = [MONTH_NAMES[month - 1] for month in calendar_months(first_month)]
    return _curves(name, rule, rule.curves, months) if rule.curves else _releases(name, rule, months)
