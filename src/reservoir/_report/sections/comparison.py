"""The thesis's comparison: the one-year policies side by side, with what each gives up."""

from collections.abc import Iterator

from reservoir._report.cautions import cliffs, long_run_misses, schedule_cautions
from reservoir._report.designs import money
from reservoir._report.headline import one_year_sentence, operating_sentence
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Notes, Section, Table, Text
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.plain import in_plain_words
from reservoir._report.results import CONTINUOUS, DESIGNS, LIFETIME, ONE_YEAR, OWN, ResultRows
from reservoir._report.tradeoffs import gives_up
from reservoir._report.verdicts import one_year_policies, policy_cell, promises_table, verdict_of
from reservoir._report.wording import Measures, figure, percent
from reservoir._util.notes import Level, at_level
from reservoir._util.wording import listed

_KEEPS = {"good": "yes", "close": "nearly", "bad": "no", "": "not asked"}


def _keeps(results: ResultRows, policy: str, table: str) -> Cell:
    if not results.has_verdict_on(policy, table):
        return Cell("not judged")
    tone = verdict_of(results, policy, table).tone
    return Cell(_KEEPS[tone], tone=tone)


def _table(results: ResultRows) -> Table:
    study = results.study
    columns: Measures = {"capacity": ("Dam (MCM)", figure)}
    if study.plant:
        columns["firm_energy"] = (
            "Contract (MWh a month)",
            lambda contract: figure(contract) if contract else "none",
        )
    if any(results.first_year(policy)["net_benefit"] for policy in one_year_policies(results)):
        name, sign = ("Net benefit", 1) if study.plant or study.economics.water_value else ("Cost", -1)
        columns["net_benefit"] = (f"{name} ({study.economics.currency})", lambda x: figure(x and sign * x))
    if study.plant:
        columns["mean_annual_energy"] = ("Mean energy (MWh a year)", figure)
    if "target" in results.criteria:
        columns["target_volume"] = ("Target water delivered", percent)
    rows: list[Line] = []
    for policy in one_year_policies(results):
        outcome = results.first_year(policy)
        figures = [shown(outcome[name]) for name, (_, shown) in columns.items()]
        seconds = float(results.files[f"seconds_{policy}"].read_text(encoding="utf-8"))
        rows.append(
            [
                policy_cell(policy),
                *figures,
                _keeps(results, policy, ONE_YEAR),
                _keeps(results, policy, CONTINUOUS),
                f"{seconds:,.2f}" if seconds >= 0.01 else "<0.01",
            ]
        )
    headings = [
        "Policy",
        *(heading for heading, _ in columns.values()),
        "Keeps every promise over a year",
        "Keeps them year after year",
        "Solve time (s)",
    ]
    note = " ".join(
        ["Net benefit assumes that the contract is kept."] * bool(study.plant and "net_benefit" in columns)
        + [results.energy_caveat]
        + ["Carry-over is not asked year after year."] * ("carryover" in results.criteria)
        + ["The study's own curves are judged only year after year."] * (OWN in results.simulated)
        + ["Solve times are processor time, with compiling on a first run."]
    )
    return Table("What each policy served, and what it gave", headings, rows, note)


def _bars(results: ResultRows, title: str, measure: str, column: str) -> Chart:
    key = marks.policy_key(one_year_policies(results))
    rows = [
        {
            "Policy": POLICY_NAMES[policy],
            "Dam (MCM)": results.outcomes[policy]["capacity"],
            column: results.first_year(policy)[measure],
        }
        for policy in one_year_policies(results)
    ]
    bars = marks.base().mark_bar(size=16)
    bars = bars.encode(x=marks.across(column), y=marks.by_policy(key), color=marks.colour("Policy", key))
    drawing = layer(bars, height={"step": 28})
    note = "Over one year from the starting storage, so it counts any drawing down or filling of the lake."
    note += f" {results.energy_caveat}" * ("energy" in measure)
    return Chart(title, drawing, rows if len(rows) > 1 and any(row[column] for row in rows) else [], note)


