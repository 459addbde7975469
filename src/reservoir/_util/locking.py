"""Locks between processes, which the system lets go of when their holder dies."""

import fcntl
import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def waiting_for(file: Path) -> Iterator[None]:
    """On a file system without locks this does not wait."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as handle:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@contextmanager
def temporary(folder: Path) -> Iterator[None]:
    """Removes the folder afterwards. If this process is killed, the next to use a folder beside it does.

    A locked file marks it as in use. Only this machine's are judged, since a lock may not reach another.
    """
    mark = f".reservoir-temporary-{socket.gethostname().encode().hex()}"
    for left in folder.parent.iterdir() if folder.parent.is_dir() else ():
        with suppress(OSError):
            if left.lstat().st_uid == os.geteuid():
                with (left / mark).open("r+") as handle:
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(left)
    with ExitStack() as held:
        held.callback(shutil.rmtree, folder, ignore_errors=True)
        with suppress(OSError):  # a full disk must not stop a run
            held.enter_context(waiting_for(folder / f"{mark}.new"))
            (folder / f"{mark}.new").rename(folder / mark)  # so that it is never seen unlocked
        yield
