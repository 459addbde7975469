"""Locks that the system lets go of when their holder dies, so that a kill leaves nothing to clear."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def locked(file: Path, *, wait: bool) -> Iterator[bool]:
    """Yields False on a file system without locks. Without `wait`, a held lock is a `BlockingIOError`."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            supported = True
        except BlockingIOError:
            raise
        except OSError:
            supported = False
        yield supported