def _given_up(results: ResultRows) -> Table:
    rows: list[Line] = []
    for policy in one_year_policies(results):
        verdict = verdict_of(results, policy, ONE_YEAR)
        misses = verdict.tone == "bad" and results.has_verdict_on(policy, ONE_YEAR)
        sentences = [f"It {verdict.gist}."] * misses + gives_up(results, policy, ONE_YEAR)
        if falls := long_run_misses(results, policy):
            sentences.append(f"Run year after year, it misses on {listed(falls)}.")
        rows += [[policy_cell(policy), " ".join(sentences)]] * bool(sentences)
    note = "Over one year from the starting storage, except where it says otherwise."
    return Table("What each policy gives up", ["Policy", "What it gives up"], rows, note, words=2)


def _remarks(results: ResultRows) -> list[str]:
    """Without a lifetime design, those on the fixed schedule are on the first screen."""
    remarks: dict[str, list[str]] = {}
    for policy, outcome in results.outcomes.items():
        if policy not in ("ccp", LIFETIME):
            for remark in filter(None, (outcome["reason"], outcome["notes"])):
                remarks.setdefault(remark, []).append(POLICY_NAMES[policy])
    lines = [f"{', '.join(names)}: {remark}" for remark, names in remarks.items()]
    if not results.lifetime:
        return lines
    sizing = filter(None, [results.design["reason"], *at_level(results.design["notes"], Level.GRAVE)])
    doubts = schedule_cautions(results, with_cliffs="adaptive" not in results.simulated)  # see `_opening`
    return [*(f"Fixed schedule: {note}" for note in sizing), *doubts, *lines]


def _opening(results: ResultRows) -> Iterator[Text]:
    if results.lifetime:
        designs = [
            name for name in DESIGNS if name == "ccp" or (name in results.outcomes and name != LIFETIME)
        ]
        yield Text(" ".join(one_year_sentence(results, name) for name in designs))
    if "adaptive" in results.simulated and (edge := " ".join(cliffs(results))):
        yield Text(
            f"The fixed schedule is a poor yardstick for the adaptive design. {edge} See also what each "
            "gives up, below."
        )
    if results.lifetime.get("feasible"):
        design, worth = results.lifetime, money(results, LIFETIME)
        theirs = [f"a dam of {figure(design['capacity'])} MCM"] * (not results.stands(LIFETIME))
        theirs += [f"firm energy of {figure(design['firm_energy'])} MWh a month"] * bool(
            design["firm_energy"]
        )
        theirs += [f"a {worth[0]} of {figure(worth[1])} {results.study.economics.currency}"] if worth else []
        quoted = f" ({listed(theirs)})" if theirs else ""
        yield Text(
            f"Do not set these figures against the lifetime design's{quoted}, which answer another "
            "question. One year gives no value to water stored for later years, and takes the starting "
            "storage as a gift."
        )
    if set(one_year_policies(results)) - {*DESIGNS, OWN}:
        yield Text(
            "The operating rules are given their dam and do not aim at the stated reliabilities. They follow "
            f"demand or weigh penalties. {operating_sentence(results)}"
        )


def comparison(results: ResultRows) -> Section:
    blocks: list[Block] = [
        *_opening(results),
        _table(results),
        _given_up(results),
        promises_table(results, "Promises kept over a year", one_year_policies(results), ONE_YEAR),
        Notes("Remarks", list(map(in_plain_words, _remarks(results)))),
        _bars(results, "Mean energy in a year", "mean_annual_energy", "Energy (MWh a year)"),
        _bars(results, "Mean spill in a year", "mean_annual_spill", "Spill (MCM a year)"),
    ]
    return Section(
        "The comparison",
        "This part follows Saadouli (2000), and answers a one-year question: what can be promised for a year "
        f"that starts with {figure(results.study.dam.initial_storage)} MCM in store. Read the "
        f"dam{' and the contract' * results.promises_energy} first, since policies that serve different ones "
        "are not doing the same job.",
        blocks,
    )
