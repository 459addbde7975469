"""Bisection, for code that cannot afford to import `scipy.optimize`."""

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


def last_true(holds: Callable[[float], bool], good: float, bad: float, precision: float) -> float:
    """A point that holds, within `precision` of where `holds` turns false towards `bad`."""
    while abs(bad - good) > precision and (middle := (good + bad) / 2) not in (good, bad):
        if holds(middle):
            good = middle
        else:
            bad = middle
    return good
