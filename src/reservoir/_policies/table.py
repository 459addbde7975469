"""A solved policy as a table and back."""

from typing import Any

import numpy as np
import pyarrow as pa

from reservoir._model.rule import Branches, Classes, Curves, Rule, Selector, first_rows
from reservoir._model.solved import Pricing, SolvedPolicy, water_values
from reservoir._model.wetness import Wetness
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_SCHEMA = pa.schema(
    [("step", pa.int8()), ("state", pa.int32())]
    + [
        (name, pa.float64())
        for name in ("storage", "release", "state_above", "state_up_to", "branch_inflow", "water_value")
    ]
)


def _row_columns(selector: Selector) -> dict[str, Floats]:
    """What identifies each row's state, with NaN for what does not apply."""
    if isinstance(selector, Classes):
        return {
            "state_above": np.concatenate([[np.nan, *edges] for edges in selector.edges]),
            "state_up_to": np.concatenate([[*edges, np.nan] for edges in selector.edges]),
        }
    # A node has as many rows as the branch that led to it has months.
    root = np.full(selector.months_a_decision, np.nan)
    return {
        "branch_inflow": np.concatenate(
            [root, *(stage.transpose(2, 0, 1).ravel() for stage in selector.inflow)]
        )
    }


def policy_table(policy: SolvedPolicy) -> tuple[pa.Table, dict[str, Any]]:
    """The rule, and the details that go with it, but for its reason and notes."""
    rule, pricing = policy.rule, policy.pricing
    details: dict[str, Any] = {
        "policy": policy.name,
        "capacity": rule.capacity if rule else None,
        "firm_energy": rule.firm_energy if rule else None,
        "target_volume": policy.target_volume,
        "energy_share": policy.energy_share,
        "horizon": policy.horizon,
        **({"curves": rule.curves.to_dict()} if rule and rule.curves else {}),
        "pricing": pricing and {key: np.asarray(value).tolist() for key, value in vars(pricing).items()},
    }
    if rule is None:
        return _SCHEMA.empty_table(), details
    counts, (rows, storages) = rule.selector.counts, rule.releases.shape
    details |= {
        "signal": rule.selector.signal if isinstance(rule.selector, Classes) else "branch",
        "states": counts.tolist(),
        "months_a_decision": rule.selector.months_a_decision,
    }
    if isinstance(rule.selector, Classes) and rule.selector.wetness:
        details["wetness"] = rule.selector.wetness.to_dict()
    by_row: dict[str, Any] = {
        "step": np.repeat(np.arange(1, MONTHS + 1, dtype=np.int8), counts),
        "state": (np.arange(rows) - np.repeat(first_rows(rule.selector), counts)).astype(np.int32),
        **_row_columns(rule.selector),
    }
    columns = {name: np.repeat(values, storages) for name, values in by_row.items()}
    columns |= {"storage": np.tile(rule.storages, rows), "release": rule.releases.ravel()}
    if policy.values is not None:
        columns["water_value"] = water_values(policy.values, rule.capacity).ravel()
    arrays = [
        pa.array(columns[field.name], from_pandas=True)
        if field.name in columns
        else pa.nulls(rows * storages, field.type)
        for field in _SCHEMA
    ]
    return pa.table(arrays, schema=_SCHEMA), details


def columns_needed(details: dict[str, Any]) -> list[str]:
    return ["release", "branch_inflow" if details.get("signal") == "branch" else "state_up_to"]


def policy_from(table: pa.Table, details: dict[str, Any]) -> SolvedPolicy:
    """`table` need hold only the `columns_needed`."""
    rule, pricing = None, details["pricing"]
    if details["capacity"] is not None:
        counts, months = details["states"], details["months_a_decision"]
        releases, marks = (
            table[name].to_numpy().reshape(sum(counts), -1) for name in columns_needed(details)
        )
        by_step = np.split(marks[:, 0], np.cumsum(counts)[:-1])
        wetness = Wetness.from_dict(details["wetness"]) if "wetness" in details else None
        selector: Selector = Classes(details["signal"], tuple(edges[:-1] for edges in by_step), wetness)
        if details["signal"] == "branch":
            firsts = range(months, MONTHS, months)
            stages = (
                np.column_stack(by_step[step : step + months]).reshape(counts[step - 1], -1, months)
                for step in firsts
            )
            selector = Branches(tuple(stages))
        rule = Rule(
            details["capacity"],
            details["firm_energy"],
            selector,
            np.require(releases, requirements=["C", "W"]),
            Curves.from_dict(details["curves"]) if "curves" in details else None,
        )
    if pricing:
        pricing = Pricing(**pricing | {key: np.array(pricing[key]) for key in ("charges", "continuation")})
    reason, notes = details.get("reason", ""), tuple(details.get("notes", ()))
    # Files of the first release have no energy share or horizon.
    promised = details["target_volume"], details.get("energy_share"), details.get("horizon", "year")
    return SolvedPolicy(details["policy"], rule, reason, notes, None, pricing, *promised)
