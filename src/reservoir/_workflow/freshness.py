"""Whether a stored result is up to date, asked without running or writing anything."""

import contextlib
import hashlib
import io
import json
from contextvars import ContextVar
from pathlib import Path

from reservoir._runs.study import Study
from reservoir._store.files import content_hash
from reservoir._study.paths import input_files
from reservoir._workflow.build import Build
from reservoir._workflow.location import workflow_root
from reservoir._workflow.ownership import RECORD
from reservoir._workflow.provenance import provenance
from reservoir._workflow.stamps import STAMP_FOLDER, due_steps, read_json, result_fingerprint, stamp_file

# While this is set, the Snakefile declares its rules in that build and plans no run.
INSPECTED: ContextVar[Build | None] = ContextVar("inspected", default=None)


def declared_build(study: Study) -> Build:
    """The jobs that the workflow has for a study."""
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import OutputSettings, Quietness, ResourceSettings

    token = INSPECTED.set(build := Build(study))
    try:
        quiet = OutputSettings(quiet={Quietness.ALL}, enable_file_logging=False)
        with SnakemakeApi(quiet) as api, contextlib.redirect_stdout(io.StringIO()):
            api.workflow(ResourceSettings(cores=1), snakefile=workflow_root() / "Snakefile").list_rules()
    finally:
        INSPECTED.reset(token)
    return build


def origin_of(study: Study) -> str:
    """A hash of all that decides a study's plan. While it holds, the rules need not be read again."""
    settings, root = study.model_dump(mode="json"), workflow_root()
    files = [root / "Snakefile", *(root / "workflow").rglob("*"), *Path(__file__).parents[1].rglob("*")]
    code = sorted(file for file in files if "__pycache__" not in file.parts and file.is_file())
    contents = [content_hash(file) for file in (*code, *map(Path, input_files(settings)))]
    return hashlib.sha256(json.dumps([provenance(settings, {}), contents]).encode()).hexdigest()


def _is_vouched_for(folder: Path, result: str, digests: dict[str, str]) -> bool:
    """By a whole build of the folder's last plan."""
    stamps = {name: read_json(stamp_file(folder, name)) for name in digests}
    made = result_fingerprint(result, folder / result)
    return all(stamps[name].get("digest") == digest for name, digest in digests.items()) and any(
        stamp["files"].get(result) == made for stamp in stamps.values()
    )


def is_up_to_date(study: Study, result: str) -> bool:
    """Whether `result`, a path in the study's output folder, is what a build would make."""
    folder = Path(study.output or "")
    if not ((folder / result).is_file() and (folder / STAMP_FOLDER).is_dir()):
        return False
    record = read_json(folder / RECORD)
    if record.get("origin") == origin_of(study) and _is_vouched_for(folder, result, record["digests"]):
        return True
    build = declared_build(study)
    makers = [name for name, step in build.steps.items() if result in step.outputs.values()]
    needed = set(makers)
    for name, step in reversed(build.steps.items()):
        if name in needed:
            needed.update(step.after)
    steps = {name: step for name, step in build.steps.items() if name in needed}
    return bool(makers) and not due_steps(folder, steps, build.recipes)
