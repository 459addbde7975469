"""Bisection and its like, for code that cannot afford to import `scipy.optimize`."""

from collections.abc import Callable


def rising_root(function: Callable[[float], float], low: float, high: float, halvings: int = 56) -> float:
    """Where a rising function crosses zero, or the nearer end if it does not."""
    if function(low) >= 0:
        return low
    for _ in range(halvings):
        middle = (low + high) / 2
        if function(middle) < 0:
            low = middle
        else:
            high = middle
    return high


def bracket_root(
    function: Callable[[float], float], low: float, high: float, precision: float
) -> tuple[float, float]:
    """Narrow a bracket, with the function at most 0 at `low` and above it at `high`, by false position.

    It suits a function that is slow to call and nearly straight. Where it is not, the bracket is halved.
    """
    at_low, at_high, slow_steps = function(low), function(high), 0
    while (width := high - low) > precision:
        share = 0.5 if slow_steps > 1 else at_low / (at_low - at_high)
        margin = min(0.99 * precision, width / 2)  # so that a step beside the root closes the bracket
        x = min(max(low + share * width, low + margin), high - margin)
        if (value := function(x)) > 0:
            high, at_high = x, value
        else:
            low, at_low = x, value
        slow_steps = (slow_steps + 1) % 3 if high - low > width / 2 else 0
    return low, high


def last_true(holds: Callable[[float], bool], good: float, bad: float, precision: float) -> float:
    """A point that holds, within `precision` of where `holds` turns false towards `bad`."""
    while abs(bad - good) > precision and (middle := (good + bad) / 2) not in (good, bad):
        if holds(middle):
            good = middle
        else:
            bad = middle
    return good
