"""One policy's row of the comparison, from years simulated in memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from reservoir._evaluation.comparison import comparison_table, stacked, with_required
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.criteria import worst_months
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, simulate
from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._util.rows import Row

if TYPE_CHECKING:
    from reservoir._study.schema import Settings


def traces_of(study: Settings, rule: Rule, generator: Generator, years: int) -> Traces:
    """The first years of the validation, so that every point and policy meets the same random numbers."""
    drawn = generator.years(study.seed, Stream.VALIDATION, 0, years)
    return simulate(site_of(study), rule, drawn.previous, drawn.inflow)


def comparison_row(study: Settings, policy: SolvedPolicy, traces: Traces) -> Row:
    site, rule = site_of(study), policy.rule
    assert rule
    undelivered = float(np.maximum(site.targets - traces.release, 0).mean(axis=0).sum())
    summary = {
        "policy": policy.name,
        "capacity": rule.capacity,
        "firm_energy": rule.firm_energy,
        "reason": policy.reason,
        "notes": policy.notes,
        "promised_target_volume": policy.target_volume,
        "target_volume": 1 - undelivered / float(site.targets.sum() or 1),
        "surplus_energy": np.maximum(traces.energy - rule.firm_energy, 0).mean(axis=0),
        "mean_annual_energy": float(traces.energy.mean(axis=0).sum()),
    }
    worst = stacked({policy.name: pa.Table.from_pylist(worst_months(site, rule, traces))})
    worst = with_required(study, worst, {policy.name: rule.firm_energy})
    return comparison_table(study, [summary], worst).to_pylist()[0]


def outcome_of(study: Settings, policy: SolvedPolicy, generator: Generator, years: int) -> Row:
    if policy.rule is None:
        return {"feasible": False, "reason": policy.reason, "notes": " ".join(policy.notes)}
    return comparison_row(study, policy, traces_of(study, policy.rule, generator, years))
