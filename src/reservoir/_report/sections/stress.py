"""How far to trust it: each rule on other rivers than the fitted one."""

from reservoir._report.page import marks
from reservoir._report.page.document import Block, Cell, Chart, Line, Section, Table, Text
from reservoir._report.page.headings import PERCENT
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ResultRows
from reservoir._report.sections.kept import KEPT_AT_WORST, all_but_certain, interval_and_asked, said_instead
from reservoir._report.sections.uncertainty import dependable_table, range_name
from reservoir._report.verdicts import (
    by_the_year,
    leading_first,
    policy_cell,
    promise_heading,
    stress_leading,
    stressed_continuously,
    tone_of,
    worst_month,
)
from reservoir._report.wording import paragraph, percent, promise_title, quoted
from reservoir._util.rows import Row

_DIRECTIONS = {"drier": "drier", "wetter": "wetter", "more_variable": "more variable"}


def _drawn(results: ResultRows, table: str) -> list[str]:
    """The promises that a leading policy makes, and that some river of this table puts in doubt."""
    leading = stress_leading(results)
    tried = {row["criterion"] for policy in leading for row in results.rows(table, policy=policy)}
    made = [name for name in results.criteria if name in tried]
    return [name for name in made if name not in all_but_certain(results, table, leading, made)]


def _promised(results: ResultRows, table: str, **matching: float | str) -> list[tuple[Row, Row]]:
    """Each row with its labels. The promise that a drier river hurts most is shown first."""
    leading = stress_leading(results)

    def fall(criterion: str) -> float:
        rows = results.rows("stress", criterion=criterion, spread_change=0)
        drier = (row for row in rows if row["mean_change"] < 0 and row["policy"] in leading)
        return min((row["simulated"] - row["required"] for row in drier), default=0)

    return [
        ({"Promise": promise_title(criterion), "Policy": POLICY_NAMES[policy]}, row)
        for criterion in sorted(_drawn(results, table), key=fall)
        for policy in reversed(leading_first(results))
        for row in results.rows(table, policy=policy, criterion=criterion, **matching)
    ]


def _curves(
    results: ResultRows, title: str, found: list[tuple[Row, Row]], varied: str, column: str, note: str = ""
) -> Chart:
    """`column` heads the figure that is `varied`."""
    rows = [
        {**labels, column: row[varied], KEPT_AT_WORST: row["simulated"], marks.ASKED: row["required"] or None}
        for labels, row in found
    ]
    x, key = marks.across(column), marks.policy_key(results.simulated)
    drawing = marks.lines(x, marks.up(KEPT_AT_WORST, zero=False), "Policy", key)
    drawing += marks.limit(x=x, y=marks.up(marks.ASKED, zero=False, title=KEPT_AT_WORST))
    return Chart(title, drawing, rows, note, key | {"Asked": marks.LIMIT}, ["Promise"])


def _is_unsure(results: ResultRows, limits: Row, direction: str) -> bool:
    """Whether the shortfall at a limit is within its sampling error, where it has one."""
    river = {"mean_change": 0, "spread_change": 0}
    river["spread_change" if direction == "more_variable" else "mean_change"] = limits[direction]
    rows = results.rows("stress", policy=limits["policy"], criterion=limits["criterion"], **river)
    return any((row.get("high") or 0) >= row["required"] for row in rows)


def _first_failure(results: ResultRows, policy: str, criterion: str) -> Cell:
    rows = results.rows("stress_limits", policy=policy, criterion=criterion)
    if not rows:
        return Cell("not asked")
    (row,) = rows
    tone = tone_of(worst_month(results, policy, criterion))
    if tone == "bad":
        return Cell("already missed", tone="bad")
    # Single years are stressed on fewer of them, which can put a promise on the other side of its limit.
    if tone == "close" or row["drier"] == 0:
        return Cell("on the limit", tone="close")
    fails = [
        ("perhaps " if _is_unsure(results, row, name) else "") + f"{abs(row[name]):.0%} {words}"
        for name, words in _DIRECTIONS.items()
        if row[name] is not None
    ]
    return Cell(fails[0], ", ".join(fails[1:])) if fails else Cell("holds in all", tone="good")


