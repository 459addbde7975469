"""Whether a promise holds. A miss is never called a pass, but one within sampling error is told apart."""

from dataclasses import dataclass

from reservoir._model.site import TOLERANCE
from reservoir._report.page.document import Cell, Table, Tone
from reservoir._report.page.theme import POLICY_COLOURS, POLICY_NAMES
from reservoir._report.results import DESIGNS, OWN, Results
from reservoir._report.wording import asked, percent, promise_named, promise_title
from reservoir._util.rows import Row
from reservoir._util.wording import listed

SIGNS = "✓\u00a0holds, ≈\u00a0short by less than the sampling error, ✕\u00a0missed."


def tone_of(row: Row) -> Tone:
    if not row["required"]:
        return ""
    if row["simulated"] >= row["required"] * (1 - TOLERANCE):
        return "good"
    return "close" if row["high"] >= row["required"] else "bad"


def worst_month(results: Results, policy: str, criterion: str, table: str = "reliability") -> Row:
    """In the long run, intervals differ in width, so a clear miss comes before a lower but doubtful one."""
    rows = results.rows(table, policy=policy, criterion=criterion)
    return min(rows, key=lambda row: (tone_of(row) != "bad", row["simulated"]))


def against(results: Results, row: Row) -> str:
    when = "" if row["criterion"] == "carryover" else f" in {results.month(row['step'])}"
    return (
        f"{promise_named(row['criterion'])}{when} "
        f"({percent(row['simulated'], row['required'])} of years, {asked(row['required'])} asked)"
    )


def promise_cell(results: Results, policy: str, criterion: str, table: str = "reliability") -> Cell:
    if not results.promised(policy, criterion):
        return Cell("not asked")
    row = worst_month(results, policy, criterion, table)
    dated = criterion != "carryover" and row["simulated"] < 1
    tone = "" if criterion == "target_available" else tone_of(row)
    return Cell(percent(row["simulated"], row["required"]), results.month(row["step"]) if dated else "", tone)


def mean_shortfall(results: Results, policy: str, criterion: str) -> float | None:
    """As a share of the promise, over the months that fall short."""
    months = results.rows("reliability", policy=policy, criterion=criterion)
    short = [(1 - row["simulated"], row["mean_depth"]) for row in months if row["mean_depth"] is not None]
    return sum(often * depth for often, depth in short) / sum(often for often, _ in short) if short else None


def years_with_all_energy(results: Results, policy: str) -> float | None:
    if not results.outcomes[policy]["firm_energy"]:
        return None
    return results.rows("reliability", policy=policy, criterion="firm_energy_year")[0]["simulated"]


def policy_cell(policy: str) -> Cell:
    return Cell(POLICY_NAMES[policy], colour=POLICY_COLOURS[policy])


def promise_heading(results: Results, criterion: str) -> str:
    level = results.required(criterion)
    return f"{promise_title(criterion)} ({asked(level) if level else 'none'} asked)"


def promises_table(results: Results, title: str, table: str, note: str) -> Table:
    rows = [
        [policy_cell(policy), *(promise_cell(results, policy, name, table) for name in results.criteria)]
        for policy in results.simulated
        if results.criteria
    ]
    headings = ["Policy", *(promise_heading(results, name) for name in results.criteria)]
    return Table(title, headings, rows, f"{note} {SIGNS}")


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    brief: str
    # What the policy does, to follow "it".
    clause: str


def verdict_of(results: Results, policy: str) -> Verdict:
    outcome = results.outcomes.get(policy)
    if outcome is None:
        return Verdict("", "Not simulated", f"was not simulated, since {policy} is not among the policies")
    if outcome["capacity"] is None:
        return Verdict("bad", "No dam", "has no dam to run")
    worst = [worst_month(results, policy, criterion) for criterion in results.criteria_for(policy)]
    missed, close = ([row for row in worst if tone_of(row) == tone] for tone in ("bad", "close"))
    names, misses = (
        [promise_named(row["criterion"]) for row in missed],
        [against(results, r) for r in missed],
    )
    delivered, promised = outcome["target_volume"], outcome["promised_target_volume"]
    if promised and delivered < promised * (1 - TOLERANCE):
        names.append("target volume")
        misses.append(f"target volume ({percent(delivered, promised)}, {percent(promised, delivered)} asked)")
    nearly = listed([against(results, row) for row in close]) if close else ""
    nearly = f"falls short by less than the sampling error on {nearly}"
    if misses:
        clause = f"misses on {listed(misses)}" + (f", and {nearly}" if close else "")
        return Verdict("bad", f"Misses on {listed(names)}", clause)
    if close:
        return Verdict("close", "Short by less than the sampling error", f"{nearly}, and misses nothing else")
    if not outcome["feasible"]:
        return Verdict("close", "No margin", "misses nothing, but has no margin for sampling error")
    if not any(row["required"] for row in worst):
        return Verdict("", "Nothing asked", "was asked for no reliability")
    row = worst_month(results, policy, outcome["tightest_criterion"])
    tightest = (
        f"the tightest is {against(results, row)}" if row["simulated"] < 1 else "none failed in any year"
    )
    if results.promises_energy and not outcome["firm_energy"]:
        brief = "Keeps the promises on water"
        return Verdict("good", brief, f"has no contract for energy, and keeps the other promises; {tightest}")
    return Verdict("good", "Keeps every promise", f"keeps every promise; {tightest}")


def ranked(results: Results, policies: list[str]) -> list[str]:
    """Those that keep their promises first, and then by net benefit and firm energy."""

    def rank(policy: str) -> tuple[bool, bool, float, float]:
        outcome = results.outcomes[policy]
        misses = verdict_of(results, policy).tone == "bad"
        return not outcome["feasible"], misses, -(outcome["net_benefit"] or 0), -(outcome["firm_energy"] or 0)

    return sorted(policies, key=rank)


def featured(results: Results) -> list[str]:
    """The designs and own curves that were simulated, or failing those the two rules that do best."""
    designs = [name for name in results.simulated if name in (*DESIGNS, OWN)]
    return designs or ranked(results, results.simulated)[:2]


def leading_first(results: Results) -> list[str]:
    """The order of a policy selector, whose first entry is the one that gets printed."""
    return list(dict.fromkeys([*ranked(results, featured(results)), *results.simulated]))
