"""The figures of chapters 5 and 6 and appendices C and D, and the comparison of chapter 7."""

from collections.abc import Iterator

from reservoir._policies.registry import POLICIES
from reservoir._report.page.document import Block, Cell, Line, Section, Table, Text
from reservoir._reproduction.charts import histogram, lines, surface
from reservoir._reproduction.operation import OURS, OUTCOME_METHODS
from reservoir._reproduction.published import HIGH_STORAGE, OPERATION, TARGETS
from reservoir._reproduction.stated_operation import month_8_slice, slope_is_reversed
from reservoir._reproduction.tables import Tables
from reservoir._reproduction.verdicts import if_shown
from reservoir._util.rows import Row, where

_METHODS = {
    OURS: "ours: from synthetic years",
    "uniform": "thesis: uniform",
    "lognormal": "thesis: lognormal",
    "cumulative_differences": "thesis: differences of draws",
    "independent_cumulative": "thesis: independent draws",
}
_CRITERIA = {
    "target": "target θₛ",
    "dead_storage": "dead storage αₛ",
    "flood": "flood reserve βₛ",
    "firm_energy": "actual energy γₛ",
    "potential_energy": "potential energy",
}


def _policy_rows(tables: Tables, name: str, policy: str, **more: object) -> list[Row]:
    rows = where(tables[name], policy=policy, **more)
    return [row | dict.fromkeys(("series", "outcomes"), _METHODS[row["outcome_method"]]) for row in rows]


def _reliabilities(tables: Tables, policy: str, water: str, energy: str) -> Iterator[Block]:
    """`water` and `energy` name the thesis's figures."""
    for title, criteria in (
        (f"{water}: water", ("target", "dead_storage", "flood")),
        (f"{energy}: energy", ("potential_energy", "firm_energy")),
    ):
        rows = [
            {**row, "series": _CRITERIA[criterion]}
            for criterion in criteria
            for row in _policy_rows(tables, "policy_reliability", policy, criterion=criterion)
        ]
        scale = {"domain": [min(0.95, min(row["simulated"] for row in rows)), 1]}
        choose = ["outcomes"] if len(OUTCOME_METHODS[policy]) > 1 else []
        yield lines(title, rows, "step", "simulated", nested=True, choose=choose, scale=scale)


def _monthly(tables: Tables) -> Iterator[Block]:
    yield Text("Independent inflows", "heading")
    yield from _reliabilities(tables, "independent", "Figure 5.1", "Figures 5.2 and 5.3")
    rows = _policy_rows(tables, "policy_distributions", "independent")
    for title, quantity, mark in (
        ("Figure 5.4: closing storage", "closing_storage", ("starting storage", HIGH_STORAGE)),
        ("Figure 5.5: the year's firm energy", "yearly_firm_energy", ("contract", OPERATION["firm_energy"])),
    ):
        yield histogram(title, rows, quantity, mark, choose=["outcomes"])
    yield Text("Restricted dependence", "heading")
    yield from _reliabilities(tables, "restricted", "Figures 5.6 to 5.8", "Figures 5.9 and 5.10")
    yield Text("Aggregated tree", "heading")
    yield from _reliabilities(tables, "aggregated", "Figures 6.1, 6.3 and 6.4", "Figures 6.5 and 6.6")
    targets = [
        {"series": "", "step": at + 1, "target": target} for at, target in enumerate(TARGETS["medium"])
    ]
    yield lines("Figure 6.2: the medium targets", targets, "step", "target", scale={"zero": True})


