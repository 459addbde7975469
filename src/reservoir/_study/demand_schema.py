"""An entry of `demands`."""

from typing import Annotated

from pydantic import Field

from reservoir._study.fields import MonthlyVolume, Reliability, StudySection
from reservoir._util.units import VOLUME


class Demand(StudySection):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    """What the results call it. Its criterion is `demand:NAME`."""
    volume: Annotated[MonthlyVolume, VOLUME]
    """Water that it asks for each month, MCM."""
    reliability: Reliability = 0.0
    """Chance that a month's volume is served in full."""
    turbined: bool = True
    """False for a withdrawal that bypasses the turbines."""
