"""The operator's card: the rule curves on one sheet of paper, with the steps for using them."""

from collections.abc import Iterator

from reservoir._report.page.document import Block, Notes, Section, Text
from reservoir._report.page.headings import MWH, MWH_A_MONTH
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.rule_curves import ShownCurves, curves_of, levels_of
from reservoir._report.sections.curves import curves_chart, curves_table
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import quoted


def _place(results: ResultRows, storage: float) -> str:
    volume, length = results.volume.written(storage), results.length
    level = levels_of(results, [storage])
    return f"{volume} (level {length.convert(level[0]):,.2f} {length.label})" if level else volume


def _steps(results: ResultRows, curves: ShownCurves, contract: float) -> Iterator[str]:
    study, dam = results.study, results.study.dam
    if curves.zones:
        yield (
            f"On the first of the month, read the lake's {'level' if dam.levels else 'storage'}, and find "
            "its zone in the table. Above every zone, serve everything in full."
        )
    for zone in curves.zones:
        served = []
        if "target" in zone.shares:
            served.append(f"supply {100 * zone.shares['target']:.3g}% of the water")
        if contract:
            served.append(f"make {MWH.written(zone.shares['firm_energy'] * contract)}")
        yield f"In {zone.name.lower()}, {' and '.join(served)}."
    if contract:
        reckoned = (
            "as the month's inflow arrives" if results.responsive else "reckoned as if no inflow will come"
        )
        yield (
            f"Release the month's supply or, if it is more, the water that makes the energy, {reckoned}. "
            f"Never draw below {_place(results, results.floor)} for energy."
        )
    else:
        yield "Release the month's supply."
    if len(study.demands) > 1:
        order = ", then ".join(f"“{demand.name}”" for demand in study.demands)
        yield f"Serve {order}. A cut falls on the last first."
    if contract and (bypassing := [demand.name for demand in study.demands if not demand.turbined]):
        yield f"Water for {quoted(bypassing)} bypasses the turbines, and makes no energy."
    if results.responsive:
        yield "Release more whenever that is needed to end the month no higher than the top of the pool."
    else:
        yield "If the month starts above the top of the pool, release at least the water that lies above it."
    if dam.max_release:
        most = results.volume.span(min(dam.max_release), max(dam.max_release))
        yield f"The outlet passes at most {most} {results.volume_a_month.label}. Spill is not limited."


def _sheet(results: ResultRows, policy: str, curves: ShownCurves) -> Iterator[Block]:
    outcome, verdict = results.outcomes[policy], verdict_of(results, policy)
    dam = f"The lake is full at {_place(results, outcome['capacity'])}."
    if outcome["firm_energy"]:
        dam += f" The contract is {MWH_A_MONTH.written(outcome['firm_energy'])}."
    yield Text(f"{results.study.name}: {POLICY_NAMES[policy].lower()}", "heading")
    yield Text(f"{dam} These curves are for monthly planning. In a flood, the dam's safety rules come first.")
    if verdict.tone == "bad":
        yield Notes("Warning", [f"Run year after year, this rule {verdict.gist}."], warning=True)
    yield Notes("Each month", list(_steps(results, curves, outcome["firm_energy"])), wide=False)
    varied = curves.zones or len(set(curves.top)) > 1  # else the chart is one block of colour
    if varied and (chart := curves_chart(results, policy, lake=False)):
        yield chart
    yield curves_table(results, policy, "The curves and the supply, month by month")


def operator_card(results: ResultRows) -> Section:
    """Of the designed curves, or else the study's own. Curves that miss their promises are no design."""
    for policy in filter(None, (results.lifetime_policy, *results.own)):
        if results.outcomes[policy]["feasible"] and (curves := curves_of(results, policy)):
            return Section("Operator's card", "", list(_sheet(results, policy, curves)), sheet=True)
    return Section("Operator's card", "", [])
