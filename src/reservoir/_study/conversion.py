"""A study's figures from its own `units` into metric ones, by the dimension in each key's type."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from reservoir._study.keys import leaves
from reservoir._study.paths import swept_values
from reservoir._study.schema import Settings
from reservoir._study.units_schema import UnitNames
from reservoir._study.validation import section_of, type_of
from reservoir._study.view import merged
from reservoir._util.units import LENGTH, METRIC, STORAGE_OR_LEVEL, UNCHANGED, VOLUME, Dimension, Units

_Convert = Callable[[float, Dimension], float]


def dimension_in(field: FieldInfo) -> Dimension | None:
    pending = [*field.metadata, field.annotation]
    for part in pending:
        if isinstance(part, Dimension):
            return part
        pending.extend(get_args(part))
    return None


def units_named(raw: Mapping[str, Any]) -> Units:
    """The metric ones if the section is faulty, which the schema's own check will say."""
    try:
        return Units(vars(UnitNames.model_validate(raw.get("units") or {})))
    except ValidationError:
        return METRIC


def marked_as_metric(raw: Mapping[str, Any]) -> dict[str, Any]:
    """So that figures which are converted already, or come from Python, are never converted again."""
    return dict(raw) if units_named(raw).are_metric else merged(raw, {"units.figures_in_metric": True})


def in_metric(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Nested settings, as typed, with every figure converted."""
    units = units_named(raw)
    if units.are_metric or UnitNames.model_validate(raw["units"]).figures_in_metric:
        return dict(raw)
    return marked_as_metric(_converted(raw, units.to_metric))


def as_typed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A loaded study's settings in its own units again, to be shown."""
    units = units_named(settings)
    if units.are_metric:
        return dict(settings)
    return merged(_converted(settings, units.from_metric), {"units.figures_in_metric": False})


def converted_value(key: str, value: Any, convert: _Convert, rule_in: object) -> Any:
    """The value of one dotted key, which may be a section. `rule_in` is `operation.rule.in`."""
    point = _section(Settings, merged({}, {key: value}), convert, rule_in)
    for name in key.split("."):
        point = point[name]
    return point


def _converted(raw: Mapping[str, Any], convert: _Convert) -> dict[str, Any]:
    rule_in = leaves(raw).get("operation.rule.in")
    settings = _section(Settings, raw, convert, rule_in)
    if values := dict(swept_values(raw)):
        for key in (key for key in values if isinstance(values[key], list)):
            values[key] = [converted_value(key, value, convert, rule_in) for value in values[key]]
        settings["sweep"] = {**settings["sweep"], "values": values}
    return settings


def _section(
    model: type[BaseModel], raw: Mapping[str, Any], convert: _Convert, rule_in: object
) -> dict[str, Any]:
    """A figure that its key refuses stays as it is, so that the refusal quotes what was typed."""
    rule_in = raw.get("in", rule_in)

    def converted(key: str, value: Any) -> Any:
        field, section = model.model_fields[key], section_of(model, key, in_lists=True)
        if section and isinstance(value, Mapping):
            return _section(section, value, convert, rule_in)
        if section and isinstance(value, list):
            return [converted(key, entry) if isinstance(entry, Mapping) else entry for entry in value]
        dimension = dimension_in(field) or UNCHANGED
        if dimension == STORAGE_OR_LEVEL:
            dimension = LENGTH if rule_in == "level" else VOLUME
        if value is None or dimension == UNCHANGED:
            return value
        try:
            _reader(model, key).validate_python(value)
        except ValidationError:
            return value
        if isinstance(value, list):
            return [convert(float(figure), dimension) for figure in value]
        return convert(float(value), dimension)

    return {key: converted(key, value) if key in model.model_fields else value for key, value in raw.items()}


@cache
def _reader(model: type[BaseModel], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(type_of(model.model_fields[key]))
