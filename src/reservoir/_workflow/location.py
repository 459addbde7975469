"""Where the workflow is, and how one of its processes tells the next which study to build."""

import base64
import os
from pathlib import Path

STUDY_VARIABLE = "RESERVOIR_STUDY"  # from `reservoir run` to Snakemake: the files and overrides
TAKE_OVER_VARIABLE = "RESERVOIR_TAKE_OVER"  # lets a study replace another's results
PLANS_VARIABLE = "RESERVOIR_PLANS"  # from Snakemake to its nodes and jobs: the folder of this run's plans
PYTHON_VARIABLE = "RESERVOIR_PYTHON"  # the interpreter that runs the jobs
LOGS_SHOWN_VARIABLE = "RESERVOIR_LOGS_SHOWN"  # from the progress bar to jobs: it will show a failed job's log


def workflow_root() -> Path:
    """The folder of the Snakefile: a checkout's own, or the copy inside an installed package."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1]
    is_checkout = package.parent.name == "src" and (checkout / "Snakefile").is_file()
    return checkout if is_checkout else package / "_pipeline"


def encoded(text: str) -> str:
    """Letters and digits, which reach a cluster's nodes through any shell unharmed."""
    return base64.b32encode(os.fsencode(text)).decode()


def decoded(variable: str) -> str:
    return os.fsdecode(base64.b32decode(os.environ.get(variable, "")))
