"""The `units` section."""

from typing import Annotated

from pydantic import AfterValidator

from reservoir._study.fields import StudySection
from reservoir._util.units import scale_of


def _unit_of(kind: str) -> AfterValidator:
    def check(name: str) -> str:
        scale_of(kind, name)
        return name

    return AfterValidator(check)


UnitOfVolume = Annotated[str, _unit_of("volume")]


class UnitNames(StudySection):
    volume: UnitOfVolume = "mcm"
    """Wherever this reference says MCM, costs and values for each MCM included: `mcm`, `m3`, `km3`, `ML`,
    `af`, `taf`, `maf` or `tmc`."""
    length: Annotated[str, _unit_of("length")] = "m"
    """Of levels and heads: `m` or `ft`."""
    area: Annotated[str, _unit_of("area")] = "km2"
    """Of the lake: `km2`, `ha`, `m2`, `acre` or `mi2`."""
    depth: Annotated[str, _unit_of("depth")] = "mm"
    """Of evaporation: `mm`, `cm`, `m`, `in` or `ft`."""
    flow: Annotated[str, _unit_of("flow")] = "m3/s"
    """Of the turbines and the tailwater curve: `m3/s`, `l/s`, `ML/d` or `cfs`."""
    figures_in_metric: bool = False
    """True if the figures of this file are already in the default units, as in `resolved_study.yaml`. The
    units above then hold only for its data files and for what is shown."""
