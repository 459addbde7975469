"""The `sweep` section."""

from typing import Annotated, Any

from pydantic import Field

from reservoir._study.fields import StudySection, Whole


class Sweep(StudySection):
    values: Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], Field(min_length=1)]
    """Lists of values by dotted key, such as `reliability.carryover: [0.8, 0.9]`. Every combination is
    sized. A value can be a number, twelve months, a path or a section, which is laid over the study's."""
    policies: tuple[str, ...] = ()
    """Policies also solved and simulated at each point. Name `ccp` to simulate the fixed schedule."""
    years: Annotated[Whole, Field(ge=100, le=200_000)] = 10_000
    """Synthetic years for each of those simulations."""
