"""A study whose keys agree with each other."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from reservoir._policies.registry import POLICIES, default_policies
from reservoir._study import sweep_schema
from reservoir._study.schema import Settings

if TYPE_CHECKING:
    PolicyName = str
else:
    PolicyName = Literal[tuple(POLICIES)]


class Sweep(sweep_schema.Sweep):
    policies: tuple[PolicyName, ...] = Field(
        (), description=sweep_schema.Sweep.model_fields["policies"].description
    )


class Study(Settings):
    """One reservoir study, validated. Make it with `load_study`."""

    policies: tuple[PolicyName, ...] = tuple(POLICIES)
    """Policies to solve and compare."""
    sweep: Sweep | None = None
    """Variants of this study to run beside it."""

    @model_validator(mode="after")
    def _with_defaults(self) -> Self:
        if "policies" not in self.model_fields_set:
            vars(self)["policies"] = default_policies(self)
        return self
