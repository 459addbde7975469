"""Every policy side by side, each with the dam and contract that it served."""

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Notes, Section, Table, Text, Tone
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import DESIGNS, OWN, Results
from reservoir._report.sections.summary import operating_sentence
from reservoir._report.verdicts import policy_cell, promise_cell, promises_table, verdict_of
from reservoir._report.wording import Measures, figure, percent

_KEEPS = {"good": "yes", "close": "nearly", "bad": "no", "": "none asked"}
_WORST_FIRST: tuple[Tone, ...] = ("bad", "close", "good", "")


def _in_the_long_run(results: Results, policy: str) -> Cell:
    tones = {promise_cell(results, policy, name, "long_run").tone for name in results.criteria}
    tone = min(tones, key=_WORST_FIRST.index, default=_WORST_FIRST[-1])
    return Cell(_KEEPS[tone], tone=tone)


def _table(results: Results) -> Table:
    study = results.study
    columns: Measures = {"capacity": ("Dam (MCM)", figure)}
    if study.plant:
        columns["firm_energy"] = (
            "Contract (MWh a month)",
            lambda contract: figure(contract) if contract else "none",
        )
    if any(results.outcomes[policy]["net_benefit"] for policy in results.simulated):
        name, sign = ("Net benefit", 1) if study.plant else ("Cost", -1)
        columns["net_benefit"] = (f"{name} ({study.economics.currency})", lambda x: figure(x and sign * x))
    if study.plant:
        columns["mean_annual_energy"] = ("Mean energy (MWh a year)", figure)
    if "target" in results.criteria:
        columns["target_volume"] = ("Target water delivered", percent)
    rows: list[Line] = []
    for policy in results.simulated:
        outcome, tone = results.outcomes[policy], verdict_of(results, policy).tone
        figures = [shown(outcome[name]) for name, (_, shown) in columns.items()]
        seconds = float(results.files[f"seconds_{policy}"].read_text(encoding="utf-8"))
        rows.append(
            [
                policy_cell(policy),
                *figures,
                Cell(_KEEPS[tone], tone=tone),
                _in_the_long_run(results, policy),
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
    note = (
        "Net benefit is the value of the contract less the cost of the dam. It counts neither water "
        "supply nor other energy, and assumes that the contract is kept. "
    ) * bool(
        study.plant and "net_benefit" in columns
    ) + "Solve times are processor time, with compiling on a first run."
    return Table("What each policy served, and what it gave", headings, rows, note)


def _bars(results: Results, title: str, measure: str, column: str) -> Chart:
    key = marks.policy_key(results.simulated)
    rows = [
        {
            "Policy": POLICY_NAMES[policy],
            "Dam (MCM)": results.outcomes[policy]["capacity"],
            column: results.outcomes[policy][measure],
        }
        for policy in results.simulated
    ]
    bars = marks.base().mark_bar(size=16).properties(height=28 * len(rows))
    drawing = bars.encode(x=marks.across(column), y=marks.by_policy(key), color=marks.colour("Policy", key))
    note = "Over one year from the starting storage, so it counts any drawing down or filling of the lake."
    return Chart(title, drawing, rows if len(rows) > 1 and any(row[column] for row in rows) else [], note)


def comparison(results: Results) -> Section:
    remarks: dict[str, list[str]] = {}
    for policy, outcome in results.outcomes.items():
        for remark in filter(None, (outcome["reason"], "" if policy == "ccp" else outcome["notes"])):
            remarks.setdefault(remark, []).append(POLICY_NAMES[policy])
    blocks: list[Block] = [
        _table(results),
        promises_table(results, "Promises kept over a year", "reliability", "The worst month of each."),
        Notes("Remarks", [f"{', '.join(names)}: {remark}" for remark, names in remarks.items()]),
        _bars(results, "Mean energy in a year", "mean_annual_energy", "Energy (MWh a year)"),
        _bars(results, "Mean spill in a year", "mean_annual_spill", "Spill (MCM a year)"),
    ]
    if set(results.simulated) - {*DESIGNS, OWN}:
        steered = (
            "The operating rules are given their dam and do not aim at the stated reliabilities. They "
            "follow demand or weigh penalties. "
        )
        blocks.insert(0, Text(steered + operating_sentence(results)))
    return Section(
        "The comparison",
        f"Read the dam{' and the contract' * results.promises_energy} first. "
        "Policies that serve different ones are not doing the same job.",
        blocks,
    )
