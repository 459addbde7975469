"""Write a commented study.yaml and its sample record into a folder, ready to run."""

import argparse
import shlex
from pathlib import Path

from reservoir._util.errors import InputError
from reservoir._workflow.location import workflow_root

_RECORD = "flat_brook.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="made if it does not exist")
    parser.add_argument(
        "--existing",
        action="store_true",
        help="a study of an existing dam with its own rule curves, in place of a new dam",
    )


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    starter = "existing_dam.yaml" if arguments.existing else "new_dam.yaml"
    sources = {"study.yaml": starter, _RECORD: _RECORD}
    try:
        if taken := [folder / name for name in sources if (folder / name).exists()]:
            raise InputError(
                *(f"{file}: exists already and is left alone; choose another folder" for file in taken)
            )
        folder.mkdir(parents=True, exist_ok=True)
        for name, source in sources.items():
            (folder / name).write_bytes((workflow_root() / "config" / source).read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); choose another folder") from None
    print(f"Wrote {' and '.join(sources)} in {folder}.")
    print(f"Next: reservoir run {shlex.quote(str(folder / 'study.yaml'))}")
    return 0
