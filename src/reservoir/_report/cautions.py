"""What could change the decision, the weightiest first."""

from collections.abc import Callable, Iterable, Iterator
from math import inf

from reservoir._model.site import TOLERANCE
from reservoir._policies.registry import POLICIES
from reservoir._report.drought import around, driest_spell, months_short
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import CONTINUOUS, DESIGNS, ONE_YEAR, SCHEDULE, ResultRows
from reservoir._report.sections.uncertainty import dependable_cautions, range_name
from reservoir._report.verdicts import against, featured, tone_of, worst_month
from reservoir._report.wording import asked, capitalised, counted, percent, promise_named
from reservoir._util.notes import Level, at_level
from reservoir._util.rows import Row
from reservoir._util.wording import figure, listed

# The share of firm energy that one more point of a reliability must cost for the design to be on a cliff.
_CLIFF = 0.25
# A fall in a reliability that is worth a warning of its own.
_NOTABLE_FALL = 0.05
_SLIGHT = 0.01  # a miss that is not worth naming beside a worse one
_SLIGHTLY_DRIER = -0.1
_MUCH_OF_A_DROUGHT = 0.25


def of_the_schedule(lines: Iterable[str]) -> list[str]:
    return [f"{POLICY_NAMES[SCHEDULE]}: {line}" for line in lines]


def grave_notes(results: ResultRows) -> list[str]:
    return of_the_schedule(results.notes(SCHEDULE, Level.GRAVE))


def cautions(results: ResultRows) -> list[str]:
    """On the first screen's answer. If that is the lifetime design alone, they need not name it."""
    policies = sorted(featured(results), key=lambda policy: policy != results.lifetime_policy)

    def of_each(*doubts: Callable[[ResultRows, str], Iterable[str]]) -> Iterator[str]:
        for doubt in doubts:
            for policy in policies:
                name = "" if policies == [results.lifetime_policy] else f"{POLICY_NAMES[policy]}: "
                yield from (name + line for line in doubt(results, policy))

    return [
        *_reading(results),
        *(() if results.lifetime else of_the_schedule(schedule_cautions(results))),
        *of_each(_design, _long_run, dependable_cautions),
        *_river(results),
        *of_each(_drought, _lowest_water, _filling, _site_limit, _margins),
        *_left_out(results),
    ]


def _reading(results: ResultRows) -> list[str]:
    notes = results.details("record")["notes"] if results.study.inflow.record else []
    return [f"The record: {capitalised(doubt.unlabelled)}" for doubt in at_level(notes, Level.WARNING)]


def _design(results: ResultRows, policy: str) -> Iterator[str]:
    outcome = results.outcomes[policy]
    if POLICIES[policy].solved_by_sizing or not outcome["feasible"]:
        return
    yield from results.notes(policy, Level.WARNING, Level.GRAVE)
    earns = results.promises_energy and policy in DESIGNS and not results.stands(policy)
    if earns and (outcome["net_benefit"] or 0) < 0:
        unvalued = "" if results.study.economics.water_value else " Water supply is not valued."
        yield f"Net benefit is below zero.{unvalued}"


def _site_limit(results: ResultRows, policy: str) -> Iterator[str]:
    designed = policy == results.lifetime_policy and results.lifetime["feasible"]
    if designed and any(note.kind == "site_limit" for note in results.notes(policy, Level.INFO)):
        yield "It is the largest dam that the site allows, so that limit sets the size, and not the cost."


def long_run_misses(results: ResultRows, policy: str) -> str:
    """A sentence on any misses of continuous use that a verdict from single years did not already show."""
    falls = []
    for criterion in results.criteria_for(policy, CONTINUOUS):
        first, later = (worst_month(results, policy, criterion, table) for table in (ONE_YEAR, CONTINUOUS))
        shown = results.has_verdict_on(policy, ONE_YEAR) and tone_of(first) == "bad"
        news = not shown or later["simulated"] < first["simulated"] - _NOTABLE_FALL
        if tone_of(later) == "bad" and news:
            falls.append(against(results, later))
    return f"Run year after year, it misses on {listed(falls)}." if falls else ""