def _first_failures(results: ResultRows) -> Table:
    criteria = [name for name in results.criteria if results.required[name]]
    rows = [
        [policy_cell(policy), *(_first_failure(results, policy, name) for name in criteria)]
        for policy in leading_first(results)
        if criteria
    ]
    headings = ["Policy", *(promise_heading(results, name) for name in criteria)]
    note = "The smallest change tried, one at a time, at which the promise fails."
    if any(row["in_doubt"] for row in results.rows("stress_limits")):
        note += " “Perhaps” marks a shortfall that is less than the sampling error."
    return Table("Where each promise first fails", headings, rows, note)


def _both_at_once(results: ResultRows) -> Table:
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
    note = paragraph("The worst month of each.", by_the_year(results))
    return Table(title, headings, rows, note, words=2, folded=True)


def _persistence(results: ResultRows) -> list[Chart]:
    """There are no rows for a record, which gives its own correlations."""
    notes = {
        "month": "The study assumes this correlation. Every river here has the study's means and spreads.",
        "year": "Every policy is in continuous operation here, since one year cannot show this correlation.",
    }
    return [
        _curves(
            results,
            f"If the correlation between {between}s is not as assumed",
            _promised(results, "persistence", setting=f"{between}_correlation"),
            "value",
            f"Correlation of each {between} with the one before",
            note,
        )
        for between, note in notes.items()
    ]


def _record_luck(results: ResultRows) -> list[Block]:
    found = _promised(results, "bootstrap")
    rows = [{**labels, KEPT_AT_WORST: row["median"], **interval_and_asked(row)} for labels, row in found]
    if not rows:
        return []
    rivers = results.study.uncertainty.resamples
    required = marks.base(x=marks.across(marks.ASKED, zero=False, title=KEPT_AT_WORST))
    drawing = marks.intervals(KEPT_AT_WORST, marks.policy_key(results.simulated))
    drawing += required.mark_rule(**marks.LIMIT_LOOK)
    note = f"The dot is the median, and the bar the {range_name(results)}. The rules are unchanged."
    return [
        Text("Had other years been gauged", "heading"),
        Text(
            f"The record is one sample of the river. These ranges are over {rivers:,} rivers that could have "
            "given it, and only a longer record would narrow them. They leave out errors of gauging and any "
            "change of climate."
        ),
        Chart("Promises kept on plausible rivers", drawing, rows, note, {"Asked": marks.LIMIT}, ["Promise"]),
    ]


def _how_tried(results: ResultRows) -> str:
    lasting, years = stressed_continuously(results), results.study.uncertainty.years
    if not lasting:
        return f"Each test has {years:,} years."
    names = quoted(POLICY_NAMES[name] for name in lasting)
    tried = f"Each test has at least {years:,} years. For {names} they are of continuous operation."
    if len(results.simulated) > len(lasting):
        tried += (
            " Any other policy is tried one year at a time from the starting storage, which hides much of "
            "the harm, so the two cannot be compared."
        )
    return tried


def stress(results: ResultRows) -> Section:
    leading = stress_leading(results)
    always = all_but_certain(results, "stress", leading, results.criteria)
    drier = _promised(results, "stress", spread_change=0)
    rougher = _promised(results, "stress", mean_change=0)
    mean, spread = PERCENT.heading("Change in mean inflow"), PERCENT.heading("Rise in variability")
    return Section(
        "Stress and uncertainty",
        "Each dam and rule is left as it is, and the river is changed. The sooner a line falls under the "
        "dashed one, the less room there is for error. "
        + paragraph(_how_tried(results), by_the_year(results)),
        [
            _curves(results, "On a drier or wetter river", drier, "mean_change", mean),
            _curves(results, "On a more variable river", rougher, "spread_change", spread),
            *_persistence(results),
            *said_instead(always, leading, "on every river tried"),
            _first_failures(results),
            dependable_table(results),
            _both_at_once(results),
            *_record_luck(results),
        ],
    )
