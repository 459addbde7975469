"""Numba decorators with a cache that cannot go stale, and threads to run the kernels on.

Numba's own cache misses an edit to a constant, a callee or a named tuple in another file. Here each
function's cache folder is named after all of those (see `frozen.py`). Kernels release the GIL and are shared
out over plain threads, which compiles faster than `parallel=True` and keeps to a job's allowance.

All that we use of Numba beyond its manual is in this module: `_nrt`, `enable_caching` and setting
`CACHE_DIR`. tests/workflow/test_kernels.py fails if one changes, and pyproject.toml caps the version.
"""

import hashlib
import logging
import os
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

from reservoir._util.compiling import COMPILING
from reservoir._util.frozen import frozen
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
_SETTING_CACHE = threading.Lock()
_CACHE_FOLDERS: dict[Any, Path] = {}  # by compiled function


@cache
def _cache_root() -> Path | None:
    """A folder for each processor: without locks, two kinds could pair one's index with the other's code."""
    features = hashlib.sha256(get_host_cpu_features().flatten().encode()).hexdigest()[:6]
    checks = "-checked" if numba.config.BOUNDSCHECK else ""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(__file__).parent / "__pycache__", cache_home() / "reservoir"]
    for folder in [Path(chosen), *folders] if chosen else folders:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder / f"kernels-{get_host_cpu_name()}-{features}{checks}"
    return None


def _give_cache(compiled: Any, root: Path) -> None:
    """To a function and all that it calls. Not until a kernel is called, when every global is defined."""
    if compiled in _CACHE_FOLDERS:
        return
    folder = root / frozen(compiled).digest
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    _CACHE_FOLDERS[compiled] = folder
    for callee in frozen(compiled).callees:
        _give_cache(callee, root)


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Hears of each function that is compiled, and of none that is loaded from the cache."""

    has_logged = False

    def on_start(self, compiling: Any) -> None:
        compiled = compiling.data["dispatcher"]
        if compiled in _CACHE_FOLDERS:
            frozen(compiled).refuse_unknown_tuples(compiling.data["args"])
        if not self.has_logged and compiled.py_func.__module__.startswith("reservoir."):
            self.has_logged = True
            logging.getLogger("reservoir").info(COMPILING)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())


def _compile(function: Function, **options: Any) -> Any:
    vars(function)["options"] = options = _OPTIONS | options  # where the cache's key finds them
    return numba.njit(**options)(function)


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It must never see a NaN.

    Of several jobs that first need it at once, one compiles it and the others wait to load it.
    """
    compiled, is_loaded = _compile(function), False

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal is_loaded
        if not is_loaded and (root := _cache_root()):
            with _SETTING_CACHE:
                _give_cache(compiled, root)
            with ExitStack() as held:
                with suppress(OSError):  # another user's cache can be read, but not locked
                    held.enter_context(waiting_for(_CACHE_FOLDERS[compiled] / "compiling.lock"))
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
