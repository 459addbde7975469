"""The search for one problem, from first guesses to curves that are confirmed on other runs.

1. Zones can ration energy first, water first, both at once or not at all, and no small step leads from one
   order to another. So a short search starts from each, and then from leaps away from the best.
2. Those that come near the best get a longer search, on more years. Zones and cuts that gain little go.
3. The last short steps are judged on other, longer runs, where every promise must hold with a margin.
4. If the lake would not reach that state in time from its initial storage, all is done again with the
   filling among the constraints.
"""

from collections.abc import Sequence
from dataclasses import replace

from reservoir._solvers.curves.candidate import Candidate, best_of
from reservoir._solvers.curves.filling import fills_in_time
from reservoir._solvers.curves.problem import Problem
from reservoir._solvers.curves.pruning import LEAST_GAIN, in_whole_percents, pruned, simplest_first
from reservoir._solvers.curves.samples import Samples
from reservoir._solvers.curves.search import Stage, improved, mended, sampling_error
from reservoir._solvers.curves.starts import first_guesses, with_a_new_cut, with_seasonal_curves
from reservoir._solvers.curves.variables import HARMONICS, Values

SHORT = Stage(
    "the short search",
    limits=(0.15, 0.04),
    least_gain=0.004,
    most_iterations=16,
    harmonics=1,
    block_years=30,
    precision=0.003,
)
_LONG = Stage(
    "the long search",
    limits=(0.07, 0.015),
    least_gain=0.001,
    most_iterations=20,
    harmonics=HARMONICS,
    block_years=55,
    precision=0.0005,
)
_LAST = Stage(
    "the last search",
    limits=(0.035, 0.012),
    least_gain=0.0007,
    most_iterations=14,
    harmonics=HARMONICS,
    block_years=146,
    precision=0.001,
)
_CONFIRMATION = _LAST._replace(
    name="the confirmation", limits=(0.01, 0.01), most_iterations=1, moves_shares=False
)
_LEAP = SHORT._replace(name="the search from a leap", limits=(0.1, SHORT.limits[1]), harmonics=HARMONICS)
# So many of the starts go on to the long search, if they end within this share of the best.
_FINALISTS, _CLOSE = 3, 0.02
_PRICE_OF_EXCESS = 0.25  # a high guess at what mending costs, in shares of the objective
_LARGE_GAIN, _MOST_LEAPS = 0.04, 3
_SAMPLING_ERROR = 0.003  # that is allowed in the objective


def from_each_start(problem: Problem, samples: Samples, others: Sequence[Values] = ()) -> list[Candidate]:
    """The short search from each first guess, and from any `others`."""
    starts = first_guesses(problem, samples) + [Candidate.of(problem, samples, values) for values in others]
    return after_leaps([improved(start, SHORT) for start in starts])


def _lead(candidate: Candidate, other: Candidate) -> float:
    """Its gain over the other, less a guess at what it must give up to keep the promises as well."""
    excess = float((candidate.violations - other.violations).sum())
    return candidate.gain_over(other) - _PRICE_OF_EXCESS * excess


def _with_leaps(field: list[Candidate], starts: list[Candidate]) -> tuple[list[Candidate], float]:
    """The field after a leap from each start, and the largest lead that they took over the first start.

    Only the better of a start and its leap goes on, or they would crowd out another order of rationing.
    """
    field, leaps = list(field), [improved(with_seasonal_curves(start), _LEAP) for start in starts]
    for start, found in zip(starts, leaps, strict=True):
        if start not in field or not found.feasible:
            field.append(found)
        elif found.rank > start.rank:
            field[field.index(start)] = found
    return field, max((_lead(found, starts[0]) for found in leaps), default=0.0)


def after_leaps(field: list[Candidate]) -> list[Candidate]:
    """The field, with searches from its leader's curves drawn afresh by season, and with a new cut.

    Where that gains much, level curves were no guide to which order is best. The others then leap too, and
    the leader does for as long as it gains.
    """
    if not (zoned := [rival for rival in field if rival.variables.zones]):
        return field
    leader, *others = sorted(zoned, key=lambda rival: rival.rank, reverse=True)
    field, lead = _with_leaps(field, [leader, *with_a_new_cut(leader)])
    if lead <= _LARGE_GAIN:
        return field
    field, _ = _with_leaps(field, others)
    for _ in range(_MOST_LEAPS):
        if (best := best_of(rival for rival in field if rival.variables.zones)) in (leader, *others):
            break
        leader, (field, lead) = best, _with_leaps(field, [best])
        if lead < _CLOSE / 2:
            break
    return field


def _near_the_best(field: Sequence[Candidate], share: float) -> list[Candidate]:
    """The best first. One that misses a promise by a little may yet win."""
    leader = best_of(field)
    if not leader.feasible:
        return sorted(field, key=lambda candidate: candidate.penalty)
    others = [other for other in field if other is not leader and _lead(other, leader) > -share]
    return [leader, *sorted(others, key=lambda other: -_lead(other, leader))]


def confirmed(found: Candidate) -> Candidate:
    """The same curves, mended on other runs. They are searched further only if that fails."""
    if not found.feasible:
        return found
    checked = mended(found.on(found.samples.medium), _LAST._replace(precision=SHORT.precision))
    if not checked.feasible:
        checked = improved(checked, _LAST)
    if fills_in_time(checked):
        return checked
    slow = Candidate.of(replace(found.problem, judges_filling=True), found.samples, checked.values)
    return confirmed(improved(slow, SHORT))


def _finished(finalist: Candidate) -> Candidate:
    """Where the objective is so sensitive that the seed would show in it, it gets more confirming runs."""
    # The last search may have left a cut so shallow that it no longer pays.
    last = pruned(improved(finalist.on(finalist.samples.medium), _LAST), _LAST, deepest=0.1)
    runs = last.samples.confirming_times((sampling_error(last, _LAST) / _SAMPLING_ERROR) ** 2)
    rounded = in_whole_percents(last).on(runs)
    found = mended(rounded, _LAST) if runs is last.sample else improved(rounded, _CONFIRMATION)
    if last.feasible and not found.feasible:
        return improved(found, _LAST._replace(moves_shares=False))
    found.stop = last.stop
    return found


def _settled(problem: Problem, field: Sequence[Candidate]) -> Candidate:
    samples = field[0].samples

    def restarted(found: Candidate) -> Candidate:
        return Candidate.of(problem, samples, found.values).on(samples.long)

    finalists = [improved(restarted(found), _LONG) for found in _near_the_best(field, _CLOSE)[:_FINALISTS]]
    best = best_of(finalists)
    rivals = _near_the_best(finalists, 2 * LEAST_GAIN) if best.feasible else [best]
    tried = []
    for finalist in simplest_first([pruned(rival, _LONG) for rival in rivals]):
        tried.append(_finished(finalist))
        if tried[-1].feasible:
            return tried[-1]
    plainest = min(field, key=lambda candidate: candidate.variables.zones)
    return best_of([*tried, mended(in_whole_percents(restarted(plainest)).on(samples.confirming), _LAST)])


def designed(
    problem: Problem,
    samples: Samples,
    others: Sequence[Values] = (),
    capacity: float | None = None,
    field: Sequence[Candidate] = (),
) -> Candidate:
    """The whole search. Its short searches keep to any `capacity`, and a `field` stands in for them."""
    field = field or from_each_start(problem.at_capacity(capacity) if capacity else problem, samples, others)
    if fills_in_time(found := best_of(field)) and fills_in_time(found := _settled(problem, field)):
        return found
    return designed(replace(problem, judges_filling=True), samples, [*others, found.values], capacity)
