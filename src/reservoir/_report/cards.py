"""A design's few large figures, over its verdict."""

from collections.abc import Iterator

from reservoir._evaluation.drier import DRIER
from reservoir._policies.registry import POLICIES
from reservoir._report.cautions import grave_notes, long_run_misses
from reservoir._report.designs import design_of, money
from reservoir._report.page.document import Card, Cell, Headline
from reservoir._report.page.theme import POLICY_COLOURS, POLICY_NAMES
from reservoir._report.plain import in_plain_words
from reservoir._report.results import CONTINUOUS, LIFETIME, ONE_YEAR, OWN, Results
from reservoir._report.rule_curves import levels_of
from reservoir._report.sections.uncertainty import dependable_rows, range_name
from reservoir._report.tradeoffs import gives_up, mean_energy
from reservoir._report.verdicts import verdict_of
from reservoir._report.wording import LATTICE, capitalised, figure


def _interval(results: Results, policy: str, quantity: str, unit: str) -> str:
    """What the record, being only a sample, leaves in doubt."""
    for row in dependable_rows(results, policy=policy, quantity=quantity):
        if row["low"] is None and row["drier"]:  # no record, so no interval
            return f"{figure(row['drier'])} {unit} if the river is {DRIER:.0%} drier"
        if row["low"] is not None:
            upper = f" {unit} or more" if row["high"] is None else f" to {figure(row['high'])} {unit}"
            return f"{range_name(results)}: {figure(row['low'])}{upper}"
    return ""


def _dam_and_contract(results: Results, policy: str) -> Iterator[Headline]:
    design = design_of(results, policy)
    capacity, contract = design["capacity"], design["firm_energy"]
    level = levels_of(results, [capacity])
    detail = _interval(results, policy, "capacity", "MCM") or (
        f"full at {figure(level[0])} m" if level else ""
    )
    if not (results.stands(policy) and results.answered_on(policy) == CONTINUOUS):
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


def nearness(results: Results) -> Headline | None:
    """The lifetime design against its bound."""
    design = results.lifetime
    if bound := design.get("firm_energy_bound"):
        share, limit = design["firm_energy"] / bound, f"at most {figure(bound)} MWh a month"
    elif bound := design.get("capacity_bound"):
        share, limit = bound / design["capacity"], f"at least {figure(bound)} MCM"
    elif bound := design.get("yield_factor_bound"):
        share, limit = (
            design["yield_factor"] / bound,
            f"at most {figure(bound * sum(results.targets))} MCM a year",
        )
    else:
        return None
    return Headline("Of the best possible", f"{share:.0%}", "", f"any rule: {limit}")


def _in_use(results: Results, policy: str) -> Iterator[Headline]:
    """The figures of continuous operation."""
    design, demand = results.lifetime if policy == LIFETIME else {}, sum(results.targets)
    interval = _interval(results, policy, "yield", "MCM a year")
    if factor := design.get("yield_factor"):
        # The interval is of what these curves can serve. Curves drawn for the largest yield serve more.
        for row in dependable_rows(results, policy=policy, quantity="yield"):
            yield Headline("Yield on these curves", figure(row["fitted"]), "MCM a year", interval)
        yield Headline("Largest yield", figure(factor * demand), "MCM a year", "on curves drawn for it")
    elif demand and not results.promises_energy:
        yield Headline("Yield" if design else "Water asked for", figure(demand), "MCM a year", interval)
    if results.study.plant and results.stands(policy):
        yield Headline(
            "Mean energy",
            figure(mean_energy(results, policy) / 1000),
            "GWh a year",
            "on the record" * bool(results.study.inflow.record),
        )
    if design and (near := nearness(results)):
        yield near
    if design and (design["years_to_fill"] != 0 or not results.stands(policy)):
        years, start = design["years_to_fill"], figure(results.study.dam.initial_storage)
        never = f"over {max((row['year'] for row in results.rows('filling_lifetime')), default=0)}"
        yield Headline("Years to fill", never if years is None else str(years), "", f"from {start} MCM")


def _small_print(results: Results, policy: str, figures: list[Headline]) -> str:
    sentences = [results.energy_caveat] * any("Wh" in one.unit for one in figures)
    if policy == LIFETIME and nearness(results):
        sentences.append(f"“The best possible” is a bound on any rule. {LATTICE}")
    return " ".join(sentences).strip()


def _verdict(results: Results, policy: str) -> Cell:
    table = results.answered_on(policy)
    if policy == "ccp" and grave_notes(results):
        return Cell(
            f"Do not rely on this {'schedule' if results.existing else 'capacity'}", "See the warning.", "bad"
        )
    verdict = verdict_of(results, policy, table)
    if policy not in results.outcomes:
        return Cell(verdict.brief)
    if table == CONTINUOUS:
        return Cell(f"{verdict.brief}, year after year", "", verdict.tone)
    costs = " ".join(gives_up(results, policy, ONE_YEAR))
    if verdict.tone == "good" and long_run_misses(results, policy):
        return Cell(f"{verdict.brief} over a year, but not in the long run", costs, "mixed")
    return Cell(f"{verdict.brief}, over a year", costs, verdict.tone)


def card(results: Results, policy: str) -> Card:
    design = design_of(results, policy)
    title, colour = POLICY_NAMES[policy], POLICY_COLOURS[policy]
    if not design["feasible"]:
        why = in_plain_words(design["reason"]) if policy == "ccp" else ""
        nearest = "The rest of this report shows the nearest rule found." * (policy in results.simulated)
        return Card(title, "", colour, [], Cell("No design", why or nearest, "bad"))
    figures = list(_dam_and_contract(results, policy))
    if results.answered_on(policy) == CONTINUOUS:
        figures += _in_use(results, policy)
    verdict, small_print = _verdict(results, policy), _small_print(results, policy, figures)
    return Card(title, POLICIES[policy].subtitle, colour, figures, verdict, small_print)
