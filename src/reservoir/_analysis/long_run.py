"""A rule in continuous use: unbroken synthetic decades, in which the initial storage is soon forgotten."""

import numpy as np

from reservoir._analysis.performance import performance
from reservoir._calendar import MONTHS
from reservoir._inflows.generator import Generator, Stream
from reservoir._intervals import Z_95, wilson
from reservoir._promises import CRITERIA, promises, steps_of
from reservoir._rows import Row
from reservoir._simulation.criteria import kept
from reservoir._simulation.rule import Rule
from reservoir._simulation.simulator import Traces, simulate
from reservoir._site import Site

WARM_UP_YEARS = 10


def long_run(
    site: Site, rule: Rule, generator: Generator, seed: int, runs: int, years: int
) -> tuple[list[Row], Row]:
    """Each promise's reliability by month, and the supply's performance."""
    inflows = generator.runs(seed, Stream.LONG_RUN, runs, WARM_UP_YEARS + years)
    whole = simulate(site, rule, inflows.previous, inflows.inflow)
    traces = Traces(*(trace[:, WARM_UP_YEARS * MONTHS :] for trace in whole))
    rows, promised = [], promises(site, rule.capacity, rule.firm_energy)
    for criterion in CRITERIA:
        by_run = kept(promised[criterion], traces).reshape(runs, years, MONTHS).mean(axis=1)
        share = by_run.mean(axis=0)
        # Years of one run are not independent, so the spread between runs sets the interval.
        half = Z_95 * by_run.std(axis=0, ddof=1) / np.sqrt(runs)
        low, high = wilson(share * runs * years, runs * years)
        low, high = np.minimum(low, share - half).clip(0), np.maximum(high, share + half).clip(max=1)
        rows += [
            {
                "criterion": criterion,
                "step": step,
                "simulated": share[step - 1],
                "low": low[step - 1],
                "high": high[step - 1],
            }
            for step in steps_of(criterion, site)
        ]
    return rows, performance(site, [0] * runs, list(traces.release), traces.spill, traces.energy)
