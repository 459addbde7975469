"""Starts a job, sparing it the import of NumPy, Arrow and Numba where it can.

Those imports take most of a short job's time. So a local build on Linux keeps one process that has made
them, and each job runs in a fork of that. Its own command only waits, and the two end together. A job
that finds no such process runs in its own command's process, with the same results.
"""

import gc
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import NoReturn

# The address of the warm process. Set it to nothing, and every job starts afresh.
WARM_VARIABLE = "RESERVOIR_WARM_START"
# A job's threads go to our kernels. Its matrices are small, and idle BLAS threads would spin on its cores.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}
_ONE_THREAD["JE_ARROW_MALLOC_CONF"] = "background_thread:false"  # which importing Arrow would start
_USED_BY_MOST_JOBS = ("_workflow.job", "_store.policy", "_store.generators", "_model.simulator")
_STREAMS = (0, 1, 2)
_ACCEPTED, _SERVE = b"+", "--serve"


def _run_job() -> int:
    from reservoir._workflow.job import main

    status = main()
    sys.stdout.flush()
    return status


def _is_same_user(connection: socket.socket) -> bool:
    """Anyone can call the address, or take it once it is free. A job's environment may hold secrets."""
    _, user, _ = struct.unpack("iII", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return user == os.geteuid()


def _end_with(command: socket.socket) -> None:
    with suppress(OSError):
        command.recv(1)
    os._exit(1)


def _become_job(command: socket.socket) -> NoReturn:
    """In the fork: take on the command's streams, folder, environment and arguments."""
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for stream, given in zip(_STREAMS, socket.recv_fds(command, 1, len(_STREAMS))[1], strict=True):
            os.dup2(given, stream)
        folder, environment, sys.argv = json.loads(command.makefile().readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        command.sendall(_ACCEPTED)
        threading.Thread(target=_end_with, args=[command], daemon=True).start()
        command.sendall(bytes([_run_job()]))
    finally:
        os._exit(0)


def _reap(options: int) -> None:
    """Clears away finished forks, whose time and memory then count as the build's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, as it does however Snakemake ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    import numba

    for module in _USED_BY_MOST_JOBS:
        import_module(f"reservoir.{module}")

    numba.njit(lambda: None)()  # Numba loads most of itself at its first call
    gc.freeze()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        # Unless it is forked, the command runs the job itself. A fork would keep other threads' locks held.
        with listener.accept()[0] as command, suppress(OSError):
            if _is_same_user(command) and len(os.listdir("/proc/self/task")) == 1 and os.fork() == 0:  # noqa: PTH208
                listener.close()
                _become_job(command)
        _reap(os.WNOHANG)
    listener.close()
    _reap(0)


@contextmanager
def warm_starts() -> Iterator[None]:
    if sys.platform != "linux" or os.environ.get(WARM_VARIABLE) == "":
        yield
        return
    address = f"reservoir-{os.urandom(16).hex()}"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{address}")  # not a file, so a kill leaves nothing behind
        listener.listen()
        warm = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, _SERVE, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
        )
    os.environ[WARM_VARIABLE] = address
    with warm:
        yield


def _run_in_a_fork() -> int | None:
    """The job's exit status, or None if it was not taken."""
    if not (address := os.environ.get(WARM_VARIABLE)):
        return None
    with socket.socket(socket.AF_UNIX) as fork:
        try:
            fork.connect(f"\0{address}")
            if not _is_same_user(fork):
                return None
            socket.send_fds(fork, [b"."], _STREAMS)
            fork.sendall(json.dumps([os.getcwd(), dict(os.environ), sys.argv]).encode() + b"\n")  # noqa: PTH109
            if fork.recv(1) != _ACCEPTED:
                return None
        except OSError:
            return None
        if status := fork.recv(1):
            return status[0]
    print("error: the job was killed or crashed; it may have run out of memory", file=sys.stderr)
    return 1


if __name__ == "__main__":
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    os.environ.update(_ONE_THREAD)
    if sys.argv[1] == _SERVE:
        _serve(socket.socket(fileno=int(sys.argv[2])))
        os._exit(0)
    with suppress(KeyboardInterrupt):
        forked = _run_in_a_fork()
        # Every file is closed by now, and tearing down the compiler would add a fifth to a short job.
        os._exit(_run_job() if forked is None else forked)
    os._exit(1)
