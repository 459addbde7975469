"""How far to trust it: other rivers than the fitted one, and other records than the one that was gauged."""

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Section, Table, Text
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import Results
from reservoir._report.verdicts import featured, policy_cell, promise_heading, tone_of, worst_month
from reservoir._report.wording import figure, percent, promise_title
from reservoir._util.rows import Row

_KEPT = "Years kept in the worst month (%)"
_DIRECTIONS = {"drier": "drier", "wetter": "wetter", "more_variable": "more variable"}


def _promised(results: Results, table: str, **matching: float) -> list[tuple[Row, Row]]:
    """Each row with its labels. The promise that a drier river hurts most is shown first."""

    def fall(criterion: str) -> float:
        rows = results.rows("stress", criterion=criterion, spread_change=0)
        drier = (row for row in rows if row["mean_change"] < 0 and row["policy"] in featured(results))
        return min((row["simulated"] - row["required"] for row in drier), default=0)

    return [
        ({"Promise": promise_title(criterion), "Policy": POLICY_NAMES[policy]}, row)
        for criterion in sorted(results.criteria, key=fall)
        for policy in reversed(results.simulated)
        for row in results.rows(table, policy=policy, criterion=criterion, **matching)
    ]


def _curves(results: Results, title: str, varied: str, held: str, column: str) -> Chart:
    rows = [
        {
            **labels,
            column: 100 * row[varied],
            _KEPT: 100 * row["simulated"],
            "Asked (%)": 100 * row["required"] or None,
        }
        for labels, row in _promised(results, "stress", **{held: 0})
    ]
    x, key = marks.across(column), marks.policy_key(results.simulated)
    drawing = marks.lines(x, marks.up(_KEPT, zero=False), "Policy", key)
    drawing += marks.limit(x=x, y=marks.up("Asked (%)", zero=False, title=_KEPT))
    return Chart(title, drawing, rows, "", key | {"Asked": marks.LIMIT}, ["Promise"])


def _first_failure(results: Results, policy: str, criterion: str) -> Cell:
    if not results.promised(policy, criterion):
        return Cell("not asked")
    (row,) = results.rows("stress_limits", policy=policy, criterion=criterion)
    tone = tone_of(worst_month(results, policy, criterion))
    if tone == "bad":
        return Cell("already missed", tone="bad")
    # The stress tests use fewer years, so they can put a promise on its limit on the other side of it.
    if tone == "close" or row["drier"] == 0:
        return Cell("on the limit", tone="close")
    fails = [f"{abs(row[name]):.0%} {words}" for name, words in _DIRECTIONS.items() if row[name] is not None]
    return Cell(fails[0], ", ".join(fails[1:])) if fails else Cell("holds in all", tone="good")


def _first_failures(results: Results) -> Table:
    criteria = [name for name in results.criteria if results.required(name)]
    rows = [
        [policy_cell(policy), *(_first_failure(results, policy, name) for name in criteria)]
        for policy in results.simulated
        if criteria
    ]
    headings = ["Policy", *(promise_heading(results, name) for name in criteria)]
    note = "The smallest change tried, one at a time, at which the promise fails."
    return Table("Where each promise first fails", headings, rows, note)


def _both_at_once(results: Results) -> Table:
    rows: list[Line] = []
    for policy in results.simulated:
        rivers: dict[tuple[float, float], dict[str, str]] = {}
        for row in results.rows("stress", policy=policy):
            if all(river := (row["mean_change"], row["spread_change"])):
                rivers.setdefault(river, {})[row["criterion"]] = percent(row["simulated"], row["required"])
        for (mean, spread), kept in rivers.items() if results.criteria else ():
            cells = (kept.get(name, "not asked") for name in results.criteria)
            rows.append([policy_cell(policy), f"{-mean:.0%} drier, {spread:.0%} more variable", *cells])
    headings = ["Policy", "River", *(promise_heading(results, name) for name in results.criteria)]
    title = "Promises kept on a river both drier and more variable"
    return Table(title, headings, rows, "The worst month of each.", words=2, folded=True)


def _design_interval(results: Results) -> Table:
    labels = {} if results.existing else {"capacity": "Capacity (MCM)"}
    if results.promises_energy:
        labels["firm_energy"] = "Firm energy (MWh a month)"
    if results.promises_energy and not (results.existing and results.design["net_benefit"] is None):
        labels["net_benefit"] = f"Net benefit ({results.study.economics.currency})"
    found = {row["quantity"]: row for row in results.rows("interval") if row["low"] is not None}
    rows = [
        [
            label,
            figure(results.design[name]),
            f"{figure(found[name]['low'])} to {figure(found[name]['high'])}",
        ]
        for name, label in labels.items()
        if name in found
    ]
    share = percent(found["capacity"]["share_feasible"]) if found else ""
    note = f"Sized again on each resample. The range covers the {share} that have a design."
    headings = ["", "On the record", "95% range"]
    return Table("The fixed schedule on resampled records", headings, rows, note, wide=False)


def _resampled(results: Results) -> list[Block]:
    rows = [
        {
            **labels,
            _KEPT: 100 * row["median"],
            "Low (%)": 100 * row["low"],
            "High (%)": 100 * row["high"],
            "Asked (%)": 100 * row["required"] or None,
        }
        for labels, row in _promised(results, "bootstrap")
    ]
    interval, resamples = _design_interval(results), results.study.uncertainty.resamples
    if not rows and not interval.rows:
        return []
    drawing = marks.intervals(_KEPT, marks.policy_key(results.simulated))
    drawing += marks.dashed_rule().encode(x=marks.across("Asked (%)", zero=False, title=_KEPT))
    note = "The dot is the median, and the bar holds 95% of resamples. The rules are unchanged."
    return [
        Text("Had other years been gauged", "heading"),
        Text(
            f"The record is one sample of the river. Drawing its years again {resamples:,} times shows how "
            "much rests on that luck. Only a longer record would narrow these ranges."
        ),
        Chart("Promises kept on resampled records", drawing, rows, note, {"Asked": marks.LIMIT}, ["Promise"]),
        interval,
    ]


def stress(results: Results) -> Section:
    return Section(
        "Stress and uncertainty",
        "Each dam and rule is left as it is, and the river is changed. The sooner a line falls under the "
        "dashed one, the less room there is for error. "
        f"Each test has {results.study.uncertainty.years:,} years.",
        [
            _curves(
                results,
                "On a drier or wetter river",
                "mean_change",
                "spread_change",
                "Change in mean inflow (%)",
            ),
            _curves(
                results, "On a more variable river", "spread_change", "mean_change", "Rise in variability (%)"
            ),
            _first_failures(results),
            _both_at_once(results),
            *_resampled(results),
        ],
    )
