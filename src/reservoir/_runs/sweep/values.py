"""The `sweep` section as it is loaded: each value read by the schema, and each mistake named.

Only what is wrong in itself is refused. A combination of sound values that clash becomes a row.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from reservoir._policies.footprint import oversized_grid
from reservoir._policies.registry import POLICIES
from reservoir._runs.sweep.changes import Values, count_of, data_files, keys_set, points_of
from reservoir._runs.sweep.uses import GENERATOR, SIZING, idle_keys, keys_of, keys_used
from reservoir._study.checks import Check
from reservoir._study.fields import StudySection
from reservoir._study.keys import leaves, touches, within
from reservoir._study.paths import is_file
from reservoir._study.schema import Settings
from reservoir._study.validation import describe, dotted_keys, section_of, type_of, unknown_key
from reservoir._study.view import View, merged
from reservoir._util.errors import InputError

MOST_POINTS, MOST_SIMULATIONS = 100_000, 10_000


@cache
def _keys() -> list[str]:
    return list(dotted_keys())


def _owner(key: str) -> type[BaseModel]:
    """The section that a known key belongs to."""
    parent, _, _ = key.rpartition(".")
    section = section_of(_owner(parent), parent.rpartition(".")[2]) if parent else Settings
    assert section
    return section


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    field = _owner(key).model_fields[key.rpartition(".")[2]]
    kind: Any = type_of(field)
    return TypeAdapter(list[kind], config=StudySection.model_config)


def _validated(key: str, raw: Any) -> Any:
    owner, name = _owner(key), key.rpartition(".")[2]
    try:
        value = _reader(key).validate_python([raw])[0]
        if owner.__pydantic_decorators__.field_validators:
            owner.model_validate({name: value})
    except ValidationError as error:
        problems = (describe({**fault, "loc": (key,)}) for fault in error.errors())
        raise InputError(*dict.fromkeys(problems)) from None
    return value


def _leaf(key: str, raw: Any) -> Any:
    """As plain JSON. Twelve equal months become one number, which a chart can put on an axis."""
    if key not in _keys():
        raise InputError(unknown_key(key))
    value = _validated(key, raw)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if not isinstance(value, tuple):
        return value
    if any(isinstance(part, BaseModel) for part in value):
        return [part.model_dump(mode="json") for part in value]
    try:
        return value[0] if len(set(value)) == 1 and _validated(key, value[0]) == value else list(value)
    except InputError:
        return list(value)


def _normal(key: str, raw: Any, problems: list[str]) -> Any:
    """A section keeps only the keys that it states, in the schema's order."""
    read = {}
    for leaf, value in leaves({key: raw}).items():
        try:
            read[leaf] = _leaf(leaf, value)
        except InputError as error:
            problems.extend(f"sweep.values.{problem}" for problem in error.problems)
    if not isinstance(raw, Mapping):
        return read.get(key)
    return merged({}, {leaf.removeprefix(f"{key}."): read[leaf] for leaf in sorted(read, key=_keys().index)})


def _slowest_first(key: str) -> tuple[bool, bool, int]:
    """Neighbouring points then share their fits and designs, and the order of the file's keys is free."""
    return not touches(key, GENERATOR), not touches(key, SIZING), _keys().index(key)


def normalised(raw: Mapping[str, Any]) -> tuple[dict[str, list[Any]], list[str]]:
    """The sound lists, each value in one spelling, and the mistakes in the others."""
    values: dict[str, list[Any]] = {}
    problems: list[str] = []
    for key, listed in raw.items():
        found = len(problems)
        if key not in _keys():
            problems.append(f"sweep.values.{unknown_key(str(key))}")
        elif isinstance(listed, list):
            read = [_normal(key, value, problems) for value in listed]
            if len(problems) == found:
                values[key] = read
    return {key: values[key] for key in sorted(values, key=_slowest_first)}, list(dict.fromkeys(problems))


def _repeats(values: Values) -> Iterator[str]:
    for key, listed in values.items():
        seen: set[str] = set()
        for text in map(json.dumps, listed):
            if text in seen:
                yield f"sweep.values.{key}: {text[:60]} is listed twice; keep one"
                break
            seen.add(text)
    set_by = {key: keys_set({key: listed}) for key, listed in values.items()}
    for first, second in combinations(values, 2):
        if shared := sorted(leaf for leaf in set_by[second] if touches(leaf, set_by[first])):
            yield f"sweep.values: {first} and {second} both set {shared[0]}; set it in one of them"


def _without_effect(values: Values, policies: tuple[str, ...], base: Mapping[str, Any]) -> Iterator[str]:
    idle, used = idle_keys(base, keys_set(values)), keys_used(policies)
    for key, listed in values.items():
        stated = keys_set({key: listed})
        if not listed or any(touches(leaf, used) and not within(leaf, idle) for leaf in stated):
            continue
        readers = [name for name in POLICIES if any(touches(leaf, keys_of(name)) for leaf in stated)]
        if reasons := [why for section, why in idle.items() if touches(section, stated)]:
            mend = f", as {reasons[0]}; remove it"
        elif readers:
            which = "a policy" if len(readers) == len(POLICIES) else " or ".join(readers)
            mend = f"; add {which} to sweep.policies, or remove it"
        else:
            own = {"policies": " and set sweep.policies", "simulation.years": " and set sweep.years"}
            mend = f"; remove it{own.get(key, '')}"
        yield f"sweep.values.{key}: changes none of the sweep's results{mend}"


def _too_many(values: Values, policies: tuple[str, ...]) -> Iterator[str]:
    count = count_of(values)
    if count > MOST_POINTS:
        sizes = " × ".join(str(len(listed)) for listed in values.values())
        yield f"sweep.values: {sizes} is {count:,} points; list fewer values, for {MOST_POINTS:,} at most"
    elif count * len(policies) > MOST_SIMULATIONS:
        yield (
            f"sweep.policies: asks for {count * len(policies):,} simulations, over the limit of "
            f"{MOST_SIMULATIONS:,}; list fewer values or policies"
        )


def _missing_files(values: Values) -> Iterator[str]:
    for path in data_files(values):
        if not is_file(path):
            yield f"sweep.values: there is no file {path}; give it relative to the study file"


def grid_variants(study: Settings, values: Values, policy: str) -> Iterator[Any]:
    """Views of the study, one for each grid that these values give a policy."""
    grid = POLICIES[policy].grid
    own = {key: listed for key, listed in values.items() if grid and touches(key, [grid])}
    base = study.model_dump(exclude={"sweep"})
    return (View(merged(base, point)) for point in points_of(own))


def _oversized(study: Settings, values: Values, policies: tuple[str, ...]) -> Iterator[str]:
    for policy in policies:
        if (grid := POLICIES[policy].grid) and touches(grid, values):
            variants = grid_variants(study, values, policy)
            if problem := next(
                (problem for variant in variants for problem in oversized_grid(variant, policy)), None
            ):
                yield f"sweep.values: at one of the points, {problem}"


def checks_of(values: Values) -> list[Check]:
    """The checks on normalised values. Each may be given a study that has other mistakes."""

    def against_study(study: Settings) -> Iterator[str]:
        assert study.sweep
        policies = tuple(name for name in POLICIES if name in study.sweep.policies)
        whole = isinstance(study, Settings)
        yield from _without_effect(values, policies, leaves(study.model_dump()) if whole else {})
        yield from (too_many := list(_too_many(values, policies)))
        if whole and not too_many:
            yield from _oversized(study, values, policies)

    return [lambda _: _repeats(values), lambda _: _missing_files(values), against_study]
