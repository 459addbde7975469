"""The study that a Snakemake run is to build, from its command line or a workflow that imports ours."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from reservoir._runs.loading import load
from reservoir._runs.study import Study
from reservoir._study.view import merged
from reservoir._workflow.location import STUDY_VARIABLE, decoded, workflow_root
from reservoir._workflow.overrides import with_nulls

# Where a workflow with settings of its own keeps the study: the path of its file, or its keys.
_OWN_KEY = "reservoir"


def _laid_over(below: Any, above: Any) -> Any:
    """As Snakemake merges its files, for which a dot in a key means nothing."""
    if not (isinstance(below, Mapping) and isinstance(above, Mapping)):
        return above
    return {**below, **{key: _laid_over(below.get(key), value) for key, value in above.items()}}


def _differences(config: Mapping[str, Any], read: Mapping[str, Any]) -> dict[str, Any]:
    changed = {key: value for key, value in config.items() if key not in read or read[key] != value}
    return {
        key: _differences(value, read[key])
        if isinstance(value, Mapping) and isinstance(read.get(key), Mapping)
        else value
        for key, value in changed.items()
    }


def _files_behind(workflow: Any, config: Mapping[str, Any]) -> tuple[list[Path], dict[str, Any]]:
    """The files that `config` was read from, and what has been laid over them.

    They are read again because Snakemake takes 010 for eight, and forgets the folder that a path starts from.
    """
    given = [Path(file).absolute() for file in workflow.overwrite_configfiles or ()]
    files = [file for one in workflow.configfiles if (file := Path(one).absolute()) not in given] + given
    read: dict[str, Any] = {}
    for file in files:
        read = _laid_over(read, yaml.safe_load(file.read_bytes()))
    if not read.keys() <= config.keys():  # a module with a config of its own
        return [], dict(config)
    return files, _differences(config, read)


def configured_study(workflow: Any, config: Mapping[str, Any], is_imported: bool) -> tuple[Study, list[Path]]:
    """The study and its files."""
    own = config.get(_OWN_KEY)
    if own is None:
        files, overrides = _files_behind(workflow, config)
    else:
        files, overrides = ([], dict(own)) if isinstance(own, Mapping) else ([Path(own).absolute()], {})
    if not is_imported and (text := decoded(STUDY_VARIABLE)):
        named = json.loads(text)
        files, overrides = [*map(Path, named["files"]), *files], merged(overrides, named["overrides"])
    if not files and not (is_imported and overrides):
        files = [workflow_root() / "config" / "config.yaml"]
    overrides = with_nulls(overrides)
    return load(files, overrides) if files else Study.model_validate(overrides), files
