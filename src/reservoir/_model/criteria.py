"""Promises judged on traces in memory. A test holds the tally and the validation's SQL to its answers."""

import numpy as np

from reservoir._model.promises import Period, Promise, promises, steps_of
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._util.arrays import Bools, Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row


def kept(promise: Promise, traces: Traces, first_step: int = 0) -> Bools:
    """(paths, months): whether each month keeps it."""
    values = getattr(traces, promise.trace)
    return promise.holds(values, (first_step + np.arange(values.shape[1])) % MONTHS)


def kept_by_year(site: Site, rule: Rule, traces: Traces) -> dict[str, Bools]:
    """For each promise that is reported, (paths, years, 12). A yearly one stays broken to its year's end."""
    found = {}
    for name, promise in promises(site, rule.capacity, rule.firm_energy).items():
        if steps_of(name, site):
            years = kept(promise, traces).reshape(len(traces.release), -1, MONTHS)
            found[name] = np.logical_and.accumulate(years, axis=2) if promise.period is Period.YEAR else years
    return found


def worst_step(name: str, site: Site, shares: Floats) -> Row:
    """Of the steps at which a criterion is reported, the one with the least of the twelve `shares`."""
    step = min(steps_of(name, site), key=lambda step: shares[step - 1])
    return {"criterion": name, "step": step, "simulated": float(shares[step - 1])}


def worst_months(site: Site, rule: Rule, traces: Traces) -> list[Row]:
    """For each promise, the step at which the years keep it least often."""
    by_year = kept_by_year(site, rule, traces)
    return [worst_step(name, site, years.mean(axis=(0, 1))) for name, years in by_year.items()]
