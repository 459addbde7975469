"""A design's few large figures, over its verdict."""

from collections.abc import Iterator

from reservoir._evaluation.drier import DRIER
from reservoir._policies.registry import POLICIES
from reservoir._report.bound import bound_of
from reservoir._report.cautions import grave_notes, long_run_misses
from reservoir._report.designs import design_of, money
from reservoir._report.page.document import Card, Cell, Headline
from reservoir._report.page.theme import POLICY_COLOURS, POLICY_NAMES
from reservoir._report.plain import in_plain_words
from reservoir._report.results import CONTINUOUS, LIFETIME, ONE_YEAR, OWN, ResultRows
from reservoir._report.rule_curves import levels_of
from reservoir._report.sections.uncertainty import dependable_rows, range_name
from reservoir._report.tradeoffs import gives_up, mean_energy
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import LATTICE, capitalised, figure


def _interval(results: ResultRows, policy: str, quantity: str, unit: str) -> str:
    """What the record, being only a sample, leaves in doubt.

    It gives the adverse end alone. The other is for wetter rivers, and may pass the bound that is beside it.
    """
    for row in dependable_rows(results, policy=policy, quantity=quantity):
        if row["low"] is None and row["drier"]:  # no record, so no interval
            return f"{figure(row['drier'])} {unit} if the river is {DRIER:.0%} drier"
        if row["low"] is not None:
            if quantity != "capacity":
                return f"{range_name(results)}: down to {figure(row['low'])} {unit}"
            upper = "more than any tried" if row["high"] is None else f"{figure(row['high'])} {unit}"
            return f"{range_name(results)}: up to {upper}"
    return ""


def _dam_and_contract(results: ResultRows, policy: str) -> Iterator[Headline]:
    design = design_of(results, policy)
    capacity, contract = design["capacity"], design["firm_energy"]
    level = levels_of(results, [capacity])
    detail = _interval(results, policy, "capacity", "MCM") or (
        f"full at {figure(level[0])} m" if level else ""
    )
    if not (results.stands(policy) and results.judged_on(policy) == CONTINUOUS):
        yield Headline("Capacity", figure(capacity), "MCM", detail)
    if contract:
        interval = _interval(results, policy, "firm_energy", "MWh")
        yield Headline(
            "Contract" if policy == OWN else "Firm energy", figure(contract), "MWh a month", interval
        )
    elif results.promises_energy:
        yield Headline("Firm energy", "none")
    if worth := money(results, policy):
        yield Headline(capitalised(worth[0]), figure(worth[1]), results.study.economics.currency)


def _nearness(results: ResultRows) -> Iterator[Headline]:
    """The lifetime design against its bound."""
    if not (bound := bound_of(results)):
        return
    if bound.loose:
        side = "at least" if bound.quantity == "capacity" else "at most"
        yield Headline(
            f"Any rule, {side}", figure(bound.value), bound.unit, "a loose bound, on the fitted river"
        )
    else:
        detail = f"any rule, on the fitted river: {bound.limit}"
        yield Headline("Of the best possible", f"{bound.share:.0%}", "", detail)


def _in_use(results: ResultRows, policy: str) -> Iterator[Headline]:
    """The figures of continuous operation."""
    design, demand = results.lifetime if policy == LIFETIME else {}, sum(results.targets)
    interval = _interval(results, policy, "yield", "MCM a year")
    if factor := design.get("yield_factor"):
        detail = "; ".join(filter(None, ["on curves drawn for it", interval]))
        yield Headline("Largest yield", figure(factor * demand), "MCM a year", detail)
    elif demand and not results.promises_energy:
        yield Headline("Yield" if design else "Water asked for", figure(demand), "MCM a year", interval)
    if results.study.plant and results.stands(policy):
        yield Headline(
            "Mean energy",
            figure(mean_energy(results, policy) / 1000),
            "GWh a year",
            "on the record" * bool(results.study.inflow.record),
        )
    if design:
        yield from _nearness(results)
    if design and (design["years_to_fill"] != 0 or not results.stands(policy)):
        years, start = design["years_to_fill"], figure(results.study.dam.initial_storage)
        never = f"over {max((row['year'] for row in results.rows('filling_lifetime')), default=0)}"
        yield Headline("Years to fill", never if years is None else str(years), "", f"from {start} MCM")


def _small_print(results: ResultRows, policy: str, figures: list[Headline]) -> str:
    sentences = [results.energy_caveat] * any("Wh" in one.unit for one in figures)
    if policy == LIFETIME and (bound := bound_of(results)):
        sentences += ["“The best possible” is a bound on any rule."] * (not bound.loose) + [
            bound.gap,
            LATTICE,
        ]
    return " ".join(filter(None, sentences))


def _verdict(results: ResultRows, policy: str) -> Cell:
    table = results.judged_on(policy)
    if policy == "ccp" and grave_notes(results):
        return Cell(
            f"Do not rely on this {'schedule' if results.existing else 'capacity'}", "See the warning.", "bad"
        )
    verdict = verdict_of(results, policy)
    if policy not in results.outcomes:
        return Cell(verdict.brief)
    if table == CONTINUOUS:
        return Cell(f"{verdict.brief}, year after year", "", verdict.tone)
    costs = " ".join(gives_up(results, policy, ONE_YEAR))
    if verdict.tone == "good" and long_run_misses(results, policy):
        return Cell(f"{verdict.brief} over a year, but not in the long run", costs, "mixed")
    return Cell(f"{verdict.brief}, over a year", costs, verdict.tone)


def card(results: ResultRows, policy: str) -> Card:
    design = design_of(results, policy)
    title, colour = POLICY_NAMES[policy], POLICY_COLOURS[policy]
    if not design["feasible"]:
        why = in_plain_words(design["reason"]) if policy == "ccp" else ""
        nearest = "The rest of this report shows the nearest rule found." * (policy in results.simulated)
        return Card(
            title,
            "",
            colour,
            [],
            Cell("No design" if policy == "ccp" else "No design found", why or nearest, "bad"),
        )
    figures = list(_dam_and_contract(results, policy))
    if results.judged_on(policy) == CONTINUOUS:
        figures += _in_use(results, policy)
    verdict, small_print = _verdict(results, policy), _small_print(results, policy, figures)
    return Card(title, POLICIES[policy].subtitle, colour, figures, verdict, small_print)
