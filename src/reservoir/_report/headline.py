"""The answer in sentences, for the first screen and the terminal."""

from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import given_capacity
from reservoir._report.cautions import grave_notes
from reservoir._report.page.headings import MWH_A_MONTH
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import DESIGNS, ONE_YEAR, SCHEDULE, ResultRows
from reservoir._report.verdicts import featured, verdict_of
from reservoir._util.notes import Note
from reservoir._util.rows import Row
from reservoir._util.wording import figure, listed
from reservoir._wording.scale import scale_sentence


def answering(results: ResultRows) -> list[str]:
    """The designs and own curves on the first screen. The fixed schedule is sized even if not simulated."""
    designs = [name for name in DESIGNS if name in (*results.outcomes, SCHEDULE)]
    shown = [results.lifetime_policy] if results.lifetime_policy else designs
    shown += [name for name in results.outcomes if POLICIES[name].is_own]
    return [name for name in dict.fromkeys([*featured(results), *shown]) if name in shown]


def _dam(results: ResultRows, policy: str) -> str:
    capacity = results.volume.written(results.design_of(policy)["capacity"])
    return f"{'the existing' if results.stands(policy) else 'a'} dam of {capacity}"


def _contract(results: ResultRows, outcome: Row) -> str:
    if outcome["firm_energy"]:
        return f" with a contract of {MWH_A_MONTH.written(outcome['firm_energy'])}"
    return " with no contract for energy" if results.promises_energy else ""


def _offer(results: ResultRows, policy: str) -> str:
    """To follow "offers"."""
    firm_energy = results.design_of(policy)["firm_energy"]
    return f"firm energy of {MWH_A_MONTH.written(firm_energy)}" if firm_energy else "no firm energy"


def _worth(results: ResultRows, policy: str) -> str:
    if not (worth := results.money(policy)):
        return ""
    name, amount = worth
    return f", {'at' if name == 'cost' else 'for'} a {name} of {results.currency.written(amount)}"


def _own_sentence(results: ResultRows, policy: str) -> str:
    outcome = results.outcomes[policy]
    if outcome["capacity"] is None:
        return f"The study's own rule curves could not be run. {outcome['reason']}"
    dam = f"{_dam(results, policy)}{_contract(results, outcome)}"
    return f"Run year after year on its own rule curves, {dam} {verdict_of(results, policy).gist}."


def _clash(results: ResultRows) -> str:
    """The end of the lifetime design's reason: what it misses, and what would do."""
    reason = results.lifetime["reason"]
    return str(reason.figures.get("clash", "")) if isinstance(reason, Note) else ""


def _lifetime_sentence(results: ResultRows, policy: str) -> str:
    design, does = results.lifetime, verdict_of(results, policy).gist
    if not design["feasible"]:
        return str(design["reason"].removesuffix(_clash(results)).strip())
    dam, worth, demand = _dam(results, policy), _worth(results, policy), sum(results.targets)
    if results.stands(policy):
        found = f"On the rule curves designed here, {'it' if results.own else dam}"
        if results.promises_energy:
            return f"{found} offers {_offer(results, policy)}{worth}. Year after year, it {does}."
        found += f" {does}, year after year."
        if factor := design["yield_factor"]:
            found += (
                " On curves drawn for a larger demand, it could supply "
                f"{results.volume_a_year.written(factor * demand)} as reliably, "
                f"{figure(factor)} times what is asked."
            )
        return found
    found = f"The best design found is {dam}"
    if results.promises_energy:
        found += f" with {_offer(results, policy)}"
    elif demand:
        found += f" to supply {results.volume_a_year.written(demand)}"
    return f"{found}{worth}. Run on its rule curves year after year, it {does}."


def one_year_sentence(results: ResultRows, policy: str) -> str:
    design, sized = results.design_of(policy), POLICIES[policy].solved_by_sizing
    title = POLICY_NAMES[policy].lower()
    if not design["feasible"] and sized:
        return f"No {title} can keep every promise on this site."
    dam, does = _dam(results, policy), verdict_of(results, policy).clause
    offer = _offer(results, policy) if results.promises_energy else ""
    if not design["feasible"]:
        nearest = f"{dam} with {offer}" if offer else dam
        return f"No {title} was found that keeps every promise. The nearest, on {nearest}, {does}."
    if results.stands(policy):
        found = f"On {dam}, the {title} " + (f"offers {offer}" if offer else "is feasible")
    else:
        found = f"The {title} needs {dam}" + (f" and offers {offer}" if offer else "")
    tested = "Simulated one year at a time, it" if policy in results.outcomes else "It"
    doubt = ", but these figures cannot be relied on" if sized and grave_notes(results) else ""
    return f"{found}{_worth(results, policy)}{doubt}. {tested} {does}."


def operating_rules(results: ResultRows) -> list[str]:
    """The policies that are solved for a dam and contract that they are given."""
    return [name for name in results.simulated if name not in (*DESIGNS, *results.own)]


def operating_sentence(results: ResultRows) -> str:
    """How the rules fare over one year."""
    rules = operating_rules(results)
    if not rules or not any(results.required[name] for name in results.criteria):
        return ""
    served = results.outcomes[rules[0]]
    where = f"Over one year on {_dam(results, rules[0])}{_contract(results, served)},"
    if len(rules) == 1:
        return f"{where} the {POLICY_NAMES[rules[0]]} rule {verdict_of(results, rules[0], ONE_YEAR).clause}."
    keep = [POLICY_NAMES[name] for name in rules if results.outcomes[name]["meets_requirements"]]
    who = f"{len(keep) or 'none'} of the {len(rules)}" if len(keep) < len(rules) else f"all {len(rules)}"
    promise = "other promise" if results.promises_energy and not served["firm_energy"] else "promise"
    named = f": {listed(keep)}" if 0 < len(keep) < len(rules) else ""
    sentence = f"{where} {who} operating rules {'keeps' if len(keep) < 2 else 'keep'} every {promise}{named}."
    if near := sum(verdict_of(results, name).tone == "close" for name in rules):
        sentence += f" For {near}{' more' if keep else ''}, the shortfall is within the sampling error."
    return sentence


def _sentence(results: ResultRows, policy: str) -> str:
    if POLICIES[policy].is_own:
        return _own_sentence(results, policy)
    return (_lifetime_sentence if policy == results.lifetime_policy else one_year_sentence)(results, policy)


def one_year_question(results: ResultRows) -> str:
    start = results.starting_storage
    return f"a one-year question: what can be promised for a year that starts with {start} in store."


def headline(results: ResultRows) -> tuple[list[str], list[str]]:
    """The sentences that lead, and those that follow them."""
    sentences = [_sentence(results, policy) for policy in answering(results)]
    if results.lifetime:
        clash = _clash(results)
        return sentences, [clash] if clash else []
    designed = any(name in DESIGNS for name in results.simulated)
    if given_capacity(results.study) or not designed:
        sentences.append(operating_sentence(results))
    if designed:
        question = one_year_question(results)
        sentences.append(f"The designs answer {question} The study has no design for the dam's whole life.")
    return sentences[:1], list(filter(None, sentences[1:]))


def scale(results: ResultRows) -> str:
    """Of the dam that the answer opens with."""
    dams = (results.outcomes[policy]["capacity"] for policy in featured(results))
    return scale_sentence(results.study, results.yearly_inflow, next(dams, results.design["capacity"]))
