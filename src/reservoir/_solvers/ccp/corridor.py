"""The corridor of cumulative releases, with the requirement and month behind each of its walls."""

from typing import NamedTuple

from reservoir._solvers.ccp.requirements import Requirements
from reservoir._util.calendar import MONTHS


class Wall(NamedTuple):
    """A limit on X_t, and where it comes from. `step` is the month in which the requirement is judged."""

    volume: float
    requirement: str
    step: int


# X_0 = 0, and no release is negative.
START = Wall(0.0, "start", 0)


def own_upper_walls(requirements: Requirements, alpha: float) -> list[list[Wall]]:
    """At each of steps 0 to 12, the limits stated for that step."""
    limits = requirements.upper_limits(alpha).items()
    return [
        [Wall(float(volumes[step]), name, step + (name == "target")) for name, volumes in limits]
        for step in range(MONTHS + 1)
    ]


def walls(requirements: Requirements, capacity: float, alpha: float) -> tuple[list[Wall], list[Wall]]:
    """The lower and upper walls at steps 0 to 12. A schedule exists if and only if they never cross."""
    own = requirements.flood_limits.tolist()
    lower, source = [], MONTHS
    for step in reversed(range(MONTHS + 1)):
        water = requirements.flood_water[step]
        source = step if water == own[step] else source
        lower.append(Wall(water - capacity, "flood", source))
    lower.reverse()
    lower[0] = max(START, lower[0], key=_volume)
    for step in range(1, MONTHS + 1):
        lower[step] = max(lower[step - 1], lower[step], key=_volume)

    upper = [min(stated, key=_volume) for stated in own_upper_walls(requirements, alpha)]
    upper[0] = min(START, upper[0], key=_volume)
    for step in reversed(range(MONTHS)):
        upper[step] = min(upper[step], upper[step + 1], key=_volume)
    return lower, upper


def _volume(wall: Wall) -> float:
    return wall.volume
