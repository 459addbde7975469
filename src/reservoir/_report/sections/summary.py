"""The answer: the report's first screen, and the end of a run in the terminal."""

import textwrap
from collections.abc import Iterator
from itertools import chain

from reservoir._model.promises import DEMAND, criterion_named
from reservoir._report.bound import bound_of
from reservoir._report.cards import card
from reservoir._report.cautions import cautions, grave_notes
from reservoir._report.headline import answering, headline, scale
from reservoir._report.page.document import Block, Cell, Line, Notes, Section, Table, Text
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import CONTINUOUS, ONE_YEAR, SCHEDULE, ResultRows
from reservoir._report.sections.curves import curves_chart
from reservoir._report.sections.fans import side_by_side
from reservoir._report.sections.observed import observed_doubts, recent_storage
from reservoir._report.tradeoffs import gives_up
from reservoir._report.verdicts import SIGNS, by_the_year, featured, promise_cell
from reservoir._report.wording import LATTICE, asked, capitalised, paragraph, promise_title
from reservoir._study.survey import area_doubts
from reservoir._wording.scale import scale_doubts

_FEW = 4  # cautions that a board will read


def _warnings(results: ResultRows) -> list[str]:
    """What may make the whole answer wrong."""
    return [
        *scale_doubts(results.study, results.yearly_inflow, results.plain),
        *area_doubts(results.study),
        *observed_doubts(results),
        *(grave_notes(results) if SCHEDULE in answering(results) else ()),
    ]


def _promises(results: ResultRows) -> Table:
    tables = {policy: results.judged_on(policy) for policy in featured(results)}
    judged = [
        name for name in results.criteria if any(name in results.criteria_on(t) for t in tables.values())
    ]
    rows: list[Line] = []
    for name in judged:
        if name == "target" and results.study.demands:  # each demand has its own row
            continue
        meaning = "Met in full" if name.startswith(DEMAND) else capitalised(criterion_named(name).meaning)
        level = asked(results.required[name]) if results.required[name] else "not asked"
        kept = (promise_cell(results, policy, name, table) for policy, table in tables.items())
        rows.append([Cell(promise_title(name), meaning), level, *kept])
    start = results.starting_storage
    horizons = {
        CONTINUOUS: ("year after year", "Shares of years in continuous operation."),
        ONE_YEAR: (
            "over one year",
            f"Shares of single years, each starting with {start} in store.",
        ),
    }
    used, headings = set(tables.values()), []
    for policy, table in tables.items():
        nearest = "" if results.outcomes[policy]["feasible"] else ", nearest found"
        headings.append(POLICY_NAMES[policy] + nearest + (f", {horizons[table][0]}" if len(used) > 1 else ""))
    note = paragraph(horizons[used.pop()][1] if len(used) == 1 else "", by_the_year(results), SIGNS)
    if "flood" in judged and results.responsive and not results.study.dam.max_release:
        note += " The study sets no limit on the outlet, so the flood reserve can always be cleared."
    if "dead_storage" in judged and results.site.min_storage >= results.site.dead_storage:
        note += " No outlet draws on the dead storage, so a lake that has run out still keeps that promise."
    title = "How often each promise holds in its worst month"
    return Table(title, ["Promise", "Asked", *headings], rows, note, wide=False)


def _given_up(results: ResultRows) -> list[str]:
    """By the lifetime design. The cards of the one-year designs say it for them."""
    return gives_up(results, results.lifetime_policy, CONTINUOUS) if results.lifetime.get("feasible") else []


def _blocks(results: ResultRows) -> Iterator[Block]:
    lead, more = headline(results)
    policies = featured(results)
    yield Text(paragraph(*lead), "lead")
    yield from (Text(text, "wide") for text in more)
    yield Notes("Warning", _warnings(results), warning=True)
    yield from (card(results, policy) for policy in answering(results))
    curves = [chart for policy in policies if (chart := curves_chart(results, policy))]
    yield from curves
    yield Notes("What could change the decision", cautions(results), warning=True, wide=False, most=_FEW)
    yield _promises(results)
    yield Notes("What the lifetime design gives up", _given_up(results), wide=False)
    if not curves:
        yield from side_by_side(results, policies)
    if any(map(results.stands, policies)):
        yield recent_storage(results, policies)
    yield Text(scale(results), "wide")


def summary(results: ResultRows) -> Section:
    return Section("The answer", "", list(_blocks(results)))


def summary_text(results: ResultRows) -> str:
    """It keeps the study's keys, since whoever reads the terminal edits the study."""
    results = ResultRows(results.files, plain=False)

    def wrapped(text: str, first: str) -> str:
        shown = "".join(letter if letter.isprintable() else " " for letter in text)
        return textwrap.fill(
            shown, 100, break_on_hyphens=False, initial_indent=first, subsequent_indent=" " * len(first)
        )

    sentences = [*chain(*headline(results))]
    if SCHEDULE in answering(results):
        sentences.append(results.design["reason"])
    if results.lifetime.get("feasible") and (bound := bound_of(results)):
        limit = f"any rule, on the fitted river: {bound.limit}"
        near = (
            f"For {limit}." if bound.loose else f"That is {bound.share:.0%} of the best possible ({limit})."
        )
        sentences.append(paragraph(near, bound.gap, LATTICE))
    sentences += [paragraph(*_given_up(results)), scale(results)]
    lines = [wrapped(results.study.name, ""), *(wrapped(text, "  ") for text in sentences if text)]
    lines += [wrapped(doubt, "  ! ") for doubt in [*_warnings(results), *cautions(results)]]
    return "\n".join(lines) + "\n"
