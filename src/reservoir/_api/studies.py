"""Getting a study."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoir._runs.loading import load
from reservoir._runs.study import Study
from reservoir._util.errors import InputError
from reservoir._workflow.location import workflow_root

_EXAMPLES = {"sai_buri": "config.yaml", "flat_brook": "flat_brook.yaml"}


def load_study(path: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read and check a study and its inputs.

    Parameters
    ----------
    path
        A study file, whose input paths are relative to it. Or a mapping of the same keys, whose paths are
        relative to the working folder.

    Raises
    ------
    InputError
        With every mistake found, each with its key and how to mend it.

    Examples
    --------
    >>> import reservoir
    >>> keys = reservoir.example("sai_buri").model_dump()
    >>> reservoir.load_study(keys | {"targets": [50] * 11})
    Traceback (most recent call last):
    reservoir._util.errors.InputError: targets: has 11 values; give twelve, starting at inflow.first_month
    """
    return load([Path(path)]) if isinstance(path, str | os.PathLike) else Study.model_validate(path)


def example(name: str) -> Study:
    """One of the studies that come with the package.

    Parameters
    ----------
    name
        "sai_buri", a hydropower dam in Thailand whose river is given by its moments (Saadouli 2000), or
        "flat_brook", an imagined dam on a real record from New Jersey.

    Examples
    --------
    >>> import reservoir
    >>> reservoir.example("sai_buri").dam.dead_storage
    140.0
    """
    if name not in _EXAMPLES:
        raise InputError(f"unknown example {name!r}; choose from {', '.join(_EXAMPLES)}")
    return load([workflow_root() / "config" / _EXAMPLES[name]])
