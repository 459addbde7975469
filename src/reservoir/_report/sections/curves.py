"""Rule curves, drawn through the year and set out as a table."""

from collections.abc import Iterable, Iterator

import altair as alt
import numpy as np

from reservoir._model.rule import Curves
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Swatch, Table
from reservoir._report.page.theme import POLICY_NAMES, SHADES
from reservoir._report.results import Results
from reservoir._report.wording import figure

_STORAGE = "Storage (MCM)"
# Warmer with each deeper cut.
_ZONE_COLOURS = ("#e69f00", "#d55e00", "#661133", "#cc79a7")


def curve_names(target: Iterable[float], firm_energy: Iterable[float], has_contract: bool) -> list[str]:
    """The top curve, and then each zone's with its shares."""
    return [
        "Top of the pool",
        *(
            f"Zone {number}: {100 * water:.3g}% of water" + f", {100 * energy:.3g}% of energy" * has_contract
            for number, (water, energy) in enumerate(zip(target, firm_energy, strict=True), start=1)
        ),
    ]


def _blocks(results: Results, policy: str, curves: Curves) -> Iterator[Block]:
    outcome, dam, title = results.outcomes[policy], results.study.dam, POLICY_NAMES[policy]
    names = curve_names(curves.target, curves.firm_energy, bool(outcome["firm_energy"]))
    drawn = dict(zip(names, [curves.top, *curves.below], strict=True))
    colours = [SHADES[1], *np.resize(_ZONE_COLOURS, len(curves.below)).tolist()]
    key = {name: Swatch(colour) for name, colour in zip(names, colours, strict=True)}
    limits = {"Capacity (MCM)": outcome["capacity"], "Dead storage (MCM)": dam.dead_storage}
    rows = [
        {"Month": month, "Curve": name, _STORAGE: storage, **limits}
        for name, curve in drawn.items()
        for month, storage in zip(results.months, curve.tolist(), strict=True)
    ]
    x = marks.months(results)
    bounds = (marks.limit(x=x, y=marks.up(name, title=_STORAGE)) for name in limits)
    yield Chart(
        f"{title}: the curves through the year",
        alt.layer(marks.lines(x, marks.up(_STORAGE), "Curve", key), *bounds),
        rows,
        "A month that starts below a zone's curve is rationed to that zone's shares. Water above the top of "
        "the pool is released.",
        key | {"Capacity and dead storage": marks.LIMIT},
    )

    def table(measure: str, unit: str, columns: list[list[str]]) -> Table:
        headings = ["Month", *(f"{name} ({unit})" for name in names)]
        lines = [list(line) for line in zip(results.months, *columns, strict=True)]
        return Table(f"{title}: the curves as {measure}", headings, lines, wide=False)

    yield table("storages", "MCM", [[figure(one) for one in curve.tolist()] for curve in drawn.values()])
    if survey := dam.levels:
        levels = (np.interp(curve, survey.storage, survey.elevation) for curve in drawn.values())
        yield table("levels", "m", [[f"{one:,.2f}" for one in curve] for curve in levels])


def rule_curves(results: Results) -> Iterator[Block]:
    for policy in results.simulated:
        if stored := results.details(f"policy_{policy}").get("curves"):
            yield from _blocks(results, policy, Curves.from_dict(stored))