def _long_run(results: ResultRows, policy: str) -> Iterator[str]:
    if results.judged_on(policy) == ONE_YEAR and (misses := long_run_misses(results, policy)):
        yield misses
    for row in results.rows("performance", policy=policy, source="long_run", settled=False):
        yield (
            f"The lake was still filling or emptying after {row['warm_up_years']} years, so its long-run "
            "figures depend on the starting storage."
        )


def missed_while_filling(results: ResultRows) -> str:
    """Empty if the lifetime design's promises hold from its first year."""
    rows, years = results.lifetime_rows("filling"), results.lifetime["years_to_fill"]
    worst: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: row["simulated"] - row["required"]):
        slight = _SLIGHT if worst else 0
        if (years is None or row["year"] <= years) and row["simulated"] < row["required"] - slight:
            worst.setdefault(row["criterion"], row)
    falls = [
        f"{percent(row['simulated'], row['required'])} for {promise_named(name)} (year {row['year']})"
        for name, row in worst.items()
    ]
    return f"Until then, reliability is as low as {listed(falls)}." if falls else ""


def _filling(results: ResultRows, policy: str) -> Iterator[str]:
    if policy == results.lifetime_policy and (years := results.lifetime["years_to_fill"]):
        earns = results.promises_energy and results.money(policy)
        unpaid = ", which the net benefit does not allow for" if earns else ""
        yield (
            f"From {results.starting_storage} in store, the promises hold "
            f"only after {counted(years, 'year')}{unpaid}. {missed_while_filling(results)}"
        )


def _drought(results: ResultRows, policy: str) -> Iterator[str]:
    if months := results.rows(f"replay_{policy}"):
        window = around(driest_spell(months), months)
        counts = months_short(results, policy, window).items()
        short = [
            f"{promise_named(name)} in {count}"
            for name, count in counts
            if count >= _MUCH_OF_A_DROUGHT * len(window)
        ]
        if short:
            yield (
                f"In the record's worst drought, {months[window[0]]['year']} to "
                f"{months[window[-1]]['year']}, it falls short on {listed(short)} of {len(window)} months."
            )


def _lowest_water(results: ResultRows, policy: str) -> Iterator[str]:
    """A lake that rests on its dead storage keeps that promise, so no reliability shows it."""
    if results.judged_on(policy) != CONTINUOUS:
        return
    lowest: dict[int, float] = {}
    for row in results.rows(f"replay_{policy}"):
        year = results.planning_year(row)
        lowest[year] = min(row["storage_end"], lowest.get(year, inf))
    reached = results.floor + TOLERANCE * results.outcomes[policy]["capacity"]
    if years := sum(storage <= reached for storage in lowest.values()):
        does = "empties the lake"
        if results.floor:
            does = f"draws the lake down to the {results.floor_name}, or below,"
        seen = min({row["storage"] for row in results.rows("observed")} - {None}, default=0)
        real = ""
        if seen > reached:
            real = f" No month that was observed ended below {results.volume.written(seen)}."
        yield f"On the record, it {does} in {years} of {len(lowest)} years.{real}"


def _left_out(results: ResultRows) -> Iterator[str]:
    study, plant = results.study, results.study.plant
    lacking = [] if any(study.dam.evaporation) else ["no evaporation"]
    if plant and not (plant.max_flow or plant.max_power):
        lacking.append("no limit on the turbines")
    if lacking and results.lifetime.get("feasible"):
        yield f"The study gives {listed(lacking)}, which flatters the design."


def _on_the_family(results: ResultRows) -> list[str]:
    """Only the sizing rests on the family of distributions."""
    notes = at_level(results.details("synthetic")["warnings"], *Level)
    return [note for note in notes if note.kind.startswith("family_")]