def _rules(tables: Tables) -> Iterator[Block]:
    curves = [{**row, "month": str(row["step"])} for row in _policy_rows(tables, "releases", "independent")]
    title = "Figures C.1 to C.11: the independent rule"
    yield lines(title, curves, "storage", "release", choose=["month"], scale={"zero": True})
    cut = [
        {**row, "series": _METHODS[method]}
        for method in OUTCOME_METHODS["restricted"]
        for row in month_8_slice(tables, method)
    ]
    title = f"Figure D.7, cut at {cut[0]['storage']:,.0f} MCM in store: month 8"
    reversal = "Independent draws make a wet start predict a dry end, which reverses the slope."
    note = if_shown(slope_is_reversed(tables), reversal)
    yield lines(title, cut, "state_above", "release", note, scale={"zero": True})
    for method in OUTCOME_METHODS["restricted"]:
        rows = where(tables["releases"], policy="restricted", outcome_method=method)
        title = f"Figures D.1 to D.11: the restricted rule ({_METHODS[method]})"
        yield surface(
            title, rows, "Each band is a class of the year's inflow so far. The outer two are open-ended."
        )


def _stages(tables: Tables) -> Iterator[Block]:
    rows = [{**row, "series": f"{row['outcomes']} outcomes a stage"} for row in tables["stages"]]
    note = "Penalties less the reward for energy. A small tree depends on which years it happens to sample."
    yield lines("Cost in simulation", rows, "stages", "cost", note)
    yield lines(
        "Time to solve", rows, "stages", "seconds", "The scale is logarithmic.", scale={"type": "log"}
    )


def _comparison(tables: Tables) -> Table:
    columns = {
        "worst_target": ("Target", ".3f"),
        "worst_dead_storage": ("Dead storage", ".3f"),
        "worst_flood": ("Flood", ".3f"),
        "worst_firm_energy": ("Firm energy", ".3f"),
        "worst_carryover": ("Carry-over", ".3f"),
        "firm_energy_year": ("Firm energy all year", ".3f"),
        "mean_annual_energy": ("Energy, MWh a year", ",.0f"),
        "cost": ("Yearly cost", ".2f"),
        "seconds": ("Seconds", ".2g"),
    }
    rows: list[Line] = []
    for row in tables["policies"]:
        policy = row["policy"]
        detail = _METHODS[row["outcome_method"]] if len(OUTCOME_METHODS[policy]) > 1 else ""
        if POLICIES[policy].chooses_dam:
            detail = f"its own {row['capacity']:,.0f} MCM and {row['firm_energy']:,.0f} MWh"
        figures = [
            "" if row[name] is None else format(row[name], spec) for name, (_, spec) in columns.items()
        ]
        rows.append([Cell(POLICIES[policy].title, detail, colour=POLICIES[policy].colour), *figures])
    note = (
        "Reliabilities are of the worst month. The cost is the penalties less the reward for energy, so "
        "lower is better. The fixed schedule's target is 0 if it is short of one month's target every year. "
        "Markov and Standard are not in the thesis; Markov keeps water for later years, which a one-year "
        "cost does not credit."
    )
    return Table(
        "Every model on the same years", ["Model", *(heading for heading, _ in columns.values())], rows, note
    )


def operation_sections(tables: Tables) -> list[Section]:
    return [
        Section(
            "Dynamic programmes",
            f"A dam of {OPERATION['capacity']:,.0f} MCM and a contract of {OPERATION['firm_energy']:,.0f} "
            "MWh a month, as in section 5.3.5. The thesis leaves the rest unsaid: we use medium targets, "
            f"S₀ = {HIGH_STORAGE:g} and our default penalties. Each rule is built on the outcomes chosen, "
            "and tested on the same synthetic years.",
            list(_monthly(tables)),
        ),
        Section("Release rules", "Appendices C and D, for months 2 to 12.", list(_rules(tables))),
        Section(
            "The number of stages",
            "A stage's releases are all fixed as it starts, so more stages react sooner. The tree grows "
            "exponentially with them, so the wider trees stop early.",
            list(_stages(tables)),
        ),
        Section(
            "Comparison",
            "Chapter 7, with the thesis's ways of making outcomes beside ours.",
            [_comparison(tables)],
        ),
    ]
