"""Runs one job: its script's `main`, with its part of the study and its files, then its stamp."""

from __future__ import annotations

import json
import logging
import os
import runpy
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from reservoir._store.files import write_text
from reservoir._study.view import View
from reservoir._util.errors import USER_MISTAKE, InputError
from reservoir._workflow.exits import interruption
from reservoir._workflow.location import PLAN_VARIABLE, decoded, script_path
from reservoir._workflow.locks import locked
from reservoir._workflow.stamps import planned_digest, stamp_text
from reservoir._workflow.task import Task

if TYPE_CHECKING:
    from reservoir._study.schema import Settings


class _WithoutPandas:
    """Arrow imports pandas if it can, which no job needs and which would add a quarter to a short one."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("jobs run without pandas", name=name)


def _paths(files: dict[str, Any]) -> dict[str, Path]:
    return {name: Path(file) for name, file in files.items()}


def _run(settings: dict[str, Any], files: dict[str, Any]) -> None:
    outputs = _paths(files["output"])
    stamp, plan = outputs.pop("stamp"), Path(decoded(PLAN_VARIABLE))
    study = cast("Settings", View(settings["study"]))
    task = Task(study, _paths(files["input"]), outputs, settings["given"] | files["wildcards"])
    # A killed build may have left this very job running, which must not write after this one.
    with locked(Path(f"{stamp.parent}.lock"), wait=True):
        digest = planned_digest(plan, stamp)
        for earlier in stamp.parent.glob("*"):
            earlier.unlink(missing_ok=True)
        runpy.run_path(str(script_path(settings["script"])))["main"](task)
        try:
            planned_digest(plan, stamp, was=digest)
        except InputError:
            for file in outputs.values():
                file.unlink(missing_ok=True)
            raise
        write_text(stamp, stamp_text(digest, outputs.values()))


def main() -> int:
    settings, files = map(json.loads, sys.argv[1:])
    logging.raiseExceptions = False  # a full disk takes the log too
    log = logging.getLogger("reservoir")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    try:
        log.addHandler(logging.FileHandler(files["log"], mode="w", encoding="utf-8"))
        _run(settings, files)
    except InputError as error:
        log.error("\n".join(f"error: {problem}" for problem in error.problems))
        return USER_MISTAKE
    except (OSError, MemoryError) as error:
        log.error(interruption(error))
        return 1
    except KeyboardInterrupt:
        return 1
    except Exception:
        log.exception("The job failed.")
        return 1
    return 0


if __name__ == "__main__":
    sys.meta_path.insert(0, _WithoutPandas())
    status = main()
    logging.shutdown()
    sys.stdout.flush()
    # Every file is closed by now, and tearing down the compiler would add a fifth to a short job.
    os._exit(status)
