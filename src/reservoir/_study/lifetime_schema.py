"""The `lifetime` section."""

from typing import Annotated

from pydantic import Field

from reservoir._study.fields import Share, StudySection, Whole


class Lifetime(StudySection):
    target_volume: Share | None = None
    """Share of the targets' or demands' volume to deliver in continuous operation. Default: 1 − (1 − r) / 4,
    with r their reliability, or as much as can be delivered if that is less."""
    energy_share: Share | None = None
    """Share of the contracted energy to deliver. Default: likewise, from `reliability.firm_energy`."""
    deepest_cut: Share = 0.5
    """Largest share of the water or of the firm energy that a zone may cut."""
    zones: Annotated[Whole, Field(ge=0, le=5)] = 2
    """Most zones in which water or energy is rationed. One that gains under 0.2% is left out."""
