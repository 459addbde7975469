"""Whether a promise holds. A miss is never called a pass, but one within sampling error is told apart."""

from collections.abc import Iterator
from dataclasses import dataclass

from reservoir._model.promises import SHARES, Period, criterion_named
from reservoir._model.site import TOLERANCE
from reservoir._policies.registry import POLICIES
from reservoir._report.page.document import Cell, Table, Tone
from reservoir._report.page.headings import MWH_A_MONTH
from reservoir._report.page.theme import POLICY_COLOURS, POLICY_NAMES
from reservoir._report.results import CONTINUOUS, DESIGNS, ONE_YEAR, ResultRows
from reservoir._report.wording import asked, paragraph, percent, promise_named, promise_title
from reservoir._util.rows import Row
from reservoir._util.wording import listed

_MOST_COMPARED = 5  # policies that a one-year chart can show at once
SIGNS = "✓\u00a0holds, ≈\u00a0short by less than the sampling error, ✕\u00a0missed."


def tone_of(row: Row) -> Tone:
    if not row["required"]:
        return ""
    if row["simulated"] >= row["required"] * (1 - TOLERANCE):
        return "good"
    return "close" if row["high"] >= row["required"] else "bad"


def worst_month(results: ResultRows, policy: str, criterion: str, table: str = "") -> Row:
    """By default, on the horizon on which the policy is judged.

    In the long run, intervals differ in width, so a clear miss comes before a lower but doubtful one.
    """
    rows = results.rows(table or results.judged_on(policy), policy=policy, criterion=criterion)
    return min(rows, key=lambda row: (tone_of(row) != "bad", row["simulated"]))


def against(results: ResultRows, row: Row) -> str:
    when = f" in {results.month(row['step'])}" if criterion_named(row["criterion"]).is_monthly else ""
    return (
        f"{promise_named(row['criterion'])}{when} "
        f"(kept in {percent(row['simulated'], row['required'])} of years, {asked(row['required'])} asked)"
    )


def promise_cell(results: ResultRows, policy: str, criterion: str, table: str) -> Cell:
    if not results.promised(policy, criterion):
        return Cell("not asked", "no contract")
    if criterion not in results.criteria_on(table):
        return Cell("not asked")
    row = worst_month(results, policy, criterion, table)
    period, when = criterion_named(criterion).period, ""
    if period is Period.YEAR:
        when = "all year"
    elif period is Period.MONTH and row["simulated"] < 1:
        when = results.month(row["step"])
    tone = tone_of(row) if results.has_verdict_on(policy, table) else ""
    return Cell(percent(row["simulated"], row["required"]), when, tone)


def by_the_year(results: ResultRows) -> str:
    """To follow a mention of each promise's worst month."""
    names = [name for name in results.criteria if criterion_named(name).period is Period.YEAR]
    if not names:
        return ""
    return f"For {listed(list(map(promise_named, names)))}, a year counts only if all its months do."


def mean_shortfall(results: ResultRows, policy: str, criterion: str) -> float | None:
    """As a share of the promise, over the months that fall short."""
    months = results.rows(ONE_YEAR, policy=policy, criterion=criterion)
    short = [(1 - row["simulated"], row["mean_depth"]) for row in months if row["mean_depth"] is not None]
    return sum(often * depth for often, depth in short) / sum(often for often, _ in short) if short else None


def years_with_all_energy(results: ResultRows, policy: str) -> float | None:
    if not results.outcomes[policy]["firm_energy"]:
        return None
    return results.rows(ONE_YEAR, policy=policy, criterion="firm_energy_year")[0]["simulated"]


def policy_cell(policy: str, detail: str = "") -> Cell:
    return Cell(POLICY_NAMES[policy], detail, colour=POLICY_COLOURS[policy])


def _serving_cell(results: ResultRows, policy: str) -> Cell:
    """With its dam and contract, for a table in which those differ from row to row."""
    outcome = results.outcomes[policy]
    served = [] if results.existing else [results.volume.written(outcome["capacity"])]
    if outcome["firm_energy"]:
        served.append(MWH_A_MONTH.written(outcome["firm_energy"]))
    return policy_cell(policy, ", ".join(served))


def promise_heading(results: ResultRows, criterion: str) -> str:
    level = results.required[criterion]
    return f"{promise_title(criterion)} ({asked(level) if level else 'not'} asked)"


def promises_table(results: ResultRows, title: str, policies: list[str], table: str) -> Table:
    criteria = results.criteria_on(table)
    rows = [
        [_serving_cell(results, policy), *(promise_cell(results, policy, name, table) for name in criteria)]
        for policy in policies
        if criteria
    ]
    headings = ["Policy", *(promise_heading(results, name) for name in criteria)]
    note = paragraph("The share of years, in each promise's worst month.", by_the_year(results), SIGNS)
    return Table(title, headings, rows, note)


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    brief: str
    # What the policy does, to follow "it".
    clause: str
    without_figures: str = ""

    @property
    def gist(self) -> str:
        """For where a table gives the figures."""
        return self.without_figures or self.clause


