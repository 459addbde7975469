"""How often each promise is kept in each month, on either horizon."""

from collections.abc import Iterable

from reservoir._model.promises import criterion_named
from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Text
from reservoir._report.page.headings import PERCENT
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.wording import asked, promise_named, promise_title, quoted
from reservoir._util.rows import Row
from reservoir._util.wording import listed

KEPT, KEPT_AT_WORST = PERCENT.heading("Years kept"), PERCENT.heading("Years kept in the worst month")
# Failures that a chart would not show: a share of all years, and a share of those allowed to fail.
_UNSEEN, _UNSEEN_OF_ALLOWED = 0.005, 0.05


def lies_at_100(row: Row) -> bool:
    kept = row["simulated"] if "simulated" in row else row["low"]  # a range has only its ends
    return bool(1 - kept <= min(_UNSEEN, _UNSEEN_OF_ALLOWED * (1 - (row["required"] or 0))))


def all_but_certain(
    results: ResultRows, table: str, policies: list[str], criteria: Iterable[str]
) -> list[str]:
    """The criteria whose lines would all lie at 100%, and so say no more than a sentence."""
    found = {
        name: [row for policy in policies for row in results.rows(table, policy=policy, criterion=name)]
        for name in criteria
    }
    return [name for name, rows in found.items() if rows and all(map(lies_at_100, rows))]


def said_instead(criteria: list[str], policies: list[str], where: str = "in every month") -> list[Text]:
    if not criteria:
        return []
    under = quoted(POLICY_NAMES[name] for name in policies) if 0 < len(policies) < 3 else "the policies shown"
    names, hold = listed([promise_named(name) for name in criteria]), "hold" if criteria[1:] else "holds"
    often = f"in at least {1 - _UNSEEN:.1%} of years {where}"
    return [Text(f"Under {under}, {names} {hold} {often}, so there is nothing to draw.")]


def interval_and_asked(row: Row) -> Row:
    return {marks.LOW: row["low"], marks.HIGH: row["high"], marks.ASKED: row["required"] or None}


def kept_rows(results: ResultRows, table: str, policies: list[str], criterion: str) -> list[Row]:
    """The first policies come last, so that they are drawn on top."""
    return [
        {
            "Promise": promise_title(criterion),
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            KEPT: row["simulated"],
            **interval_and_asked(row),
        }
        for policy in reversed(policies)
        for row in results.rows(table, policy=policy, criterion=criterion)
    ]


def how_often(results: ResultRows, table: str, policies: list[str], name: str, note: str = "") -> Chart:
    """One promise: by month, or else with one figure for each policy."""
    criterion, rows = criterion_named(name), kept_rows(results, table, policies, name)
    title = f"How often {criterion.meaning}"
    if criterion.is_monthly:
        return kept_by_month(results, title, policies, rows, note)
    drawing, key = marks.intervals(KEPT, marks.policy_key(policies)), {}
    if level := results.required[name]:
        drawing += marks.level(x=PERCENT.convert(level))
        key[f"Asked: {asked(level)}"] = marks.LIMIT
    return Chart(title, drawing, rows, note, key)


def kept_by_month(
    results: ResultRows, title: str, policies: list[str], rows: list[Row], note: str = "", *choose: str
) -> Chart:
    drawn = {row["Policy"] for row in rows}
    x, key = marks.months(results), marks.policy_key(name for name in policies if POLICY_NAMES[name] in drawn)
    drawing = marks.Layers(
        marks.band(
            x, marks.up(marks.LOW, zero=False, title=KEPT), marks.HIGH, color=marks.colour("Policy", key)
        ),
        marks.lines(x, marks.up(KEPT, zero=False), "Policy", key),
        marks.limit(x=x, y=marks.up(marks.ASKED, zero=False, title=KEPT)),
    )
    asks = {"Asked": marks.LIMIT} if any(row[marks.ASKED] for row in rows) else {}
    return Chart(title, drawing, rows, note, key | asks, choose)
