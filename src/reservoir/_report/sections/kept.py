"""How often each promise is kept in each month, on either horizon."""

from collections.abc import Iterable

from reservoir._report.page import marks
from reservoir._report.page.document import Chart, Text
from reservoir._report.page.layers import layer
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.wording import promise_named, promise_title
from reservoir._util.rows import Row
from reservoir._util.wording import listed

KEPT, KEPT_AT_WORST = "Years kept (%)", "Years kept in the worst month (%)"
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
    under = (
        listed([f"“{POLICY_NAMES[name]}”" for name in policies])
        if 0 < len(policies) < 3
        else "the policies shown"
    )
    names, hold = listed([promise_named(name) for name in criteria]), "hold" + "s" * (len(criteria) == 1)
    return [
        Text(
            f"Under {under}, {names} {hold} in at least "
            f"{1 - _UNSEEN:.1%} of years {where}, so there is nothing to draw."
        )
    ]


def kept_rows(results: ResultRows, table: str, policies: list[str], criterion: str) -> list[Row]:
    """The first policies come last, so that they are drawn on top."""
    return [
        {
            "Promise": promise_title(criterion),
            "Policy": POLICY_NAMES[policy],
            "Month": results.label(row["step"]),
            KEPT: 100 * row["simulated"],
            "Low (%)": 100 * row["low"],
            "High (%)": 100 * row["high"],
            "Asked (%)": 100 * (row["required"] or 0) or None,
        }
        for policy in reversed(policies)
        for row in results.rows(table, policy=policy, criterion=criterion)
    ]


def kept_by_month(
    results: ResultRows, title: str, policies: list[str], rows: list[Row], note: str = "", *choose: str
) -> Chart:
    drawn = {row["Policy"] for row in rows}
    x, key = marks.months(results), marks.policy_key(one for one in policies if POLICY_NAMES[one] in drawn)
    drawing = layer(
        marks.band(
            x, marks.up("Low (%)", zero=False, title=KEPT), "High (%)", color=marks.colour("Policy", key)
        ),
        marks.lines(x, marks.up(KEPT, zero=False), "Policy", key),
        marks.limit(x=x, y=marks.up("Asked (%)", zero=False, title=KEPT)),
    )
    asks = {"Asked": marks.LIMIT} if any(row["Asked (%)"] for row in rows) else {}
    return Chart(title, drawing, rows, note, key | asks, choose)
