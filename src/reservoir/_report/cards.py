"""A design's few large figures, over its verdict."""

from collections.abc import Iterator

from reservoir._model.promises import DRIER
from reservoir._policies.registry import POLICIES
from reservoir._report.bound import bound_of
from reservoir._report.cautions import grave_notes, long_run_misses
from reservoir._report.page.document import Card, Cell, Headline
from reservoir._report.page.headings import MWH, MWH_A_MONTH, DisplayUnit
from reservoir._report.results import CONTINUOUS, ONE_YEAR, ResultRows
from reservoir._report.rule_curves import levels_of
from reservoir._report.sections.uncertainty import amount, dependable_rows, range_name
from reservoir._report.tradeoffs import gives_up, mean_energy
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import LATTICE, capitalised, paragraph

_GWH_A_YEAR = DisplayUnit("GWh a year", 1e-3)


def _large(label: str, value: float, unit: DisplayUnit, detail: str = "") -> Headline:
    return Headline(label, unit.figure(value), unit.label, detail)


def _interval(results: ResultRows, policy: str, quantity: str, unit: DisplayUnit) -> str:
    """What the record, being only a sample, leaves in doubt.

    It gives the adverse end alone. The other is for wetter rivers, and may pass the bound that is beside it.
    """
    for row in dependable_rows(results, policy=policy, quantity=quantity):
        if row["low"] is None and row["drier"]:  # no record, so no interval
            return f"{unit.written(row['drier'])} if the river is {DRIER:.0%} drier"
        if row["low"] is not None:
            if quantity == "capacity":
                return f"{range_name(results)}: up to {amount(row['high'], unit)}"
            return f"{range_name(results)}: down to {unit.written(row['low'])}"
    return ""


def _dam_and_contract(results: ResultRows, policy: str) -> Iterator[Headline]:
    design = results.design_of(policy)
    if not (results.stands(policy) and results.judged_on(policy) == CONTINUOUS):
        detail = _interval(results, policy, "capacity", results.volume)
        if not detail and (level := levels_of(results, [design["capacity"]])):
            detail = f"full at {results.length.written(level[0])}"
        yield _large("Capacity", design["capacity"], results.volume, detail)
    if contract := design["firm_energy"]:
        label = "Contract" if POLICIES[policy].is_own else "Firm energy"
        yield _large(label, contract, MWH_A_MONTH, _interval(results, policy, "firm_energy", MWH))
    elif results.promises_energy:
        yield Headline("Firm energy", "none")
    if worth := results.money(policy):
        yield _large(capitalised(worth[0]), worth[1], results.currency)


def _in_use(results: ResultRows, policy: str) -> Iterator[Headline]:
    """The figures of continuous operation."""
    design, demand = results.lifetime if policy == results.lifetime_policy else {}, sum(results.targets)
    interval = _interval(results, policy, "yield", results.volume_a_year)
    if factor := design.get("yield_factor"):
        detail = "; ".join(filter(None, ["on curves drawn for it", interval]))
        yield _large("Largest yield", factor * demand, results.volume_a_year, detail)
    elif demand and not results.promises_energy:
        yield _large("Yield" if design else "Water asked for", demand, results.volume_a_year, interval)
    if results.study.plant and results.stands(policy):
        detail = "on the record" if results.study.inflow.record else ""
        yield _large("Mean energy", mean_energy(results, policy), _GWH_A_YEAR, detail)
    if not design:
        return
    if (bound := bound_of(results)) and bound.loose:
        yield _large(f"Any rule, {bound.side}", bound.value, bound.unit, "a loose bound, on the fitted river")
    elif bound:
        detail = f"any rule, on the fitted river: {bound.limit}"
        yield Headline("Of the best possible", f"{bound.share:.0%}", "", detail)
    if (years := design["years_to_fill"]) != 0 or not results.stands(policy):
        never = f"over {max((row['year'] for row in results.lifetime_rows('filling')), default=0)}"
        start = f"from {results.starting_storage}"
        yield Headline("Years to fill", never if years is None else str(years), "", start)


def _small_print(results: ResultRows, policy: str) -> str:
    bound = bound_of(results) if policy == results.lifetime_policy else None
    shows_energy = (
        results.design_of(policy)["firm_energy"]
        or (results.stands(policy) and results.judged_on(policy) == CONTINUOUS)
        or (bound and bound.loose and bound.quantity == "firm_energy")
    )
    caveat = results.energy_caveat if shows_energy else ""
    if not bound:
        return caveat
    meaning = "" if bound.loose else "“The best possible” is a bound on any rule."
    return paragraph(caveat, meaning, bound.gap, LATTICE)


def _verdict(results: ResultRows, policy: str) -> Cell:
    if POLICIES[policy].solved_by_sizing and grave_notes(results):
        doubted = "schedule" if results.existing else "capacity"
        return Cell(f"Do not rely on this {doubted}", "See the warning.", "bad")
    verdict = verdict_of(results, policy)
    if policy not in results.outcomes:
        return Cell(verdict.brief)
    if results.judged_on(policy) == CONTINUOUS:
        return Cell(f"{verdict.brief}, year after year", "", verdict.tone)
    costs = paragraph(*gives_up(results, policy, ONE_YEAR))
    if verdict.tone == "good" and long_run_misses(results, policy):
        return Cell(f"{verdict.brief} over a year, but not in the long run", costs, "mixed")
    return Cell(f"{verdict.brief}, over a year", costs, verdict.tone)


def card(results: ResultRows, policy: str) -> Card:
    design, kind = results.design_of(policy), POLICIES[policy]
    if not design["feasible"] and kind.solved_by_sizing:
        return Card(kind.title, "", kind.colour, [], Cell("No design", design["reason"], "bad"))
    if not design["feasible"]:
        nearest = (
            "The rest of this report shows the nearest rule found." if policy in results.simulated else ""
        )
        return Card(kind.title, "", kind.colour, [], Cell("No design found", nearest, "bad"))
    figures = list(_dam_and_contract(results, policy))
    if results.judged_on(policy) == CONTINUOUS:
        figures += _in_use(results, policy)
    verdict = _verdict(results, policy)
    return Card(kind.title, kind.subtitle, kind.colour, figures, verdict, _small_print(results, policy))
