"""Chapters 5 to 7: the dynamic programmes, with the thesis's ways of making outcomes and with ours.

All are judged on the same synthetic years, and by the penalties that steer them.
"""

from collections.abc import Iterator
from time import process_time
from typing import Any

import numpy as np

from reservoir._evaluation.foresight import total_cost
from reservoir._model.rule import Classes, Rule, first_rows
from reservoir._model.simulator import Traces
from reservoir._policies.registry import POLICIES
from reservoir._reproduction.cases import ThesisCases
from reservoir._reproduction.simulated import SimulatedRule
from reservoir._reproduction.tables import Tables, only
from reservoir._runs.sweep.outcome import comparison_row
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row

OURS = "generator"
OUTCOME_METHODS = {
    "ccp": (OURS,),
    "independent": (OURS, "uniform", "lognormal", "cumulative_differences"),
    "restricted": (OURS, "independent_cumulative"),
    "aggregated": (OURS,),
    "markov": (OURS,),
    "standard": (OURS,),
}
# A tree has outcomes ** (stages − 1) nodes in its last stage, so more stages need fewer branches.
_MOST_NODES = 30_000


def _solved(cases: ThesisCases, policy: str, grid: dict[str, Any]) -> tuple[SimulatedRule, Row]:
    changes = {f"sdp.{policy}.{key}": value for key, value in grid.items()}
    models = cases.models(changes=changes)
    began = process_time()
    solved = models.policy(policy)
    seconds = process_time() - began
    run = SimulatedRule(models, solved, cases.years)
    compared = comparison_row(models.study, solved, run.traces)
    kept = ("capacity", "firm_energy", "mean_annual_energy", "target_volume")
    row = {name: value for name, value in compared.items() if name in kept or name.startswith("worst_")}
    row["firm_energy_year"] = only(run.reliabilities(), criterion="firm_energy_year")["simulated"]
    # The schedule serves another dam and contract, so its penalties would not compare.
    cost = None if POLICIES[policy].chooses_dam else _cost(run)
    return run, {**row, **run.firm_energy(), "cost": cost, "seconds": seconds}


def _cost(run: SimulatedRule) -> float:
    """The mean of a year."""
    rule, traces = run.rule, run.traces
    costs = penalty_costs(
        run.site, rule.capacity, rule.firm_energy, float(traces.inflow.mean()), run.models.study.sdp
    )
    months = Traces(*(trace.reshape(1, -1) for trace in traces))
    return total_cost(costs, np.tile(np.arange(MONTHS), run.years)[None], months) / run.years


def _warm_up(cases: ThesisCases) -> None:
    """Loads the compiled kernels, so that the first solve is timed like the rest."""
    small = {"sdp.aggregated": {"stages": 2, "outcomes": 2}, "sdp.markov": {"states": 2, "outcomes": 2}}
    for policy in ("aggregated", "markov"):
        cases.models(changes=small).policy(policy)


def _releases(rule: Rule) -> Iterator[Row]:
    """Appendices C and D. The open classes at either end are drawn as wide as their neighbours."""
    assert isinstance(rule.selector, Classes)
    for step in range(1, MONTHS):
        edges = rule.selector.edges[step]
        if len(edges) > 1:
            edges = np.concatenate([[max(2 * edges[0] - edges[1], 0)], edges, [2 * edges[-1] - edges[-2]]])
        for state in range(rule.selector.counts[step]):
            span = dict(zip(("state_above", "state_up_to"), edges[state : state + 2].tolist(), strict=False))
            plans = rule.releases[first_rows(rule.selector)[step] + state]
            for storage, release in zip(rule.storages.tolist(), plans.tolist(), strict=True):
                yield {"step": step + 1, "state": state, "storage": storage, "release": release, **span}


def policy_tables(cases: ThesisCases) -> Tables:
    _warm_up(cases)
    tables: Tables = {"policies": [], "policy_reliability": [], "policy_distributions": [], "releases": []}
    for policy, methods in OUTCOME_METHODS.items():
        for method in methods:
            case = {"policy": policy, "outcome_method": method}
            run, figures = _solved(cases, policy, {} if method == OURS else {"outcome_method": method})
            tables["policies"].append(case | figures)
            tables["policy_reliability"] += [case | row for row in run.reliabilities()]
            tables["policy_distributions"] += [case | row for row in run.distributions()]
            if len(methods) > 1:
                tables["releases"] += [case | row for row in _releases(run.rule)]
    return tables


def stage_tables(cases: ThesisCases) -> Tables:
    _warm_up(cases)
    rows = [
        {"outcomes": outcomes, "stages": stages}
        | _solved(cases, "aggregated", {"outcomes": outcomes, "stages": stages})[1]
        for outcomes in dict.fromkeys((2, min(6, cases.branches), cases.branches))
        for stages in (1, 2, 3, 4, 6, 12)[:: cases.stride]
        if outcomes ** (stages - 1) <= _MOST_NODES
    ]
    return {"stages": rows}
