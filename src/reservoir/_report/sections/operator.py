"""The operator's card: the rule curves on one sheet of paper, with the steps for using them."""

from collections.abc import Iterator

from reservoir._report.page.document import Block, Notes, Section, Text
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import LIFETIME, OWN, ResultRows
from reservoir._report.rule_curves import RuleCurves, curves_of, levels_of
from reservoir._report.sections.curves import curves_chart, curves_table
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import figure
from reservoir._util.wording import listed


def _place(results: ResultRows, storage: float) -> str:
    level = levels_of(results, [storage])
    return f"{figure(storage)} MCM" + (f" (level {level[0]:,.2f} m)" if level else "")


def _steps(results: ResultRows, curves: RuleCurves, contract: float) -> Iterator[str]:
    study, dam = results.study, results.study.dam
    if curves.zones:
        yield (
            f"On the first of the month, read the lake's {'level' if dam.levels else 'storage'}, and find "
            "its zone in the table. Above every zone, serve everything in full."
        )
    for zone in curves.zones:
        served = [] if zone.water is None else [f"supply {100 * zone.water:.3g}% of the water"]
        served += [] if zone.energy is None else [f"make {figure(zone.energy * contract)} MWh"]
        yield f"In {zone.name.lower()}, {' and '.join(served) or 'nothing changes'}."
    if contract:
        reckoned = (
            "as the month's inflow arrives" if results.responsive else "reckoned as if no inflow will come"
        )
        yield (
            f"Release the month's supply or, if it is more, the water that makes the energy, {reckoned}. "
            f"Never draw below {_place(results, dam.dead_storage)} for energy."
        )
    else:
        yield "Release the month's supply."
    if len(study.demands) > 1:
        order = ", then ".join(f"“{demand.name}”" for demand in study.demands)
        yield f"Serve {order}. A cut falls on the last first."
    if contract and (bypassing := [f"“{demand.name}”" for demand in study.demands if not demand.turbined]):
        yield f"Water for {listed(bypassing)} bypasses the turbines, and makes no energy."
    if results.responsive:
        yield "Release more whenever that is needed to end the month no higher than the top of the pool."
    else:
        yield "If the month starts above the top of the pool, release at least the water that lies above it."
    if dam.max_release:
        low, high = figure(min(dam.max_release)), figure(max(dam.max_release))
        yield (
            f"The outlet passes at most {low if low == high else f'{low} to {high}'} MCM a month. Spill is "
            "not limited."
        )


def operator_card(results: ResultRows) -> Section:
    """Of the designed curves, or else the study's own. Curves that miss their promises are no design."""
    usable = (
        name for name in (LIFETIME, OWN) if name in results.simulated and results.outcomes[name]["feasible"]
    )
    blocks: list[Block] = []
    if (policy := next(usable, None)) and (curves := curves_of(results, policy)):
        outcome, chart = results.outcomes[policy], curves_chart(results, policy, lake=False)
        assert chart
        verdict = verdict_of(results, policy)
        contract = f" The contract is {figure(outcome['firm_energy'])} MWh a month." * bool(
            outcome["firm_energy"]
        )
        blocks = [
            Text(f"{results.study.name}: {POLICY_NAMES[policy].lower()}", "heading"),
            Text(
                f"The lake is full at {_place(results, outcome['capacity'])}.{contract} These curves are "
                "for monthly planning. In a flood, the dam's safety rules come first."
            ),
            Notes(
                "Warning",
                [f"Run year after year, this rule {verdict.gist}."] * (verdict.tone == "bad"),
                warning=True,
            ),
            Notes("Each month", list(_steps(results, curves, outcome["firm_energy"])), wide=False),
            *[chart] * bool(curves.zones or len(set(curves.top)) > 1),  # else it is one block of colour
            curves_table(results, policy, "The curves and the supply, month by month"),
        ]
    return Section("Operator's card", "", blocks, sheet=True)
