"""The `operation.rule` section: the user's own rule curves."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from reservoir._study.fields import MonthlyNumber, Share, StudySection, with_reserved_keys
from reservoir._util.units import STORAGE_OR_LEVEL


class Zone(StudySection):
    below: Annotated[MonthlyNumber, STORAGE_OR_LEVEL]
    """The zone applies to a month that starts below this curve, and not below the next zone's."""
    target: Share = 1.0
    """Share of the target that it releases. With `demands`, the cut falls on the last first."""
    firm_energy: Share = 1.0
    """Share of `operation.firm_energy` that it makes."""


class _RuleCurves(StudySection):
    top: Annotated[MonthlyNumber, STORAGE_OR_LEVEL] | None = None
    """Top of the conservation pool: water above it is released. Default: the capacity less the flood
    reserve."""
    zones: Annotated[tuple[Zone, ...], Field(max_length=20)] = ()
    """Zones in which water and energy are rationed, from the highest down."""


if TYPE_CHECKING:
    RuleCurves = _RuleCurves
else:
    _MEASURE = Field(
        "storage", description="Whether the curves are storages, MCM, or levels of `dam.levels`, m."
    )
    RuleCurves = with_reserved_keys(_RuleCurves, {"in": (Literal["storage", "level"], _MEASURE)})
