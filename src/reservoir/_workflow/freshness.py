"""Whether a stored result is up to date, asked without running or writing anything."""

from __future__ import annotations

import contextlib
import io
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from reservoir._workflow.location import workflow_root
from reservoir._workflow.stamps import STAMP_FOLDER, due_steps

if TYPE_CHECKING:
    from reservoir._runs.study import Study
    from reservoir._workflow.build import Build


@dataclass(frozen=True)
class _Inspection:
    study: Study
    builds: list[Build] = field(default_factory=list)


# While this is set, the Snakefile declares its rules for that study and plans no run.
INSPECTED: ContextVar[_Inspection | None] = ContextVar("inspected", default=None)


def declared_build(study: Study) -> Build:
    """The jobs that the workflow has for a study."""
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import OutputSettings, Quietness, ResourceSettings

    inspection = _Inspection(study)
    token = INSPECTED.set(inspection)
    try:
        quiet = OutputSettings(quiet={Quietness.ALL}, enable_file_logging=False)
        with SnakemakeApi(quiet) as api, contextlib.redirect_stdout(io.StringIO()):
            api.workflow(ResourceSettings(cores=1), snakefile=workflow_root() / "Snakefile").list_rules()
    finally:
        INSPECTED.reset(token)
    return inspection.builds[0]


def is_up_to_date(study: Study, result: str) -> bool:
    """Whether a build would leave `result`, a path in the study's output folder, as it is."""
    folder = Path(study.output or "")
    if not ((folder / result).is_file() and (folder / STAMP_FOLDER).is_dir()):
        return False
    build = declared_build(study)
    makers = [name for name, step in build.steps.items() if result in step.outputs.values()]
    needed = set(makers)
    for name, step in reversed(build.steps.items()):
        if name in needed:
            needed.update(step.after)
    steps = {name: step for name, step in build.steps.items() if name in needed}
    return bool(makers) and not due_steps(folder, steps, build.recipes)
