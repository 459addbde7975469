"""The thesis's comparison: the one-year policies side by side, with what each gives up."""

from collections.abc import Iterator

from reservoir._report.cautions import cliffs, long_run_misses, of_the_schedule, schedule_cautions
from reservoir._report.headline import (
    one_year_question,
    one_year_sentence,
    operating_rules,
    operating_sentence,
)
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Notes, Section, Table, Text
from reservoir._report.page.headings import MWH_A_MONTH, MWH_A_YEAR, DisplayUnit
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import CONTINUOUS, DESIGNS, ONE_YEAR, SCHEDULE, ResultRows
from reservoir._report.tradeoffs import gives_up
from reservoir._report.verdicts import one_year_policies, policy_cell, promises_table, verdict_of
from reservoir._report.wording import SHARE, paragraph, promise_title
from reservoir._util.notes import Level
from reservoir._util.wording import figure, listed

_CONTRACT = DisplayUnit(MWH_A_MONTH.label, write=lambda contract: figure(contract) if contract else "none")
_KEEPS = {"good": "yes", "close": "nearly", "bad": "no", "": "not asked"}


def _keeps(results: ResultRows, policy: str, table: str) -> Cell:
    if not results.has_verdict_on(policy, table):
        return Cell("not judged")
    tone = verdict_of(results, policy, table).tone
    return Cell(_KEEPS[tone], tone=tone)


def _table(results: ResultRows) -> Table:
    study, policies = results.study, one_year_policies(results)
    columns = {"capacity": results.volume.heading("Dam")}
    if study.plant:
        columns["firm_energy"] = _CONTRACT.heading("Contract")
    if any(results.first_year(policy)["net_benefit"] for policy in policies):
        name, sign = ("Net benefit", 1) if study.plant or study.economics.water_value else ("Cost", -1)
        columns["net_benefit"] = DisplayUnit(results.currency.label, sign).heading(name)
    if study.plant:
        columns["mean_annual_energy"] = MWH_A_YEAR.heading("Mean energy")
    if "target" in results.criteria:
        columns["target_volume"] = SHARE.heading("Target water delivered")
    rows: list[Line] = []
    for policy in policies:
        figures = (results.first_year(policy)[name] for name in columns)
        keeps = (_keeps(results, policy, table) for table in (ONE_YEAR, CONTINUOUS))
        seconds = float(results.files[f"seconds_{policy}"].read_text(encoding="utf-8"))
        rows.append(
            [policy_cell(policy), *figures, *keeps, f"{seconds:,.2f}" if seconds >= 0.01 else "<0.01"]
        )
    headings = ["Policy", *columns.values()]
    headings += ["Keeps every promise over a year", "Keeps them year after year", "Solve time (s)"]
    lasting = results.criteria_on(CONTINUOUS)
    note = paragraph(
        "Net benefit assumes that the contract is kept." if study.plant and "net_benefit" in columns else "",
        results.energy_caveat,
        *(
            f"{promise_title(name)} is not asked year after year."
            for name in results.criteria
            if name not in lasting
        ),
        "The study's own curves are judged only year after year." if results.own else "",
        "Solve times are processor time, with compiling on a first run.",
    )
    return Table("What each policy served, and what it gave", headings, rows, note)


def _bars(results: ResultRows, title: str, measure: str, column: str) -> Chart:
    outcomes = {policy: results.first_year(policy) for policy in one_year_policies(results)}
    key, dam = marks.policy_key(outcomes), results.volume.heading("Dam")
    rows = [
        {"Policy": POLICY_NAMES[policy], dam: outcome["capacity"], column: outcome[measure]}
        for policy, outcome in outcomes.items()
    ]
    bars = marks.base(x=marks.across(column), y=marks.by_policy(key), color=marks.colour("Policy", key))
    drawing = marks.Layers(bars.mark_bar(size=16), height={"step": 28})
    note = "Over one year from the starting storage, so it counts any drawing down or filling of the lake."
    note = paragraph(note, results.caveat_on(measure))
    return Chart(title, drawing, rows if len(rows) > 1 and any(row[column] for row in rows) else [], note)


def _given_up(results: ResultRows) -> Table:
    rows: list[Line] = []
    for policy in one_year_policies(results):
        verdict = verdict_of(results, policy, ONE_YEAR)
        misses = verdict.tone == "bad" and results.has_verdict_on(policy, ONE_YEAR)
        sentences = [f"It {verdict.gist}." if misses else "", *gives_up(results, policy, ONE_YEAR)]
        if given_up := paragraph(*sentences, long_run_misses(results, policy)):
            rows.append([policy_cell(policy), given_up])
    note = "Over one year from the starting storage, except where it says otherwise."
    return Table("What each policy gives up", ["Policy", "What it gives up"], rows, note, words=2)


def _searched(results: ResultRows) -> list[str]:
    """The one-year designs besides the fixed schedule."""
    return [name for name in one_year_policies(results) if name in DESIGNS and name != SCHEDULE]


def _remarks(results: ResultRows) -> list[str]:
    """Without a lifetime design, those on the fixed schedule are on the first screen."""
    remarks: dict[str, list[str]] = {}
    for policy, outcome in results.outcomes.items():
        if policy not in (SCHEDULE, results.lifetime_policy):
            for remark in filter(None, (outcome["reason"], outcome["notes"])):
                remarks.setdefault(remark, []).append(POLICY_NAMES[policy])
    lines = [f"{', '.join(names)}: {remark}" for remark, names in remarks.items()]
    if not results.lifetime:
        return lines
    sizing = filter(None, [results.design["reason"], *results.notes(SCHEDULE, Level.GRAVE)])
    doubts = schedule_cautions(results, with_cliffs=not _searched(results))  # see `_opening`
    return [*of_the_schedule([*sizing, *doubts]), *lines]


def _opening(results: ResultRows) -> Iterator[Text]:
    searched, policy = _searched(results), results.lifetime_policy
    if results.lifetime:
        yield Text(" ".join(one_year_sentence(results, name) for name in (SCHEDULE, *searched)))
    if searched and (edge := " ".join(cliffs(results))):
        designs = listed([f"the {POLICY_NAMES[name].lower()}" for name in searched])
        yardstick = f"The fixed schedule is a poor yardstick for {designs}."
        yield Text(f"{yardstick} {edge} See also what each gives up, below.")
    if (design := results.lifetime).get("feasible"):
        theirs = [] if results.stands(policy) else [f"a dam of {results.volume.written(design['capacity'])}"]
        if design["firm_energy"]:
            theirs.append(f"firm energy of {MWH_A_MONTH.written(design['firm_energy'])}")
        if worth := results.money(policy):
            theirs.append(f"a {worth[0]} of {results.currency.written(worth[1])}")
        quoted = f" ({listed(theirs)})" if theirs else ""
        yield Text(
            f"Do not set these figures against the lifetime design's{quoted}, which answer another "
            "question. One year gives no value to water stored for later years, and takes the starting "
            "storage as a gift."
        )
    if operating_rules(results):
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
        Notes("Remarks", _remarks(results)),
        _bars(results, "Mean energy in a year", "mean_annual_energy", MWH_A_YEAR.heading("Energy")),
        _bars(results, "Mean spill in a year", "mean_annual_spill", results.headings["mean_annual_spill"]),
    ]
    served = "the dam and the contract" if results.promises_energy else "the dam"
    how_to_read = (
        f"This part follows Saadouli (2000), and answers {one_year_question(results)} Read {served} first, "
        "since policies that serve different ones are not doing the same job."
    )
    return Section("The comparison", how_to_read, blocks)
