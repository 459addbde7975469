"""The version of the result format."""

from pathlib import Path

from reservoir._util.errors import InputError

FORMAT_VERSION = 1


class NewerFormatError(InputError):
    pass


def refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path}: result format {version} is newer than this reservoir knows "
            f"({FORMAT_VERSION}); upgrade reservoir, or build into another output folder"
        )
