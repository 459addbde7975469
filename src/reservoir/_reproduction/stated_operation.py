"""What chapters 5 to 7 state of the dynamic programmes, beside ours."""

from collections.abc import Iterator

import numpy as np

from reservoir._reproduction.operation import OURS
from reservoir._reproduction.published import OPERATION
from reservoir._reproduction.tables import Tables, column, only
from reservoir._reproduction.verdicts import DIFFERS, FASTER, Topic, if_shown, months
from reservoir._util.rows import Row, where

_PROGRAMMES = Topic("The dynamic programmes")
_EFFORT = Topic("Sizes and times")
_UNSTATED = "Not known. The thesis gives neither its penalties nor its starting storage."
THESIS_METHODS = {
    "independent": "cumulative_differences",
    "restricted": "independent_cumulative",
    "aggregated": OURS,
}
_ROUNDS_TO_ONE = 0.9995  # what a chart would show as 1
_NEAR = 0.02


def _monthly(tables: Tables, policy: str, criterion: str) -> list[float]:
    case = {"policy": policy, "outcome_method": THESIS_METHODS[policy], "criterion": criterion}
    return column(tables["policy_reliability"], "simulated", **case)


def _runs(tables: Tables, methods: dict[str, str]) -> dict[str, Row]:
    """Each programme's row, on the outcomes named for it."""
    return {name: only(tables["policies"], policy=name, outcome_method=way) for name, way in methods.items()}


def _reliabilities(tables: Tables) -> Iterator[Row]:
    def lowest(place: str, policy: str, symbol: str, criterion: str, stated: float | str) -> Row:
        quantity, ours = f"{policy.capitalize()}: lowest {symbol}", min(_monthly(tables, policy, criterion))
        if isinstance(stated, str):
            return _PROGRAMMES.figure(place, quantity, stated, ours, _UNSTATED)
        return _PROGRAMMES.at_least(place, quantity, stated, ours, _UNSTATED)

    def certain(place: str, policy: str, symbol: str, criterion: str, stated: int) -> Row:
        count = sum(share >= _ROUNDS_TO_ONE for share in _monthly(tables, policy, criterion))
        quantity = f"{policy.capitalize()}: months with {symbol} = 1.000"
        return _PROGRAMMES.exactly(place, quantity, stated, count, _UNSTATED)

    def potential(place: str, policy: str) -> Row:
        within_reach, made = (_monthly(tables, policy, name) for name in ("potential_energy", "firm_energy"))
        gap = np.subtract(within_reach, made).max()
        quantity = (
            f"{policy.capitalize()}: widest gap between the reliabilities of potential and actual energy"
        )
        return _PROGRAMMES.claim(place, quantity, "small", f"{gap:.4f}", gap < _NEAR, _UNSTATED)

    for symbol, criterion in (("αₛ", "dead_storage"), ("θₛ", "target"), ("βₛ", "flood")):
        yield lowest("Fig 5.1", "independent", symbol, criterion, 0.9)
    yield potential("Fig 5.3", "independent")
    mean = _runs(tables, THESIS_METHODS)["independent"]["mean_yearly_firm_energy"]
    quantity = "Independent: mean of the year's firm energy, MWh a month"
    yield _PROGRAMMES.claim("5.2.4", quantity, "> contract", f"{mean:,.0f}", mean > OPERATION["firm_energy"])
    yield lowest("Fig 5.6", "restricted", "θₛ", "target", 0.99)
    yield lowest("Fig 5.7", "restricted", "αₛ", "dead_storage", "0.98")
    yield lowest("Fig 5.8", "restricted", "βₛ", "flood", "0.65")
    dips = [at + 1 for at, share in enumerate(_monthly(tables, "restricted", "flood")) if share < 1 - _NEAR]
    quantity = f"Restricted: months in which βₛ dips, here under {1 - _NEAR:g}"
    yield _PROGRAMMES.claim("Fig 5.8", quantity, "9 to 11", months(dips), dips == [9, 10, 11], _UNSTATED)
    yield lowest("Fig 5.9", "restricted", "γₛ", "firm_energy", 0.9)
    yield certain("Fig 5.9", "restricted", "γₛ", "firm_energy", 7)
    yield potential("Fig 5.10", "restricted")
    yield lowest("Fig 6.1", "aggregated", "θₛ", "target", 0.975)
    yield certain("Fig 6.1", "aggregated", "θₛ", "target", 10)
    yield lowest("Fig 6.3", "aggregated", "αₛ", "dead_storage", 0.9)
    yield lowest("Fig 6.5", "aggregated", "γₛ", "firm_energy", 0.9)
    yield potential("Fig 6.6", "aggregated")


