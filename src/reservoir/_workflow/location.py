"""Where the workflow is, and how `reservoir run` tells it which study to build."""

import base64
import os
from pathlib import Path

# Not `--configfile`, which takes only UTF-8, nor `--config`, which is the user's.
STUDY_VARIABLE = "RESERVOIR_STUDY"


def workflow_root() -> Path:
    """The folder of the Snakefile: a checkout's own, or the copy inside an installed package."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1]
    return (
        checkout
        if package.parent.name == "src" and (checkout / "Snakefile").is_file()
        else package / "_pipeline"
    )


def script_path(name: str) -> Path:
    return workflow_root() / "workflow" / "scripts" / f"{name}.py"


def encoded(study_file: Path) -> str:
    """Letters and digits, which reach a cluster's nodes through any shell unharmed."""
    return base64.b32encode(os.fsencode(study_file.absolute())).decode()


def named_study() -> list[Path]:
    named = os.environ.get(STUDY_VARIABLE)
    return [Path(os.fsdecode(base64.b32decode(named)))] if named else []
