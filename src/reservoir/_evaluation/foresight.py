"""The best that could have been done on the record, had every inflow been known: a bound for the rules.

It is the recursion of the stochastic programmes, with their penalties, on one outcome a month and a much
finer grid.
"""

import numpy as np

from reservoir._evaluation.replay import History, run_through
from reservoir._model.promises import TRACES
from reservoir._model.rule import Classes, Rule
from reservoir._model.simulator import Traces
from reservoir._model.site import Site
from reservoir._solvers.sdp.candidates import FIRM_QUANTILES, candidate_releases
from reservoir._solvers.sdp.choice import solve_month
from reservoir._solvers.sdp.costs import Costs, charges_on
from reservoir._solvers.sdp.lattice import single_state
from reservoir._solvers.sdp.programme import programme_of
from reservoir._util.arrays import Ints
from reservoir._util.calendar import MONTHS

_STORAGES, _RELEASES = 500, 150


def perfect_foresight(
    site: Site, history: History, capacity: float, firm_energy: float, costs: Costs
) -> Traces:
    inflow, steps = history.record.inflow, history.steps
    releases = np.empty((len(inflow), _STORAGES))
    for stretch in history.stretches:
        future = np.zeros((1, _STORAGES))
        for year in reversed(np.split(stretch, np.flatnonzero(steps[stretch][1:] == 0) + 1)):
            known = np.zeros((len(FIRM_QUANTILES) + 1, MONTHS))
            known[:, steps[year]] = inflow[year]
            candidates = candidate_releases(site, capacity, firm_energy, _STORAGES, _RELEASES, known)
            programme = programme_of(site, capacity, costs, candidates)
            for month in year[::-1]:
                outcome = single_state(inflow[month : month + 1], np.ones(1))
                releases[month], future = solve_month(programme, int(steps[month]), outcome, future, 1)
    rule = Rule(capacity, firm_energy, Classes(), releases)
    return run_through(site, history, rule, np.arange(len(inflow)))


def total_cost(costs: Costs, steps: Ints, traces: Traces) -> float:
    """What the programmes would charge for these months, whose `steps` count from 0."""
    total = -costs.energy_reward * float(traces.energy.sum())
    for step in range(MONTHS):
        months = np.array([getattr(traces, trace)[steps == step] for trace in TRACES])
        total += float(charges_on(costs.charges, step, months).sum())
    return total