def month_8_slice(tables: Tables, method: str) -> list[Row]:
    """Figure D.7 cut at three quarters of the capacity, in the order of the inflow so far."""
    rows = where(tables["releases"], policy="restricted", outcome_method=method, step=8)
    storage = min(column(rows, "storage"), key=lambda storage: abs(storage - 0.75 * OPERATION["capacity"]))
    return where(rows, storage=storage)


def _month_8_releases(tables: Tables) -> list[list[float]]:
    """On the thesis's outcomes, and on ours."""
    return [column(month_8_slice(tables, way), "release") for way in (THESIS_METHODS["restricted"], OURS)]


def slope_is_reversed(tables: Tables) -> bool:
    """Whether a wetter year so far lowers the release on the thesis's outcomes, and not on ours."""
    own, true = _month_8_releases(tables)
    return own[-1] < own[0] and true[-1] >= true[0]


def _shapes(tables: Tables) -> Iterator[Row]:
    rows = where(tables["releases"], policy="restricted", outcome_method=THESIS_METHODS["restricted"], step=8)
    plans = np.reshape(column(rows, "release"), (len(set(column(rows, "state"))), -1))
    humps = plans.max(axis=0) > 1.05 * np.maximum(plans[0], plans[-1])
    own, true = _month_8_releases(tables)
    why = (
        f"Three quarters full, the release goes from {own[0]:.0f} to {own[-1]:.0f} MCM as the inflow so far "
        f"rises, and on our outcomes from {true[0]:.0f} to {true[-1]:.0f}."
    ) + if_shown(
        slope_is_reversed(tables),
        " The fall is there, because the thesis draws each cumulative inflow afresh. Why its release first "
        "rises is not known.",
    )
    quantity = "Restricted: storages at which month 8's release rises, then falls, with the inflow so far"
    ours = f"{humps.sum()} of {len(humps)}"
    yield _PROGRAMMES.claim("Fig D.7", quantity, "in general", ours, bool(humps.mean() > 0.5), why)
    for label, methods in (("the thesis's", THESIS_METHODS), ("our", dict.fromkeys(THESIS_METHODS, OURS))):
        costs = {name: row["cost"] for name, row in _runs(tables, methods).items()}
        best = min(costs, key=costs.__getitem__)
        why = (
            f"Yearly costs: {', '.join(f'{name} {cost:.2f}' for name, cost in costs.items())}. The tree "
            "fixes three months' releases at once, and the others decide monthly. The thesis ranks by "
            "reliability and firm energy, without figures; the table of chapter 7 gives ours."
        )
        quantity = f"Best of the three programmes, by our cost, on {label} outcomes"
        yield _PROGRAMMES.claim("7.2", quantity, "aggregated", best, best == "aggregated", why)


def _effort(tables: Tables) -> Iterator[Row]:
    nodes, leaves = sum(5**stage for stage in range(12)) / 3.6e6, 5**12 / 3.6e6
    why = f"The sum that it prints counts nodes. Counting the 5¹² scenarios gives {leaves:.0f} hours."
    yield _EFFORT.figure(
        "6.2.1", "Hours for 12 stages of 5 outcomes, at a millisecond a node", "68", nodes, why
    )
    why = "The thesis counts scenarios. A decision is needed only where a stage begins."
    yield _EFFORT.exactly(
        "6.2.1", "Problems in 4 stages of 10 outcomes", 10**4, sum(10**stage for stage in range(4)), why
    )
    ours, why = _runs(tables, THESIS_METHODS), "Other hardware and code. Ours is processor time."
    for quantity, printed, seconds, row in (
        ("One design, by the thesis's method", "under 60 s", 60, only(tables["solvers"], method="thesis")),
        ("One design, by the exact method", "under 60 s", 60, only(tables["solvers"], method="exact")),
        ("Independent, 50 outcomes and nodes", "12 s", 12, ours["independent"]),
        ("Restricted", "6 min", 360, ours["restricted"]),
        ("Aggregated, 4 stages of 30 outcomes", "30 min", 1800, ours["aggregated"]),
    ):
        verdict = FASTER if row["seconds"] < seconds else DIFFERS
        stated = _EFFORT.row("7.1.2", quantity, printed, f"{row['seconds']:.2g} s", verdict, why)
        yield stated | {"thesis_value": float(seconds), "our_value": row["seconds"]}


def operation_statements(tables: Tables) -> list[Row]:
    return [*_reliabilities(tables), *_shapes(tables), *_effort(tables)]
