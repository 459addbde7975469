"""The answer in words: the report's first screen, and the end of a run in the terminal."""

import textwrap

from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import given_capacity
from reservoir._report.cautions import cautions, grave_notes, long_run_misses
from reservoir._report.page.document import Block, Card, Cell, Notes, Section, Table, Text
from reservoir._report.page.theme import POLICY_COLOURS, POLICY_NAMES
from reservoir._report.results import DESIGNS, OWN, Results
from reservoir._report.sections.fans import side_by_side
from reservoir._report.sections.observed import observed_doubts
from reservoir._report.verdicts import (
    SIGNS,
    featured,
    leading_first,
    mean_shortfall,
    promise_cell,
    verdict_of,
    years_with_all_energy,
)
from reservoir._report.wording import (
    NOTHING,
    asked,
    capitalised,
    figure,
    percent,
    promise_meaning,
    promise_title,
)
from reservoir._util.rows import Row
from reservoir._util.wording import listed
from reservoir._wording.scale import scale_doubts, scale_sentence


def _design(results: Results, policy: str) -> Row:
    return {**results.outcomes.get(policy, {}), **(results.design if policy == "ccp" else {})}


def _designs(results: Results) -> list[str]:
    """The fixed schedule is sized whether or not it is simulated."""
    return [name for name in DESIGNS if name == "ccp" or name in results.outcomes]


def _dam(results: Results, outcome: Row) -> str:
    return f"{'the existing' if results.existing else 'a'} dam of {figure(outcome['capacity'])} MCM"


def _served(results: Results, outcome: Row) -> str:
    contract = f" with a contract of {figure(outcome['firm_energy'])} MWh a month"
    if not outcome["firm_energy"]:
        contract = " with no contract for energy" * results.promises_energy
    return f"On {_dam(results, outcome)}{contract},"


def _own_sentence(results: Results) -> str:
    if not (outcome := results.outcomes.get(OWN)):
        return ""
    if outcome["capacity"] is None:
        return f"The study's own rule curves could not be run. {outcome['reason']}"
    does = verdict_of(results, OWN).clause
    return f"The study's own rule was simulated one year at a time on {_dam(results, outcome)}. It {does}."


def _design_sentence(results: Results, policy: str) -> str:
    design, currency = _design(results, policy), results.study.economics.currency
    if not design["feasible"] and policy == "ccp":
        return "No fixed schedule can keep every promise on this site."
    title = POLICY_NAMES[policy].lower()
    dam, does = _dam(results, design), verdict_of(results, policy).clause
    if not design["feasible"]:
        dam += f" with firm energy of {figure(design['firm_energy'])} MWh a month" * results.promises_energy
        return f"No {title} was found that keeps every promise. The nearest, on {dam}, {does}."
    net_benefit, offers = design["net_benefit"], []
    if results.promises_energy:
        energy = f"firm energy of {figure(design['firm_energy'])} MWh a month"
        worth = f", for a net benefit of {figure(net_benefit)} {currency}" * (net_benefit is not None)
        offers = [f"offers {energy if design['firm_energy'] else 'no firm energy'}{worth}"]
    if results.existing:
        found = f"On {dam}, the {title} {offers[0] if offers else 'is feasible'}"
    else:
        cost = f", at a cost of {figure(-net_benefit)} {currency}" if net_benefit and not offers else ""
        found = " and ".join([f"The {title} needs {dam}{cost}", *offers])
    tested = "Simulated one year at a time, it" if policy in results.outcomes else "It"
    doubt = ", but these figures cannot be relied on" if policy == "ccp" and grave_notes(results) else ""
    return f"{found}{doubt}. {tested} {does}."


def operating_sentence(results: Results) -> str:
    """How the rules fare on the dam that they were given."""
    rules = [name for name in results.simulated if name not in (*DESIGNS, OWN)]
    if not rules or not any(map(results.required, results.criteria)):
        return ""
    served = results.outcomes[rules[0]]
    where = _served(results, served)
    if len(rules) == 1:
        return f"{where} the {POLICY_NAMES[rules[0]]} rule {verdict_of(results, rules[0]).clause}."
    keep = [POLICY_NAMES[name] for name in rules if results.outcomes[name]["meets_requirements"]]
    who = f"{len(keep)} of the {len(rules)}" if keep else f"none of the {len(rules)}"
    other = "other " * (results.promises_energy and not served["firm_energy"])
    named = f": {listed(keep)}" if keep else ""
    return f"{where} {who} operating rules keep{'s' * (len(keep) < 2)} every {other}promise{named}."


def headline(results: Results) -> list[str]:
    designs = _designs(results)
    order = dict.fromkeys(name for name in [*leading_first(results), *designs] if name in designs)
    sentences = [_design_sentence(results, name) for name in order]
    # The owner of a dam wants to know first how it does as it is run today.
    sentences.insert(0 if results.existing else len(sentences), _own_sentence(results))
    if given_capacity(results.study) or not set(DESIGNS) & set(results.simulated):
        sentences.append(operating_sentence(results))
    return list(filter(None, sentences))


