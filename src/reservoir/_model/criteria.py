"""Whether each month keeps a promise, for analyses that store no traces.

The validation asks the same of the stored traces in SQL, and a test holds the two together.
"""

import numpy as np

from reservoir._model.promises import Promise, promises, steps_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._util.arrays import Bools
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row


def kept(promise: Promise, traces: Traces, first_step: int = 0) -> Bools:
    """(paths, months)."""
    values = getattr(traces, promise.trace)
    limit = promise.limit[(first_step + np.arange(values.shape[1])) % MONTHS]
    return values <= limit if promise.ceiling else values >= limit


def worst_months(site: Site, rule: Rule, traces: Traces) -> list[Row]:
    """For each promise, the step at which years (paths, 12) keep it least often."""
    rows = []
    for criterion, promise in promises(site, rule.capacity, rule.firm_energy).items():
        if steps := steps_of(criterion, site):
            shares = kept(promise, traces).mean(axis=0)
            step = min(steps, key=lambda step: shares[step - 1])
            rows.append({"criterion": criterion, "step": step, "simulated": float(shares[step - 1])})
    return rows
