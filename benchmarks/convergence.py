"""How each policy's simulated cost settles as its grid is refined, on the same 100,000 years."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import FLAT_BROOK, SAI_BURI, timed
from reservoir._evaluation.foresight import total_cost
from reservoir._inflows.generators.generator import Stream
from reservoir._model.simulator import Traces, simulate
from reservoir._model.site import site_of
from reservoir._runs.loading import load
from reservoir._runs.models import Models
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._solvers.sdp.policies import training_of
from reservoir._util.calendar import MONTHS

_YEARS, _RUN_YEARS = 100_000, 100
_FACTORS = (0.25, 0.5, 1, 2, 4)


def _cost(models: Models, name: str) -> str:
    """`markov` is judged on unbroken runs, since that is what it minimises."""
    seconds, policy = timed(partial(models.policy, name), 1, warm=False)
    study, site, generator, rule = models.study, site_of(models.study), models.generator, policy.rule
    assert rule
    years = generator.years(study.seed, Stream.VALIDATION, 0, _YEARS)
    if name == "markov":
        years = generator.runs(study.seed, Stream.LONG_RUN, _YEARS // _RUN_YEARS, _RUN_YEARS)
    traces = Traces(*(trace.ravel() for trace in simulate(site, rule, years.previous, years.inflow)))
    costs = penalty_costs(
        site, rule.capacity, rule.firm_energy, training_of(generator, study.seed).mean_inflow, study.sdp
    )
    return (
        f"{total_cost(costs, np.arange(len(traces.inflow)) % MONTHS, traces) / _YEARS:.2f} ({seconds:.2g} s)"
    )


def measure() -> Iterator[str]:
    yield "| study | policy | " + " | ".join(f"{factor:g} × default" for factor in _FACTORS) + " |"
    yield "|---" * (2 + len(_FACTORS)) + "|"
    for file in (SAI_BURI, FLAT_BROOK):
        study = load([file])
        for name in ("independent", "restricted", "markov", "aggregated"):
            grid, cells = getattr(study.sdp, name), []
            keys = ["storages", "releases"]
            if name != "aggregated":  # a tree's size is a power of its outcomes
                keys.append("outcomes")
            if hasattr(grid, "states"):
                keys.append("states")
            for factor in _FACTORS:
                changes = {f"sdp.{name}.{key}": max(2, round(factor * getattr(grid, key))) for key in keys}
                cells.append(_cost(Models(load([file], changes)), name))
            yield f"| {study.name} | `{name}` | {' | '.join(cells)} |"
