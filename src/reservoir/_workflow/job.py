"""Runs one job: its script's `main`, with its part of the study and its files, then its stamp."""

import logging
import os
import resource
import runpy
import sys
import time
import traceback
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path
from typing import cast

from reservoir._store.files import replacing, write_text
from reservoir._study.hints import Settings
from reservoir._study.view import View
from reservoir._util.errors import USER_MISTAKE, InputError
from reservoir._util.locking import waiting_for
from reservoir._workflow.exits import interruption
from reservoir._workflow.location import LOGS_SHOWN_VARIABLE, PLANS_VARIABLE, decoded, workflow_root
from reservoir._workflow.ownership import LOG_HEADING, RECORD
from reservoir._workflow.plan import Plan, Recipe, Step, last_change, read_plan
from reservoir._workflow.stamps import read_json, stamp_file, write_stamp
from reservoir._workflow.task import Task
from reservoir._workflow.tidying import begin, drop_superseded

_log = logging.getLogger("reservoir")


def call_script(recipe: Recipe, step: Step, study: Settings, folder: Path, outputs: dict[str, Path]) -> None:
    inputs = {name: folder / file for name, file in step.inputs.items() if isinstance(file, str)}
    task = Task(study, inputs, outputs, recipe.given | step.wildcards)
    runpy.run_path(str(workflow_root() / recipe.script))["main"](task)


def _spare_arrow_its_pandas() -> None:
    """Arrow imports pandas at its first array, in case that is a Series, which doubles a short job.

    It asks only once, so let it ask while pandas is hidden. Afterwards anything can import pandas, and
    `to_pandas` and `from_pandas` work.
    """
    import pyarrow

    class WithoutPandas:
        def find_spec(self, name: str, path: object, target: object = None) -> None:
            if name == "pandas":
                raise ModuleNotFoundError(name)

    sys.meta_path.insert(0, finder := WithoutPandas())
    pyarrow.array([])
    sys.meta_path.remove(finder)


def _refuse_if_replanned(folder: Path, step: Step) -> None:
    """A killed build may have left this job running or queued, and another version may have begun since."""
    if read_json(folder / RECORD).get("digests", {}).get(step.name) != step.digest:
        raise InputError("the study or the code has changed since this job was planned; build again")


def run_step(plan: Plan, step: Step) -> None:
    """Results take their names only once the stamp lists them, so a kill leaves none off the record."""
    folder, recipe = Path(plan.folder), plan.recipes[step.rule]
    with waiting_for(stamp_file(folder, step.name).with_suffix(".lock")), ExitStack() as renaming:
        _refuse_if_replanned(folder, step)
        made = {file: renaming.enter_context(replacing(folder / file)) for file in step.outputs.values()}
        outputs = {name: made[file] for name, file in step.outputs.items()}
        call_script(recipe, step, cast("Settings", View(recipe.study)), folder, outputs)
        _refuse_if_replanned(folder, step)
        # A job that ran while its code or data was edited may have seen either version.
        edited = any(last_change(file) != seen for file, seen in recipe.sources.items())
        write_stamp(folder, step.name, "" if edited else step.digest, recipe.basis, made)
    drop_superseded(plan)


def _benchmark(seconds: float) -> str:
    """In the columns of Snakemake's `benchmark`, which would miss a fork, and a short job's memory."""
    used = resource.getrusage(resource.RUSAGE_SELF)
    processor = used.ru_utime + used.ru_stime
    peak = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)  # in megabytes
    row = {"s": f"{seconds:.2f}", "h:m:s": str(timedelta(seconds=int(seconds))), "max_rss": f"{peak:.2f}"}
    row |= dict.fromkeys(("max_vms", "max_uss", "max_pss", "io_in", "io_out"), "NA")
    row |= {"mean_load": f"{100 * processor / seconds:.2f}", "cpu_time": f"{processor:.2f}"}
    return "".join("\t".join(cells) + "\n" for cells in (row, row.values()))


def _run(trigger: Path, log: Path, script: str) -> None:
    began = time.monotonic()
    file = Path(decoded(PLANS_VARIABLE), f"{trigger.name}.json")
    if not file.is_file():
        raise InputError(
            f"{file}: the build that planned this job has ended, or this node cannot see its disk"
        )
    plan = read_plan(file)
    step = {Path(plan.folder, step.log): step for step in plan.steps.values()}.get(Path(os.path.abspath(log)))  # noqa: PTH100
    if step is None or script != plan.recipes[step.rule].script:
        raise InputError(f"{log}: reservoir planned no such job; its rules' files and scripts cannot change")
    begin(plan)  # already done, unless Snakemake skipped `onstart`, as it does in a module
    _refuse_if_replanned(Path(plan.folder), step)
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_text(f"{LOG_HEADING}{step.name}\n", encoding="utf-8")
    _log.addHandler(logging.FileHandler(log, encoding="utf-8"))
    libraries = plan.recipes[step.rule].libraries
    if "pyarrow" in libraries and "pandas" not in libraries:
        _spare_arrow_its_pandas()
    run_step(plan, step)
    write_text(Path(plan.folder, step.benchmark), _benchmark(time.monotonic() - began))


def _fail(message: str, log: Path, status: int = 1) -> int:
    """The message reaches the terminal once: through the log if that is shown and could be written."""
    try:
        if _log.handlers:
            with log.open("a", encoding="utf-8") as handle:
                print(message, file=handle)
            if os.environ.get(LOGS_SHOWN_VARIABLE):
                return status
    except OSError:
        pass
    print(message, file=sys.stderr)
    return status


def main() -> int:
    trigger, log, script = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]
    logging.raiseExceptions = False  # a full disk takes the log too
    _log.setLevel(logging.INFO)
    try:
        _run(trigger, log, script)
    except InputError as error:
        return _fail("\n".join(f"error: {problem}" for problem in error.problems), log, USER_MISTAKE)
    except (OSError, MemoryError) as error:
        return _fail(interruption(error), log)
    except KeyboardInterrupt:
        return 1
    except Exception:
        return _fail(traceback.format_exc(), log)
    return 0
