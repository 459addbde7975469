"""Building blocks of the study schema.

A key that holds real numbers also names their dimension, as in `Annotated[Positive, VOLUME]`.
"""

import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    create_model,
)

from reservoir._util.calendar import MONTHS
from reservoir._util.units import UNCHANGED


class StudySection(BaseModel):
    """Plain data with no methods, so that a job can be handed just the keys that it declares."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
    )


def with_reserved_keys(section: type[StudySection], fields: dict[str, Any]) -> type[StudySection]:
    """The section with more keys, whose names Python reserves, such as `in`. `getattr` reads them."""
    name = section.__name__.lstrip("_")
    # It has no source, and Pydantic would search every module for its docstrings.
    config = ConfigDict(use_attribute_docstrings=False)
    return create_model(name, __base__=section, __module__=section.__module__, __config__=config, **fields)


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _plain_digits(value: Any) -> Any:
    """Lets a count be written 1e5. It refuses 100.000, which is 100 to some and 100000 to others."""
    if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?[eE]\+?\d{1,2}", value):
        return float(value)
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}\.000", value):
        raise ValueError(f"{value} can be read two ways; write the whole number without separators")
    return value


def _twelve(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != MONTHS:
        raise ValueError(f"has {len(values)} values; give twelve, starting at inflow.first_month")
    return values


def _spread_over_year(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value] * MONTHS


def _probability(value: float) -> float:
    if 1 < value < 100:
        raise ValueError(f"is a probability, not a percentage; write {value / 100:g} for {value:g}%")
    if value in (1, 100):
        raise ValueError("asks for certainty, which no dam can give; write at most 0.9999")
    if not 0 <= value <= 0.9999:
        raise ValueError(f"must lie between 0 and 0.9999, not {value:g}")
    return value


def _share(value: float) -> float:
    if not 0 <= value <= 1:
        percent = f"; write {value / 100:g} for {value:g}%" if 2 <= value <= 100 else ""
        raise ValueError(f"is a share, and must lie between 0 and 1, not {value:g}{percent}")
    return value


def _monthly_schema(number: dict[str, Any]) -> WithJsonSchema:
    twelve = {"type": "array", "items": number, "minItems": MONTHS, "maxItems": MONTHS}
    return WithJsonSchema({"anyOf": [number, twelve]})


_NUMERIC = BeforeValidator(_not_a_truth_value)
_MONTHLY = (BeforeValidator(_spread_over_year), AfterValidator(_twelve))
# Far beyond any real figure, and small enough that products of settings cannot overflow.
_LARGEST = 1e15

Number = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST), _NUMERIC]
NonNegative = Annotated[float, Field(ge=0, le=_LARGEST), _NUMERIC]
Positive = Annotated[float, Field(gt=0, le=_LARGEST), _NUMERIC]
Whole = Annotated[int, BeforeValidator(_plain_digits), _NUMERIC]
Reliability = Annotated[
    float,
    _NUMERIC,
    AfterValidator(_probability),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 0.9999}),
    UNCHANGED,
]
Share = Annotated[
    float,
    _NUMERIC,
    AfterValidator(_share),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 1}),
    UNCHANGED,
]
TwelvePositive = Annotated[tuple[Positive, ...], AfterValidator(_twelve)]
MonthlyNumber = Annotated[tuple[Number, ...], *_MONTHLY, _monthly_schema({"type": "number"})]
MonthlyVolume = Annotated[
    tuple[NonNegative, ...], *_MONTHLY, _monthly_schema({"type": "number", "minimum": 0})
]
NOTHING_MONTHLY = (0.0,) * MONTHS
