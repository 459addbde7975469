"""The study that a Snakemake run is to build, from its command line or a workflow that imports ours."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from reservoir._runs.loading import load
from reservoir._runs.study import Study
from reservoir._study.view import merged
from reservoir._util.errors import plain_warnings
from reservoir._workflow.location import STUDY_VARIABLE, decoded, workflow_root
from reservoir._workflow.overrides import with_nulls

# Where a workflow with settings of its own keeps the study: the path of its file, or its keys.
_OWN_KEY = "reservoir"


def _differences(config: Mapping[str, Any], read: Mapping[str, Any]) -> dict[str, Any]:
    changed = {key: value for key, value in config.items() if key not in read or read[key] != value}
    return {
        key: _differences(value, read[key])
        if isinstance(value, Mapping) and isinstance(read.get(key), Mapping)
        else value
        for key, value in changed.items()
    }


def _files_behind(files: list[Path], config: Mapping[str, Any]) -> tuple[list[Path], dict[str, Any]]:
    """The files, if `config` was read from them, and what has been laid over them.

    They are read again because Snakemake takes 010 for eight, and forgets the folder that a path starts from.
    """
    read: dict[str, Any] = {}
    for file in files:
        update_config(read, yaml.safe_load(file.read_bytes()))
    if not read.keys() <= config.keys():  # a module with a config of its own
        return [], dict(config)
    return files, _differences(config, read)


def configured_study(
    read: list[Path], config: Mapping[str, Any], is_imported: bool
) -> tuple[Study, list[Path]]:
    """The study and its files, given those that Snakemake has read."""
    own = config.get(_OWN_KEY)
    if own is None:
        files, overrides = _files_behind(read, config)
    else:
        files, overrides = ([], dict(own)) if isinstance(own, Mapping) else ([Path(own).absolute()], {})
    if not is_imported and (text := decoded(STUDY_VARIABLE)):
        named = json.loads(text)
        files, overrides = [*map(Path, named["files"]), *files], merged(overrides, named["overrides"])
    if not files and not (is_imported and overrides):
        files = [workflow_root() / "config" / "config.yaml"]
    overrides = with_nulls(overrides)
    with plain_warnings():
        return load(files, overrides) if files else Study.model_validate(overrides), files
