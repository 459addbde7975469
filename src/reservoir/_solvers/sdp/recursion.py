"""The backward recursion behind every stochastic dynamic programme but the tree (5.5 and 5.6):

    V_t(state, S) = min over plans R of  E[ cost(S, R, I) + V_{t+1}(next state, S') | state ],

with the true month of operation from S to S', and V read by straight lines between storage nodes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reservoir._solvers.sdp.choice import cheapest, solve_month
from reservoir._solvers.sdp.lattice import Outcomes
from reservoir._solvers.sdp.programme import Programme
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel

_SETTLED = 1e-6
_MOST_YEARS = 1000


@dataclass(frozen=True)
class SolvedMonths:
    """By month, each (states, storages)."""

    releases: list[Floats]
    values: list[Floats]
    continuation: Floats  # the value taken to follow the last month
    years: int = 1
    settled: bool = True


def plan_costs(programme: Programme, step: int, outcomes: Outcomes, future: Floats) -> Floats:
    """(states, storages, plans): the expected costs that `solve_month` chooses among."""
    table = np.empty((outcomes.states, *programme.candidates.shape[1:]))
    solve_month(programme, step, outcomes, future, None, table)
    return table


@kernel
def _cheapest_plans(costs: Floats, plans: Floats, least: Floats) -> Floats:
    states, storages, count = costs.shape
    releases, flat = np.empty((states, storages)), costs.reshape(-1)
    for state in range(states):
        for node in range(storages):
            first = (state * storages + node) * count
            releases[state, node] = max(plans[node, cheapest(flat, first, count) - first], least[0, node])
    return releases


def chooser(
    programme: Programme, step: int, outcomes: Outcomes, future: Floats
) -> Callable[[Floats], Floats]:
    """Gives the plans that `solve_month` would, from any table like that of `plan_costs`."""
    nothing = programme._replace(candidates=np.zeros((MONTHS, programme.candidates.shape[1], 1)))
    forced, _ = solve_month(nothing, step, outcomes, future, 1)
    return lambda costs: _cheapest_plans(costs, programme.candidates[step], forced)


def solve_months(
    programme: Programme,
    months: Sequence[Outcomes],
    continuation: Floats | None = None,
    first_step: int = 0,
    threads: int | None = None,
) -> SolvedMonths:
    """Look ahead over `months`. Nothing follows them unless a `continuation` says what it is worth."""
    if continuation is None:
        continuation = np.zeros((int(months[-1].next_state.max()) + 1, programme.candidates.shape[1]))
    releases, values = [], [continuation]
    for month in reversed(range(len(months))):
        step = (first_step + month) % MONTHS
        plan, value = solve_month(programme, step, months[month], values[-1], threads)
        releases.append(plan)
        values.append(value)
    return SolvedMonths(releases[::-1], values[:0:-1], continuation)


def solve_steady(programme: Programme, months: Sequence[Outcomes]) -> SolvedMonths:
    """Repeat the year until another adds the same cost everywhere (relative value iteration)."""
    year = solve_months(programme, months)
    for years in range(2, _MOST_YEARS + 1):
        year = solve_months(programme, months, year.values[0] - year.values[0].min())
        if np.ptp(year.values[0] - year.continuation) <= _SETTLED * np.ptp(year.values[0]):
            return replace(year, years=years)
    return replace(year, years=_MOST_YEARS, settled=False)
