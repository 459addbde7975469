"""The global maximum of a function of one variable on an interval, where it has kinks and several peaks."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from math import inf

# How far the function may stray from a chord, as a multiple of what its neighbours suggest.
_SAFETY_FACTOR = 2.0
# A chord can continue its neighbour by accident, so neither end counts as straighter than this share of
# the other's bend.
_LEAST_BEND = 0.05
_MOST_SAMPLES = 400


class NoSolution(ArithmeticError):
    """A solver stopped without an optimum."""


def cutoff(best: float, tolerance: float, incumbent: float) -> float:
    """The bound under which an interval is pruned.

    `incumbent` is the best value of any other search. Far below it, a rough value of this peak is enough.
    """
    return best + tolerance + 0.5 * max(incumbent - best, 0.0)


def maximise(
    function: Callable[[float], float], start: Iterable[float], tolerance: float, incumbent: float = -inf
) -> tuple[float, float]:
    """The best (x, value) between the ends of `start`.

    The chords on either side of an interval, extended, meet above it where a kink would be. The interval
    with the highest such bound is sampled there, until no bound is `tolerance` above the best value.
    That homes in on a kink in a few steps.
    """
    xs = sorted(set(start))
    if len(xs) > 1:
        # An end interval has one neighbour only, so make it too short to hide anything.
        xs = sorted({*xs, xs[0] + 1e-6 * (xs[1] - xs[0]), xs[-1] - 1e-6 * (xs[-1] - xs[-2])})
    ys = [function(x) for x in xs]
    finest = 1e-9 * (xs[-1] - xs[0])
    while len(xs) < _MOST_SAMPLES:
        slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True))]
        best = max(ys)
        bound, choice = cutoff(best, tolerance, incumbent), None
        for i in range(1, len(slopes) - 1):
            left, right = abs(slopes[i - 1] - slopes[i]), abs(slopes[i] - slopes[i + 1])
            width = xs[i + 1] - xs[i]
            if (left or right) and width > finest:
                left, right = max(left, _LEAST_BEND * right), max(right, _LEAST_BEND * left)
                share = right / (left + right)
                peak = ys[i] + share * width * (slopes[i] + _SAFETY_FACTOR * left)
                if peak > bound:
                    bound, choice = peak, (i + 1, xs[i] + share * width)
        if choice is None or choice[1] in xs:
            break
        xs.insert(*choice)
        ys.insert(choice[0], function(choice[1]))
    return xs[ys.index(max(ys))], max(ys)
