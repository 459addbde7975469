"""Numba decorators with a cache that cannot go stale, and threads to run the kernels on.

Numba's own cache misses an edit to a compiled callee in another file. Here each module's cache folder is
named after its source and that of every compiled function it imports. Kernels release the GIL and are
shared out over plain threads, which compiles faster than `parallel=True` and keeps to a job's allowance.
"""

import hashlib
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from numba.core import event
from numba.extending import is_jitted

from reservoir._util.compiling import COMPILING
from reservoir._util.locking import waiting_for
from reservoir._util.threads import allowed_threads
from reservoir._util.user_cache import cache_home

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz"},
}
_WORKER = "reservoir-worker"


@cache
def _cache_root() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(__file__).parent / "__pycache__", cache_home() / "reservoir"]
    for folder in [Path(chosen), *folders] if chosen else folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    scratch = tempfile.TemporaryDirectory(prefix="reservoir-")
    _KEPT_UNTIL_EXIT.append(scratch)
    return Path(scratch.name)


_KEPT_UNTIL_EXIT: list[object] = []


@cache
def _source_digest(module: str) -> str:
    namespace = vars(sys.modules[module])
    digest = hashlib.sha256(Path(namespace["__file__"]).read_bytes() + Path(__file__).read_bytes())
    # Plain constants are frozen into compiled code too, wherever they were imported from.
    digest.update(repr([value for value in namespace.values() if isinstance(value, int | float)]).encode())
    for callee in sorted({value.__module__ for value in namespace.values() if is_jitted(value)} - {module}):
        digest.update(_source_digest(callee).encode())
    return digest.hexdigest()[:16]


@cache
def _processor() -> str:
    """Where a disk has no locks, nodes of two kinds could pair one's index with the other's code."""
    features = hashlib.sha256(get_host_cpu_features().flatten().encode()).hexdigest()[:6]
    return f"{get_host_cpu_name()}-{features}"


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs once that the wait is for the compiler. Loading a cached kernel does not count."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("reservoir."):
            self.said = True
            logging.getLogger("reservoir").info(COMPILING)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def _cache_folder(function: Function) -> Path:
    return _cache_root() / f"kernels-{_processor()}-{_source_digest(function.__module__)}"


def _compile(function: Function, **options: Any) -> Any:
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(function))
    try:
        return numba.njit(cache=True, **(_OPTIONS | options))(function)
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It must never see a NaN.

    Of several jobs that first need it at once, one compiles it and the others wait to load it.
    """
    compiled, is_loaded = _compile(function), False

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal is_loaded
        if not is_loaded:
            with ExitStack() as held:
                with suppress(OSError):  # another user's cache can be read, but not locked
                    held.enter_context(waiting_for(_cache_folder(function) / f"{function.__name__}.lock"))
                compiled.compile(tuple(map(numba.typeof, arguments)))
            is_loaded = True
        return compiled(*arguments)

    return cast("Function", call)


def routine(function: Function) -> Function:
    """Compile a function for compiled code to call. One copy serves all the calls in a kernel.

    It cannot make arrays: counting references to them would cost more than the function's own work.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `routine` that is copied into each call, so that the loop around it can use vector instructions."""
    return _compile(function, forceinline=True, _nrt=False)


def summing(function: Function) -> Function:
    """A `routine` whose sums may be taken in any order, which lets them use vector instructions."""
    return _compile(function, _nrt=False, fastmath=_OPTIONS["fastmath"] | {"reassoc"})


def step_of_kernel(function: Function) -> Function:
    """A long part of one kernel, which is compiled only there and not first by itself. It may make arrays."""
    return _compile(function, inline="always")


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    # Keyed by process because a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(threads, _WORKER)


def _threads_here() -> int:
    """Work that shares itself out again keeps to its own thread."""
    return 1 if threading.current_thread().name.startswith(_WORKER) else allowed_threads()


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, in order."""
    threads = _threads_here()
    return list(_pool(threads, os.getpid()).map(work, items) if threads > 1 else map(work, items))


def over_spans(
    work: Callable[[tuple[int, int]], Result], count: int, threads: int | None = None, parts_each: int = 1
) -> list[Result]:
    """`work` on half-open ranges that cover `count` items. One thread means the calling one."""
    parts = max(1, min((threads or _threads_here()) * parts_each, count))
    spans = [(count * part // parts, count * (part + 1) // parts) for part in range(parts)]
    return list(map(work, spans)) if threads == 1 or parts == 1 else in_threads(work, spans)
