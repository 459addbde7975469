"""Write a commented study.yaml and its sample record into a folder, ready to run."""

import argparse
import shlex
from pathlib import Path

from reservoir._util.errors import InputError
from reservoir._workflow.location import workflow_root

_FILES = {"study.yaml": "flat_brook.yaml", "flat_brook.csv": "flat_brook.csv"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="made if it does not exist")


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    try:
        if taken := [folder / name for name in _FILES if (folder / name).exists()]:
            raise InputError(
                *(f"{file}: exists already and is left alone; choose another folder" for file in taken)
            )
        folder.mkdir(parents=True, exist_ok=True)
        for name, example in _FILES.items():
            (folder / name).write_bytes((workflow_root() / "config" / example).read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); choose another folder") from None
    print(f"Wrote {' and '.join(_FILES)} in {folder}.")
    print(f"Next: reservoir run {shlex.quote(str(folder / 'study.yaml'))}")
    return 0
