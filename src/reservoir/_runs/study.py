"""A study whose keys agree with each other and with its data, however it was made."""

from __future__ import annotations

import json
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from reservoir._model.promises import required_of
from reservoir._policies.registry import POLICIES, default_policies
from reservoir._runs.checks import CHECKS, examined, readable_inflow
from reservoir._runs.observed import readable_observations
from reservoir._runs.sweep.values import checks_of, normalised
from reservoir._study.checks import clashes
from reservoir._study.conversion import in_metric, marked_as_metric, units_named
from reservoir._study.keys import INFLOW_SOURCES, changed, leaves, without
from reservoir._study.paths import anchored, missing_files, swept_values
from reservoir._study.plain import plain
from reservoir._study.schema import Settings
from reservoir._study.survey import area_doubts
from reservoir._study.validation import dotted_keys, unknown_key
from reservoir._study.view import merged
from reservoir._util.errors import InputError, InputWarning
from reservoir._util.findings import in_units
from reservoir._util.notebook import summary_html

_LONGEST_SLUG = 60


def slug(name: str) -> str:
    """Letters and digits of any script, joined by hyphens: never a path, an option or a hidden folder."""
    composed = unicodedata.normalize("NFC", name).lower()
    kept = "".join(mark if unicodedata.category(mark)[0] in "LMN" else "-" for mark in composed)
    return re.sub("-+", "-", kept)[:_LONGEST_SLUG].strip("-") or "study"


def _in_order(policies: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in POLICIES if name in policies)


def _plain(keys: Mapping[str, Any], first_month: Any = 1) -> dict[str, Any]:
    inflow = merged({}, keys).get("inflow")
    given = inflow.get("first_month") if isinstance(inflow, Mapping) else getattr(inflow, "first_month", None)
    first = str(given or first_month)
    return plain(keys, first_month=int(first) if first.isdecimal() else 0)  # the schema judges any other


def _checked(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that were given, as the schema reads them. Raises with every mistake at once."""
    raw = in_metric(anchored(_plain(keys), Path.cwd()))
    settings, problems = examined(raw, (*CHECKS, readable_inflow, readable_observations))
    problems += missing_files(raw)
    values, wrong_values = normalised(swept_values(raw))
    problems += wrong_values + (clashes(settings, checks_of(values)) if values else [])
    if problems:
        raise InputError(*(in_units(problem, units_named(raw)) for problem in dict.fromkeys(problems)))
    for doubt in area_doubts(settings):
        warnings.warn(doubt, InputWarning, stacklevel=3)
    stated = {key: getattr(settings, key) for key in settings.model_fields_set}
    if sweep := settings.sweep:
        stated["sweep"] = sweep.model_copy(update={"values": values, "policies": _in_order(sweep.policies)})
    return stated


class Study(Settings):
    """One reservoir study: frozen, and checked as a study file is.

    Its attributes are the keys of the study file, such as `study.dam.dead_storage`. Volumes are million m³
    (MCM), lengths m, areas km² and energy MWh a month. `load_study` and `example` make one too.

    Parameters
    ----------
    **keys
        The sections and keys of a study file, which docs/study.md lists. NumPy's arrays and numbers will do
        for lists and numbers, and a monthly pandas Series in MCM for `inflow.record`. A relative path
        starts from the working folder. With `units`, the figures given are in those, and are converted.

    Raises
    ------
    InputError
        With every mistake in the keys or in the files that they name.

    Examples
    --------
    >>> import numpy as np, reservoir
    >>> study = reservoir.Study(
    ...     name="Town supply",
    ...     inflow=reservoir.example("flat_brook").inflow,
    ...     dam={"max_capacity": 200, "initial_storage": 30},
    ...     targets=np.full(12, 4.0),
    ...     reliability={"target": 0.95, "flood": 0.5},
    ... )
    >>> study
    <Study 'Town supply': a new dam of up to 200 MCM, no plant, inflow from a record>
    """

    def __init__(self, /, **keys: Any) -> None:
        super().__init__(**_checked(keys))
        # These are not marked as set, so that they follow the other keys through `replace`.
        vars(self)["policies"] = _in_order(self.policies) or default_policies(self)
        vars(self)["output"] = self.output or f"results/{slug(self.name)}"

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A new study with some keys changed, checked as a file is.

        Parameters
        ----------
        changes
            Values by dotted key, in MCM and m. A mapping is laid over that section, and None takes a key or a
            section away. One source of inflow takes the place of another, and `dam.capacity` that of
            `dam.max_capacity`.

        Examples
        --------
        >>> import reservoir
        >>> study = reservoir.example("sai_buri").replace({"reliability.carryover": 0.8})
        >>> round(reservoir.size(study).firm_energy, 1)
        6232.5
        """
        if not isinstance(changes, Mapping):
            raise InputError("replace: give a mapping, such as {'reliability.carryover': 0.8}")
        spread = leaves(_plain(changes, self.inflow.first_month), keep_empty=True)
        removed = [key for key, value in spread.items() if value is None]
        known = set(dotted_keys())
        if unknown := [key for key in removed if key not in known and not key.startswith("sweep.values.")]:
            raise InputError(*map(unknown_key, unknown))
        given = {key: value for key, value in spread.items() if value is not None}
        return type(self)(**marked_as_metric(changed(without(plain(self), removed), given)))

    # Pydantic's other ways to make a model would skip the checks, or wrap their error in its own.

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        keys = obj if isinstance(obj, Mapping) else plain(obj)
        if not isinstance(keys, Mapping):
            raise InputError(f"a study must be a mapping of its keys, not a {type(obj).__name__}")
        return cls(**{str(key): value for key, value in keys.items()})

    model_validate_strings = model_validate

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        try:
            return cls.model_validate(json.loads(json_data))
        except json.JSONDecodeError as error:
            raise InputError(f"the study is not JSON: {error}") from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        if not update:
            return super().model_copy(deep=deep)
        return type(self)(**marked_as_metric(_plain({**plain(self), **update})))

    def __eq__(self, other: object) -> bool:
        """By value: a key left at its default equals the same value written out."""
        return isinstance(other, Study) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash((self.name, self.seed, self.dam, self.targets))

    def _summary(self) -> dict[str, str]:
        source = next(key for key in INFLOW_SOURCES if getattr(self.inflow, key))
        dam = "an existing dam of" if self.dam.capacity else "a new dam of up to"
        return {
            "Dam": f"{dam} {self.dam.max_capacity:,g} MCM",
            "Plant": "a hydropower plant" if self.plant else "no plant",
            "River": "inflow from "
            + {"record": "a record", "grouped": "frequency tables"}.get(source, source),
        }

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {', '.join(self._summary().values())}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        asked = ", ".join(f"{name} {level:g}" for name, level in required_of(self).items() if level)
        rows = {**self._summary(), "Reliabilities": asked or "none", "Policies": ", ".join(self.policies)}
        return summary_html(f"Study: {self.name}", rows)


def unchecked(keys: Mapping[str, Any]) -> Study:
    """For keys that were checked before, where the files that they name may be slow to read, or gone."""
    settings = Settings.model_validate(keys)
    policies = settings.policies or default_policies(settings)
    return Study.model_construct(settings.model_fields_set, **{**vars(settings), "policies": policies})
