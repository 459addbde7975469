"""The answer in sentences, for the first screen and the terminal."""

from reservoir._policies.serving import given_capacity
from reservoir._report.cautions import grave_notes
from reservoir._report.designs import design_of, money
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import DESIGNS, LIFETIME, ONE_YEAR, OWN, ResultRows
from reservoir._report.verdicts import featured, verdict_of
from reservoir._report.wording import figure
from reservoir._util.rows import Row
from reservoir._util.wording import listed
from reservoir._wording.scale import scale_sentence


def answering(results: ResultRows) -> list[str]:
    """The designs and own curves on the first screen. The fixed schedule is sized even if not simulated."""
    shown = [LIFETIME, OWN] if LIFETIME in results.outcomes else [*DESIGNS, OWN]
    ordered = dict.fromkeys([*featured(results), *shown])
    return [name for name in ordered if name in shown and (name in results.outcomes or name == "ccp")]


def _dam(results: ResultRows, policy: str) -> str:
    capacity = figure(design_of(results, policy)["capacity"])
    return f"{'the existing' if results.stands(policy) else 'a'} dam of {capacity} MCM"


def _contract(results: ResultRows, outcome: Row) -> str:
    if outcome["firm_energy"]:
        return f" with a contract of {figure(outcome['firm_energy'])} MWh a month"
    return " with no contract for energy" * results.promises_energy


def _offer(results: ResultRows, policy: str) -> str:
    """To follow "offers"."""
    firm_energy = design_of(results, policy)["firm_energy"]
    return f"firm energy of {figure(firm_energy)} MWh a month" if firm_energy else "no firm energy"


def _worth(results: ResultRows, policy: str) -> str:
    if not (worth := money(results, policy)):
        return ""
    name, amount = worth
    return (
        f", {'at' if name == 'cost' else 'for'} a {name} of {figure(amount)} "
        f"{results.study.economics.currency}"
    )


def _own_sentence(results: ResultRows) -> str:
    outcome = results.outcomes[OWN]
    if outcome["capacity"] is None:
        return f"The study's own rule curves could not be run. {outcome['reason']}"
    does = verdict_of(results, OWN).gist
    dam = f"{_dam(results, OWN)}{_contract(results, outcome)}"
    return f"Run year after year on its own rule curves, {dam} {does}."


def _lifetime_sentence(results: ResultRows) -> str:
    design, does = results.lifetime, verdict_of(results, LIFETIME).gist
    if not design["feasible"]:
        return f"{design['reason'].partition('. ')[0].removesuffix('.')}."
    dam, worth, demand = _dam(results, LIFETIME), _worth(results, LIFETIME), sum(results.targets)
    if results.stands(LIFETIME):
        found = f"On the rule curves designed here, {'it' if OWN in results.simulated else dam}"
        if results.promises_energy:
            return f"{found} offers {_offer(results, LIFETIME)}{worth}. Year after year, it {does}."
        factor = design["yield_factor"]
        more = (
            f" On curves drawn for a larger demand, it could supply {figure(factor * demand)} MCM a year as "
            f"reliably, {figure(factor)} times what is asked."
            if factor
            else ""
        )
        return f"{found} {does}, year after year.{more}"
    found = f"The best design found is {dam}"
    if results.promises_energy:
        found += f" with {_offer(results, LIFETIME)}"
    elif demand:
        found += f" to supply {figure(demand)} MCM a year"
    return f"{found}{worth}. Run on its rule curves year after year, it {does}."


def one_year_sentence(results: ResultRows, policy: str) -> str:
    design = design_of(results, policy)
    if not design["feasible"] and policy == "ccp":
        return "No fixed schedule can keep every promise on this site."
    title, dam, does = POLICY_NAMES[policy].lower(), _dam(results, policy), verdict_of(results, policy).clause
    if not design["feasible"]:
        dam += f" with {_offer(results, policy)}" * results.promises_energy
        return f"No {title} was found that keeps every promise. The nearest, on {dam}, {does}."
    offers = [f"offers {_offer(results, policy)}"] * results.promises_energy
    if results.stands(policy):
        found = f"On {dam}, the {title} {offers[0] if offers else 'is feasible'}"
    else:
        found = " and ".join([f"The {title} needs {dam}", *offers])
    tested = "Simulated one year at a time, it" if policy in results.outcomes else "It"
    doubt = ", but these figures cannot be relied on" if policy == "ccp" and grave_notes(results) else ""
    return f"{found}{_worth(results, policy)}{doubt}. {tested} {does}."


def operating_sentence(results: ResultRows) -> str:
    """How the rules fare over one year on the dam that they were given."""
    rules = [name for name in results.simulated if name not in (*DESIGNS, OWN)]
    if not rules or not any(map(results.required, results.criteria)):
        return ""
    served = results.outcomes[rules[0]]
    where = f"Over one year on {_dam(results, rules[0])}{_contract(results, served)},"
    if len(rules) == 1:
        return f"{where} the {POLICY_NAMES[rules[0]]} rule {verdict_of(results, rules[0], ONE_YEAR).clause}."
    keep = [POLICY_NAMES[name] for name in rules if results.outcomes[name]["meets_requirements"]]
    near = sum(verdict_of(results, name).tone == "close" for name in rules)
    unsure = f" For {near}{' more' * bool(keep)}, the shortfall is within the sampling error." * bool(near)
    who = f"{len(keep) or 'none'} of the {len(rules)}" if len(keep) < len(rules) else f"all {len(rules)}"
    other = "other " * (results.promises_energy and not served["firm_energy"])
    named = f": {listed(keep)}" if 0 < len(keep) < len(rules) else ""
    return f"{where} {who} operating rules keep{'s' * (len(keep) < 2)} every {other}promise{named}.{unsure}"


def headline(results: ResultRows) -> tuple[list[str], list[str]]:
    """The sentences that lead, and those that follow them."""
    writers = {OWN: _own_sentence, LIFETIME: _lifetime_sentence}
    shown = answering(results)
    sentences = [
        writers[name](results) if name in writers else one_year_sentence(results, name) for name in shown
    ]
    if LIFETIME in shown:
        clash = results.lifetime["reason"].partition(". ")[2]
        return sentences, [clash] * bool(clash)
    if given_capacity(results.study) or not set(DESIGNS) & set(results.simulated):
        sentences.append(operating_sentence(results))
    if set(DESIGNS) & set(results.simulated):
        sentences.append(
            "The designs answer a one-year question: what can be promised for a year that starts with "
            f"{figure(results.study.dam.initial_storage)} MCM in store. The study has no design for the "
            "dam's whole life."
        )
    return sentences[:1], list(filter(None, sentences[1:]))


def scale(results: ResultRows) -> str:
    """Of the dam that the answer opens with."""
    dams = (results.outcomes[policy]["capacity"] for policy in featured(results))
    return scale_sentence(results.study, results.yearly_inflow, next(dams, results.design["capacity"]))
