"""The corridor: the least and most that the chance constraints allow for X_t, the releases summed to month t.

Each bound keeps the criterion and month that set it, so that a clash or a binding limit can be named.
"""

from operator import attrgetter
from typing import NamedTuple

from reservoir._solvers.ccp.requirements import Requirements
from reservoir._util.calendar import MONTHS


class Bound(NamedTuple):
    """A bound on X_t, and where it comes from. `step` is the month in which the criterion is judged."""

    volume: float
    criterion: str
    step: int


# X_0 = 0, and no release is negative.
START = Bound(0.0, "start", 0)
_volume = attrgetter("volume")


def stated_upper_bounds(requirements: Requirements, alpha: float) -> list[list[Bound]]:
    """At each of steps 0 to 12, the bounds that the criteria state for that very step."""
    limits = requirements.upper_limits(alpha).items()
    return [
        [Bound(float(volumes[step]), name, step + (name == "target")) for name, volumes in limits]
        for step in range(MONTHS + 1)
    ]


def corridor(requirements: Requirements, capacity: float, alpha: float) -> tuple[list[Bound], list[Bound]]:
    """The lower and upper bounds at steps 0 to 12. A schedule exists if and only if they never cross."""
    own = requirements.flood_limits.tolist()
    lower, source = [], MONTHS
    for step in reversed(range(MONTHS + 1)):
        water = requirements.flood_volumes[step]
        source = step if water == own[step] else source
        lower.append(Bound(water - capacity, "flood", source))
    lower.reverse()
    lower[0] = max(START, lower[0], key=_volume)
    for step in range(1, MONTHS + 1):
        lower[step] = max(lower[step - 1], lower[step], key=_volume)

    upper = [min(stated, key=_volume) for stated in stated_upper_bounds(requirements, alpha)]
    upper[0] = min(START, upper[0], key=_volume)
    for step in reversed(range(MONTHS)):
        upper[step] = min(upper[step], upper[step + 1], key=_volume)
    return lower, upper
