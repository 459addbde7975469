"""Promises judged on traces in memory. A test holds the tally and the validation's SQL to its answers."""

import numpy as np

from reservoir._model.promises import Period, Promise, criterion_named, promises, steps_of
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


def kept_by_path(site: Site, rule: Rule, traces: Traces) -> dict[str, Floats]:
    """For each promise that is reported, (paths, 12): the share of each path's years that keep it."""
    shares = {}
    for name, promise in promises(site, rule.capacity, rule.firm_energy).items():
        years = kept(promise, traces).reshape(len(traces.release), -1, MONTHS)
        if promise.period is Period.YEAR:  # it stays broken to its year's end
            years = np.logical_and.accumulate(years, axis=2)
        if steps_of(name, site):
            shares[name] = years.mean(axis=1)
    return shares


def worst_months(by_path: dict[str, Floats]) -> list[Row]:
    """For each promise, the reported step at which it is kept least often."""
    rows = []
    for name, shares in by_path.items():
        means = shares.mean(axis=0).tolist()
        share, step = min((means[step - 1], step) for step in criterion_named(name).period.steps)
        rows.append({"criterion": name, "step": step, "simulated": share})
    return rows
