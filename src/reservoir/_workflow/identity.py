"""Whether an output folder belongs to another study."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoir._runs.study import slug
from reservoir._util.errors import InputError
from reservoir._workflow.location import TAKE_OVER_VARIABLE
from reservoir._workflow.plan import Plan


def _agree(was: Any, now: Any) -> bool:
    """But for where files lie, and for keys that only one release has."""
    if isinstance(was, dict) and isinstance(now, dict):
        return all(
            _agree(was[key], now[key]) for key in (was.keys() & now.keys()) - {"name", "output", "path"}
        )
    return bool(was == now)


def refuse_other_study(plan: Plan, record: Mapping[str, Any]) -> None:
    """A study keeps its folder if it is edited, moved or renamed, and a copy of it that differs does not."""
    if "study" not in record or os.environ.get(TAKE_OVER_VARIABLE):
        return
    folder, was, file = Path(plan.folder), record["study"], record.get("study_file", "")
    same_file, same_settings = bool(file) and file == plan.study_file, _agree(was, plan.study)
    other_file = os.path.realpath(folder / file)
    has_rival = bool(file) and Path(other_file).is_file() and other_file not in plan.inputs
    if was["name"] == plan.study["name"]:
        is_same = same_settings or not has_rival
    else:
        # A new name usually means a new folder, so the user does not expect to lose this one.
        names_collide = slug(was["name"]) == slug(plan.study["name"]) == folder.name
        is_same = (same_file or same_settings) and not has_rival and not names_collide
    if not is_same:
        raise InputError(
            f"{folder}: this folder holds the results of another study, {was['name']!r}"
            f"{f' in {other_file}' if has_rival else ''}; set another output. If this study is to replace "
            f"them, run once with --take-over (with plain snakemake, set {TAKE_OVER_VARIABLE}=1)"
        )
