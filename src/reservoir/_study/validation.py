"""From raw settings to a `Settings`, or to every mistake in them at once."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from reservoir._study.checks import Check, clashes
from reservoir._study.schema import TAGS, Settings
from reservoir._study.view import View
from reservoir._util.errors import InputError

_Section = TypeVar("_Section", bound=BaseModel)
_Place = tuple[int | str, ...]
_MENDS = {
    "missing": "is missing; add it",
    "model_type": "must hold `key: value` lines, indented under it",
    "tuple_type": "must be a list in square brackets",
    "list_type": "must be a list in square brackets",
    "float_parsing": "must be a plain number, with a decimal point and no unit",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
}


def type_of(field: FieldInfo) -> Any:
    """A key's type with its bounds, to check a value by itself."""
    return Annotated[field.annotation, *field.metadata, None]


def _section_in(kind: Any, in_lists: bool) -> type[BaseModel] | None:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind
    inner = get_args(kind) if in_lists or get_origin(kind) is not tuple else ()
    return next(filter(None, (_section_in(part, in_lists) for part in inner)), None)


def section_of(model: type[BaseModel], key: str, in_lists: bool = False) -> type[BaseModel] | None:
    """The section that a key can hold or, with `in_lists`, can hold a list of."""
    return _section_in(model.model_fields[key].annotation, in_lists)


def dotted_keys(model: type[BaseModel] = Settings, prefix: str = "", in_lists: bool = False) -> Iterator[str]:
    """Every key of the schema, each section before what it holds. A list is one key, unless `in_lists`."""
    for key in model.model_fields:
        yield prefix + key
        if section := section_of(model, key, in_lists):
            yield from dotted_keys(section, f"{prefix}{key}.", in_lists)


def unknown_key(key: str) -> str:
    parent, _, name = key.rpartition(".")
    keys = list(dotted_keys(in_lists=True))
    beside = {known.rpartition(".")[2]: known for known in keys if known.rpartition(".")[0] == parent}
    near = [beside[match] for match in get_close_matches(name.lower(), beside, n=1)]
    near = [known for known in keys if known.endswith(f".{name}") and not near] or near
    near = near or get_close_matches(key, keys, n=1, cutoff=0.7)
    mend = f"did you mean {' or '.join(near[:3])}?" if near else f"choose from {', '.join(beside)}"
    return f"{key}: unknown key; {mend}"


def _place(error: ErrorDetails) -> _Place:
    """Without the tag that says which of a key's two forms was given."""
    return tuple(part for part in error["loc"] if part not in TAGS)


def describe(error: ErrorDetails) -> str:
    key = ".".join(part for part in _place(error) if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        return unknown_key(key)
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}"
    mend = _MENDS.get(error["type"]) or error["msg"].replace("Input should", "must")
    given = error["input"]
    if error["type"] == "missing":
        return f"{key}: {mend}"
    shown = "nothing" if given is None else "a list" if isinstance(given, list) else repr(given)[:60]
    return f"{key}: {mend}, not {'a section' if isinstance(given, dict) else shown}"


def _sound_part(model: type[BaseModel], raw: Mapping[str, Any], faults: list[_Place]) -> dict[str, Any]:
    """The keys that are right by themselves, so that they can still be checked against each other."""
    sound: dict[str, Any] = {}
    for key, field in model.model_fields.items():
        below = [place[1:] for place in faults if place[:1] == (key,)]
        section = section_of(model, key)
        if not below and (key in raw or not field.is_required()):
            sound[key] = (
                TypeAdapter(type_of(field)).validate_python(raw[key]) if key in raw else field.default
            )
        elif section and isinstance(raw.get(key), Mapping):
            sound[key] = _sound_part(section, raw[key], below)
    return sound


def validated_section(section: type[_Section], key: str, raw: Mapping[str, Any]) -> _Section:
    """One section by itself, which stands at `key` in a study."""
    try:
        return section.model_validate(raw)
    except ValidationError as error:
        raise InputError(
            *(describe({**fault, "loc": (key, *fault["loc"])}) for fault in error.errors())
        ) from None


def checked(raw: Mapping[str, Any], checks: Iterable[Check], unsound: list[_Place]) -> tuple[Any, list[str]]:
    """The study and its mistakes. With any, or with keys known to be `unsound`, it is a view of the rest."""
    study: Any = None
    faults: list[ErrorDetails] = []
    try:
        study = Settings.model_validate(raw)
    except ValidationError as error:
        faults = error.errors()
    if faults or unsound:
        study = View(_sound_part(Settings, raw, [*map(_place, faults), *unsound]))
    faults = [fault for fault in faults if fault["type"] != "too_short" or len(fault["input"]) < 2]
    if any(fault["loc"] == ("dam", "capacity") for fault in faults):  # which stands for both
        faults = [fault for fault in faults if fault["loc"] != ("dam", "max_capacity")]
    return study, [*dict.fromkeys(map(describe, faults)), *clashes(study, checks)]
