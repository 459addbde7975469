"""One build at a time in a folder. The system lets go of the lock when its holder dies."""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reservoir._util.errors import InputError
from reservoir._workflow.stamps import STATE_FOLDER

_BUILD_LOCK = f"{STATE_FOLDER}/build.lock"


def _may_be_alive(process: str, host: str) -> bool:
    if host != socket.gethostname() or not process.isdecimal():
        return bool(process)
    try:
        os.kill(int(process), 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


@contextmanager
def sole_build(folder: Path) -> Iterator[None]:
    """Refuses a second build. The file names the holder, which is all there is to go by without `flock`."""
    file = folder / _BUILD_LOCK
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab+", buffering=0) as handle:
        handle.seek(0)
        process, _, host = handle.read().decode(errors="replace").partition(" ")
        holder = f" (process {process} on {host})" if process else ""
        refusal = f"{folder}: another build is writing here{holder}; wait, end it, or set another output"
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(refusal) from None
        except OSError:
            if _may_be_alive(process, host):
                raise InputError(f"{refusal}. If it has ended, delete {file}") from None
        handle.truncate(0)
        with suppress(OSError):  # a full disk must not stop the build from clearing old traces
            handle.write(f"{os.getpid()} {socket.gethostname()}".encode())
        try:
            yield
        finally:
            handle.truncate(0)