def cliffs(results: ResultRows) -> Iterator[str]:
    """Where one point of a reliability, either way, changes the fixed schedule out of all proportion."""
    design = results.design
    # The design chooses its own dead-storage reliability, so no one would ask a point more of that.
    for name in (name for name in results.criteria if name != "dead_storage"):
        effects = []
        for row in results.rows("worth", setting=name):
            step = f"one point {'more' if row['change'] > 0 else 'less'} would"
            if not row["feasible"]:
                effects.append(f"{step} leave no design at all")
            elif design["firm_energy"] and abs(share := row["firm_energy"] / design["firm_energy"]) > _CLIFF:
                change = f"add {share:.0%} to" if share > 0 else f"cost {-share:.0%} of"
                effects.append(f"{step} {change} its firm energy")
        if effects:
            yield f"It sits on a cliff of {promise_named(name)} reliability: {listed(effects)}."


def schedule_cautions(results: ResultRows, *, with_cliffs: bool = True) -> Iterator[str]:
    """On the sizing, which is made whether or not its schedule is simulated."""
    yield from results.notes(SCHEDULE, Level.WARNING)
    if with_cliffs:
        yield from cliffs(results)
    yield from _on_the_family(results)
    for row in results.rows("interval", quantity="capacity"):
        if results.design["feasible"] and row["share_feasible"] < 1:
            yield (
                f"No design exists on {percent(1 - row['share_feasible'])} of the rivers that could have "
                "given the record, so its feasibility rests on which years were gauged."
            )


def _margins(results: ResultRows, policy: str) -> Iterator[str]:
    """A lifetime design has these put as a change of its firm energy, yield or capacity."""
    if POLICIES[policy].is_lifetime_design:
        return
    criteria = results.criteria_for(policy, results.judged_on(policy))
    tones = {name: tone_of(worst_month(results, policy, name)) for name in criteria}
    limits = (row for row in results.rows("stress_limits", policy=policy) if row["drier"])
    drier = max((row["drier"] for row in limits if tones.get(row["criterion"]) == "good"), default=-1)
    if drier >= _SLIGHTLY_DRIER:
        river = results.rows("stress", policy=policy, mean_change=drier, spread_change=0)
        kept = (row for row in river if tones.get(row["criterion"]) == "good")
        sure = any((row.get("high") or row["simulated"]) < row["required"] for row in kept)
        breaks = "breaks" if sure else "may break"
        when = "year after year" if results.judged_on(policy) == CONTINUOUS else "over one year"
        yield f"A river {-drier:.0%} drier {breaks} a promise that holds today {when}."
    held = [row for row in results.rows("bootstrap", policy=policy) if tones.get(row["criterion"]) != "bad"]
    row = max(held, key=lambda row: row["required"] - row["low"], default=None)
    if row and row["low"] < row["required"] - _NOTABLE_FALL:
        yield (
            f"The record is only a sample, and its {range_name(results)} for "
            f"{promise_named(row['criterion'])} reaches down to {percent(row['low'])} of years "
            f"({asked(row['required'])} asked)."
        )


def _river(results: ResultRows) -> Iterator[str]:
    inflow, warnings = results.study.inflow, results.details("synthetic")["warnings"]
    yield from (note for note in warnings if note not in _on_the_family(results))
    if inflow.grouped:
        from reservoir._records.reader import ADVISED_YEARS  # which loads the whole reader

        if (years := inflow.grouped.years) < ADVISED_YEARS:
            yield f"The inflow tables rest on only {years} years, and may miss the worst droughts."
    if not inflow.record:
        yearly = inflow.year_correlation
        yield (
            "There is no gauge record to test against. The link between one month's inflow and the next "
            f"(a correlation of {figure(inflow.month_correlation)}) is assumed, and so is that between years "
            f"({'next to none' if yearly is None else figure(yearly)})."
        )
