"""What a policy gives up. Two that keep the same promises can differ widely in how they miss the rest."""

from collections.abc import Iterator

from reservoir._policies.registry import POLICIES
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import CONTINUOUS, ONE_YEAR, ResultRows
from reservoir._report.rule_curves import SUPPLIED, curves_of, planned_cuts
from reservoir._report.verdicts import mean_shortfall, worst_month, years_with_all_energy
from reservoir._report.wording import asked, date_of, percent
from reservoir._util.calendar import HOURS_A_YEAR, MONTHS
from reservoir._util.wording import listed

# Rationing with the lake fuller than this is for the head, and not only for want of water.
_WELL_FILLED = 0.4
_NOTABLE_ENERGY = 0.02  # less could be the luck of the years drawn
_NOTABLY_DEEPER = 0.01


def yearly(results: ResultRows, policy: str, column: str) -> float:
    """A mean year's total of one column of the balance in continuous operation."""
    return float(sum(row[column] for row in results.rows("balance", policy=policy)))


def months_rationed(results: ResultRows, policy: str) -> float:
    """The share of months in which a zone's cut is felt."""
    return yearly(results, policy, "rationed") / MONTHS


def mean_energy(results: ResultRows, policy: str) -> float:
    """MWh a year. On the record if there is one, since every policy then meets the very same years."""
    source = "replay" if results.study.inflow.record else "long_run"
    return float(results.rows("performance", policy=policy, source=source)[0]["mean_power"] * HOURS_A_YEAR)


def _delivered(results: ResultRows, policy: str, share: float, column: str, table: str) -> tuple[str, str]:
    """A share delivered, and the least that the design had to deliver, if any was imposed."""
    least = results.outcomes[policy][f"promised_{column}"]
    if not least or table != results.judged_on(policy):
        return percent(share), ""
    shown = float(f"{least:.5g}")
    return percent(share, shown), f" ({'at least ' if shown < 1 else ''}{asked(shown)} was required)"


def _water(results: ResultRows, policy: str, table: str) -> Iterator[str]:
    outcome = results.first_year(policy)
    delivered, whole = outcome["target_volume"], outcome["years_without_shortfall"]
    if table == CONTINUOUS:
        (run,) = results.rows("performance", policy=policy, source="long_run")
        delivered, whole = run["volumetric_reliability"], run["annual_reliability"]
    delivered, imposed = _delivered(results, policy, delivered, "target_volume", table)
    worst = worst_month(results, policy, "target", table)
    if whole == 1:
        yield f"It delivers all the water asked for{imposed}."
        return
    often = f"{percent(1 - whole)} of years" if whole else "every year"
    if not worst["simulated"]:
        often = f"{results.month(worst['step'])} of every year"
    yield f"It delivers {delivered} of the water asked for{imposed}, and falls short in {often}."
    if table == ONE_YEAR and worst["simulated"]:
        in_store = worst_month(results, policy, "target_available", table)["simulated"]
        if 1 - in_store < (1 - worst["simulated"]) / 2:
            yield "Most of those cuts are deliberate: the water is in the lake, and the rule holds it back."


def _energy(results: ResultRows, policy: str, table: str) -> Iterator[str]:
    if table == CONTINUOUS:
        contracted = MONTHS * results.outcomes[policy]["firm_energy"]
        made = 1 - yearly(results, policy, "energy_short") / contracted
        share, imposed = _delivered(results, policy, made, "energy_share", table)
        yield f"It makes {share} of the energy contracted{imposed}."
    elif (whole := years_with_all_energy(results, policy)) is not None and whole < 1:
        yield (
            f"It misses the firm energy in some month in {percent(1 - whole)} of years. A month that misses "
            f"is {percent(mean_shortfall(results, policy, 'firm_energy'))} short on average."
        )


def _rationing(results: ResultRows, policy: str) -> Iterator[str]:
    outcome = results.outcomes[policy]
    if not curves_of(results, policy) or not (often := months_rationed(results, policy)):
        return
    months = [row for row in results.rows("balance", policy=policy) if row["rationed"]]
    storage = sum(row["rationed"] * row["rationed_storage"] for row in months) / (MONTHS * often)
    full = storage / outcome["capacity"]
    cuts = planned_cuts(results, policy)
    deepest = listed([f"{cut:.0%} of the {SUPPLIED[name]}" for name, cut in cuts.items() if cut])
    for_head = POLICIES[policy].chooses_dam and outcome["firm_energy"] and full > _WELL_FILLED
    why = ": the water held back keeps up the head, and guards against a deeper cut" if for_head else ""
    yield (
        f"It rations in {percent(often)} of months, with planned cuts of up to {deepest}. The lake is then "
        f"{full:.0%} full on average{why}."
    )


def _worst_on_record(results: ResultRows, policy: str) -> Iterator[str]:
    """The zones limit only what is planned. A lake that has run out gives less."""
    months, deeper = results.rows(f"replay_{policy}"), []
    for name, planned in planned_cuts(results, policy).items():
        promise = results.promise(policy, name)
        shares = [
            (row[promise.trace] / level, row) for row in months if (level := promise.level[row["step"] - 1])
        ]
        given, row = min(shares, key=lambda pair: pair[0], default=(1, {}))
        if 1 - given > planned + _NOTABLY_DEEPER:
            deeper.append(f"{1 - given:.0%} of the {SUPPLIED[name]} ({date_of(row)})")
    if deeper:
        yield f"On the record, its worst shortfall is deeper than planned: {listed(deeper)}."


def _total_energy(results: ResultRows, policy: str) -> Iterator[str]:
    """Against the rule in force, or else the standard one, if that has the same dam."""
    capacity, made = results.outcomes[policy]["capacity"], mean_energy(results, policy)
    for rival in (*results.own, *results.simulated):
        if POLICIES[rival].is_baseline and results.outcomes[rival]["capacity"] == capacity:
            theirs = mean_energy(results, rival)
            if made < theirs * (1 - _NOTABLE_ENERGY):
                yield (
                    f"It makes {1 - made / theirs:.0%} less energy in all than the policy "
                    f"“{POLICY_NAMES[rival]}” does on the same dam."
                )
            return


def gives_up(results: ResultRows, policy: str, table: str) -> list[str]:
    """On one horizon: `table` is `ONE_YEAR` or `CONTINUOUS`."""
    sentences: list[str] = []
    if table == CONTINUOUS:
        sentences += [*_rationing(results, policy), *_worst_on_record(results, policy)]
    if "target" in results.criteria:
        sentences += _water(results, policy, table)
    if results.outcomes[policy]["firm_energy"]:
        sentences += _energy(results, policy, table)
    if POLICIES[policy].is_lifetime_design:
        sentences += _total_energy(results, policy)
    return sentences