def _failures_used(row: Row) -> float:
    """As a share of those allowed."""
    return float((1 - row["simulated"]) / max(1 - row["required"], TOLERANCE))


def _shares_short(outcome: Row) -> Iterator[tuple[Tone, str, str]]:
    """The promised shares of the water and of the contract that were not delivered, by name and in full."""
    for column in SHARES:
        name, reached, promised = promise_named(column), outcome[column], outcome[f"promised_{column}"]
        if promised and reached is not None and reached < (least := promised * (1 - TOLERANCE)):
            error = outcome[f"{column}_error"]
            figures = f"{percent(reached, promised)}, {percent(promised, reached)} asked"
            yield (
                "bad" if reached + error < least else "close",
                name,
                f"{name} ({figures})",
            )


def verdict_of(results: ResultRows, policy: str, table: str = "") -> Verdict:
    """By default, on the horizon on which the policy is judged."""
    outcome, table = results.outcomes.get(policy), table or results.judged_on(policy)
    if outcome is None:
        return Verdict("", "Not simulated", "was not simulated, since the study does not list it")
    if outcome["capacity"] is None:
        return Verdict("bad", "No dam", "has no dam to run")
    worst = [worst_month(results, policy, name, table) for name in results.criteria_for(policy, table)]
    found = [(tone_of(row), promise_named(row["criterion"]), against(results, row)) for row in worst]
    if table == results.judged_on(policy):
        found += _shares_short(outcome)
    misses = {name: in_full for tone, name, in_full in found if tone == "bad"}
    close = [in_full for tone, _, in_full in found if tone == "close"]
    nearly = f"falls short by less than the sampling error on {listed(close)}" if close else ""
    if misses:
        clause = f"misses on {listed(list(misses.values()))}" + (f", and {nearly}" if close else "")
        names = listed(list(misses))
        return Verdict("bad", f"Misses on {names}", clause, f"misses on {names}")
    if close:
        return Verdict("close", "Short by less than the sampling error", f"{nearly}, and misses nothing else")
    if not outcome["feasible"]:
        return Verdict("close", "No margin", "misses nothing, but has no margin for sampling error")
    if not any(row["required"] for row in worst):
        return Verdict("", "Nothing asked", "was asked for no reliability")
    row = max((row for row in worst if row["required"]), key=_failures_used)
    tightest = (
        f"the tightest is {against(results, row)}" if row["simulated"] < 1 else "none failed in any year"
    )
    brief, gist = "Keeps every promise", "keeps every promise"
    if results.promises_energy and not outcome["firm_energy"]:
        brief = "Keeps the promises on water"
        gist = "has no contract for energy, and keeps the other promises"
    return Verdict("good", brief, f"{gist}; {tightest}", gist)


def ranked(results: ResultRows, policies: list[str]) -> list[str]:
    """Those that keep their promises first, and then by net benefit and firm energy."""

    def rank(policy: str) -> tuple[bool, bool, float, float]:
        outcome = results.outcomes[policy]
        misses = verdict_of(results, policy).tone == "bad"
        return not outcome["feasible"], misses, -(outcome["net_benefit"] or 0), -(outcome["firm_energy"] or 0)

    return sorted(policies, key=rank)


def one_year_designs(results: ResultRows) -> list[str]:
    """Those that were simulated, the best first."""
    designs = (name for name in results.simulated if name in DESIGNS)
    return ranked(results, [name for name in designs if results.judged_on(name) == ONE_YEAR])


def featured(results: ResultRows) -> list[str]:
    """The policies that answer the study, in the order of the first screen.

    They are the lifetime design, or else the one-year designs, or else the two rules that do best. The owner
    of a dam wants to know first how it does as it is run today.
    """
    designs = [results.lifetime_policy] if results.lifetime_policy else one_year_designs(results)
    chosen = [*results.own, *designs] if any(map(results.stands, results.own)) else [*designs, *results.own]
    return chosen or ranked(results, results.simulated)[:2]


def leading_first(results: ResultRows) -> list[str]:
    """The order of a policy selector, whose first entry is the one that gets printed."""
    return list(dict.fromkeys([*featured(results), *results.simulated]))


def one_year_policies(results: ResultRows) -> list[str]:
    """Those of the one-year comparison, with the designs first."""
    rules = (name for name in results.simulated if not POLICIES[name].is_lifetime_design)
    return list(dict.fromkeys([*one_year_designs(results), *rules]))


def one_year_leading(results: ResultRows) -> list[str]:
    """Where there are many policies, those that the thesis does not compare are a click away."""
    policies = one_year_policies(results)
    return [name for name in policies if POLICIES[name].answers_thesis or len(policies) <= _MOST_COMPARED]


def stressed_continuously(results: ResultRows) -> list[str]:
    return [name for name in leading_first(results) if results.judged_on(name) == CONTINUOUS]


def stress_leading(results: ResultRows) -> list[str]:
    """No line from single years is set beside one from continuous operation."""
    return stressed_continuously(results) or featured(results)