def _scale(results: Results) -> str:
    """Of the dam that the answer opens with."""
    dams = (results.outcomes[policy]["capacity"] for policy in leading_first(results))
    return scale_sentence(results.study, results.yearly_inflow, next(dams, results.design["capacity"]))


def _warnings(results: Results) -> list[str]:
    """What may make the whole answer wrong."""
    return [
        *scale_doubts(results.study, results.yearly_inflow),
        *observed_doubts(results),
        *grave_notes(results),
    ]


def _card(results: Results, policy: str) -> Card:
    design, currency = _design(results, policy), results.study.economics.currency
    heading = POLICY_NAMES[policy], POLICIES[policy].subtitle, POLICY_COLOURS[policy]
    if not design["feasible"]:
        why = design["reason"] if policy == "ccp" else "The rest of this report shows the nearest rule found."
        return Card(*heading, [], Cell("No design", why, "bad"))
    figures = [("Capacity", figure(design["capacity"]), "MCM")]
    if results.promises_energy:
        contract = design["firm_energy"]
        figures.append(
            ("Firm energy", figure(contract), "MWh a month") if contract else ("Firm energy", "none", "")
        )
        if design["net_benefit"] is not None and policy in DESIGNS:
            figures.append(("Net benefit", figure(design["net_benefit"]), currency))
    elif design["net_benefit"] and not results.existing:
        figures.append(("Cost", figure(-design["net_benefit"]), currency))
    if policy == "ccp" and grave_notes(results):
        return Card(
            *heading,
            figures,
            Cell(
                f"Do not rely on this {'schedule' if results.existing else 'capacity'}",
                "See the warning above.",
                "bad",
            ),
        )
    verdict = verdict_of(results, policy)
    delivers = _delivers(results, policy) if policy in results.outcomes else ""
    if verdict.tone == "good" and long_run_misses(results, policy):
        return Card(
            *heading,
            figures,
            Cell(f"{verdict.brief} over a year, but not in the long run", delivers, "mixed"),
        )
    return Card(*heading, figures, Cell(verdict.brief, delivers, verdict.tone))


def _delivers(results: Results, policy: str) -> str:
    """Two designs that fail equally often in a month can differ widely in how deep and how many years."""
    outcome, sentences = results.outcomes[policy], []
    if "target" in results.criteria:
        whole = outcome["years_without_shortfall"]
        often = f"and all of it in {percent(whole)} of years" if whole else "but falls short in every year"
        share = f"{percent(outcome['target_volume'])} of the target water, {often}"
        sentences.append(f"Delivers {'all the target water over one year' if whole == 1 else share}.")
    if (whole := years_with_all_energy(results, policy)) is not None:
        sentences.append(f"Makes the firm energy in all twelve months in {percent(whole)} of years.")
        if depth := mean_shortfall(results, policy, "firm_energy"):
            sentences.append(f"A month that misses is {percent(depth)} short on average.")
    return " ".join(sentences)


def _promises(results: Results) -> Table:
    policies = featured(results)
    rows: list[list[str | Cell]] = []
    for criterion in results.criteria if policies else []:
        level = results.required(criterion)
        for name in [criterion, *["target_available"] * (criterion == "target")]:
            promise = Cell(promise_title(name), capitalised(promise_meaning(name)))
            wanted = asked(level) if level and name == criterion else NOTHING
            rows.append([promise, wanted, *(promise_cell(results, policy, name) for policy in policies)])
    return Table(
        "How often each promise holds in its worst month",
        ["Promise", "Asked", *(POLICY_NAMES[policy] for policy in policies)],
        rows,
        f"Shares of {results.study.simulation.years:,} simulated years, each starting with "
        f"{figure(results.study.dam.initial_storage)} MCM in store. {SIGNS}",
        wide=False,
    )


def summary(results: Results) -> Section:
    first, *others = headline(results)
    blocks: list[Block] = [
        Text(first, "lead"),
        *([Text(" ".join(others), "wide")] if others else []),
        Text(_scale(results), "wide"),
        Notes("Warning", _warnings(results), warning=True),
        *(_card(results, policy) for policy in [*{OWN} & set(results.simulated), *_designs(results)]),
        _promises(results),
        Notes("Before you rely on this", cautions(results), warning=True, wide=False),
        *side_by_side(results, featured(results)),
    ]
    return Section("The answer", "", blocks)


def summary_text(results: Results) -> str:
    def wrapped(text: str, first: str) -> str:
        shown = "".join(letter if letter.isprintable() else " " for letter in text)
        return textwrap.fill(
            shown, 100, break_on_hyphens=False, initial_indent=first, subsequent_indent=" " * len(first)
        )

    sentences = filter(None, [*headline(results), results.design["reason"], _scale(results)])
    return "\n".join(
        [
            wrapped(results.study.name, ""),
            *(wrapped(results.shown.sentence(sentence), "  ") for sentence in sentences),
            *(
                wrapped(results.shown.sentence(line), "  ! ")
                for line in [*_warnings(results), *cautions(results)]
            ),
            "",
        ]
    )
