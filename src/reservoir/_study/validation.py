"""From raw settings to a `Study`, or to every mistake in them at once."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from reservoir._runs.study import Study
from reservoir._study.checks import CHECKS, Check, clashes
from reservoir._study.view import View
from reservoir._util.errors import InputError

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


def section_of(model: type[BaseModel], key: str) -> type[BaseModel] | None:
    annotation = model.model_fields[key].annotation
    kinds = (annotation, *get_args(annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)


def dotted_keys(model: type[BaseModel] = Study, prefix: str = "") -> Iterator[str]:
    """Every key of the schema, each section before what it holds."""
    for key in model.model_fields:
        yield prefix + key
        if section := section_of(model, key):
            yield from dotted_keys(section, f"{prefix}{key}.")


def unknown_key(key: str) -> str:
    parent, _, name = key.rpartition(".")
    keys = list(dotted_keys())
    beside = {known.rpartition(".")[2]: known for known in keys if known.rpartition(".")[0] == parent}
    near = [beside[match] for match in get_close_matches(name.lower(), beside, n=1)]
    near = [known for known in keys if known.endswith(f".{name}") and not near] or near
    near = near or get_close_matches(key, keys, n=1, cutoff=0.7)
    mend = f"did you mean {' or '.join(near[:3])}?" if near else f"choose from {', '.join(beside)}"
    return f"{key}: unknown key; {mend}"


def describe(error: ErrorDetails) -> str:
    key = ".".join(part for part in error["loc"] if isinstance(part, str))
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
        if not below:
            kind: Any = Annotated[field.annotation, field]
            sound[key] = TypeAdapter(kind).validate_python(raw[key]) if key in raw else field.default
        elif section and isinstance(raw.get(key), Mapping):
            sound[key] = _sound_part(section, raw[key], below)
    return sound


def validate(raw: Mapping[str, Any], checks: Iterable[Check] = CHECKS) -> Study:
    """A study whose keys agree with each other. Its input files are not opened."""
    study, problems = checked(raw, checks)
    if problems:
        raise InputError(*problems)
    return study


def checked(raw: Mapping[str, Any], checks: Iterable[Check] = CHECKS) -> tuple[Any, list[str]]:
    """The study and its mistakes. If there are any, the study may be only a view of its sound keys."""
    try:
        study: Any = Study.model_validate(raw)
        problems = []
    except ValidationError as error:
        errors = [one for one in error.errors() if one["type"] != "too_short" or len(one["input"]) < 2]
        study = View(_sound_part(Study, raw, [one["loc"] for one in error.errors()]))
        problems = list(dict.fromkeys(map(describe, errors)))
    return study, problems + clashes(study, checks)
