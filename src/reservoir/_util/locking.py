"""A lock between processes, which the system lets go of when its holder dies."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def waiting_for(file: Path) -> Iterator[None]:
    """On a file system without locks this does not wait."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as handle:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
