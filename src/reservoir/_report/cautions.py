"""What would embarrass the engineer later."""

from collections.abc import Iterator

from reservoir._records.reader import ADVISED_YEARS
from reservoir._report.drought import around, driest_spell, months_short
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import DESIGNS, Results
from reservoir._report.sections.uncertainty import dependable_cautions, range_name
from reservoir._report.verdicts import against, featured, tone_of, worst_month
from reservoir._report.wording import (
    asked,
    capitalised,
    figure,
    percent,
    promise_named,
)
from reservoir._util.notes import Level, at_level
from reservoir._util.wording import listed

# The share of firm energy that one more point of a reliability must cost for the design to be on a cliff.
_CLIFF = 0.25
# A fall in a reliability that is worth a warning of its own.
_NOTABLE_FALL = 0.05
_SLIGHTLY_DRIER = -0.1
_MUCH_OF_A_DROUGHT = 0.25


def grave_notes(results: Results) -> list[str]:
    return [f"Fixed schedule: {note}" for note in at_level(results.design["notes"], Level.GRAVE)]


def cautions(results: Results) -> list[str]:
    return [
        *_reading(results),
        *_designs(results),
        *_long_run(results),
        *_drought(results),
        *_edges(results),
        *_luck(results),
        *_river(results),
    ]


def _reading(results: Results) -> list[str]:
    notes = results.details("record")["notes"] if results.study.inflow.record else []
    return [f"The record: {capitalised(doubt.unlabelled)}" for doubt in at_level(notes, Level.WARNING)]


def _designs(results: Results) -> Iterator[str]:
    yield from (f"Fixed schedule: {note}" for note in at_level(results.design["notes"], Level.WARNING))
    for policy in featured(results):
        outcome = results.outcomes[policy]
        if policy == "ccp":
            continue
        if outcome["notes"] and outcome["feasible"]:
            yield f"{POLICY_NAMES[policy]}: {outcome['notes']}"
        if results.promises_energy and policy in DESIGNS and (outcome["net_benefit"] or 0) < 0:
            yield f"{POLICY_NAMES[policy]}: Net benefit is below zero. Water supply is not valued."
        if "target" in results.criteria and (row := worst_month(results, policy, "target"))["simulated"] == 0:
            yield f"{POLICY_NAMES[policy]}: The target is missed in {results.month(row['step'])} every year."


def long_run_misses(results: Results, policy: str) -> list[str]:
    """The misses of continuous use that single years did not already show."""
    falls = []
    for criterion in results.criteria_for(policy):
        first, later = (worst_month(results, policy, criterion, t) for t in ("reliability", "long_run"))
        news = tone_of(first) != "bad" or later["simulated"] < first["simulated"] - _NOTABLE_FALL
        if tone_of(later) == "bad" and news:
            falls.append(against(results, later))
    return falls


def _long_run(results: Results) -> Iterator[str]:
    for policy in featured(results):
        if falls := long_run_misses(results, policy):
            yield f"{POLICY_NAMES[policy]}: Run year after year, it misses on {listed(falls)}."
    for row in results.rows("performance", source="long_run", settled=False):
        yield (
            f"{POLICY_NAMES[row['policy']]}: The lake was still filling or emptying after "
            f"{row['warm_up_years']} years, so its long-run figures depend on the initial storage."
        )


def _drought(results: Results) -> Iterator[str]:
    for policy in featured(results):
        if not (months := results.rows(f"replay_{policy}")):
            continue
        window = around(driest_spell(months), months)
        for criterion, count in months_short(results, policy, window).items():
            if count >= _MUCH_OF_A_DROUGHT * len(window):
                yield (
                    f"{POLICY_NAMES[policy]}: It falls short on {promise_named(criterion)} in {count} of "
                    f"the {len(window)} months in and around the record's worst drought."
                )


def _edges(results: Results) -> Iterator[str]:
    firm_energy = results.design["firm_energy"]
    for row in results.rows("worth"):
        # The design chooses its own dead-storage reliability, so no one would ask a point more of that.
        if row["setting"] in ("capacity", "dead_storage") or row["change"] < 0:
            continue
        asking = f"Fixed schedule: One point more of {promise_named(row['setting'])} reliability"
        if not row["feasible"]:
            yield f"{asking} would leave no design at all."
        elif firm_energy and -row["firm_energy"] > _CLIFF * firm_energy:
            yield f"{asking} would cost {-row['firm_energy'] / firm_energy:.0%} of its firm energy."
    fragile: dict[float, list[str]] = {}
    for policy in featured(results):
        limits = [
            row["drier"]
            for row in results.rows("stress_limits", policy=policy)
            if row["drier"] and tone_of(worst_month(results, policy, row["criterion"])) == "good"
        ]
        if limits and max(limits) >= _SLIGHTLY_DRIER:
            fragile.setdefault(max(limits), []).append(POLICY_NAMES[policy])
    for drier, names in fragile.items():
        yield f"{listed(names)}: A river {-drier:.0%} drier breaks a promise that holds today."


def _luck(results: Results) -> Iterator[str]:
    for policy in featured(results):
        yield from dependable_cautions(results, policy)
        held = [
            row
            for row in results.rows("bootstrap", policy=policy)
            if tone_of(worst_month(results, policy, row["criterion"])) != "bad"
        ]
        row = max(held, key=lambda row: row["required"] - row["low"], default=None)
        if row and row["low"] < row["required"] - _NOTABLE_FALL:
            yield (
                f"{POLICY_NAMES[policy]}: The record is only a sample, and its {range_name(results)} for "
                f"{promise_named(row['criterion'])} reaches down to {percent(row['low'])} of years "
                f"({asked(row['required'])} asked)."
            )
    for row in results.rows("interval", quantity="capacity"):
        if results.design["feasible"] and row["share_feasible"] < 1:
            yield (
                f"Fixed schedule: No design exists on {percent(1 - row['share_feasible'])} of the rivers "
                "that could have given the record, so its feasibility rests on which years were gauged."
            )


def _river(results: Results) -> Iterator[str]:
    inflow = results.study.inflow
    yield from results.details("synthetic")["warnings"]
    if inflow.grouped and inflow.grouped.years < ADVISED_YEARS:
        yield f"The inflow tables rest on only {inflow.grouped.years} years, and may miss the worst droughts."
    if not inflow.record:
        yearly = None
        yield (
            "There is no gauge record to test against. The link between one month's inflow and the next "
            f"(a correlation of {figure(inflow.month_correlation)}) is assumed, and so is that between years "
            f"({'next to none' if yearly is None else figure(yearly)})."
        )
